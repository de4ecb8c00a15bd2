#include "harness/trace/thread_names.hpp"

#include <algorithm>

#include "harness/trace/order_sites.hpp"
#include "harness/trace/places.hpp"

namespace linpoint::detail {

ThreadNames::ThreadNames(const Tracer& tracer) : tracer_(tracer) {
  const std::vector<Event>& events = tracer.events();
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events[i].kind == Access::spawn) starts_[events[i].other_thread].push_back(i);
  }
}

std::string ThreadNames::of(int thread, std::size_t time) const {
  std::size_t from = 0;
  std::size_t to = tracer_.events().size();
  if (const auto found = starts_.find(thread); found != starts_.end()) {
    const auto next = std::ranges::upper_bound(found->second, time);
    if (next != found->second.begin()) from = next[-1];
    if (next != found->second.end()) to = *next;
  }
  std::string name;
  for (const Tracer::GivenName& given : tracer_.given_names()) {
    if (given.thread == thread && given.since >= from && given.since <= to) name = given.name;
  }
  return name.empty() ? by_function(thread, from, to) : name;
}

std::string ThreadNames::by_function(int thread, std::size_t from, std::size_t to) const {
  constexpr int kStepsLookedAt = 20;
  const std::vector<Event>& events = tracer_.events();
  const debuginfo::Frame* lambda = nullptr;
  const debuginfo::Frame* callee = nullptr;
  int steps = 0;
  for (std::size_t i = from; i < to && steps < kStepsLookedAt; ++i) {
    if (events[i].thread != thread) continue;
    const std::vector<const debuginfo::Frame*> frames = own_frames(events[i].stack);
    if (frames.empty()) continue;
    ++steps;
    if (!is_lambda(*frames.back())) return function_name(*frames.back());
    if (lambda == nullptr) lambda = frames.back();
    // A lambda of one line may only pass its captures on to the function that does the work.
    if (lines_of_code(*lambda) > 1 || (frames.size() == 1 && events[i].overwrites())) {
      callee = nullptr;
      break;
    }
    if (callee == nullptr && frames.size() > 1 && !is_lambda(*frames.end()[-2]))
      callee = frames.end()[-2];
  }
  if (callee != nullptr) return function_name(*callee);
  if (lambda != nullptr && start_of(*lambda).line != 0)
    return "a lambda at " + short_place(start_of(*lambda));
  if (!starts_.contains(thread)) return "main";
  const std::optional<debuginfo::SourceLine> start = debuginfo::own_line(events[from].stack);
  return "started at " + (start ? short_place(*start) : "an unknown place");
}

}  // namespace linpoint::detail
