// What a search has seen, how often, and where it should look next.
//
// A *behaviour* is something that a run can show, such as "a read at this site saw a write at that
// one". Each has a *lead*: a run that showed it, and the moment at which that run could have gone
// another way. Leads are followed rarest first.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <queue>

#include "checker/base/random.hpp"
#include "harness/execution/settings.hpp"
#include "harness/feedback/conflicts.hpp"
#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

/// A run that leads start from.
struct PastRun {
  std::shared_ptr<const Scenario> scenario;
  Rules rules;
  bool is_large = false;  // Its scenario may be past a limit of the structure. See `Depth`.
  Schedule schedule = {};
  std::uint64_t effort = 0;
};

struct Lead {
  enum Kind : std::uint8_t {
    race,      // Hold the thread of `at` there, until `rival` has happened.
    question,  // Give an unusual answer at `at`.
    site,      // Hold the thread of `at` there, and see what the others do.
    state,     // Go on from just after `at` in any other way.
  };

  Kind kind = site;
  ChoiceKind asked = ChoiceKind::turn;  // For a question.
  Visit at = {};
  Visit first = {};  // The run's first visit to the same site.
  Visit rival = {};
  std::uint32_t tries = 0;
  std::shared_ptr<const PastRun> run = nullptr;
};

class Leads {
 public:
  explicit Leads(std::uint64_t seed) : random_(seed) {}

  void begin_run() {
    ++run_;
    offers_.clear();
  }
  /// Once the table is full, no more behaviours are counted.
  bool is_full() const { return behaviours_.size() >= kMostBehaviours; }
  /// Counts a behaviour of the present run, and returns whether it is new. `opposite` is the
  /// behaviour that following `lead` should bring about, or the same one if there is none such. A
  /// lead with a larger `handicap` is followed less often.
  bool see(std::uint64_t behaviour, std::uint64_t opposite, const Lead& lead, int handicap);
  /// Counts a behaviour that has no lead.
  bool see(std::uint64_t behaviour);
  /// Whether some lead is to start from the present run. If so, call `keep`.
  bool wants_run() const { return !offers_.empty(); }
  void keep(const std::shared_ptr<const PastRun>& run);

  /// The most promising lead, which then counts as tried once more.
  std::optional<Lead> take();
  /// Drops the leads that start from outdated runs. Their behaviours get new leads when they are
  /// next seen.
  void drop_if(const std::function<bool(const PastRun&)>& is_outdated);

 private:
  static constexpr std::uint32_t kMostBehaviours = 1 << 18;  // About 30 MB.

  struct Behaviour {
    std::uint32_t runs = 0;  // That have shown it.
    std::uint32_t latest_run = 0;
    std::uint32_t offers = 0;  // Of a lead, at most one from each run.
    std::uint32_t latest_offer = 0;
    std::uint32_t opposite = 0;
    int handicap = 0;
    bool is_queued = false;
    Lead lead;
  };
  /// Ties are broken at random.
  struct Waiting {
    double price;
    std::uint32_t dice;
    std::uint32_t behaviour;
    friend auto operator<=>(const Waiting&, const Waiting&) = default;
  };

  bool count(Behaviour& behaviour) const;
  double price_of(const Behaviour& behaviour) const;
  void enqueue(std::uint32_t behaviour);

  Random random_;
  std::uint32_t run_ = 0;
  NumberedValues<Behaviour> behaviours_;
  std::vector<std::pair<std::uint32_t, Lead>> offers_;  // Of the present run.
  /// The cheapest lead is on top. An entry's price is brought up to date only when it gets there,
  /// which is good enough because prices seldom fall.
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue_;
};

}  // namespace linpoint::detail
