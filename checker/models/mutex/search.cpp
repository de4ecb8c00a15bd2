// The search for a lock.
#include "checker/models/mutex/model.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {
namespace {

/// A state is the number of readers, or kWriter.
class LockMachine : public CallMachine {
 public:
  LockMachine(const MutexModel& model, const Timeline& timeline)
      : CallMachine(timeline), steps_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) steps_[p] = model.step(call(p));
  }

  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) const {
    const auto [kind, shared] = steps_[p];
    const bool conflict = shared ? state == kWriter : state != 0;
    if (kind == LockStep::Kind::acquire) return state_if(!conflict, shared ? state + 1 : kWriter);
    if (kind != LockStep::Kind::release)
      return state_if(conflict || kind == LockStep::Kind::excused, state);
    if (shared) return state_if(state != 0 && state != kWriter, state - 1);
    return state_if(state == kWriter, 0);
  }
  bool read_only(Index p) const { return steps_[p].failed(); }
  bool alike(Index a, Index b) const {
    return steps_[a] == steps_[b] && call(a).args == call(b).args;
  }

 private:
  static constexpr State kWriter = State{1} << 32;
  BigVector<LockStep> steps_;
};

}  // namespace

TimelineDecision MutexModel::search(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, LockMachine(*this, timeline), budget);
}

}  // namespace linpoint::detail
