#include "checker/models/mutex/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kAcquire, kRelease, kTryAcquire, kAcquireShared, kReleaseShared, kTryAcquireShared };

/// Whether an acquire's result says that it did not get the lock. A log may have quoted it.
bool denied(Value result) {
  if (result.is_null() || result == true) return false;
  const std::string word = lowercase(string_of(result));
  return result == false || result == 0 || word == "false" || word == "0";
}

bool lock_flag(Value params, std::string_view name) {
  const Value flag = params[name];
  if (!flag.is_null() && flag.type() != Value::Type::boolean)
    throw Error(fmt::format("{} must be true or false, not {}", name, brief(flag)));
  return flag == true;
}

class MutexReference final : public Reference {
 public:
  MutexReference(bool spurious, bool approximate)
      : spurious_(spurious), approximate_(approximate) {}

  bool apply(const Call& call, Index /*thread*/) override {
    Holders& holders = locks_[call.args];
    const bool legal = apply_to(holders, call) || call.pending;
    latest_ = holders;
    return legal;
  }
  std::string describe() const override {
    if (latest_.readers != 0) return "held by " + counted(latest_.readers, "reader");
    return latest_.writer ? "held" : "free";
  }

 private:
  struct Holders {
    bool writer = false;
    std::size_t readers = 0;
  };

  bool apply_to(Holders& holders, const Call& call) const {
    if (call.verb == kRelease) return std::exchange(holders.writer, false);
    if (call.verb == kReleaseShared) {
      if (holders.readers == 0) return false;
      --holders.readers;
      return true;
    }
    const bool shared = call.verb == kAcquireShared || call.verb == kTryAcquireShared;
    const bool conflict = holders.writer || (!shared && holders.readers != 0);
    if (!call.pending && denied(call.result))
      return conflict || spurious_ || (approximate_ && call.contended);
    if (conflict) return false;
    holders.writer = !shared;
    holders.readers += shared ? 1 : 0;
    return true;
  }

  std::unordered_map<Value, Holders, ValueHash> locks_;
  Holders latest_;
  bool spurious_;
  bool approximate_;
};

}  // namespace

MutexModel::MutexModel(Value params)
    : params_(params),
      spurious_(lock_flag(params, "spurious")),
      approximate_(lock_flag(params, "approximate")) {}

LockStep MutexModel::step(const Call& call) const {
  using Kind = LockStep::Kind;
  const bool shared = call.verb >= kAcquireShared;
  if (call.verb == kRelease || call.verb == kReleaseShared) return {Kind::release, shared};
  if (!denied(call.result)) return {Kind::acquire, shared};
  return {spurious_ || call.contended ? Kind::excused : Kind::refused, shared};
}

std::vector<Signature> MutexModel::signatures() const {
  return {
      {"acquire", kAcquire, kAnyArity, Returns::unchecked, {"lock"}},
      {"release", kRelease, kAnyArity, Returns::nothing, {"unlock"}},
      {"try_acquire", kTryAcquire, kAnyArity, Returns::boolean, {"try_lock"}},
      {"acquire_shared", kAcquireShared, kAnyArity, Returns::unchecked, {"lock_shared"}},
      {"release_shared", kReleaseShared, kAnyArity, Returns::nothing, {"unlock_shared"}},
      {"try_acquire_shared", kTryAcquireShared, kAnyArity, Returns::boolean, {"try_lock_shared"}}};
}

std::unique_ptr<Reference> MutexModel::reference() const {
  return std::make_unique<MutexReference>(spurious_, approximate_);
}

std::string MutexModel::call_error(const Call& call) const {
  return call.arity > 1 ? "it takes no argument, or the name of a mutex" : "";
}

std::vector<bool> MutexModel::contended(const BoundHistory& history) const {
  if (!approximate_ || spurious_) return {};
  std::vector<bool> flags(history.data.ops.size());
  // A call overlaps an earlier one of its lock if it overlaps the one that responds last, among
  // those of other threads. Going backwards, the same holds for the first to be invoked.
  const auto sweep = [&](const Indices& ids, auto reach, auto start) {
    std::unordered_map<Value, std::array<const Op*, 2>, ValueHash> furthest;  // Of two threads.
    for (const Index id : ids) {
      const Op& op = history.op(id);
      auto& [first, second] = furthest[op.args];
      const bool own = first != nullptr && op.thread != kNone && first->thread == op.thread;
      if (const Op* rival = own ? second : first; rival != nullptr && reach(*rival) >= start(op))
        flags[id] = true;
      if (first == nullptr || reach(op) > reach(*first)) {
        if (!own) second = first;
        first = &op;
      } else if (!own && (second == nullptr || reach(op) > reach(*second))) {
        second = &op;
      }
    }
  };
  sweep(
      history.chronological, [](const Op& op) { return op.response; },
      [](const Op& op) { return op.invoke; });
  sweep(
      Indices(history.chronological.rbegin(), history.chronological.rend()),
      [](const Op& op) { return ~op.invoke; }, [](const Op& op) { return ~op.response; });
  return flags;
}

WeakerContracts MutexModel::weaker_contracts() const {
  if (spurious_) return {};
  const Value spurious = with_member(params_, "spurious", true);
  if (approximate_) return {.params = {spurious}};
  return {.params = {with_member(params_, "approximate", true)}, .combined = spurious};
}

Toggle MutexModel::toggle(const Call& call) const {
  const LockStep did = step(call);
  return {.needs = did.kind != LockStep::Kind::acquire, .flips = !did.failed()};
}

bool MutexModel::only_toggles(const Timeline& timeline) const {
  const std::vector<Verb>& verbs = timeline.history.verbs;
  const auto shared = [](Verb verb) { return verb >= kAcquireShared; };
  if (!spurious_ && !approximate_ && std::ranges::none_of(verbs, shared)) return true;
  for (Index p = 0; p < timeline.size(); ++p) {
    const LockStep did = step(timeline.call(p));
    if (did.shared || did.kind == LockStep::Kind::excused) return false;
  }
  return true;
}

ModelType mutex_type() {
  return {"mutex", {"lock"}, {"spurious", "approximate"}, make_from_params<MutexModel>};
}

}  // namespace linpoint::detail
