// Watches runs, and records the behaviours that they show and the leads to follow. leads.hpp
// defines both words.
#pragma once

#include "harness/execution/run.hpp"
#include "harness/feedback/leads.hpp"
#include "harness/feedback/states.hpp"

namespace linpoint::detail {

/// An access as strategies see it.
struct Move : Visit {
  Range range = {};  // Empty if it conflicts with nothing.
  Conflicts::Use use = Conflicts::Use::read;
  std::uint32_t block = 0;
  bool frees = false;
  bool is_cas = false;

  bool writes() const { return use == Conflicts::Use::write || use == Conflicts::Use::lock; }
};

/// Fills in all but the fields of `Visit`.
Move move_of(const Access& access);

class Feedback final : public Observer {
 public:
  static constexpr std::uint64_t kEffortOfWatchingAnAccess = 2;

  class Listener {
   public:
    /// The access has been made, or is the first of a step that is still under way.
    virtual void on_move(const Move& move) = 0;

   protected:
    ~Listener() = default;
  };

  /// `effort_of_a_run` is what a run costs besides its accesses.
  Feedback(const Run& run, std::uint64_t seed, std::uint64_t effort_of_a_run)
      : run_(run), effort_of_a_run_(effort_of_a_run), leads_(seed), states_(~seed) {}

  // ---- For whoever runs schedules with this as an observer. See `Watched`. ----

  void begin_run();
  /// The running thread is at a switch point.
  void finish_step();
  void on_answer(const Question& question, std::uint64_t answer);
  void end_run(const PastRun* setting);

  // ---- For strategies ----

  /// Tells `listener` of each access until the present run ends.
  void tell(Listener& listener) { listener_ = &listener; }
  const Run& run() const { return run_; }
  const Site& operator[](SiteId site) const { return sites_[site]; }
  /// The site of the thread's next access. If `pending` is null, this is a guess from earlier runs.
  SiteId site_ahead(int thread, const Access* pending);
  SiteId latest_site(int thread) const { return threads_[thread].latest; }
  bool is_new(SiteId site) const {
    return sites_[site].first_run == 0 || sites_[site].first_run == runs_;
  }
  /// An estimate of how often a run comes to the site. It assumes that every thread that comes
  /// there does so as often as `thread`.
  std::uint32_t usual_visits(SiteId site, int thread) const;
  /// How many contended sites the last run had, and how many sites with questions.
  std::uint32_t usual_contended() const { return before_.contended; }
  std::uint32_t usual_questions() const { return before_.questions; }

  /// Whether the memory that `move` touches stays safe for us to read until the run ends.
  bool is_readable(const Move& move) const {
    return move.block != 0 || run_.memory.is_global(move.range.begin);
  }

  // ---- For the search ----

  Leads& leads() { return leads_; }
  /// Turns on the leads from states (see states.hpp). Only for a search whose runs are all of one
  /// scenario.
  void tell_states_apart() { tells_states_ = true; }
  Leads& states() { return states_; }
  /// How many sites and conflicts have been seen in all.
  std::uint64_t discoveries() const { return discoveries_; }
  /// The accesses that were watched, in all runs.
  std::uint64_t watched() const { return watched_; }

  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;
  void on_failure(Access::Kind kind) override;
  void on_stop(StopReason reason) override;
  bool wants_set_up() const override { return false; }

 private:
  struct Thread {
    SiteId latest = kNoSite;
    std::uint32_t calls = 0;
    std::uint32_t progress = 0;  // See states.hpp.
    /// At some switch points, such as the start of a call, the thread's next access is not known
    /// yet. This is a key for what the thread did just before. `after_blind_spots_` maps it to the
    /// site that followed last time.
    std::uint64_t blind_spot = 0;
  };
  struct Counts {
    std::uint32_t contended = 0;
    std::uint32_t questions = 0;
  };

  void visit(const Visit& visit);
  void mark_contended(SiteId site);
  Lead lead_at(Lead::Kind kind, const Visit& at) const;
  void see_conflict(const Conflicts::Conflict& conflict, const Move& later);
  void see_state(const Move& move);

  const Run& run_;
  std::uint64_t effort_of_a_run_;
  Sites sites_;
  Conflicts conflicts_;
  Leads leads_;
  Leads states_;
  bool tells_states_ = false;
  NumberedValues<SiteId> after_blind_spots_;
  std::uint32_t runs_ = 0;
  std::uint64_t discoveries_ = 0;
  std::uint64_t watched_ = 0;
  Counts before_;

  // Of the present run.
  Listener* listener_ = nullptr;
  std::optional<Move> open_;  // The latest, which may yet turn out to have failed.
  PerThread<Thread> threads_;
  Counts counts_;
  NumberMap asked_;
  StateHash state_;
  std::uint64_t watched_before_ = 0;
};

/// Wraps another strategy, and tells the feedback of its choices. The feedback must also be an
/// observer of the run.
class Watched final : public Strategy {
 public:
  /// `setting` has the scenario and the rules of the runs, but no schedule. If it is null, no leads
  /// are kept.
  Watched(Strategy& strategy, Feedback& feedback, const PastRun* setting)
      : strategy_(strategy), feedback_(feedback), setting_(setting) {}

  bool begin() override {
    feedback_.begin_run();
    return strategy_.begin();
  }
  Turn next(const SwitchPoint& point) override {
    feedback_.finish_step();
    return strategy_.next(point);
  }
  std::uint64_t answer(const Question& question) override {
    const std::uint64_t answer = strategy_.answer(question);
    feedback_.on_answer(question, answer);
    return answer;
  }
  void end(std::uint32_t ran) override {
    feedback_.end_run(setting_);
    strategy_.end(ran);
  }

 private:
  Strategy& strategy_;
  Feedback& feedback_;
  const PastRun* setting_;
};

}  // namespace linpoint::detail
