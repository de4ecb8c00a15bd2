#include "checker/models/container.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"

namespace linpoint::detail {

ContainerModel::ContainerModel(Discipline kind, Value params) : discipline(kind), params_(params) {
  if (const Value given = params["capacity"]; !given.is_null()) {
    if (int_of(given).value_or(-1) < 0) {
      throw Error(fmt::format("capacity must be a whole number, not {}", brief(given)));
    }
    capacity = given.as_int();
  }
  if (const Value order = params["order"]; !order.is_null()) {
    const bool queue = discipline == Discipline::fifo;
    const Value usual = queue ? "fifo" : "max";
    const Value other = queue ? "per-producer" : "min";
    if (order != usual && order != other)
      throw Error(
          fmt::format("order must be {} or {}, not {}", brief(usual), brief(other), brief(order)));
    (queue ? per_producer : smallest_first) = order == other;
  }
  const Value lax = params["spurious"];
  spurious = lax == true;
  if (!spurious && lax != false && !lax.is_null())
    throw Error(fmt::format("spurious must be true or false, not {}", brief(lax)));
}

std::string ContainerModel::name() const {
  return discipline == Discipline::fifo   ? "queue"
         : discipline == Discipline::lifo ? "stack"
                                          : "priority-queue";
}

std::vector<Signature> ContainerModel::signatures() const {
  const auto pick = [&](const char* fifo, const char* lifo, const char* priority) {
    return discipline == Discipline::fifo ? fifo : discipline == Discipline::lifo ? lifo : priority;
  };
  std::vector<Signature> all = {
      {pick("enqueue", "push", "insert"),
       kAdd,
       1,
       capacity ? Returns::boolean : Returns::unchecked,
       {"push", "try_push", "add", "put", "insert", "offer", "emplace", "push_back"}},
      {pick("dequeue", "pop", "poll"),
       kTake,
       0,
       Returns::value,
       {"pop", "try_pop", "poll", "take", "remove"}},
      {"peek", kPeek, 0, Returns::value, {pick("front", "top", "top")}}};
  if (discipline != Discipline::lifo) {
    all[kAdd].aliases.insert(all[kAdd].aliases.end(), {"enq", "enqueue", "try_enqueue"});
    all[kTake].aliases.insert(all[kTake].aliases.end(), {"deq", "dequeue", "try_dequeue"});
  }
  all[kTake].aliases.emplace_back(pick("pop_front", "pop_back", "extract"));
  if (spurious) all.push_back({"drain", kDrain, 0, Returns::value});
  return all;
}

std::string ContainerModel::call_error(const Call& call) const {
  if (call.verb != kAdd) return {};
  if (call.args.is_null()) return "null means empty, so a container cannot hold it";
  if (call.result == false && !capacity && !spurious) {
    return fmt::format("an unbounded {} cannot refuse a value; declare {}", name(),
                       discipline == Discipline::priority ? "it spurious"
                                                          : "its capacity, or that it is spurious");
  }
  return {};
}

bool ContainerModel::read_only(const Call& call) const {
  const Effect what = effect(call);
  return what != Effect::add && what != Effect::take && what != Effect::pending_take;
}

WeakerContracts ContainerModel::weaker_contracts() const {
  const bool queue = discipline == Discipline::fifo;
  WeakerContracts weaker;
  weaker.none_helps = fmt::format("Allowing wrong empty or full results{} would not excuse this.",
                                  queue ? ", or order only for each producer," : "");
  if (!spurious) weaker.params.push_back(with_member(params_, "spurious", true));
  if (!queue || per_producer) return weaker;
  weaker.params.push_back(with_member(params_, "order", "per-producer"));
  if (!spurious) weaker.combined = with_member(weaker.params[0], "order", "per-producer");
  return weaker;
}

std::string ContainerModel::advice() const {
  return "A history in which no value is added twice is decided in O(n log n) by --engine auto.";
}

ValueGroups::ValueGroups(const ContainerModel& model, const Timeline& timeline)
    : effects(timeline.size()) {
  BigVector<SortEntry> entries;
  entries.reserve(timeline.size());
  bool small_ints = true;
  for (Index p = 0; p < timeline.size(); ++p) {
    const Call call = timeline.call(p);
    effects[p] = model.effect(call);
    if (effects[p] > Effect::peek) continue;
    const Value value = ContainerModel::value(call);
    small_ints &= is_small_int(value);
    entries.push_back({static_cast<std::int64_t>(word_of(value)), p});
  }
  if (model.discipline == Discipline::priority && !small_ints) {
    std::stable_sort(entries.begin(), entries.end(), [&](const SortEntry& a, const SortEntry& b) {
      const Value x = value_of_word(static_cast<std::uint64_t>(a.key));
      const Value y = value_of_word(static_cast<std::uint64_t>(b.key));
      return model.smallest_first ? value_less(y, x) : value_less(x, y);
    });
  } else {
    if (model.smallest_first) {
      for (SortEntry& entry : entries) entry.key = ~entry.key;
    }
    radix_sort(entries);
  }
  members.resize(entries.size());
  start.reserve(entries.size() + 1);
  for (Index i = 0; i < entries.size(); ++i) {
    if (i == 0 || entries[i].key != entries[i - 1].key) start.push_back(i);
    members[i] = entries[i].item;
  }
  start.push_back(count(entries));
}

Indices ValueGroups::numbers() const {
  Indices by_position(effects.size(), 0);
  for (Index group = 0; group < size(); ++group) {
    for (const Index p : (*this)[group]) by_position[p] = group + 1;
  }
  return by_position;
}

bool ValueGroups::adds_a_value_twice() const {
  const auto adds = [&](Index p) { return effects[p] == Effect::add; };
  for (Index group = 0; group < size(); ++group) {
    if (std::ranges::count_if((*this)[group], adds) > 1) return true;
  }
  return false;
}

std::unique_ptr<Model> make_queue(Value params) {
  return std::make_unique<ContainerModel>(Discipline::fifo, params);
}
std::unique_ptr<Model> make_stack(Value params) {
  return std::make_unique<ContainerModel>(Discipline::lifo, params);
}
std::unique_ptr<Model> make_priority_queue(Value params) {
  return std::make_unique<ContainerModel>(Discipline::priority, params);
}

}  // namespace linpoint::detail
