#include "harness/strategies/holder.hpp"

#include <algorithm>

#include "harness/strategies/holds.hpp"
#include "harness/strategies/random_answers.hpp"

namespace linpoint::detail {
namespace {

class Holder final : public Strategy, Feedback::Listener {
 public:
  Holder(Feedback& feedback, HolderOptions options)
      : feedback_(feedback), options_(std::move(options)), random_(options_.seed) {}

  bool begin() override {
    feedback_.tell(*this);
    answers_.begin(random_);
    holds_.restart(options_.longest_hold);
    passed_ = {};
    speeds_ = random_.next();
    running_ = rival_ = -1;
    opener_ = random_.percent(tuned_.victim_first_percent) ? options_.victim : -1;
    aimed_site_ = options_.site;
    is_at_lead_ = options_.lead.has_value();
    owes_answer_ = false;
    const bool is_calm =
        options_.split || (is_at_lead_ && random_.percent(tuned_.calm_lead_percent));
    holds_in_a_run_ = is_calm ? 0 : 1 << random_.below(tuned_.doublings_of_holds + 1);
    open_questions_ = is_calm ? 0 : tuned_.open_questions;
    return true;
  }

  Turn next(const SwitchPoint& point) override {
    if (std::exchange(is_at_lead_, false)) follow_lead(point);
    if (running_ >= 0) passed_.remove(running_);
    const bool call_ended = point.preempted >= 0 && point.pending[point.preempted] == nullptr;
    steps_in_turn_ = call_ended || point.preempted < 0 ? 0 : steps_in_turn_ + 1;

    int thread = !is_turn_over() && opener_ < 0 ? point.preempted : -1;
    if (const int due = holds_.due(call_ended); due >= 0) {
      release(due);
      if (point.ready.has(due)) thread = due;
    }
    while (thread < 0 || !passes(thread, point)) thread = choose(point);
    if (std::exchange(running_, thread) != thread) steps_in_turn_ = 0;
    return {thread, 1};
  }

  std::uint64_t answer(const Question& question) override {
    if (owes_answer_ && options_.lead && question.kind == options_.lead->asked &&
        question.thread == options_.lead->at.thread) {
      owes_answer_ = false;
      return 1 + random_.below(question.options - 1);
    }
    // A sleeper that stayed asleep would end every hold.
    if (question.kind == ChoiceKind::early_timeout && holds_.held().any())
      return random_.percent(tuned_.timeout_in_a_hold_percent) ? 1 : 0;
    const bool is_open =
        question.kind == ChoiceKind::random_seed || question.kind == ChoiceKind::waiter ||
        is_drawn(feedback_.latest_site(question.thread), question.thread, open_questions_,
                 std::max<std::int64_t>(feedback_.usual_questions(), open_questions_));
    return is_open ? answers_.answer(question, random_) : 0;
  }

 private:
  void on_move(const Move& move) override { holds_.on_move(move); }

  // ---- Where to hold ----

  /// True about `times` in a run, spread evenly over that many sites.
  bool is_drawn(SiteId site, int thread, std::int64_t times, std::int64_t sites) {
    return times != 0 && random_.below(feedback_.usual_visits(site, thread) *
                                       std::max<std::int64_t>(sites, 1)) < times;
  }

  bool holds_by_chance(SiteId site, int thread) {
    if (holds_in_a_run_ == 0) return false;
    if (feedback_.is_new(site))
      return random_.percent(tuned_.hold_at_new_site_percent) && is_drawn(site, thread, 1, 1);
    return feedback_[site].is_contended &&
           is_drawn(site, thread, holds_in_a_run_,
                    std::max<std::int64_t>(feedback_.usual_contended(), holds_in_a_run_));
  }

  /// Returns in a foray too, which then aims at this site.
  void maybe_split(SiteId site, int thread) {
    if (!feedback_[site].is_contended ||
        !is_drawn(site, thread, options_.forays, feedback_.usual_contended()))
      return;
    const std::uint64_t seed = random_.next();
    if (!options_.split()) return;
    options_.split = nullptr;
    random_ = Random(seed);
    holds_.shorten(static_cast<std::uint64_t>(tuned_.accesses_of_a_foray) / 2);
    aimed_site_ = site;
    open_questions_ = tuned_.open_questions;
  }

  /// Whether the thread may make its next access. If not, it is held from now on.
  bool passes(int thread, const SwitchPoint& point) {
    if (holds_.held().has(thread)) return false;
    if (passed_.has(thread) || point.alone || (options_.victim >= 0 && thread != options_.victim))
      return true;
    passed_.add(thread);
    const Access* const pending = point.pending[thread];
    const SiteId site = feedback_.site_ahead(thread, pending);
    if (site == kNoSite) return true;
    if (holds_.trap(thread, site, pending)) return false;
    if (options_.split) maybe_split(site, thread);
    if (options_.split) return true;

    Hold hold{thread, site, Hold::last, 1, kNoSite, true};
    if (site == aimed_site_) {
      aimed_site_ = kNoSite;
      hold = draw_hold(thread, site);
      hold.is_aimed = true;
    } else if (!feedback_[site].ends_run || !random_.percent(tuned_.hold_before_exit_percent)) {
      if (!holds_by_chance(site, thread)) return true;
      hold = draw_hold(thread, site);
      if (hold.until == Hold::round_trip && !holds_.has_read(thread)) return true;
    }
    holds_.add(hold, pending, random_.percent(tuned_.trap_percent));
    return false;
  }

  void follow_lead(const SwitchPoint& point) {
    if (!options_.lead) return;
    const Lead& lead = *options_.lead;
    const int thread = lead.at.thread;
    if (lead.kind == Lead::question) {
      owes_answer_ = true;
      opener_ = thread;
      passed_.add(thread);
      return;
    }
    Hold hold = draw_hold(thread, lead.at.site);
    hold.is_aimed = true;
    if (lead.kind == Lead::race) {
      rival_ = lead.rival.thread;
      hold.rival = lead.rival.site;
    }
    holds_.add(hold, point.ready.has(thread) ? point.pending[thread] : nullptr,
               options_.traps_all || random_.percent(tuned_.trap_percent));
  }

  // ---- For how long ----

  Hold draw_hold(int thread, SiteId site) {
    const int until =
        options_.victim >= 0
            ? random_.weighted({0, 0, tuned_.until_each_write, tuned_.until_round_trip,
                                tuned_.until_last_for_a_victim})
            : random_.weighted({tuned_.until_conflict, tuned_.until_rivals_call,
                                tuned_.until_each_write, tuned_.until_round_trip,
                                tuned_.until_last});
    Hold hold{thread, site, static_cast<Hold::Until>(until)};
    // These take the others many steps, which a later hold must not cut short.
    hold.is_aimed = hold.until == Hold::each_write || hold.until == Hold::round_trip;
    while (!hold.is_aimed && hold.conflicts < kMostConflicts &&
           random_.percent(tuned_.another_conflict_percent))
      hold.conflicts += random_.between(1, hold.conflicts);
    return hold;
  }

  void release(int thread) {
    if (holds_.release(thread).is_aimed) rival_ = -1;
    passed_.add(thread);
  }

  // ---- Who runs meanwhile ----

  /// Each run gives the threads other speeds, so that long loops meet at other places.
  bool is_turn_over() const {
    if (steps_in_turn_ <= tuned_.longest_turn >> tuned_.halvings_of_a_turn) return false;
    const std::uint64_t halvings = combine(speeds_, static_cast<std::uint64_t>(running_)) %
                                   static_cast<std::uint64_t>(tuned_.halvings_of_a_turn + 1);
    return steps_in_turn_ > tuned_.longest_turn >> halvings;
  }

  int choose(const SwitchPoint& point) {
    ThreadSet free = point.ready - holds_.held();
    if (const int opener = std::exchange(opener_, -1); opener >= 0 && free.has(opener))
      return opener;
    if (free.empty()) {
      const ThreadSet lesser = point.ready - holds_.aimed();
      const int thread = rival_ >= 0 && lesser.has(rival_)
                             ? rival_
                             : any_site(lesser.any() ? lesser : point.ready, point);
      release(thread);
      return thread;
    }
    if (is_turn_over()) {
      if (free.several()) free.remove(running_);
    } else if (rival_ >= 0) {
      if (free.has(rival_)) return rival_;
      // It may wait for an older thread to start it, or for a lock's holder.
      const Threads& threads = feedback_.run().threads;
      if (rival_ >= threads.count()) return free.lowest();
      const int holder = threads.wait_of(rival_).holder;
      if (!threads.able().has(rival_) && holder >= 0 && free.has(holder)) return holder;
    }
    return any_site(free, point);
  }

  /// One of the threads at random, where those that stand at one site count as one.
  int any_site(const ThreadSet& threads, const SwitchPoint& point) {
    int chosen = threads.lowest();
    if (!threads.several()) return chosen;
    const std::uint64_t salt = random_.next();
    std::pair<std::uint64_t, std::uint64_t> best{0, 0};
    threads.for_each([&](int thread) {
      const SiteId site = feedback_.site_ahead(thread, point.pending[thread]);
      const std::pair rank{combine(salt, site), random_.next()};
      if (rank < best) return;
      best = rank;
      chosen = thread;
    });
    return chosen;
  }

  static constexpr int kMostConflicts = 1 << 20;

  const Tuning& tuned_ = tuning();
  Feedback& feedback_;
  HolderOptions options_;
  Random random_;
  RandomAnswers answers_;

  // Of the present run.
  Holds holds_{feedback_, random_};
  ThreadSet passed_;  // They are not to be held before their next step.
  int holds_in_a_run_ = 0;
  int open_questions_ = 0;
  SiteId aimed_site_ = kNoSite;
  bool is_at_lead_ = false;
  bool owes_answer_ = false;
  int rival_ = -1;            // The thread that should run while the aimed hold lasts.
  int opener_ = -1;           // The thread that should run first.
  std::uint64_t speeds_ = 0;  // A seed.
  int running_ = -1;
  int steps_in_turn_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_holder(Feedback& feedback, HolderOptions options) {
  return std::make_unique<Holder>(feedback, std::move(options));
}

}  // namespace linpoint::detail
