#include "harness/explore/depth.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "checker/base/text.hpp"
#include "harness/scenario/sizes.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

constexpr int kMostCustomCalls = 256;
constexpr std::size_t kMostRareCalls = 200;
constexpr std::uint64_t kEffortOfAnAttempt = 400'000;

/// Gives each call a signature: its method, the sites that it passed, and the magnitude of its
/// steps.
class CallSignatures final : public Observer {
 public:
  struct Call {
    std::uint64_t sites = 0;
    std::uint32_t steps = 0;
  };
  std::vector<Call> calls;  // By record.

  void on_call(int thread, int record) override {
    records_[static_cast<std::size_t>(thread)] = record + 1;
    calls.resize(std::max(calls.size(), static_cast<std::size_t>(record + 1)));
  }
  void on_access(const ObservedAccess& seen) override {
    const int record = records_[static_cast<std::size_t>(seen.thread)];
    if (record == 0) return;
    Call& call = calls[static_cast<std::size_t>(record - 1)];
    ++call.steps;
    // By its distance from our own code, which is the same in every process.
    if (std::exchange(last_call_at(seen.access.pc), record) != record)
      call.sites += scramble(reinterpret_cast<std::uintptr_t>(seen.access.pc) -
                             reinterpret_cast<std::uintptr_t>(&kMostRareCalls));
  }

 private:
  int& last_call_at(const void* pc) {
    auto& [site, record] = recent_[reinterpret_cast<std::uintptr_t>(pc) % recent_.size()];
    if (record == nullptr || site != pc) {
      site = pc;
      record = &last_call_at_[pc];
    }
    return *record;
  }

  std::array<std::pair<const void*, int*>, 256> recent_{};  // Spares most accesses the look-up.
  std::array<int, kMostLogicalThreads> records_{};          // From 1; 0 between calls.
  std::unordered_map<const void*, int> last_call_at_;
};

std::string what_went_wrong(const RunResult& result, const Execution& execution) {
  switch (result.stop) {
    case StopReason::out_of_bounds:
      return "leaves its allocation";
    case StopReason::use_after_free:
    case StopReason::double_free:
      return "uses freed memory";
    case StopReason::crash:
      return fmt::format("crashes (it {})", execution.state().stop_text);
    default:
      return result.illegal ? "gives a wrong result" : "gets stuck";
  }
}

std::vector<int> thread_by_thread(const Scenario& scenario) {
  std::vector<int> order;
  for (std::size_t t = scenario.threads.size(); t-- > 0;)
    order.insert(order.end(), scenario.threads[t].size(), static_cast<int>(t));
  return order;
}

}  // namespace

/// Each doubling is less likely, but not by half: most runs never use it all.
Endurance draw_endurance(Random& random) {
  std::uint32_t steps = 2048;
  while (steps < 1 << 20 && random.percent(70)) steps *= 2;
  return {random.percent(70) ? steps : 0, steps};
}

Depth::Depth(Runner& runner, const RunOptions& options)
    : runner_(runner),
      options_(options),
      random_(~*options.seed),
      custom_(Sizes(runner.subject(), runner.model()).needs_short_rounds()),
      most_calls_(custom_ ? kMostCustomCalls : kMostLongCalls),
      most_keys_(runner.subject().most_keys) {}

LongShape Depth::shape(int calls) {
  const int threads = options_.threads != 0             ? options_.threads
                      : !custom_ && random_.percent(20) ? 3
                                                        : 2;
  return {runner_.subject().allowed_threads(threads), std::min(calls, most_calls_), most_keys_,
          runner_.model().orders_by_value()};
}

/// A declared capacity, or a declared range of keys, must hold however large it is.
bool Depth::is_promised(const Scenario& scenario) const {
  const Definition& subject = runner_.subject();
  const auto calls = static_cast<std::int64_t>(count_calls(scenario));
  if (const auto capacity = int_of(subject.params["capacity"])) return calls <= 2 * *capacity + 4;
  return subject.declares_keys && calls <= 2 * static_cast<std::int64_t>(subject.keys) + 4;
}

bool Depth::goes_wrong_alone(const Scenario& scenario, std::vector<int> order, Observer* observer) {
  Counterexample alone{
      {scenario, {}, {.sharing = runner_.state().memory.sharing_seen(), .check_bounds = true}}, {}};
  Instruments instruments;
  if (observer != nullptr) instruments.observers.push_back(observer);
  alone.result = runner_.run_once(alone.trial, *make_serial(std::move(order)), instruments);
  if (!alone.result.failed()) return false;
  // A thread that seemed stuck may only be slow. Later runs are more patient.
  if (!runner_.confirm(alone)) return true;
  if (is_promised(scenario) && alone.result.stop != StopReason::out_of_bounds) return false;

  const Definition& subject = runner_.subject();
  const int keys = largest_key(subject, scenario);
  const auto calls = static_cast<int>(count_calls(scenario));
  const bool by_keys = keys > subject.keys;
  if (by_keys) most_keys_ = std::max(subject.keys, std::min(most_keys_, keys / 2));
  if (!by_keys) most_calls_ = std::min(most_calls_, calls / 2);
  warning_ = fmt::format(
      "with {}, the structure {} even when its calls do not overlap, so scenarios stayed below "
      "that. If that is its limit, declare it with {}. If not, it is a bug.",
      by_keys ? "keys up to " + grouped(static_cast<std::uint64_t>(keys))
              : counted(static_cast<std::uint64_t>(calls), "call"),
      what_went_wrong(alone.result, runner_.execution()), by_keys ? "keys(n)" : "capacity(n)");
  // What was learnt from larger runs is out of reach now.
  rare_calls_.clear();
  by_signature_.clear();
  latest_probe_.reset();
  return true;
}

bool Depth::is_past_a_limit(const Counterexample& found) {
  const Scenario& scenario = found.trial.scenario;
  std::vector<std::pair<std::int64_t, int>> begun;
  for (int thread = 0; thread < std::ssize(scenario.threads); ++thread) {
    for (const Record& record : runner_.journal().parallel(thread)) {
      if (record.invoke != Record::kUnset) begun.emplace_back(record.invoke, thread);
    }
  }
  std::ranges::sort(begun);
  std::vector<int> order(begun.size());
  std::ranges::transform(begun, order.begin(), [](const auto& call) { return call.second; });
  return goes_wrong_alone(scenario, std::move(order));
}

void Depth::probe() {
  const std::uint64_t before = runner_.effort();
  const bool grows = before >= next_growth_ && probe_calls_ < most_calls_;
  if (grows) probe_calls_ *= 2;
  const int calls = grows ? probe_calls_ : std::max(32, probe_calls_ >> random_.below(4));
  const auto sequential = std::make_shared<const Scenario>(
      sequential_scenario(runner_.subject(), shape(calls), random_));
  CallSignatures seen;
  if (goes_wrong_alone(*sequential, {}, &seen)) return;
  if (grows) next_growth_ = before + 12 * (runner_.effort() - before);
  latest_probe_ = sequential;

  std::vector<std::uint64_t> signatures;
  std::map<std::uint64_t, std::size_t> counts;
  for (std::size_t i = 0; i < std::min(seen.calls.size(), count_calls(*sequential)); ++i) {
    const std::uint64_t kind =
        combine(runner_.journal().records()[i].method, std::bit_width(seen.calls[i].steps) / 2);
    ++counts[signatures.emplace_back(combine(kind, seen.calls[i].sites))];
  }
  for (std::size_t i = 0; i < signatures.size() && rare_calls_.size() < kMostRareCalls; ++i) {
    const bool rare = counts[signatures[i]] <= signatures.size() / 6;
    if (rare && by_signature_.try_emplace(signatures[i], rare_calls_.size()).second)
      rare_calls_.push_back({sequential, i});
  }
}

std::optional<Scenario> Depth::around_a_rare_call() {
  if (!latest_probe_ || latest_probe_->prefill.empty()) return std::nullopt;
  if (rare_calls_.empty() || random_.percent(15)) {
    // A counter that wraps passes no new site, but it does so at a power of two.
    const std::size_t calls = latest_probe_->prefill.size();
    const std::size_t round = std::size_t{1}
                              << random_.below(static_cast<int>(std::bit_width(calls)));
    const std::size_t call = random_.percent(70) ? round - 1 : random_.below(calls);
    return scenario_around(runner_.subject(), *latest_probe_, call, shape(0), random_);
  }
  RareCall& rare = *std::ranges::min_element(rare_calls_, {}, &RareCall::tries);
  ++rare.tries;
  // The usual scenarios reach the first calls anyway.
  if (rare.call < 4) rare.tries += 2;
  return scenario_around(runner_.subject(), *rare.sequential, rare.call, shape(0), random_);
}

std::vector<Attempt> Depth::plan(Scenario& scenario) {
  const Definition& subject = runner_.subject();
  const Sizes sizes(subject, runner_.model());
  if (most_calls_ >= 8 &&
      (plans_ % 16 == 0 || (runner_.effort() >= next_growth_ && probe_calls_ < most_calls_)))
    probe();
  const std::uint64_t kind = plans_++ % 4;
  if (auto around = kind % 2 == 1 ? around_a_rare_call() : std::nullopt) {
    scenario = std::move(*around);
  } else if (kind == 2 && most_calls_ >= 8) {
    const int longest = std::min(probe_calls_, custom_ ? 32 : 2048);
    const int calls = 4 + random_.below(std::max(4, longest >> random_.below(7)));
    scenario = lopsided_scenario(subject, shape(calls), sizes.unlimited(), random_);
  } else {
    const LongShape small = shape(0);
    generate(subject,
             {small.threads, sizes.ops(random_.between(1, 2), small.threads), 0, small.shuffled},
             random_, scenario);
  }
  const bool large = count_calls(scenario) > 12 || largest_key(subject, scenario) > subject.keys;
  if (large &&
      (goes_wrong_alone(scenario, {}) || goes_wrong_alone(scenario, thread_by_thread(scenario))))
    return {};

  std::vector<Attempt> attempts;
  const std::uint64_t effort = std::max(kEffortOfAnAttempt, 1000 * count_calls(scenario));
  const bool reuse = random_.percent(50);
  attempts.push_back({make_starver({random_.next(), 0}), 40, reuse, random_.percent(50),
                      draw_endurance(random_), effort});
  if (large) {
    const auto make = random_.percent(50) ? make_random : make_pct;
    attempts.push_back({make({random_.next(), 3}), 10, reuse, true, {}, effort / 4});
  }
  return attempts;
}

}  // namespace linpoint::detail
