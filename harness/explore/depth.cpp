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
constexpr int kMostCustomLopsided = 32;
/// Any structure must cope with this many calls, which small scenarios have too.
constexpr int kFewestCalls = 12;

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

Depth::Depth(Runner& runner, const RunOptions& options)
    : runner_(runner),
      options_(options),
      random_(~*options.seed),
      custom_(Sizes(runner.subject(), runner.model()).needs_short_rounds()),
      most_calls_(custom_ ? kMostCustomCalls : kMostLongCalls),
      most_keys_(runner.subject().most_keys) {}

LongShape Depth::shape(int calls) {
  const int threads = options_.threads != 0 ? options_.threads
                      : !custom_ && random_.percent(tuning().three_threads_percent) ? 3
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

Counterexample Depth::run_alone(const Scenario& scenario, std::vector<int> order,
                                Observer* observer) {
  Counterexample alone{
      {scenario, {}, {.sharing = runner_.state().memory.sharing_seen(), .check_bounds = true}}, {}};
  Instruments instruments;
  if (observer != nullptr) instruments.observers.push_back(observer);
  alone.result = runner_.run_once(alone.trial, *make_serial(std::move(order)), instruments);
  return alone;
}

/// Whatever a limit counts, be it values, calls or slots, twice as many would be past it too. One
/// try is a plain fill. The other first moves a ring's ends, so that it fills up somewhere else.
bool Depth::copes_with_more_than(const Scenario& scenario) {
  const Definition& subject = runner_.subject();
  const std::size_t values = 2 * std::max(count_calls(scenario), count_values(subject, scenario));
  return std::ranges::any_of(std::array{0, 1}, [&](int head_start) {
    const std::optional<Scenario> larger = filling_scenario(subject, values, head_start, random_);
    return larger &&
           !run_alone(*larger, head_start == 0 ? std::vector<int>() : thread_by_thread(*larger))
                .result.failed();
  });
}

bool Depth::goes_wrong_alone(const Scenario& scenario, std::vector<int> order, Observer* observer) {
  const Counterexample alone = run_alone(scenario, order, observer);
  if (!alone.result.failed()) return false;
  // A thread that seemed stuck may only be slow. Later runs then allow it more steps.
  if (!runner_.confirm(alone)) return true;
  const std::string trouble = what_went_wrong(alone.result, runner_.execution());
  if (alone.result.stop != StopReason::out_of_bounds &&
      (is_promised(scenario) || (!custom_ && copes_with_more_than(scenario)))) {
    finding_ = {scenario, std::move(order)};
    return false;
  }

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
      trouble, by_keys ? "keys(n)" : "capacity(n)");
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
  if (most_calls_ < kFewestCalls) return;
  if (++probes_ % tuning().probes_of_one_length == 0 && probe_calls_ < most_calls_)
    probe_calls_ *= 2;
  const int calls = probe_calls_ < most_calls_
                        ? probe_calls_
                        : std::max(tuning().calls_of_first_probe, probe_calls_ >> random_.below(4));
  const auto sequential = std::make_shared<const Scenario>(
      sequential_scenario(runner_.subject(), shape(calls), random_));
  CallSignatures seen;
  if (goes_wrong_alone(*sequential, {}, &seen) || finding_) return;
  latest_probe_ = sequential;

  std::vector<std::uint64_t> signatures;
  std::map<std::uint64_t, std::size_t> counts;
  for (std::size_t i = 0; i < std::min(seen.calls.size(), count_calls(*sequential)); ++i) {
    const std::uint64_t kind =
        combine(runner_.journal().records()[i].method,
                static_cast<unsigned>(std::bit_width(seen.calls[i].steps)) / 2);
    ++counts[signatures.emplace_back(combine(kind, seen.calls[i].sites))];
  }
  for (std::size_t i = 0; i < signatures.size() && rare_calls_.size() < kMostRareCalls; ++i) {
    const bool rare =
        counts[signatures[i]] * static_cast<std::size_t>(tuning().calls_for_a_rare_one) <=
        signatures.size();
    if (rare && by_signature_.try_emplace(signatures[i], rare_calls_.size()).second)
      rare_calls_.push_back({sequential, i});
  }
}

std::optional<Scenario> Depth::around_a_rare_call() {
  if (!latest_probe_ || latest_probe_->prefill.empty()) return std::nullopt;
  if (rare_calls_.empty() || random_.percent(tuning().round_number_percent)) {
    // A counter that wraps passes no new site, but it does so at a power of two.
    const std::size_t calls = latest_probe_->prefill.size();
    const std::size_t round = std::size_t{1}
                              << random_.below(static_cast<int>(std::bit_width(calls)));
    return scenario_around(runner_.subject(), *latest_probe_, round - 1, shape(0), random_);
  }
  RareCall& rare = *std::ranges::min_element(rare_calls_, {}, &RareCall::spent);
  // Small scenarios reach the first calls anyway, so those get no more for being cheap.
  rare.spent += std::max(rare.call, static_cast<std::size_t>(tuning().longest_lopsided));
  return scenario_around(runner_.subject(), *rare.sequential, rare.call, shape(0), random_);
}

std::optional<Scenario> Depth::lopsided() {
  if (most_calls_ < kFewestCalls) return std::nullopt;
  const int longest =
      std::min(probe_calls_, custom_ ? kMostCustomLopsided : tuning().longest_lopsided);
  const int calls = random_.between(
      2, std::max(kFewestCalls, longest >> random_.below(tuning().halvings_of_lopsided)));
  return lopsided_scenario(runner_.subject(), shape(calls),
                           Sizes(runner_.subject(), runner_.model()).unlimited(), random_);
}

std::optional<Scenario> Depth::variation(const Scenario& scenario, int kept) {
  if (std::cmp_greater(count_calls(scenario), most_calls_)) return std::nullopt;
  return with_another_rival(runner_.subject(), scenario, kept, shape(0), random_);
}

bool Depth::fits(const Scenario& scenario) {
  const Definition& subject = runner_.subject();
  if (count_calls(scenario) <= kFewestCalls && largest_key(subject, scenario) <= subject.keys)
    return true;
  return !goes_wrong_alone(scenario, {}) && !goes_wrong_alone(scenario, thread_by_thread(scenario));
}

}  // namespace linpoint::detail
