#include "checker/tests/container_oracle.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace linpoint::detail::testing {
namespace {

class EveryOrder {
 public:
  EveryOrder(const HistoryData& history, const Indices& ids)
      : history_(history),
        ids_(ids),
        capacity_(int_of(history.params["capacity"]).value_or(1000)) {}

  bool legal() { return extend({{}, std::vector<int>(history_.ops.size())}); }

 private:
  static constexpr int kDone = -1;
  using Item = std::pair<std::int64_t, Index>;  // A value and its producer.
  struct World {
    std::vector<Item> items;    // From front to back.
    std::vector<int> progress;  // For each call, the elements that have taken effect, or kDone.
    auto operator<=>(const World&) const = default;
  };

  const Op& op(Index id) const { return history_.ops[id]; }
  bool named(Index id, const char* part) const {
    return history_.methods[op(id).method].find(part) != std::string::npos;
  }
  bool flag(const char* name) const { return history_.params[name] == true; }
  bool adds(Index id) const { return named(id, "enqueue") || named(id, "push"); }
  bool takes(Index id) const {
    return named(id, "dequeue") || named(id, "pop") || named(id, "drain");
  }
  bool batch(Index id) const { return named(id, "_many") || named(id, "_all"); }
  std::int64_t most(Index id) const {
    return named(id, "_all") ? 1000 : batch(id) ? op(id).args.as_int() : 1;
  }
  std::vector<Value> listed(Index id, Value value) const {
    if (batch(id)) return {value.items().begin(), value.items().end()};
    return value.is_null() ? std::vector<Value>() : std::vector{value};
  }

  bool precedes(Index a, Index b) const {
    if (op(a).pending || a == b) return false;
    return op(a).response < op(b).invoke ||
           (op(a).thread != kNone && op(a).thread == op(b).thread &&
            std::tuple(op(a).invoke, op(a).response, a) <
                std::tuple(op(b).invoke, op(b).response, b));
  }

  std::int64_t slack(Index id) const {
    std::int64_t total = 0;
    for (Index other = 0; flag("approximate") && other < history_.ops.size(); ++other) {
      if (other == id || (op(id).thread != kNone && op(other).thread == op(id).thread) ||
          precedes(id, other) || precedes(other, id) || !(adds(other) || takes(other)))
        continue;
      total += std::max<std::int64_t>(1, adds(other) ? std::ssize(listed(other, op(other).args))
                                         : op(other).pending
                                             ? most(other)
                                             : std::ssize(listed(other, op(other).result)));
    }
    return total;
  }

  bool may_say_empty(Index id, std::int64_t size) const {
    if (named(id, "blocking")) return false;
    if (named(id, "drain")) return size == 0;
    return flag("spurious") || flag("spurious_empty") || size <= slack(id);
  }
  bool may_say_full(Index id, std::int64_t size) const {
    return !named(id, "blocking") &&
           (flag("spurious") || flag("spurious_full") || size + slack(id) >= capacity_);
  }

  bool within_reach(Index id, const std::vector<Item>& items, std::size_t i) const {
    if (history_.model == "bag") return true;
    if (history_.model == "priority-queue") return items[i].first == std::ranges::max(items).first;
    if (history_.params["order"] == "per-producer")
      return std::ranges::count(std::span(items).first(i), items[i].second, &Item::second) == 0;
    const bool back = history_.model == "stack" ||
                      (history_.model == "deque" && (named(id, "pop") || named(id, "back")) &&
                       !named(id, "front"));
    return i == (back ? items.size() - 1 : 0);
  }

  bool add_next(World world, Index id) {
    const std::vector<Value> values = listed(id, op(id).args);
    const Value result = op(id).pending ? Value() : op(id).result;
    const std::int64_t added = result == false ? 0 : int_of(result).value_or(std::ssize(values));
    int& progress = world.progress[id];
    if (progress < added) {
      if (progress == std::ssize(values) || std::ssize(world.items) == capacity_) return false;
      const Item item{values[static_cast<std::size_t>(progress++)].as_int(), op(id).thread};
      world.items.insert(named(id, "front") ? world.items.begin() : world.items.end(), item);
      if (history_.model == "bag" || history_.model == "priority-queue")
        std::ranges::sort(world.items);
      return extend(world);
    }
    progress = kDone;
    // False refuses the whole batch, for which the last value had no room.
    const std::int64_t before_last = result == false ? std::ssize(values) - 1 : 0;
    return (added == std::ssize(values) ||
            may_say_full(id, std::ssize(world.items) + before_last)) &&
           extend(world);
  }

  bool take_next(World world, Index id) {
    const std::vector<Value> values = listed(id, op(id).result);
    const int progress = world.progress[id];
    if (!op(id).pending && progress == std::ssize(values)) {
      world.progress[id] = kDone;
      return (progress == most(id) || may_say_empty(id, std::ssize(world.items))) && extend(world);
    }
    for (std::size_t i = 0; i < world.items.size() && progress < most(id); ++i) {
      if (!within_reach(id, world.items, i) ||
          (!op(id).pending && values[static_cast<std::size_t>(progress)] != world.items[i].first))
        continue;
      World next = world;
      ++next.progress[id];
      if (!named(id, "peek")) next.items.erase(next.items.begin() + static_cast<std::ptrdiff_t>(i));
      if (extend(next)) return true;
    }
    return false;
  }

  bool advance(World world, Index id) {
    if (adds(id)) return add_next(world, id);
    if (takes(id) || named(id, "peek")) return take_next(world, id);
    if (op(id).pending) return false;
    const std::int64_t size = std::ssize(world.items);
    const bool fits = named(id, "estimate")   ? true
                      : named(id, "size")     ? std::abs(op(id).result.as_int() - size) <= slack(id)
                      : op(id).result == true ? may_say_empty(id, size)
                                              : size + slack(id) > 0;
    world.progress[id] = kDone;
    return fits && extend(world);
  }

  bool extend(const World& world) {
    if (!seen_.insert(world).second) return false;
    const auto done = [&](Index id) { return world.progress[id] == kDone; };
    const auto settled = [&](Index id) {
      if (op(id).waiting) return std::ssize(world.items) == (adds(id) ? capacity_ : 0);
      return op(id).pending || done(id);
    };
    if (std::ranges::all_of(ids_, settled)) return true;
    for (const Index id : ids_) {
      if (flag("atomic_batches") && !op(id).pending && world.progress[id] > 0)
        return advance(world, id);
    }
    return std::ranges::any_of(ids_, [&](Index id) {
      const auto holds_back = [&](Index other) { return !done(other) && precedes(other, id); };
      return !done(id) && !op(id).waiting && std::ranges::none_of(ids_, holds_back) &&
             advance(world, id);
    });
  }

  const HistoryData& history_;
  const Indices& ids_;
  std::int64_t capacity_;
  std::set<World> seen_;
};

}  // namespace

bool container_oracle(const HistoryData& history, const Indices& ids) {
  return EveryOrder(history, ids).legal();
}

}  // namespace linpoint::detail::testing
