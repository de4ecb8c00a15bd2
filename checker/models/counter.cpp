#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/model.hpp"
#include "checker/search/search.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kIncrement, kReadCount };

class CounterReference final : public Reference {
 public:
  explicit CounterReference(std::int64_t initial) : count_(initial) {}
  bool apply(const Call& call, Index /*thread*/) override {
    if (call.verb == kReadCount) return call.pending || call.result == count_;
    ++count_;
    return true;
  }
  std::string describe() const override { return std::to_string(count_); }

 private:
  std::int64_t count_;
};

class CounterMachine : public CallMachine {
 public:
  CounterMachine(const Timeline& timeline, std::int64_t initial)
      : CallMachine(timeline), initial_(static_cast<State>(initial)) {}
  State initial() const { return initial_; }
  std::optional<State> step(State state, Index p) const {
    if (!read_only(p)) return state + 1;
    return state_if(int_of(call(p).result) == static_cast<std::int64_t>(state), state);
  }
  bool read_only(Index p) const { return call(p).verb == kReadCount; }
  bool alike(Index a, Index b) const { return !read_only(a) && !read_only(b); }

 private:
  State initial_;
};

class CounterModel final : public Model {
 public:
  explicit CounterModel(Value initial) {
    if (initial.is_null()) return;
    if (int_of(initial).value_or(kNever) > kNever - kNone) {
      throw Error(
          fmt::format("initial must be an integer with room to count, not {}", brief(initial)));
    }
    initial_ = initial.as_int();
  }

  std::string name() const override { return "counter"; }
  std::vector<Signature> signatures() const override {
    return {{"increment", kIncrement, 0, Returns::nothing, {"inc", "incr"}},
            {"read", kReadCount, 0, Returns::value, {"get", "load", "value"}}};
  }
  std::unique_ptr<Reference> reference() const override {
    return std::make_unique<CounterReference>(initial_);
  }
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override {
    return run_search(timeline, CounterMachine(timeline, initial_), budget);
  }
  void forget_nil_reads(Op& op, Verb verb) const override {
    if (verb == kReadCount) forget_result_if_nil(op);
  }

  bool read_only(const Call& call) const override { return call.verb == kReadCount; }
  /// Increments are alike, so the search never has a choice.
  Hardness hardness() const override { return Hardness::none; }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider /*decide*/) const override {
    const Narrator say(*this, history, witness);
    const Index read = witness.culprit;
    const auto seen = int_of(history.op(read).result);
    if (history.call(read).verb != kReadCount || !seen) return say.no_order_fits();
    std::int64_t least = initial_;
    std::int64_t most = initial_;
    for (const Index id : say.where([](const Call& call) { return call.verb == kIncrement; })) {
      least += history.precedes(id, read) ? 1 : 0;
      most += history.precedes(read, id) ? 0 : 1;
    }
    const auto increments = [&](std::int64_t total) {
      return counted(static_cast<std::uint64_t>(total - initial_), "increment");
    };
    if (*seen > most || *seen < initial_) {
      return {"phantom",
              fmt::format("the counter cannot have been {}", *seen),
              {fmt::format("It starts at {}, and {} had begun when {} returned.", initial_,
                           increments(most), say.op(read))}};
    }
    if (*seen >= least) return say.no_order_fits("stale-read");
    const std::string reason =
        fmt::format("{} had returned before {} began, so the counter was at least {}.",
                    increments(least), say.op(read), least);
    if (catches_up(history)) return {"stale-read", "a read returned an old count", {reason}};
    return {"lost", "an increment was lost", {reason}};
  }

 private:
  /// Whether the last read counts every increment that precedes it.
  bool catches_up(const BoundHistory& history) const {
    Index read = 0;
    for (const Index id : history.chronological) {
      if (history.call(id).verb == kReadCount && !history.op(id).pending) read = id;
    }
    const auto before = std::ranges::count_if(history.chronological, [&](Index id) {
      return history.call(id).verb == kIncrement && history.precedes(id, read);
    });
    return int_of(history.op(read).result) >= initial_ + before;
  }

  std::int64_t initial_ = 0;
};

}  // namespace

std::unique_ptr<Model> make_counter(Value params) {
  return std::make_unique<CounterModel>(params["initial"]);
}

}  // namespace linpoint::detail
