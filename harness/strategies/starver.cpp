// Pauses one thread, the victim, at a chosen place, while the others do far more than a random
// schedule would let them.
//
// The place is drawn evenly from the victim's sites and not from its steps, so that a line which
// runs once in a thousand calls is as likely as any other. Sites are learnt from earlier schedules.
// The victim goes on when the others have ended, or made so many calls; or at the moment when a
// location of its call has its old value back, which finds an ABA or a wrapped tag; or it is paused
// at the same site again and again, and so loses the same CAS until it gives up.
#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "harness/execution/heap.hpp"
#include "harness/strategies/random_answers.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Starver final : public Strategy {
 public:
  explicit Starver(std::uint64_t seed) : random_(seed) {}

  bool begin() override {
    answers_.begin(random_);
    if (victim_ >= 0) learn();
    victim_ = rival_ = -1;
    const int dice = random_.below(100);
    release_ = dice < 40   ? Release::at_end
               : dice < 52 ? Release::after_calls
               : dice < 82 ? Release::on_round_trip
                           : Release::on_change;
    phase_ = random_.percent(25) ? Phase::head_start : Phase::approach;
    calls_left_ = some_calls();
    rival_calls_ = pauses_ = 0;
    return true;
  }

  Turn next(const SwitchPoint& point) override {
    if (victim_ < 0) aim(point.ready);
    const ThreadSet rivals = point.ready.without(victim_);
    const bool victim_ready = point.ready.has(victim_);
    const bool call_ended = point.preempted >= 0 && point.preempted != victim_ &&
                            point.pending[point.preempted] == nullptr;
    if (call_ended) --calls_left_, most_calls_ = std::max(most_calls_, ++rival_calls_);

    if (phase_ == Phase::head_start && (calls_left_ <= 0 || rivals.empty()))
      phase_ = Phase::approach;
    if (phase_ == Phase::approach && point.preempted == victim_ &&
        has_arrived(point.pending[victim_])) {
      pause();
    } else if (phase_ == Phase::paused && (rivals.empty() || is_released(call_ended))) {
      phase_ = release_ == Release::on_change && rivals.any() ? Phase::approach : Phase::finish;
    }

    const bool victims_turn = phase_ == Phase::approach || phase_ == Phase::finish;
    if (victim_ready && (victims_turn || rivals.empty()))
      return {victim_, phase_ == Phase::approach ? 1 : Turn::kUnlimited};
    if (rival_ < 0 || !rivals.has(rival_)) rival_ = random_member(rivals, random_);
    const bool watched =
        phase_ == Phase::head_start || (phase_ == Phase::paused && release_ != Release::at_end);
    return {rival_, watched ? 1 : Turn::kUnlimited};
  }

  std::uint64_t answer(const Question& question) override {
    return answers_.answer(question, random_);
  }

 private:
  static constexpr std::size_t kMostAtomics = 12;

  enum class Phase { head_start, approach, paused, finish };
  enum class Release { at_end, after_calls, on_round_trip, on_change };

  struct Site {
    const void* pc;  // Null for the start of a call.
    int visits;      // The most in one schedule.
  };

  /// Few, or nearly all that there are.
  int some_calls() {
    const int few = 1 + random_.below(1 << random_.below(10));
    return random_.percent(50) ? 1 + few % most_calls_ : std::max(1, most_calls_ - few % 4);
  }

  int steps_of(int thread) const {
    int steps = 0;
    for (const Site& site : sites_[static_cast<std::size_t>(thread)]) steps += site.visits;
    return steps;
  }

  void aim(const ThreadSet& ready) {
    // A thread with little to do is the likelier victim, since the others then have much.
    victim_ = random_member(ready, random_);
    if (const int other = random_member(ready, random_); steps_of(other) < steps_of(victim_))
      victim_ = other;
    const std::vector<Site>& sites = sites_[static_cast<std::size_t>(victim_)];
    if (sites.empty()) {
      target_ = {nullptr, INT32_MAX};
      return;
    }
    // One of two, by fewer visits, leans further towards the rare.
    target_ = std::min(sites[random_.below(sites.size())], sites[random_.below(sites.size())],
                       [](const Site& a, const Site& b) { return a.visits < b.visits; });
    if (!random_.percent(35))
      target_.visits = random_.percent(50) ? 1 : random_.between(1, target_.visits);
  }

  void learn() {
    std::vector<Site>& sites = sites_[static_cast<std::size_t>(victim_)];
    for (const void* pc : order_) {
      const auto known = std::ranges::find(sites, pc, &Site::pc);
      if (known == sites.end()) {
        sites.push_back({pc, visits_[pc]});
      } else {
        known->visits = std::max(known->visits, visits_[pc]);
      }
    }
    order_.clear();
    visits_.clear();
  }

  bool has_arrived(const Access* next) {
    const void* const pc = next != nullptr ? next->pc : nullptr;
    const int visit = ++visits_[pc];
    if (visit == 1) order_.push_back(pc);
    const bool readable =
        next != nullptr && next->size != 0 && next->size <= sizeof old_ && Heap::holds(next->at());
    watched_ = readable ? Range{next->at(), next->size} : Range{};
    if (readable && next->kind != Access::read && next->kind != Access::write) remember(watched_);
    // A thread that has given up on its CAS is paused at each step of what it does instead.
    return (pc == target_.pc && visit >= target_.visits) || (pauses_ > 1 && visit == 1);
  }

  void remember(Range atomic) {
    std::vector<Range>& atomics = atomics_[static_cast<std::size_t>(victim_)];
    if (atomics.size() < kMostAtomics &&
        std::ranges::count(atomics, atomic.begin, &Range::begin) == 0)
      atomics.push_back(atomic);
  }

  void pause() {
    phase_ = Phase::paused;
    calls_left_ = release_ == Release::on_change ? 8 : some_calls();
    changed_ = false;
    ++pauses_;
    // A version that the call has read earlier can come round too.
    const std::vector<Range>& atomics = atomics_[static_cast<std::size_t>(victim_)];
    if (release_ == Release::on_round_trip && !atomics.empty() && random_.percent(50))
      watched_ = atomics[random_.below(atomics.size())];
    if (watched_.size != 0) std::memcpy(old_.data(), watched_.data(), watched_.size);
  }

  bool is_released(bool call_ended) {
    const bool same =
        watched_.size == 0 || std::memcmp(old_.data(), watched_.data(), watched_.size) == 0;
    changed_ |= !same;
    switch (release_) {
      case Release::after_calls:
        return calls_left_ <= 0;
      case Release::on_round_trip:
        if (!changed_ || !same) return false;
        changed_ = false;
        return random_.percent(60);  // A later round trip may do more harm.
      case Release::on_change:
        return call_ended && (!same || calls_left_ <= 0);
      default:
        return false;
    }
  }

  Random random_;
  RandomAnswers answers_;
  std::array<std::vector<Site>, kMostLogicalThreads> sites_;
  std::array<std::vector<Range>, kMostLogicalThreads>
      atomics_;         // The first that each thread touched.
  int most_calls_ = 1;  // That the others have been seen to make in one schedule.

  int victim_ = -1;
  int rival_ = -1;
  Site target_{};
  Phase phase_ = Phase::approach;
  Release release_ = Release::at_end;
  int calls_left_ = 0;
  int rival_calls_ = 0;
  std::unordered_map<const void*, int> visits_;
  std::vector<const void*> order_;  // Of first visits, since addresses differ between processes.
  int pauses_ = 0;
  Range watched_;
  std::array<char, 16> old_{};
  bool changed_ = false;
};

}  // namespace

std::unique_ptr<Strategy> make_starver(const StrategyOptions& options) {
  return std::make_unique<Starver>(options.seed);
}

}  // namespace linpoint::detail
