#include "checker/tests/simulated_threads.hpp"

#include <algorithm>
#include <map>
#include <optional>

namespace linpoint::detail::testing {
namespace {

struct SimulatedThread {
  enum class Phase { idle, invoked, applied };

  int name = 0;
  Phase phase = Phase::idle;
  Operation call = {};
  std::int64_t asleep_until = 0;
  std::optional<Operation> release = {};  // Of the lock that it holds.
};

/// The object. It chooses each call at the moment when that takes effect.
class SimulatedObject {
 public:
  SimulatedObject(const Workload& workload, Random& random) : work_(workload), random_(random) {}

  /// Nothing if the thread has to wait.
  std::optional<Operation> next(SimulatedThread& thread, bool faulty) {
    const std::string& name = work_.calls[random_.below(work_.calls.size())];
    const int key = random_.below(work_.keys);
    if (work_.model == "mutex") return on_lock(thread, name, key, faulty);
    Operation call = on_keys(name, key);
    if (faulty && call.result) {
      const Value right = *call.result;
      call.result = right.type() == Value::Type::boolean ? Value(right == false)
                    : name == "size" ? Value(right.as_int() + (random_.percent(50) ? 1 : -1))
                                     : value();
    }
    return call;
  }

 private:
  Value value() {
    if (random_.percent(10)) return work_.params["initial"];
    const int number = random_.below(work_.values);
    return std::ranges::count(work_.calls, "append") != 0 ? Value(std::to_string(number)) : number;
  }

  Operation on_keys(const std::string& name, int key) {
    const Value initial = work_.params["initial"];
    const bool previous = !work_.params["returns"].is_null();
    if (name == "size" || name == "empty") {
      const auto size =
          std::ranges::count_if(cells_, [&](auto cell) { return cell.second != initial; });
      return {.op = name, .result = name == "size" ? Value(size) : Value(size == 0)};
    }
    Value& cell = cells_.try_emplace(key, initial).first->second;
    const Value old = cell;
    const bool present = old != initial;
    Operation call{.op = name, .args = {key}};
    if (name == "get") {
      call.result = old;
    } else if (name == "contains") {
      call.result = present;
    } else if (name == "add") {
      cell = true;
      call.result = !present;
    } else if (name == "remove" || name == "delete") {
      cell = initial;
      if (name == "remove" || previous) call.result = present;
    } else if (name == "insert") {
      call.args.push_back(value());
      if (!present) cell = call.args[1];
      call.result = !present;
    } else if (name == "put") {
      call.args.push_back(cell = value());
      if (previous) call.result = old;
    } else if (name == "append") {
      call.args.emplace_back(std::to_string(random_.below(work_.values)));
      cell = string_of(old) + string_of(call.args[1]);
    } else {
      call.args = {key, random_.percent(50) ? old : value(), value()};
      if (old == call.args[1]) cell = call.args[2];
      call.result = old == call.args[1];
    }
    return call;
  }

  std::optional<Operation> on_lock(SimulatedThread& thread, const std::string& name, int key,
                                   bool faulty) {
    std::optional<Operation>& held = work_.any_thread_releases ? anyones_ : thread.release;
    if (held && random_.percent(work_.any_thread_releases ? 50 : 85)) {
      Operation release = *std::exchange(held, std::nullopt);
      --(release.op == "release" ? writers_ : readers_)[release.args[0].as_int()];
      if (faulty && work_.any_thread_releases) release.op = "release_shared";
      if (!spare_.empty()) held = spare_.back(), spare_.pop_back();
      return release;
    }
    const bool shared = name.ends_with("_shared");
    const bool tries = name.starts_with("try_");
    const bool conflict = writers_[key] != 0 || (!shared && readers_[key] != 0);
    Operation call{.op = name, .args = {key}};
    if (conflict != faulty) {
      call.result = false;
      return tries ? std::optional(call) : std::nullopt;
    }
    if (held && !work_.any_thread_releases) return std::nullopt;
    if (held) spare_.push_back(*held);
    ++(shared ? readers_ : writers_)[key];
    held = {.op = shared ? "release_shared" : "release", .args = {key}};
    if (tries) call.result = true;
    return call;
  }

  const Workload& work_;
  Random& random_;
  std::map<int, Value> cells_;
  std::map<std::int64_t, int> writers_;
  std::map<std::int64_t, int> readers_;
  std::optional<Operation> anyones_;
  std::vector<Operation> spare_;
};

}  // namespace

HistoryData simulate(const Workload& workload, Random& random) {
  using Phase = SimulatedThread::Phase;
  std::vector<SimulatedThread> threads(static_cast<std::size_t>(workload.threads));
  int names = 0;
  for (SimulatedThread& thread : threads) thread.name = names++;
  std::vector<int> faults(static_cast<std::size_t>(workload.faults));
  for (int& call : faults) call = random.below(workload.operations);

  SimulatedObject object(workload, random);
  History history(workload.model, workload.params);
  int applied = 0;
  for (std::int64_t clock = 0; std::cmp_less(history.size(), workload.operations); ++clock) {
    SimulatedThread& thread = threads[random.below(threads.size())];
    if (thread.asleep_until > clock) continue;
    if (random.percent(workload.stall_percent))
      thread.asleep_until = clock + random.below(100 * workload.threads);
    if (thread.phase == Phase::idle) {
      thread.call.invoke = clock / workload.tick;
      thread.phase = Phase::invoked;
    } else if (thread.phase == Phase::invoked && applied < workload.operations) {
      // A fault that makes a call wait is not insisted on.
      const bool faulty = std::ranges::count(faults, applied) != 0 && random.percent(90);
      std::optional<Operation> call = object.next(thread, faulty);
      if (!call) continue;
      call->invoke = thread.call.invoke;
      thread.call = std::move(*call);
      thread.phase = Phase::applied;
      ++applied;
    } else if (thread.phase == Phase::applied) {
      thread.call.thread = thread.name;
      thread.call.response = clock / workload.tick;
      if (random.percent(workload.pending_percent)) {
        thread.call.response.reset();
        thread.call.result.reset();
        thread.name = names++;
      }
      history.add(thread.call);
      thread.phase = Phase::idle;
    }
  }
  return std::move(HistoryData::of(history));
}

}  // namespace linpoint::detail::testing
