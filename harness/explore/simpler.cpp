#include "harness/explore/simpler.hpp"

#include <algorithm>
#include <bit>

namespace linpoint::detail {
namespace {

void drop_runs(Scenario scenario, std::ptrdiff_t run, std::vector<Scenario>& out) {
  for (std::size_t list = 0; list <= scenario.threads.size(); ++list) {
    const std::ptrdiff_t size = std::ssize(call_list(scenario, list));
    // A long list is cut at only a few places: its end, its start, and evenly between.
    const std::ptrdiff_t stride = size > kLongList ? std::max(run, (size - run) / 2)
                                  : run > 2        ? run
                                                   : 1;
    for (std::ptrdiff_t end = size; end >= run; end -= stride) {
      Steps& steps = call_list(out.emplace_back(scenario), list);
      steps.erase(steps.begin() + end - run, steps.begin() + end);
    }
  }
}

/// Shortens all long lists alike, as when a consumer's calls must match a prefill.
void drop_together(Scenario scenario, std::ptrdiff_t run, std::vector<Scenario>& out) {
  int lists = 0;
  for (std::size_t list = 0; list <= scenario.threads.size(); ++list) {
    Steps& steps = call_list(scenario, list);
    if (std::ssize(steps) < std::max(run, kLongList)) continue;
    steps.erase(steps.end() - run, steps.end());
    ++lists;
  }
  if (lists > 1) out.push_back(std::move(scenario));
}

/// Makes one batch smaller: by half, or by one.
void shorten_batches(const Definition& subject, Scenario scenario, std::vector<Scenario>& out) {
  for_each_step(scenario, [&](Step& step) {
    const Method& method = subject.methods[step.method];
    if (!method.batch || step.args.empty()) return;
    const Step whole = step;
    const std::int64_t size = method.adds_batch() ? std::ssize(step.args) : step.args[0];
    for (const std::int64_t smaller : {size > 2 ? size / 2 : 0, size - 1}) {
      if (smaller == 0) continue;
      step = whole;
      method.adds_batch() ? step.args.resize(static_cast<std::size_t>(smaller))
                          : void(step.args[0] = smaller);
      out.push_back(scenario);
    }
    step = whole;
  });
}

}  // namespace

Steps& call_list(Scenario& scenario, std::size_t list) {
  return list == 0 ? scenario.prefill : scenario.threads[list - 1];
}

std::vector<Scenario> allowed(const Definition& subject, std::vector<Scenario> candidates) {
  std::erase_if(candidates,
                [&](const Scenario& s) { return !why_not_allowed(subject, s).empty(); });
  for (Scenario& candidate : candidates) close(subject, candidate);
  return candidates;
}

std::vector<Scenario> simpler(const Definition& subject, const Scenario& scenario) {
  std::vector<Scenario> out;
  const auto threads = std::ssize(scenario.threads);
  for (std::ptrdiff_t t = threads; threads > 1 && t-- > 0;) {
    auto& rest = out.emplace_back(scenario).threads;
    rest.erase(rest.begin() + t);
  }
  for (auto run = static_cast<std::ptrdiff_t>(std::bit_floor(count_calls(scenario))); run > 0;
       run /= 2) {
    drop_together(scenario, run, out);
    drop_runs(scenario, run, out);
  }
  for (std::size_t t = 0; t < scenario.threads.size(); ++t) {
    const Steps& steps = scenario.threads[t];
    for (std::size_t host = 0; threads > 2 && threads <= 6 && host < scenario.threads.size();
         ++host) {
      if (host == t) continue;
      auto& merged = out.emplace_back(scenario).threads;
      merged[host].insert(merged[host].end(), steps.begin(), steps.end());
      merged.erase(merged.begin() + static_cast<std::ptrdiff_t>(t));
    }
    if (steps.size() < 2) continue;
    Scenario& earlier = out.emplace_back(scenario);
    earlier.prefill.push_back(steps[0]);
    earlier.threads[t].erase(earlier.threads[t].begin());
  }
  if (count_calls(scenario) <= kManyCalls) shorten_batches(subject, scenario, out);
  renumber_values(subject, out.emplace_back(scenario));
  if (out.back() == scenario) out.pop_back();
  return allowed(subject, std::move(out));
}

}  // namespace linpoint::detail
