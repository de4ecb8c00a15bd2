#include "checker/models/container/model.hpp"

#include <fmt/core.h>

#include <utility>

#include "checker/base/parallel.hpp"
#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {

namespace {

bool flag_param(Value params, const char* name) {
  const Value given = params[name];
  if (given != true && given != false && !given.is_null())
    throw Error(fmt::format("{} must be true or false, not {}", name, brief(given)));
  return given == true;
}

std::vector<std::string> with_contracts(std::vector<std::string> params) {
  params.insert(params.end(),
                {"spurious", "spurious_empty", "spurious_full", "approximate", "atomic_batches"});
  return params;
}

template <Discipline Kind>
std::unique_ptr<Model> make_container(Value params) {
  return std::make_unique<ContainerModel>(Kind, params);
}

}  // namespace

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
  const bool spurious = flag_param(params, "spurious");
  spurious_empty = flag_param(params, "spurious_empty") || spurious;
  spurious_full = flag_param(params, "spurious_full") || spurious;
  approximate = flag_param(params, "approximate");
  atomic_batches = flag_param(params, "atomic_batches");
}

std::string ContainerModel::name() const {
  constexpr const char* kNames[] = {"queue", "stack", "priority-queue", "deque", "bag"};
  return kNames[static_cast<std::size_t>(discipline)];
}

Effect ContainerModel::effect_of_count(const Call& call) const {
  if (call.pending || call.verb == kIgnored) return Effect::none;
  if (call.verb == kWaitsToAdd) return Effect::full;
  const CountRange allowed = range(call);
  return allowed.least > 0 ? Effect::count : allowed.most == 0 ? Effect::empty : Effect::few;
}

CountRange ContainerModel::range(const Call& call) const {
  constexpr CountRange kNothing{1, 0};
  if (call.verb == kCount) return {call.args.as_int(), call.result.as_int()};
  if (call.verb == kImpossible) return kNothing;
  if (!adds(call.verb) && call.verb != kWaitsToAdd) return {0, 0};
  if (!capacity) return kNothing;
  return {static_cast<std::int64_t>(*capacity), static_cast<std::int64_t>(*capacity)};
}

bool ContainerModel::never_fits(const Call& call) const {
  const CountRange allowed = range(call);
  return allowed.least > allowed.most || (capacity && std::cmp_greater(allowed.least, *capacity));
}

bool ContainerModel::read_only(const Call& call) const {
  const Effect what = effect(call);
  return what != Effect::add && what != Effect::take && what != Effect::pending_take;
}

std::string ContainerModel::advice() const {
  return "A history in which no value is added twice is decided in O(n log n) by --engine auto.";
}

ValueGroups::ValueGroups(const ContainerModel& model, const Timeline& timeline)
    : effects(timeline.size()) {
  BigVector<SortEntry> entries(timeline.size());
  for_each_index(timeline.size(), [&](Index p) {
    const Call call = timeline.call(p);
    effects[p] = model.effect(call);
    entries[p] = {static_cast<std::int64_t>(word_of(ContainerModel::value(call))), p};
  });
  std::erase_if(entries,
                [&](const SortEntry& entry) { return effects[entry.item] > Effect::peek; });
  const auto small_int = [](const SortEntry& entry) {
    return is_small_int(value_of_word(static_cast<std::uint64_t>(entry.key)));
  };
  if (model.discipline == Discipline::priority && !std::ranges::all_of(entries, small_int)) {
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
  start.resize(entries.size() + 1);
  Index groups = 0;
  for (Index i = 0; i < entries.size(); ++i) {
    start[groups] = i;
    groups += i == 0 || entries[i].key != entries[i - 1].key ? 1 : 0;
    members[i] = entries[i].item;
  }
  start[groups] = count(entries);
  start.resize(groups + 1);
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

ModelType queue_type() {
  return {"queue",
          {"fifo-queue"},
          with_contracts({"capacity", "order"}),
          make_container<Discipline::fifo>};
}
ModelType stack_type() {
  return {"stack", {}, with_contracts({"capacity"}), make_container<Discipline::lifo>};
}
ModelType priority_queue_type() {
  return {"priority-queue",
          {"priorityqueue"},
          with_contracts({"capacity", "order"}),
          make_container<Discipline::priority>};
}
ModelType deque_type() {
  return {"deque", {}, with_contracts({"capacity"}), make_container<Discipline::deque>, true};
}
ModelType bag_type() {
  return {"bag", {}, with_contracts({"capacity"}), make_container<Discipline::bag>, true};
}

}  // namespace linpoint::detail
