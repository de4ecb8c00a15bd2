// What a user's structure is compared with when the program has no baseline of its own.
#include <algorithm>
#include <deque>
#include <map>
#include <mutex>
#include <set>

#include "harness/subject/registry.hpp"
#include "harness/throughput/throughput.hpp"

namespace linpoint::detail {
namespace {

struct Locked {
  std::mutex mutex;
  std::deque<int> line;
  std::set<int> keys;
};

void put(Locked& own, int value) {
  const std::lock_guard lock(own.mutex);
  own.line.push_back(value);
}

template <bool oldest>
bool take(Locked& own, int& out) {
  const std::lock_guard lock(own.mutex);
  if (own.line.empty()) return false;
  out = oldest ? own.line.front() : own.line.back();
  oldest ? own.line.pop_front() : own.line.pop_back();
  return true;
}

template <class F>
auto on_keys(F f) {
  return [f](Locked& own, int key) {
    const std::lock_guard lock(own.mutex);
    return f(own.keys, key);
  };
}

std::optional<Subject> standard_subject(const std::string& model) {
  if (model == "queue") return queue<Locked>("std::deque+mutex").enqueue(put).dequeue(take<true>);
  if (model == "stack") return stack<Locked>("std::deque+mutex").push(put).pop(take<false>);
  if (model != "set") return std::nullopt;
  return set<Locked>("std::set+mutex")
      .add(on_keys([](auto& keys, int key) { return keys.insert(key).second; }))
      .remove(on_keys([](auto& keys, int key) { return keys.erase(key); }))
      .contains(on_keys([](auto& keys, int key) { return keys.contains(key); }));
}

}  // namespace

const Definition* baseline_for(const std::string& model) {
  std::vector<const Definition*>& subjects = registered_subjects();
  const auto marked = std::ranges::find_if(
      subjects, [&](const Definition* s) { return s->baseline && s->model_name == model; });
  if (marked != subjects.end()) return *marked;
  static std::map<std::string, const Definition*> standard;
  const auto [entry, added] = standard.try_emplace(model, nullptr);
  if (added && standard_subject(model)) {
    entry->second = subjects.back();
    subjects.pop_back();  // It is not one of the program's subjects.
  }
  return entry->second;
}

}  // namespace linpoint::detail
