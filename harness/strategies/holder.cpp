#include "harness/strategies/holder.hpp"

#include <algorithm>
#include <cstring>

#include "harness/strategies/footprint.hpp"
#include "harness/strategies/random_answers.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

enum class Release {
  at_conflict,
  after_rivals_call,  // In which the conflict came.
  at_each_write,      // And it is held again whenever it comes back, so it loses one CAS for ever.
  on_round_trip,
  last,  // When nothing else can run.
};

struct Hold {
  int thread = -1;
  SiteId site = kNoSite;
  Move move = {};  // Empty if it is not known.
  Release release = Release::last;
  SiteId rival = kNoSite;  // If given, only an access there counts as a conflict.
  int conflicts_left = 1;
  bool is_aimed = false;  // It is the point of the run, and so outlasts the others.
  bool is_due = false;
  std::uint64_t deadline = 0;  // In accesses.
  // For a round trip.
  Range watched = {};
  Contents old = {};
  bool was_written = false;
  bool has_changed = false;
};

/// Holds whoever comes to a site.
struct Trap {
  Hold model;
  bool is_for_all;  // Or else for the model's thread, again and again.
};

class Holder final : public Strategy, Feedback::Listener {
 public:
  Holder(Feedback& feedback, HolderOptions options)
      : feedback_(feedback),
        run_(feedback.run()),
        options_(std::move(options)),
        random_(options_.seed) {}

  bool begin() override {
    feedback_.tell(*this);
    answers_.begin(random_);
    holds_.clear();
    traps_.clear();
    held_ = passed_ = {};
    std::fill_n(reads_.data(), std::exchange(readers_, 0), Reads{});
    running_ = rival_ = -1;
    opener_ = random_.percent(tuning_.victim_first_percent) ? options_.victim : -1;
    is_waiting_for_answer_ = false;
    trap_ = options_.trap;
    const bool calm = options_.split ? true : options_.lead && random_.percent(tuning_.calm_lead_percent);
    holds_in_a_run_ = calm ? 0 : 1U << random_.below(tuning_.doublings_of_holds + 1);
    gives_unusual_answers_ = !calm;
    is_at_lead_ = options_.lead.has_value();
    return true;
  }

  Turn next(const SwitchPoint& point) override {
    if (std::exchange(is_at_lead_, false)) follow_lead(point);
    if (running_ >= 0) passed_.remove(running_);
    const bool call_ended = point.preempted >= 0 && point.pending[point.preempted] == nullptr;
    if (call_ended || point.preempted < 0) steps_in_turn_ = 0;
    int thread = release_one_if_due(point, call_ended);
    if (thread < 0 && point.preempted >= 0 && ++steps_in_turn_ < tuning_.longest_turn)
      thread = point.preempted;
    while (thread < 0 || !passes(thread, point)) thread = choose(point);
    if (std::exchange(running_, thread) != thread) steps_in_turn_ = 0;
    return {thread, 1};
  }

  std::uint64_t answer(const Question& question) override {
    const bool is_seed = question.kind == ChoiceKind::random_seed;
    if (is_waiting_for_answer_ && question.kind == options_.lead->asked &&
        question.thread == options_.lead->at.thread) {
      is_waiting_for_answer_ = false;
      return 1 + random_.below(question.options - 1);
    }
    if (is_seed || question.kind == ChoiceKind::waiter) return answers_.answer(question, random_);
    // A sleeper that stayed asleep would end every hold.
    if (question.kind == ChoiceKind::early_timeout && held_.any())
      return random_.percent(tuning_.timeout_in_a_hold_percent) ? 1 : 0;
    const SiteId site = feedback_.latest_site(question.thread);
    return gives_unusual_answers_ && is_drawn(site, question.thread, static_cast<std::uint32_t>(tuning_.open_questions), feedback_.usual_questions())
               ? answers_.answer(question, random_)
               : 0;
  }

 private:
  static constexpr std::uint32_t kRecentReads = 4;
  struct Reads {
    std::array<Range, kRecentReads> ranges;
    std::uint32_t count = 0;
  };

  void follow_lead(const SwitchPoint& point) {
    const Lead& lead = *options_.lead;
    if (lead.kind == Lead::question) {
      is_waiting_for_answer_ = true;
      holds_.push_back({.thread = lead.at.thread, .is_due = true});
      return;
    }
    Hold hold = draw_hold(lead.at.thread, lead.at.site, point);
    hold.is_aimed = true;
    if (lead.kind == Lead::race) {
      rival_ = lead.rival.thread;
      hold.rival = lead.rival.site;
      if (lead.tries + tries_++ == 0) {
        // A write does its harm at once. A read does it by what its thread does next.
        hold.release = random_.percent(lead.rival_writes ? tuning_.prompt_after_write_percent : tuning_.prompt_after_read_percent) ? Release::at_conflict : Release::last;
        hold.conflicts_left = 1;
      }
    }
    place(hold, options_.traps_all || random_.percent(tuning_.trap_percent));
  }

  // ---- Holds ----

  /// True about `times` in a run, spread evenly over that many sites.
  bool is_drawn(SiteId site, int thread, std::uint32_t times, std::uint32_t sites) {
    return random_.below(std::uint64_t{feedback_.usual_visits(site, thread)} * std::max(sites, times)) < times;
  }

  Hold draw_hold(int thread, SiteId site, const SwitchPoint& point) {
    Hold hold{thread, site};
    const bool is_long = options_.victim >= 0;
    hold.release = static_cast<Release>(random_.weighted({is_long ? 0 : tuning_.release_at_conflict, is_long ? 0 : tuning_.release_after_call, tuning_.release_at_each_write,
                             tuning_.release_on_round_trip, is_long ? tuning_.release_victim_last : tuning_.release_last}));
    hold.is_aimed = hold.release == Release::at_each_write || hold.release == Release::on_round_trip;
    while (!hold.is_aimed && random_.percent(tuning_.another_conflict_percent)) hold.conflicts_left += random_.between(1, hold.conflicts_left);
    aim(hold, point);
    return hold;
  }

  /// Fills in what depends on where the thread stands.
  void aim(Hold& hold, const SwitchPoint& point) {
    const Access* const pending = point.ready.has(hold.thread) ? point.pending[hold.thread] : nullptr;
    hold.move = pending != nullptr ? move_of(*pending) : Move{};
    hold.deadline = run_.accesses + options_.longest_hold;
    if (hold.release != Release::on_round_trip) return;
    const Reads& reads = reads_[hold.thread];
    hold.watched = reads.count != 0 ? reads.ranges[random_.below(std::min(reads.count, kRecentReads))] : Range{};
    if (hold.watched.size != 0) hold.old = contents_of(hold.watched.data(), hold.watched.size);
  }

  void place(const Hold& hold, bool for_all) {
    holds_.push_back(hold);
    held_.add(hold.thread);
    const bool again = hold.release == Release::at_each_write;
    if (for_all || again) traps_.push_back({hold, !again});
  }

  /// True in a foray that starts here.
  bool splits_at(SiteId site, int thread) {
    const std::uint64_t places = std::uint64_t{feedback_.usual_visits(site, thread)} * std::max(feedback_.usual_contended(), 1U);
    if (random_.below(places) >= options_.forays) return false;
    const std::uint64_t seed = random_.next();
    if (!options_.split()) return false;
    random_ = Random(seed);
    options_.split = nullptr;
    options_.longest_hold = static_cast<std::uint64_t>(tuning_.accesses_of_a_foray) / 2;
    trap_ = site;
    gives_unusual_answers_ = true;
    return true;
  }

  /// Whether the thread may make its next access. If not, it is held from now on.
  bool passes(int thread, const SwitchPoint& point) {
    if (held_.has(thread)) return false;
    if (passed_.has(thread) || point.alone || (options_.victim >= 0 && thread != options_.victim)) return true;
    passed_.add(thread);
    const SiteId id = feedback_.site_ahead(thread, point.pending[thread]);
    for (const Trap& trap : traps_) {
      if (trap.model.site != id || !(trap.is_for_all || trap.model.thread == thread)) continue;
      if (thread == rival_ && id == trap.model.rival) break;
      Hold& hold = holds_.emplace_back(trap.model);
      hold.thread = thread;
      aim(hold, point);
      held_.add(thread);
      return false;
    }
    const Site& site = feedback_[id];
    if (options_.split && !(site.is_contended && splits_at(id, thread))) return true;
    const bool is_aimed = id != kNoSite && id == trap_;
    const bool ends_run = site.ends_run && random_.percent(tuning_.hold_before_exit_percent);
    const bool is_drawn_here =
        holds_in_a_run_ != 0 && id != kNoSite &&
        (feedback_.is_new(id) ? random_.percent(tuning_.hold_at_new_site_percent) && is_drawn(id, thread, 1, 1)
                              : site.is_contended && is_drawn(id, thread, holds_in_a_run_, feedback_.usual_contended()));
    if (!is_aimed && !ends_run && !is_drawn_here) return true;
    Hold hold = draw_hold(thread, id, point);
    if (hold.release == Release::on_round_trip && hold.watched.size == 0 && !is_aimed && !ends_run) return true;
    if (ends_run) hold.release = Release::last;
    hold.is_aimed |= is_aimed || ends_run;
    if (is_aimed) trap_ = kNoSite;
    place(hold, random_.percent(tuning_.trap_percent));
    return false;
  }

  void on_move(const Move& move) override {
    if (move.use == Conflicts::Use::read && move.range.size <= sizeof(Contents) && feedback_.is_readable(move)) {
      Reads& reads = reads_[move.thread];
      reads.ranges[reads.count++ % kRecentReads] = move.range;
      readers_ = std::max(readers_, move.thread + 1);
    }
    if (move.use == Conflicts::Use::unlock) return;
    for (Hold& hold : holds_) {
      if (hold.release == Release::on_round_trip) {
        hold.was_written |= move.writes() && overlap(hold.watched, move.range);
      } else if (hold.move.range.size == 0 ? hold.rival == move.site || (hold.rival == kNoSite && move.writes())
                 : overlap(hold.move.range, move.range) && (move.writes() || (hold.move.writes() && hold.release != Release::at_each_write)) && (hold.rival == kNoSite || hold.rival == move.site)) {
        --hold.conflicts_left;
      }
    }
  }

  bool is_due(Hold& hold, bool call_ended) {
    if (hold.is_due || run_.accesses > hold.deadline) return true;
    if (hold.release != Release::on_round_trip) {
      return hold.conflicts_left <= 0 && (hold.release == Release::at_conflict || hold.release == Release::at_each_write ||
                                          (hold.release == Release::after_rivals_call && call_ended));
    }
    if (!std::exchange(hold.was_written, false)) return false;
    const bool is_back = same(hold.old, contents_of(hold.watched.data(), hold.watched.size));
    // A later round trip may do more harm.
    return std::exchange(hold.has_changed, !is_back) && is_back && random_.percent(tuning_.this_round_trip_percent);
  }

  /// Returns its thread.
  int release(std::vector<Hold>::iterator hold) {
    const int thread = hold->thread;
    // Once one thread is through, the others have nothing to wait for.
    std::erase_if(traps_, [&](const Trap& trap) { return trap.is_for_all && trap.model.site == hold->site; });
    if (hold->is_aimed) rival_ = -1;
    holds_.erase(hold);
    held_.remove(thread);
    passed_.add(thread);
    return thread;
  }

  /// Returns the thread if it can run, or else -1.
  int release_one_if_due(const SwitchPoint& point, bool call_ended) {
    const auto due = std::ranges::find_if(holds_, [&](Hold& hold) { return is_due(hold, call_ended); });
    if (due == holds_.end()) return -1;
    const int thread = release(due);
    return point.ready.has(thread) ? thread : -1;
  }

  // ---- Threads ----

  int choose(const SwitchPoint& point) {
    ThreadSet free = point.ready - held_;
    if (free.empty()) return release_one_that_can_run(point);
    if (opener_ >= 0 && free.has(opener_)) return std::exchange(opener_, -1);
    if (running_ >= 0 && steps_in_turn_ >= tuning_.longest_turn) {
      if (free.several()) free.remove(running_);
    } else if (rival_ >= 0) {
      if (free.has(rival_)) return rival_;
      // It may wait for a lock's holder, or for an older thread to start it.
      if (rival_ >= run_.threads.count()) return free.lowest();
      const int holder = run_.threads.wait_of(rival_).holder;
      if (!run_.threads.able().has(rival_) && holder >= 0 && free.has(holder)) return holder;
    }
    return one_of_each_site(free, point);
  }

  /// Threads that stand at one site count as one.
  int one_of_each_site(const ThreadSet& threads, const SwitchPoint& point) {
    if (!threads.several()) return threads.lowest();
    const std::uint64_t salt = random_.next();
    std::pair<std::uint64_t, std::uint64_t> best{0, 0};
    int chosen = -1;
    threads.for_each([&](int thread) {
      const std::pair rank{combine(salt, feedback_.site_ahead(thread, point.pending[thread])), random_.next()};
      if (rank < best) return;
      best = rank;
      chosen = thread;
    });
    return chosen;
  }

  int release_one_that_can_run(const SwitchPoint& point) {
    ThreadSet threads = point.ready;
    for (const Hold& hold : holds_) {
      if (hold.is_aimed) threads.remove(hold.thread);
    }
    const int thread = threads.has(rival_ < 0 ? 0 : rival_) && rival_ >= 0 ? rival_ : one_of_each_site(threads.any() ? threads : point.ready, point);
    return release(std::ranges::find(holds_, thread, &Hold::thread));
  }

  const Tuning& tuning_ = tuning();
  Feedback& feedback_;
  const Run& run_;
  HolderOptions options_;
  Random random_;
  RandomAnswers answers_;
  std::uint32_t tries_ = 0;

  // Of the present run.
  bool is_at_lead_ = false;
  bool is_waiting_for_answer_ = false;
  bool gives_unusual_answers_ = false;
  std::uint32_t holds_in_a_run_ = 0;
  SiteId trap_ = kNoSite;
  int rival_ = -1;  // The thread that should run while the aimed hold lasts.
  int opener_ = -1;  // The thread that should run first.
  int running_ = -1;
  int steps_in_turn_ = 0;
  std::vector<Hold> holds_;
  std::vector<Trap> traps_;
  ThreadSet held_;
  ThreadSet passed_;  // They are not to be held before their next step.
  PerThread<Reads> reads_;
  int readers_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_holder(Feedback& feedback, HolderOptions options) {
  return std::make_unique<Holder>(feedback, std::move(options));
}

}  // namespace linpoint::detail
