// The names of a container's calls, and what their arguments and results must look like.
#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/models/container/model.hpp"

namespace linpoint::detail {
namespace {

using Names = std::vector<std::string_view>;

/// One call's name for a queue, for a stack, and for a priority queue or a bag.
struct CallFamily {
  Names names;
  Verb verb;
  Verb verb_at_back;  // What the stack's name means in a deque.
  int arity;
  Returns returns;
};

/// The timed, blocking and batch calls. Every container accepts all their names.
std::vector<CallFamily> call_families(Returns add_returns) {
  using M = ContainerModel;
  // clang-format off
  return {
      {{"timed_enqueue", "timed_push", "timed_insert"}, M::kAdd, M::kAdd, 1, add_returns},
      {{"timed_dequeue", "timed_pop", "timed_poll"}, M::kTake, M::kTakeBack, 0, Returns::value},
      {{"blocking_enqueue", "blocking_push", "blocking_insert"},
       M::kBlockingAdd, M::kBlockingAdd, 1, Returns::unchecked},
      {{"blocking_dequeue", "blocking_pop", "blocking_poll"},
       M::kBlockingTake, M::kBlockingTakeBack, 0, Returns::value},
      {{"enqueue_many", "push_many", "insert_many"}, M::kAddMany, M::kAddMany, 1, Returns::unchecked},
      {{"dequeue_many", "pop_many", "poll_many"}, M::kTakeMany, M::kTakeManyBack, 1, Returns::value},
      {{"dequeue_all", "pop_all", "poll_all"}, M::kTakeAll, M::kTakeAllBack, 0, Returns::value}};
  // clang-format on
}

std::vector<Signature> plain_calls(Discipline discipline, Returns add_returns) {
  using M = ContainerModel;
  if (discipline == Discipline::deque) {
    return {{"push_back", M::kAdd, 1, add_returns, {"push", "try_push", "emplace_back"}},
            {"pop_front", M::kTake, 0, Returns::value, {"steal", "try_steal"}},
            {"push_front", M::kAddFront, 1, add_returns, {"emplace_front"}},
            {"pop_back", M::kTakeBack, 0, Returns::value, {"pop", "try_pop"}}};
  }
  const auto pick = [&](const char* fifo, const char* lifo, const char* other) {
    return discipline == Discipline::fifo ? fifo : discipline == Discipline::lifo ? lifo : other;
  };
  Signature add{pick("enqueue", "push", "insert"),
                M::kAdd,
                1,
                add_returns,
                {"push", "try_push", "add", "put", "insert", "offer", "emplace", "push_back"}};
  Signature take{
      pick("dequeue", "pop", "poll"),
      M::kTake,
      0,
      Returns::value,
      {"pop", "try_pop", "poll", "take", "remove", pick("pop_front", "pop_back", "extract")}};
  if (discipline != Discipline::lifo) {
    add.aliases.insert(add.aliases.end(), {"enq", "enqueue", "try_enqueue"});
    take.aliases.insert(take.aliases.end(), {"deq", "dequeue", "try_dequeue"});
  }
  if (discipline == Discipline::bag) return {add, take};
  return {add, take, {"peek", M::kPeek, 0, Returns::value, {pick("front", "top", "top")}}};
}

/// Also true of a number too large for 64 bits with a sign, such as a `size_t` that has wrapped.
bool is_whole(Value value) {
  return int_of(value) || (value.type() == Value::Type::number &&
                           value_less(std::numeric_limits<std::int64_t>::max(), value));
}

constexpr const char* kCannotHoldNull = "null means empty, so a container cannot hold it";

std::string refusal_error(const ContainerModel& model) {
  if (model.capacity || model.spurious_full) return {};
  return fmt::format(
      "an unbounded {} cannot refuse a value; declare its capacity, or that it is spurious",
      model.name());
}

std::string batch_add_error(const ContainerModel& model, const Call& call) {
  if (call.args.type() != Value::Type::array) {
    return fmt::format(R"(a batch is one argument that lists the values, as in "args": [[{}]])",
                       brief(call.args));
  }
  const std::span<const Value> values = call.args.items();
  if (std::ranges::any_of(values, &Value::is_null)) return kCannotHoldNull;
  if (call.result.is_null() || call.result == true) return {};
  const std::optional<std::int64_t> added = call.result == false ? 0 : int_of(call.result);
  if (!added && !is_whole(call.result)) {
    return fmt::format("a batch returns nothing, or how many values went in, not {}",
                       brief(call.result));
  }
  return added && *added >= 0 && *added < std::ssize(values) ? refusal_error(model) : "";
}

std::string batch_take_error(const Call& call) {
  if (call.arity == 1 && (!is_whole(call.args) || value_less(call.args, 0)))
    return fmt::format("the most to take must be a whole number, not {}", brief(call.args));
  if (call.result.is_null() || call.result.type() == Value::Type::array) return {};
  return fmt::format("a batch returns a list of values, such as [{}]", brief(call.result));
}

}  // namespace

std::vector<Signature> ContainerModel::signatures() const {
  const Returns add_returns = capacity ? Returns::boolean : Returns::unchecked;
  const bool deque = discipline == Discipline::deque;
  std::vector<Signature> all = plain_calls(discipline, add_returns);
  const std::size_t plain = all.size();
  const std::size_t own = discipline == Discipline::lifo            ? 1
                          : discipline == Discipline::fifo || deque ? 0
                                                                    : 2;
  for (const CallFamily& family : call_families(add_returns)) {
    const bool two_ends = deque && family.verb != family.verb_at_back;
    all.push_back({family.names[own], family.verb, family.arity, family.returns,
                   two_ends ? Names() : family.names});
    if (two_ends)
      all.push_back({family.names[1], family.verb_at_back, family.arity, family.returns});
  }
  all.push_back({"empty", kIsEmpty, 0, Returns::boolean, {"is_empty"}});
  all.push_back({"size", kSize, 0, Returns::value});
  for (Signature& signature : std::span(all).subspan(plain)) signature.late = true;
  if (spurious_empty || approximate) {
    all.push_back({"drain", kDrain, 0, Returns::value});
    if (deque) all.push_back({"drain_back", kDrainBack, 0, Returns::value});
    all.push_back({"drain_all", kDrainAll, 0, Returns::value});
  }
  return all;
}

std::string ContainerModel::call_error(const Call& call) const {
  if (adds(call.verb) || call.verb == kBlockingAdd) {
    if (call.args.is_null()) return kCannotHoldNull;
    // The readers spell 0 as false, but a history that a program builds may still have one.
    if (spurious_full && call.result == 0 && call.args != 0)
      return "an add returns true or false, not 0";
    return call.result == false && call.verb != kBlockingAdd ? refusal_error(*this) : "";
  }
  if (call.verb == kAddMany) return batch_add_error(*this, call);
  if (call.verb >= kTakeMany && call.verb <= kDrainAll) return batch_take_error(call);
  if (call.verb == kSize && !call.pending && !is_whole(call.result))
    return fmt::format("size returns a whole number, not {}", brief(call.result));
  return {};
}

}  // namespace linpoint::detail
