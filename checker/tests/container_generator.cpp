#include "checker/tests/container_generator.hpp"

#include <algorithm>
#include <deque>

namespace linpoint::detail::testing {
namespace {

class ContainerSimulator {
 public:
  ContainerSimulator(const Recipe& recipe, const CallMix& mix, Random& random)
      : recipe_(recipe),
        mix_(mix),
        random_(random),
        capacity_(int_of(recipe.params["capacity"]).value_or(kNever)) {}

  HistoryData run() {
    std::vector<std::int64_t> clocks(static_cast<std::size_t>(recipe_.threads));
    for (int i = 0; i < recipe_.operations; ++i) {
      const auto thread = std::ranges::min_element(clocks);
      plan(static_cast<int>(thread - clocks.begin()), *thread);
    }
    std::ranges::stable_sort(moments_, {}, &std::pair<std::int64_t, std::size_t>::first);
    for (const auto& [time, i] : moments_) act(plans_[i]);

    std::vector<Operation> operations;
    for (Plan& plan : plans_) operations.push_back(finished(plan));
    for (int i = 0; i < recipe_.damage; ++i) damage(operations[random_.below(operations.size())]);
    for (int i = 0; i < mix_.waiting; ++i) {
      const bool adds =
          recipe_.damage > 0 && random_.percent(20) ? random_.percent(50) : !items_.empty();
      if (recipe_.damage == 0 && adds && std::ssize(items_) != capacity_) continue;
      operations.push_back({.thread = recipe_.threads + i,
                            .op = adds ? "blocking_enqueue" : "blocking_dequeue",
                            .args = std::vector<Value>(adds ? 1 : 0, fresh()),
                            .invoke = random_.below(clocks[0] + 1) / recipe_.tick,
                            .waiting = true});
    }
    History history(recipe_.model, recipe_.params);
    for (const Operation& operation : operations) history.add(operation);
    return std::move(HistoryData::of(history));
  }

 private:
  enum class Kind { add, take, count };
  struct Plan {
    Operation operation;
    Kind kind = Kind::count;
    bool back = false;
    bool batch = false;
    bool gave_up = false;
    std::size_t most = 1;
    std::vector<Value> moved = {};
  };

  Value fresh() {
    if (recipe_.values != 0) return random_.below(recipe_.values);
    return random_.below(3) * 10'000'000 + ++made_;  // Not in order, for a priority queue's sake.
  }

  void name_add(Plan& plan) {
    Operation& operation = plan.operation;
    plan.back = plan.batch || mix_.work_stealing || recipe_.model != "deque" || random_.percent(50);
    std::vector<Value> values(plan.most);
    for (Value& value : values) value = fresh();
    operation.op = plan.batch ? "push_many" : plan.back ? "push_back" : "push_front";
    operation.args = {plan.batch ? Value::array(values) : values[0]};
  }

  void name_take(Plan& plan, int thread) {
    Operation& operation = plan.operation;
    plan.back =
        recipe_.model == "stack" ||
        (recipe_.model == "deque" && (mix_.work_stealing ? thread == 0 : random_.percent(50)));
    const bool believed =
        recipe_.params["spurious_empty"] == true && !plan.back && random_.percent(30);
    operation.op = believed ? "drain" : plan.back ? "pop" : "dequeue";
    if (!plan.batch) {
      if (!believed) operation.op = "timed_" + operation.op;
    } else if (believed || random_.percent(20)) {
      operation.op += "_all";
      plan.most = kNone;
    } else {
      operation.op += "_many";
      operation.args = {plan.most};
    }
  }

  void plan(int thread, std::int64_t& clock) {
    const std::int64_t invoke = clock + random_.between(1, 60);
    clock = invoke + random_.between(0, random_.percent(10) ? 600 : 120);
    Plan plan{{.invoke = invoke / recipe_.tick, .response = clock / recipe_.tick}};
    if (!mix_.threadless) plan.operation.thread = thread;
    plan.batch = random_.percent(mix_.batch_percent);
    if (plan.batch) plan.most = random_.below(recipe_.operations < 100 ? 4U : 9U);
    const int add_percent = !mix_.work_stealing ? 52 : thread == 0 ? 80 : 0;
    if (random_.percent(mix_.count_percent)) {
      plan.operation.op = random_.percent(50) ? "size" : random_.percent(80) ? "empty" : "estimate";
    } else if (random_.percent(add_percent)) {
      plan.kind = Kind::add;
      name_add(plan);
    } else {
      plan.kind = Kind::take;
      name_take(plan, thread);
    }
    const bool at_once = plan.most == kNone || recipe_.params["atomic_batches"] == true;
    const std::size_t moments = plan.kind == Kind::count || at_once ? 1 : plan.most;
    for (std::size_t i = 0; i < moments; ++i)
      moments_.emplace_back(random_.between(invoke, clock), plans_.size());
    plans_.push_back(plan);
  }

  void act(Plan& plan) {
    if (plan.kind == Kind::count) {
      plan.operation.result =
          plan.operation.op == "size" ? Value(items_.size()) : Value(items_.empty());
      return;
    }
    const bool at_once = plan.most == kNone || recipe_.params["atomic_batches"] == true;
    for (std::size_t left = at_once ? plan.most : 1; left > 0 && !plan.gave_up; --left) {
      plan.gave_up = std::ssize(items_) == (plan.kind == Kind::add ? capacity_ : 0);
      if (plan.gave_up) return;
      if (plan.kind == Kind::add) {
        const Value given = plan.operation.args[0];
        plan.moved.push_back(plan.batch ? given.items()[plan.moved.size()] : given);
        items_.insert(plan.back ? items_.end() : items_.begin(), plan.moved.back());
        continue;
      }
      const auto next = recipe_.model == "bag" ? items_.begin() + random_.below(std::ssize(items_))
                        : recipe_.model == "priority-queue"
                            ? std::ranges::max_element(items_, value_less)
                        : plan.back ? items_.end() - 1
                                    : items_.begin();
      plan.moved.push_back(*next);
      items_.erase(next);
    }
  }

  Operation finished(Plan& plan) {
    Operation& operation = plan.operation;
    if (plan.kind == Kind::add && capacity_ != kNever)
      operation.result = plan.batch ? Value(plan.moved.size()) : Value(!plan.gave_up);
    if (plan.kind == Kind::take)
      operation.result = plan.batch     ? Value::array(plan.moved)
                         : plan.gave_up ? Value()
                                        : plan.moved[0];
    if (mix_.waiting > 0 && !plan.gave_up && random_.percent(50)) {
      if (operation.op == "push_back") operation.op = "blocking_push";
      if (operation.op.starts_with("timed")) operation.op.replace(0, 5, "blocking");
    }
    if (random_.percent(recipe_.pending_percent)) {
      operation.result.reset();
      operation.response.reset();
      if (recipe_.damage == 0) operation.thread = 1000 + ++made_;  // A tie would order it.
    }
    return operation;
  }

  void damage(Operation& operation) {
    if (!operation.result) return;
    Value& result = *operation.result;
    if (result.type() == Value::Type::boolean) {
      result = result == false;
    } else if (operation.op == "push_many" && random_.percent(40)) {
      result = false;
    } else if (operation.op == "size" || operation.op == "push_many") {
      result = std::abs(result.as_int() + (random_.percent(50) ? 1 : -1));
    } else {
      const Plan& other = plans_[random_.below(plans_.size())];
      const Value stray = other.moved.empty() ? Value() : other.moved.back();
      std::vector<Value> values(result.items().begin(), result.items().end());
      if (values.size() > 1 && random_.percent(50)) {
        std::swap(values[0], values[1]);
      } else if (!values.empty() && random_.percent(70)) {
        values.pop_back();
      } else if (!stray.is_null()) {
        values.push_back(stray);
      }
      result = result.type() == Value::Type::array ? Value::array(values) : stray;
    }
  }

  const Recipe& recipe_;
  const CallMix& mix_;
  Random& random_;
  std::int64_t capacity_;
  int made_ = 0;
  std::vector<Plan> plans_;
  std::vector<std::pair<std::int64_t, std::size_t>> moments_;  // When each plan acts.
  std::deque<Value> items_;
};

}  // namespace

HistoryData generate_container(const Recipe& recipe, const CallMix& mix, Random& random) {
  return ContainerSimulator(recipe, mix, random).run();
}

}  // namespace linpoint::detail::testing
