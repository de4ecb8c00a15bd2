// Containers as plain objects.
#include <fmt/core.h>

#include <deque>
#include <map>
#include <set>

#include "checker/base/text.hpp"
#include "checker/models/container/model.hpp"

namespace linpoint::detail {
namespace {

using Line =
    std::deque<Value>;  // The front of a queue or a deque is first, as is the top of a stack.

std::string line_text(const Line& line) {
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min<std::size_t>(line.size(), 8); ++i)
    shown.push_back(brief(line[i]));
  if (line.size() > 8) shown.push_back(fmt::format("and {} more", grouped(line.size() - 8)));
  return fmt::format("[{}]", joined(shown, ", "));
}

/// Whether a step is legal, if it changes nothing in a container of this size and looks at no
/// value.
std::optional<bool> decided_by_size(const ContainerModel& model, const Call& call,
                                    std::size_t size) {
  using M = ContainerModel;
  if (call.verb >= M::kCount) {
    if (call.pending || call.verb == M::kIgnored) return true;
    if (call.verb == M::kWaitsToTake) return size == 0;
    if (call.verb == M::kWaitsToAdd) return model.capacity == size;
    return call.verb == M::kCount &&
           CountRange{call.args.as_int(), call.result.as_int()}.allows(size);
  }
  const bool adds = M::adds(call.verb);
  const bool gave_up = !call.pending && call.result == (adds ? Value(false) : Value());
  const bool excused = adds ? model.spurious_full : model.spurious_empty && !M::believed(call.verb);
  const bool must_give_up = adds ? model.capacity == size : size == 0;
  if (gave_up) return excused || must_give_up;
  return must_give_up ? std::optional(call.pending) : std::nullopt;
}

/// Keeps the values in the order of their arrival, with a null for each pending take. Which value
/// such a take removed stays open: it is enough that each null has a value of its own before it.
class BagReference final : public Reference {
 public:
  explicit BagReference(const ContainerModel& model) : model_(model) {}

  bool apply(const Call& call, Index /*thread*/) override {
    if (const auto legal = decided_by_size(model_, call, entries_.size() - 2 * nulls_))
      return *legal;
    if (ContainerModel::adds(call.verb) || call.pending) {
      entries_.push_back(call.args);
      nulls_ += call.args.is_null() ? 1U : 0U;
      return true;
    }
    const auto latest = std::find(entries_.rbegin(), entries_.rend(), call.result);
    if (latest == entries_.rend()) return false;
    entries_.erase(std::prev(latest.base()));
    std::int64_t spare = 0;
    return nulls_ == 0 || std::ranges::all_of(entries_, [&](Value entry) {
             spare += entry.is_null() ? -1 : 1;
             return spare >= 0;
           });
  }

  std::string describe() const override {
    Line values = entries_;
    std::erase(values, Value());
    if (nulls_ == 0) return line_text(values);
    return fmt::format("{} less {} that pending calls took", line_text(values), nulls_);
  }

 private:
  const ContainerModel& model_;
  Line entries_;
  std::size_t nulls_ = 0;
};

/// Keeps the values in one line, or in one line for each producer. With several lines, a take may
/// have had a choice of which to take from. So this keeps every outcome that is still possible,
/// each as a `World`.
class ContainerReference final : public Reference {
 public:
  explicit ContainerReference(const ContainerModel& model) : model_(model) {}

  bool apply(const Call& call, Index thread) override {
    std::vector<World> next;
    for (World& world : worlds_) {
      std::size_t size = 0;
      for (const auto& [producer, line] : world) size += line.size();
      if (const std::optional<bool> legal = decided_by_size(model_, call, size)) {
        if (*legal) next.push_back(std::move(world));
      } else if (ContainerModel::adds(call.verb)) {
        Line& line = world[model_.per_producer ? thread : 0];
        line.insert(place_in(line, call), call.args);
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

  Line::iterator place_in(Line& line, const Call& add) const {
    if (model_.discipline == Discipline::lifo || add.verb == ContainerModel::kAddFront)
      return line.begin();
    if (model_.discipline != Discipline::priority) return line.end();
    return std::ranges::upper_bound(line, add.args, [&](Value a, Value b) {
      return model_.smallest_first ? value_less(a, b) : value_less(b, a);
    });
  }

  static void serve(World world, const Call& call, std::vector<World>& next) {
    if (call.verb == ContainerModel::kTakeBack || call.verb == ContainerModel::kDrainBack) {
      if (!call.pending && world[0].back() != call.result) return;
      world[0].pop_back();
      return next.push_back(std::move(world));
    }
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
  if (discipline == Discipline::bag) return std::make_unique<BagReference>(*this);
  return std::make_unique<ContainerReference>(*this);
}

}  // namespace linpoint::detail
