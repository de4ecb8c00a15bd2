#include "checker/tests/generator.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>

namespace linpoint::detail::testing {
namespace {

/// Makes up calls, and answers them as the sequential object would.
class Simulator {
 public:
  Simulator(const Recipe& recipe, Random& random) : recipe_(recipe), random_(random) {
    for (int i = 1; i <= recipe.operations; ++i) fresh_.push_back(i);
    for (std::size_t i = fresh_.size(); i > 1; --i)
      std::swap(fresh_[i - 1], fresh_[random.below(i)]);
  }

  Operation next() {
    if (recipe_.model == "set") return on_set();
    if (recipe_.model == "register") return on_register();
    if (recipe_.model == "counter") return on_counter();
    if (recipe_.model == "mutex") return on_mutex();
    if (recipe_.model == "kv") return on_kv();
    if (recipe_.model == "multi-register") return on_registers();
    return on_container();
  }

  /// A result that some operation like this one might have had.
  Value other_result(const Operation& operation, const std::vector<Operation>& all) {
    if (operation.result->type() == Value::Type::boolean) return *operation.result == false;
    if (recipe_.model == "multi-register")
      return Value::array(std::vector<Value>(operation.result->items().size(), small()));
    if (recipe_.model == "counter") return operation.result->as_int() + random_.between(-2, 2);
    const std::ptrdiff_t near = (&operation - all.data()) + random_.between(-12, 12);
    const Operation& other =
        all[static_cast<std::size_t>((near % std::ssize(all) + std::ssize(all)) % std::ssize(all))];
    if (!other.args.empty()) return other.args.back();
    return other.result && other.result->type() != Value::Type::boolean ? *other.result : Value();
  }

 private:
  int small() { return random_.below(std::max(recipe_.values, 1)); }

  Operation on_container() {
    const bool queue = recipe_.model == "queue";
    const bool stack = recipe_.model == "stack";
    const Value capacity = recipe_.params["capacity"];
    const bool deque = recipe_.model == "deque";
    const bool back = deque && random_.percent(50);
    if (!deque && recipe_.model != "bag" && random_.percent(recipe_.peek_percent))
      return {.op = "peek", .result = leaving(false)};
    if (random_.percent(50)) {
      if (deque) return {.op = back ? "pop_back" : "pop_front", .result = leaving(true, back)};
      return {.op = queue ? "dequeue" : stack ? "pop" : "poll", .result = leaving(true)};
    }
    const int value = recipe_.values != 0 ? small() : fresh_[added_++];
    Operation add{.op = queue ? "enqueue" : stack ? "push" : "insert", .args = {value}};
    if (!capacity.is_null()) add.result = capacity != items_.size();
    if (deque) add.op = back ? "push_back" : "push_front";
    if (add.result != false) items_.insert(deque && !back ? items_.begin() : items_.end(), value);
    return add;
  }

  Value leaving(bool remove, bool back = false) {
    if (items_.empty()) return {};
    const auto next = recipe_.model == "stack" || back                       ? items_.end() - 1
                      : recipe_.model == "queue" || recipe_.model == "deque" ? items_.begin()
                      : recipe_.model == "bag" ? items_.begin() + random_.below(std::ssize(items_))
                      : recipe_.params["order"] == "min" ? std::ranges::min_element(items_)
                                                         : std::ranges::max_element(items_);
    const int value = *next;
    if (remove) items_.erase(next);
    return value;
  }

  Operation on_set() {
    const int key = small();
    const bool present = cells_[key] == true;
    const int which = random_.below(3);
    if (which == 0) return {.op = "contains", .args = {key}, .result = present};
    cells_[key] = which == 1;
    return {.op = which == 1 ? "add" : "remove", .args = {key}, .result = present != (which == 1)};
  }

  Operation on_register() {
    const Value old = cells_.try_emplace(0, recipe_.params["initial"]).first->second;
    const int value = small();
    const int which = random_.below(recipe_.operations <= 12 ? 9 : 6);
    if (which < 2) return {.op = "read", .result = old};
    if (which < 4) {
      cells_[0] = value;
      return Operation{.op = "write", .args = {value}};
    }
    if (which < 6) {
      const Value expected = small();
      if (old == expected) cells_[0] = value;
      return {.op = "cas", .args = {expected, value}, .result = old == expected};
    }
    const std::int64_t number = int_of(old).value_or(0);
    cells_[0] = which == 6   ? value
                : which == 7 ? number + value
                             : std::max<std::int64_t>(number, value);
    return {.op = which == 6   ? "swap"
                  : which == 7 ? "fetch_add"
                               : "fetch_max",
            .args = {value},
            .result = old};
  }

  Operation on_mutex() {
    const int key = small();
    cells_[key] = cells_[key] != true;
    return {.op = cells_[key] == true ? "acquire" : "release", .args = {key}};
  }

  Operation on_kv() {
    const int key = random_.below(2);
    Value& cell = cells_.try_emplace(key, recipe_.params["initial"]).first->second;
    const Value old = cell;
    const auto word = [&] { return Value(std::string(1, static_cast<char>('a' + small()))); };
    const Value value = word();
    const int which = random_.below(10);
    if (which < 4) return {.op = "get", .args = {key}, .result = old};
    if (which < 7) {
      cell = string_of(old) + string_of(value);
      return Operation{.op = "append", .args = {key, value}};
    }
    if (which == 7) {
      cell = value;
      return Operation{.op = "put", .args = {key, value}};
    }
    if (which == 8) {
      cell = recipe_.params["initial"];
      return Operation{.op = "delete", .args = {key}};
    }
    const Value expected = random_.percent(50) ? old : word();
    if (old == expected) cell = value;
    return {.op = "cas", .args = {key, expected, value}, .result = old == expected};
  }

  Operation on_registers() {
    Operation txn{.op = "txn"};
    std::vector<Value> seen;
    for (int steps = random_.between(1, 2); steps > 0; --steps) {
      const int key = random_.below(2);
      const bool writes = random_.percent(45);
      if (writes) cells_[key] = small();
      txn.args.push_back(writes ? make_array({"write", key, cells_[key]})
                                : make_array({"read", key}));
      if (!writes) seen.push_back(cells_[key]);
    }
    if (!seen.empty()) txn.result = Value::array(seen);
    return txn;
  }

  Operation on_counter() {
    if (random_.percent(50)) return {.op = "read", .result = added_};
    ++added_;
    return {.op = "increment"};
  }

  const Recipe& recipe_;
  Random& random_;
  std::vector<int> fresh_;
  std::size_t added_ = 0;
  std::vector<int> items_;
  std::map<int, Value> cells_;
};

}  // namespace

HistoryData generate(const Recipe& recipe, Random& random) {
  struct Span {
    std::int64_t point, invoke, response;
    int thread;
  };
  std::vector<Span> spans;
  std::vector<std::int64_t> clocks(static_cast<std::size_t>(recipe.threads));
  for (int i = 0; i < recipe.operations; ++i) {
    const int thread = i % recipe.threads;
    std::int64_t& clock = clocks[static_cast<std::size_t>(thread)];
    const std::int64_t invoke = clock + random.between(1, 60);
    clock = invoke + random.between(0, random.percent(10) ? 600 : 120);
    spans.push_back({random.between(invoke, clock), invoke, clock, thread});
  }
  std::ranges::stable_sort(spans, {}, &Span::point);

  Simulator simulator(recipe, random);
  std::vector<Operation> operations;
  for (const Span& span : spans) {
    Operation& operation = operations.emplace_back(simulator.next());
    operation.thread = span.thread;
    operation.invoke = span.invoke / recipe.tick;
    if (!random.percent(recipe.pending_percent)) operation.response = span.response / recipe.tick;
  }
  for (int left = recipe.damage, tries = 0; left > 0 && tries < 20; ++tries) {
    Operation& victim = operations[random.below(operations.size())];
    if (recipe.model == "mutex" && random.percent(40))
      victim.op = victim.op == "acquire" ? "release" : "acquire", --left;
    if (!victim.result || !victim.response) continue;
    Operation& other = operations[std::min(
        operations.size() - 1,
        static_cast<std::size_t>(&victim - operations.data()) + random.below(6U))];
    const Value before = *victim.result;
    // Swapping two results keeps every value accounted for, and makes for subtler violations.
    if (other.op == victim.op && victim.op != "txn" && random.percent(70)) {
      std::swap(victim.result, other.result);
    } else {
      victim.result = simulator.other_result(victim, operations);
    }
    left -= *victim.result != before ? 1 : 0;
  }

  History history(recipe.model, recipe.params);
  for (Operation& operation : operations) {
    if (!operation.response) {
      operation.result.reset();
      // As after a timeout, its thread goes on without it. A tie with the next call would order
      // them.
      if (recipe.tick > 1 && recipe.damage == 0)
        operation.thread = recipe.threads + static_cast<int>(history.size());
    }
    history.add(operation);
  }
  return std::move(HistoryData::of(history));
}

Recipe small_recipe(const std::string& model, Random& random) {
  Recipe recipe{model};
  recipe.operations = random.between(2, 9);
  recipe.threads = random.between(1, 4);
  const bool container = model == "queue" || model == "stack" || model == "priority-queue" ||
                         model == "deque" || model == "bag";
  recipe.values = container && random.percent(75) ? 0 : random.between(1, 3);
  recipe.peek_percent = random.percent(50) ? 0 : 25;
  recipe.pending_percent = random.percent(50) ? 0 : 20;
  recipe.tick = random.percent(50) ? 1 : random.between(30, 500);
  recipe.damage = random.between(0, 3);
  if (container && random.percent(30)) {
    recipe.params = make_object({{"capacity", random.between(0, 3)}});
  } else if (model == "register" && random.percent(50)) {
    recipe.params = make_object({{"initial", 0}});
  }
  if (model == "priority-queue" && random.percent(50))
    recipe.params = with_member(recipe.params, "order", "min");
  if (model == "kv" && random.percent(50)) recipe.params = make_object({{"initial", ""}});
  if (container && random.percent(15)) recipe.params = with_member(recipe.params, "spurious", true);
  if (model == "queue" && random.percent(30))
    recipe.params = with_member(recipe.params, "order", "per-producer");
  return recipe;
}

int cases(int usual) {
  const char* scale = std::getenv("LINPOINT_TEST_SCALE");
  return std::max(1, static_cast<int>(usual * (scale != nullptr ? std::atof(scale) : 1)));
}

}  // namespace linpoint::detail::testing
