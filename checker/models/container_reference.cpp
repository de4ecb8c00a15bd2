// Containers as plain objects.
#include <fmt/core.h>

#include <deque>
#include <map>
#include <set>

#include "checker/base/text.hpp"
#include "checker/models/container.hpp"

namespace linpoint::detail {
namespace {

using Line = std::deque<Value>;  // The next to leave is first.

std::string line_text(const Line& line) {
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min<std::size_t>(line.size(), 8); ++i)
    shown.push_back(brief(line[i]));
  if (line.size() > 8) shown.push_back(fmt::format("and {} more", grouped(line.size() - 8)));
  return fmt::format("[{}]", joined(shown, ", "));
}

/// Keeps the values in one line, or in one line for each producer. With several lines, a take may
/// have had a choice of which to take from. So this keeps every outcome that is still possible,
/// each as a `World`.
class ContainerReference final : public Reference {
 public:
  explicit ContainerReference(const ContainerModel& model) : model_(model) {}

  bool apply(const Call& call, Index thread) override {
    const bool adds = call.verb == ContainerModel::kAdd;
    const bool gave_up = !call.pending && call.result == (adds ? Value(false) : Value());
    if (gave_up && model_.spurious && call.verb != ContainerModel::kDrain) return true;
    std::vector<World> next;
    for (World& world : worlds_) {
      std::size_t size = 0;
      for (const auto& [producer, line] : world) size += line.size();
      const bool must_give_up = adds ? model_.capacity == size : size == 0;
      if (must_give_up || gave_up) {
        if (must_give_up && (gave_up || call.pending)) next.push_back(std::move(world));
      } else if (adds) {
        Line& line = world[model_.per_producer ? thread : 0];
        line.insert(place_in(line, call.args), call.args);
        next.push_back(std::move(world));
      } else {
        serve(std::move(world), call, next);
      }
    }
    std::set<std::vector<std::uint64_t>> seen;
    if (next.size() > 1)
      std::erase_if(next,
                    [&](const World& world) { return !seen.insert(flattened(world)).second; });
    worlds_ = std::move(next);
    return !worlds_.empty();
  }

  std::string describe() const override {
    if (worlds_.empty()) return {};
    std::vector<std::string> lines;
    for (const auto& [producer, line] : worlds_[0]) {
      if (!line.empty()) lines.push_back(line_text(line));
    }
    return lines.empty() ? "[]" : listed(lines);
  }

 private:
  using World = std::map<Index, Line>;

  static std::vector<std::uint64_t> flattened(const World& world) {
    std::vector<std::uint64_t> words;
    for (const auto& [producer, line] : world) {
      for (const Value value : line) words.insert(words.end(), {producer, word_of(value)});
    }
    return words;
  }

  Line::iterator place_in(Line& line, Value value) const {
    if (model_.discipline == Discipline::fifo) return line.end();
    if (model_.discipline == Discipline::lifo) return line.begin();
    return std::ranges::upper_bound(line, value, [&](Value a, Value b) {
      return model_.smallest_first ? value_less(a, b) : value_less(b, a);
    });
  }

  static void serve(World world, const Call& call, std::vector<World>& next) {
    std::vector<Index> choices;
    for (const auto& [producer, line] : world) {
      if (!line.empty() && (call.pending || line.front() == call.result))
        choices.push_back(producer);
    }
    if (choices.empty()) return;
    if (call.verb == ContainerModel::kPeek) return next.push_back(std::move(world));
    for (const Index producer : std::span(choices).subspan(1))
      next.emplace_back(world)[producer].pop_front();
    next.emplace_back(std::move(world))[choices[0]].pop_front();
  }

  const ContainerModel& model_;
  std::vector<World> worlds_{1};
};

}  // namespace

std::unique_ptr<Reference> ContainerModel::reference() const {
  return std::make_unique<ContainerReference>(*this);
}

}  // namespace linpoint::detail
