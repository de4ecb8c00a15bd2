#include "checker/tests/hard_registers.hpp"

#include <algorithm>

#include "checker/base/sorting.hpp"

namespace linpoint::detail::testing {
namespace {

/// Chooses a call, and answers it from `state`.
void play_register(const RegisterLoad& load, Operation& operation, Value& state, Random& random) {
  const Value value = random.below(load.values);
  const Value expected = random.below(load.values);
  const int which = random.percent(load.swap_percent) ? 3 : random.below(3);
  if (which == 0) {
    operation.op = load.keyed ? "get" : "read";
    operation.result = state;
  } else if (which == 1) {
    operation.op = load.keyed ? "put" : "write";
    operation.args = {state = value};
  } else if (which == 2) {
    operation.op = "cas";
    operation.args = {expected, value};
    operation.result = state == expected;
    if (state == expected) state = value;
  } else if (load.keyed) {
    operation.op = "remove";
    operation.result = !std::exchange(state, {}).is_null();
  } else {
    operation.op = "swap";
    operation.args = {value};
    operation.result = std::exchange(state, value);
  }
  if (load.keyed) operation.args.insert(operation.args.begin(), "k");
}

}  // namespace

HistoryData hard_register(const RegisterLoad& load, Random& random) {
  std::vector<std::int64_t> clocks(static_cast<std::size_t>(load.threads));
  std::vector<std::pair<std::int64_t, Operation>> timed;
  for (int i = 0; i < load.operations; ++i) {
    std::int64_t& clock = clocks[static_cast<std::size_t>(i % load.threads)];
    const std::int64_t invoke = clock + random.between(1, 1000);
    clock = invoke + random.below(random.percent(20) ? 6000 : 1000);
    timed.push_back({random.between(invoke, clock),
                     {.thread = i % load.threads, .invoke = invoke, .response = clock}});
  }
  std::ranges::stable_sort(timed, {}, [](const auto& entry) { return entry.first; });

  History history(load.keyed ? "kv" : "register");
  Value state;
  for (auto& [moment, operation] : timed) {
    const Value before = state;
    play_register(load, operation, state, random);
    if (random.percent(load.timeout_percent)) {
      if (random.percent(50)) state = before;
      operation = {.op = operation.op, .args = operation.args, .invoke = operation.invoke};
    }
    history.add(operation);
  }
  return std::move(HistoryData::of(history));
}

Index plant_wrong_read(HistoryData& history, int values, Random& random) {
  Indices reads = iota(count(history.ops));
  std::erase_if(reads, [&](Index id) {
    const std::string& name = history.methods[history.ops[id].method];
    return history.ops[id].pending || (name != "read" && name != "get");
  });
  if (reads.empty()) return kNone;
  const Index id = reads[random.below(reads.size())];
  Value& result = history.ops[id].result;
  for (const Value right = result; result == right;) {
    const int value = random.below(values + 1);
    result = value == values ? Value() : Value(value);
  }
  return id;
}

}  // namespace linpoint::detail::testing
