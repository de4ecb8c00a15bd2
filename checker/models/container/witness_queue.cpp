// Shrinks a queue's witness in which values repeat.
//
// In a queue, the k-th take removes the k-th value that was added. So the first k adds and the
// first k takes can be dropped together, wherever the stamps alone say which those are. An add can
// be dropped by itself if more adds precede it than there are takes, since its value never reaches
// the front.
#include "checker/models/container/explanation.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace linpoint::detail {
namespace {

/// For each k, whether the first k of `ids` have returned before any of the others began.
std::vector<bool> clean_breaks(const BoundHistory& history, const Indices& ids, std::int64_t cut) {
  std::vector<bool> clean(ids.size() + 1, false);
  std::int64_t latest = std::numeric_limits<std::int64_t>::min();
  for (std::size_t k = 1; k <= ids.size(); ++k) {
    const Op& op = history.op(ids[k - 1]);
    if (op.pending || op.response > cut) break;
    latest = std::max(latest, op.response);
    clean[k] = k == ids.size() || latest < history.op(ids[k]).invoke;
  }
  return clean;
}

class LineTrimmer {
 public:
  LineTrimmer(const ContainerModel& model, Witness witness, Reducer& reducer)
      : model_(model),
        history_(reducer.history()),
        reducer_(reducer),
        witness_(std::move(witness)) {}

  Witness run() {
    if (!applies()) return witness_;
    drop_early_values();
    drop_late_adds();
    return witness_;
  }

 private:
  Effect effect(Index id) const { return model_.effect(history_.call(id, witness_.cut)); }

  Indices with(std::initializer_list<Effect> effects) const {
    Indices found = witness_.ids;
    std::erase_if(found, [&](Index id) { return std::ranges::count(effects, effect(id)) == 0; });
    return found;
  }

  /// Steps that need values to be there would miss those that are dropped.
  bool applies() const {
    const Indices adds = with({Effect::add});
    const bool one_value = std::ranges::all_of(
        adds, [&](Index id) { return history_.op(id).args == history_.op(adds[0]).args; });
    return (one_value || (model_.discipline == Discipline::fifo && !model_.per_producer)) &&
           with({Effect::full, Effect::count}).empty();
  }

  bool try_without(Indices dropped) {
    std::ranges::sort(dropped);
    Indices kept = witness_.ids;
    std::erase_if(kept, [&](Index id) { return std::ranges::binary_search(dropped, id); });
    if (!reducer_.fails(kept, witness_.cut)) return false;
    witness_.ids = std::move(kept);
    return true;
  }

  /// Whether dropping the first `k` adds and takes would make a later take look like a phantom,
  /// although its value only came out once too often.
  bool makes_a_phantom(const Indices& adds, const Indices& takes, std::ptrdiff_t k) const {
    std::unordered_set<Value, ValueHash> dropped;
    for (const Index id : std::span(adds.begin(), adds.begin() + k))
      dropped.insert(history_.op(id).args);
    std::unordered_map<Value, std::int64_t, ValueHash> kept;  // When its first add began.
    for (const Index id : std::span(adds.begin() + k, adds.end()))
      kept.emplace(history_.op(id).args, history_.op(id).invoke);
    return std::any_of(takes.begin() + k, takes.end(), [&](Index id) {
      const Op& take = history_.op(id);
      if (effect(id) != Effect::take || !dropped.contains(take.result)) return false;
      const auto source = kept.find(take.result);
      return source == kept.end() || source->second > take.response;
    });
  }

  /// A peek that may have seen a dropped value goes too.
  void drop_early_values() {
    const Indices adds = with({Effect::add});
    const Indices takes = with({Effect::take, Effect::pending_take});
    const Indices peeks = with({Effect::peek});
    const std::vector<bool> adds_break = clean_breaks(history_, adds, witness_.cut);
    const std::vector<bool> takes_break = clean_breaks(history_, takes, witness_.cut);
    std::vector<std::ptrdiff_t> counts;
    for (std::size_t k = 1; k < adds.size() && k <= takes.size(); ++k) {
      if (adds_break[k] && takes_break[k]) counts.push_back(static_cast<std::ptrdiff_t>(k));
    }
    for (std::size_t back = 1; back <= counts.size(); back += back / 4 + 1) {
      const std::ptrdiff_t k = counts[counts.size() - back];
      if (makes_a_phantom(adds, takes, k)) continue;
      Indices dropped(adds.begin(), adds.begin() + k);
      std::int64_t gone = std::numeric_limits<std::int64_t>::min();
      for (const Index id : std::span(takes.begin(), takes.begin() + k)) {
        dropped.push_back(id);
        gone = std::max(gone, history_.op(id).response);
      }
      std::ranges::copy_if(peeks, std::back_inserter(dropped),
                           [&](Index id) { return history_.op(id).invoke <= gone; });
      if (try_without(std::move(dropped))) return;
    }
  }

  void drop_late_adds() {
    const std::size_t reach =
        with({Effect::take, Effect::pending_take}).size() + (with({Effect::peek}).empty() ? 0 : 1);
    Indices adds = with({Effect::add});
    BigVector<std::int64_t> responses;
    for (const Index id : adds) {
      if (history_.op(id).response <= witness_.cut) responses.push_back(history_.op(id).response);
    }
    std::ranges::sort(responses);
    // The first that no take reaches may be the one that an empty result missed.
    for (const std::size_t ahead : {reach, reach + 1}) {
      if (ahead == 0 || ahead > responses.size()) continue;
      Indices late = adds;
      std::erase_if(late, [&](Index id) { return history_.op(id).invoke <= responses[ahead - 1]; });
      if (late.empty() || try_without(std::move(late))) return;
    }
  }

  const ContainerModel& model_;
  const BoundHistory& history_;
  Reducer& reducer_;
  Witness witness_;
};

}  // namespace

Witness without_ends_of_line(const ContainerModel& model, Witness witness, Reducer& reducer) {
  return LineTrimmer(model, std::move(witness), reducer).run();
}

}  // namespace linpoint::detail
