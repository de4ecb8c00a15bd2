// Watches runs, and turns what they do into behaviours and leads.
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

/// Leaves `Visit` empty.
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

  /// `effort_of_a_run` is what one costs besides its accesses.
  Feedback(const Run& run, std::uint64_t seed, std::uint64_t effort_of_a_run)
      : run_(run), effort_of_a_run_(effort_of_a_run), leads_(seed), states_(~seed) {}

  // ---- For whoever runs schedules with this as an observer. See `Watched`. ----

  void begin_run();
  /// The running thread is at a switch point.
  void finish_step();
  void on_answer(const Question& question, std::uint64_t answer);
  void end_run(const PastRun* setting);

  // ---- For strategies ----

  /// Until the run ends.
  void tell(Listener& listener) { listener_ = &listener; }
  const Run& run() const { return run_; }
  const Site& operator[](SiteId site) const { return sites_[site]; }
  /// Where the thread is about to go on. Without a `pending` access, that is a guess.
  SiteId site_ahead(int thread, const Access* pending);
  SiteId latest_site(int thread) const { return threads_[thread].latest; }
  bool is_new(SiteId site) const {
    return sites_[site].first_run == 0 || sites_[site].first_run == runs_;
  }
  /// How often a run comes to the site, if all threads that do are like this one.
  std::uint32_t usual_visits(SiteId site, int thread) const;
  /// How many contended sites the last run had, and how many sites with questions.
  std::uint32_t usual_contended() const { return before_.contended; }
  std::uint32_t usual_questions() const { return before_.questions; }

  /// Whether we may look at the place for the rest of the run.
  bool is_readable(const Move& move) const {
    return move.block != 0 || run_.memory.is_global(move.range.begin);
  }

  // ---- For the search ----

  Leads& leads() { return leads_; }
  /// Only for a search whose runs are all of one scenario.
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
    /// Stands for what it did last, if no switch point comes between that and its next access.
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

/// Makes another strategy's choices, and keeps the feedback informed. The run must also have that
/// as an observer.
class Watched final : public Strategy {
 public:
  /// Leads are kept only if there is a `setting`, which has no schedule yet.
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
