// The numbers that steer `explore` and `run`. They decide how soon a bug is found.
//
// docs/internals/search.md says how they were chosen. To try others without a rebuild, set
// LINPOINT_TUNING=name=number,name=number, as `scripts/time-to-bug --tuning` does.
#pragma once

// clang-format off
#define LINPOINT_TUNING_TABLE(X) \
  /* Each way of searching gets effort in proportion to its share. */ \
  X(share_of_leads, 100) \
  X(share_of_states, 30) \
  X(share_of_forays, 80) \
  X(share_of_holds, 30) \
  X(share_of_patient_holds, 25) \
  X(share_of_pct, 20) \
  X(share_of_random, 20) \
  X(share_of_one_preemption, 15) \
  X(share_of_probes, 15) \
  X(share_of_rare_calls, 80) \
  X(share_of_lopsided, 120) \
  X(share_of_variations, 20) \
  X(share_of_proof, 40) \
  /* A way whose recent attempts all saw something new gets this many times its share on top. */ \
  X(reward_for_news, 2) \
  X(attempts_remembered, 8) \
  /* The most schedules of an attempt, where they need no fork, and its most effort. */ \
  X(schedules_of_a_lead, 4) \
  X(schedules_of_holds, 16) \
  X(schedules_of_pct, 30) \
  X(schedules_of_random, 30) \
  X(schedules_of_one_preemption, 150) \
  X(effort_of_an_attempt, 100'000) \
  X(most_pct_preemptions, 5) \
  X(fair_percent, 50)                /* Of a program's runs under pct and random. */ \
  /* How many attempts on a structure use the memory model, which doubles a run's time. */ \
  X(weak_percent, 70) \
  X(weak_percent_if_large, 40) \
  X(any_seq_cst_order_percent, 30)   /* Of those. See weak/seq_cst_order.hpp. */ \
  /* A patient run parks no spinning thread for this many steps, doubled now and then. */ \
  X(least_patience, 2048) \
  X(more_patience_percent, 70) \
  X(most_patience, 1 << 20) \
  /* For how many steps, beyond the length of its first run, a program's thread may be held. */ \
  X(longest_hold, 20'000) \
  \
  /* Feedback. A lead with twice the handicap gets half the effort. See feedback/leads.hpp. */ \
  X(callers_of_a_site, 5) \
  X(handicap_of_a_free, 4) \
  X(handicap_of_a_race, 8) \
  X(handicap_of_a_question, 32) \
  X(handicap_of_a_site, 64) \
  X(accesses_with_states, 2000)      /* States are told apart only so far into a run. */ \
  X(doublings_of_turns_from_a_state, 2) \
  /* A lead does not move to a run that costs more than this many times its present one. */ \
  X(dearest_replacement, 2) \
  \
  /* Holds. See strategies/holder.hpp. */ \
  X(doublings_of_holds, 3)           /* A run has about 1, 2, 4, ... holds at contended sites. */ \
  X(calm_lead_percent, 50)           /* Of a lead's runs, those with no other hold. */ \
  X(first_visit_percent, 30)         /* And those that start at the first visit to its site. */ \
  X(hold_at_new_site_percent, 75) \
  X(hold_before_exit_percent, 75) \
  X(trap_percent, 40)                /* Of holds, those that catch every thread at their site. */ \
  X(until_conflict, 30)              /* These five are weights. */ \
  X(until_each_write, 10) \
  X(until_rivals_call, 20) \
  X(until_round_trip, 15) \
  X(until_last, 35) \
  X(until_last_for_a_victim, 5)      /* In place of the first, third and fifth. */ \
  X(victim_first_percent, 75) \
  X(another_conflict_percent, 30)    /* That a hold waits for more, again and again. */ \
  X(this_round_trip_percent, 80) \
  X(timeout_in_a_hold_percent, 75) \
  X(open_questions, 16)              /* How many of a run's questions may get an unusual answer. */ \
  X(longest_turn, 2000)              /* In steps. Then another thread runs. */ \
  X(halvings_of_a_turn, 2) \
  \
  /* Forays into a long run. See explore/forays.hpp. */ \
  X(least_length_for_forays, 100'000) \
  X(accesses_of_a_foray, 6000) \
  X(forays_over_an_access, 3)        /* On average. */ \
  X(most_forays, 1000)               /* In one run. */ \
  \
  /* Small scenarios. Their level is the logarithm of their number. */ \
  X(scenarios_of_level_0, 16) \
  X(level_of_three_threads, 3) \
  X(level_of_four_threads, 6) \
  X(levels_for_a_call, 2) \
  X(two_threads_percent, 60) \
  X(two_waiting_threads_percent, 40) /* It takes two waiters for a signal to reach the wrong one. */ \
  X(long_prefill_percent, 4) \
  \
  /* Large scenarios. See explore/depth.hpp and scenario/long_scenarios.hpp. */ \
  X(calls_of_first_probe, 32) \
  X(probes_of_one_length, 2) \
  X(calls_for_a_rare_one, 6)         /* A kind of call is rare if at most one in so many is of it. */ \
  X(round_number_percent, 15)        /* Scenarios that start at a power of two, not at a rare call. */ \
  X(three_threads_percent, 20) \
  X(longest_lopsided, 1024) \
  X(halvings_of_lopsided, 5) \
  X(probe_fills, 40)                 /* These four are weights. */ \
  X(probe_fills_and_drains, 20) \
  X(probe_churns, 25) \
  X(probe_mixes, 15) \
  X(doublings_of_churn_level, 8) \
  X(rival_drains_percent, 25)        /* Beside a rare call, where threads have no sides. */ \
  X(consumer_drains_percent, 70) \
  X(rival_goes_on_percent, 50) \
  X(near_keys_percent, 70) \
  X(two_long_threads_percent, 10) \
  X(two_long_sides_percent, 40) \
  X(long_batches_percent, 50) \
  X(doublings_of_keys, 9) \
  \
  /* Proofs. See explore/scenario_proof.hpp. */ \
  X(effort_of_a_stint_of_proof, 30'000) \
  X(runs_of_a_small_proof, 500)      /* Until then, its share is multiplied by the next number. */ \
  X(favour_for_a_small_proof, 4) \
  X(first_rounds_of_a_spin, 2) \
  X(growth_of_rounds, 8) \
  X(most_rounds_of_a_spin, 1024) \
  X(effort_on_spins, 10'000'000)     /* On all but the first rounds, for each scenario. */ \
  X(effort_on_spins_of_one_scenario, 1'000'000'000) \
  \
  /* The search for a simpler cause, once weak memory has shown a failure. See stronger_models.cpp. */ \
  X(effort_on_interleavings, 7'000'000) \
  X(effort_on_a_shrunk_scenario, 2'000'000) \
  X(effort_on_x86, 1'000'000) \
  X(effort_on_a_glance, 500'000) \
  \
  /* 0 reports a failure as it was found, which spares a benchmark the time of explaining it. */ \
  X(explains, 1)
// clang-format on

namespace linpoint::detail {

struct Tuning {
#define LINPOINT_TUNING_FIELD(name, number) int name = number;
  LINPOINT_TUNING_TABLE(LINPOINT_TUNING_FIELD)
#undef LINPOINT_TUNING_FIELD
};

/// Throws `Error` if the environment names a number that is not in the table.
const Tuning& tuning();

}  // namespace linpoint::detail
