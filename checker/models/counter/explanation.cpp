// Shrinks and explains a counter's violations.
//
// Between two reads, the count moves by the sum of the changes between them. So an earlier read, or
// the initial value, can stand for all that came before it. A witness is then that read, a later
// read, and the changes that may lie between the two. If the later read is too low, an increase can
// be left out as well, since the read is even further off with it. If the read is too high, the
// same goes for a decrease.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/counter/model.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kSmallWitness = 4;
constexpr std::size_t kMostEarlierReads = 32;
constexpr std::size_t kMostSums = 4096;

/// The changes between an earlier read, or the start, and a later read.
struct Stretch {
  Stretch(const CounterModel& counter, const BoundHistory& bound, const Indices& ids, Index earlier,
          Index later)
      : model(counter), history(bound), from(earlier), to(later) {
    rise = number(to) - (from == kNone ? 0 : number(from));
    for (const Index id : ids) {
      if (history.call(id).verb == CounterModel::kRead || history.precedes(to, id) ||
          (from != kNone && history.precedes(id, from)))
        continue;
      const bool inside = history.precedes(id, to) && (from == kNone || history.precedes(from, id));
      (inside ? certain : possible).push_back(id);
      least += inside || number(id) < 0 ? number(id) : 0;
      most += inside || number(id) > 0 ? number(id) : 0;
    }
  }

  std::int64_t number(Index id) const { return model.number(history.call(id)); }

  /// Whether no choice of the possible changes gives the rise. False if there are too many to try.
  bool falls_in_a_gap() const {
    std::set<std::int64_t> sums = {0};
    std::int64_t wanted = rise;
    for (const Index id : certain) wanted -= number(id);
    for (const Index id : possible) {
      for (const std::int64_t sum : std::vector(sums.begin(), sums.end()))
        sums.insert(sum + number(id));
      if (sums.size() > kMostSums || sums.contains(wanted)) return false;
    }
    return !sums.contains(wanted);
  }

  /// The changes that show the rise to be too small, or with a `sign` of -1 too large.
  Indices changes_past_bound(std::int64_t sign) const {
    Indices kept;
    Indices pushing;
    std::int64_t bound = 0;
    for (const Indices* changes : {&certain, &possible}) {
      for (const Index id : *changes) {
        if (sign * number(id) > 0 && changes == &certain) pushing.push_back(id);
        if (sign * number(id) >= 0) continue;
        kept.push_back(id);
        bound += sign * number(id);
      }
    }
    std::ranges::reverse(pushing);
    std::ranges::stable_sort(pushing, {}, [&](Index id) { return -sign * number(id); });
    for (auto id = pushing.begin(); bound <= sign * rise; ++id) {
      kept.push_back(*id);
      bound += sign * number(*id);
    }
    return kept;
  }

  /// The operations that prove the later read wrong; none if this stretch does not.
  Indices proof() const {
    Indices ids;
    if (rise < least || rise > most) {
      ids = changes_past_bound(rise < least ? 1 : -1);
    } else if (falls_in_a_gap()) {
      ids = certain;
      ids.insert(ids.end(), possible.begin(), possible.end());
    } else {
      return {};
    }
    if (from != kNone) ids.push_back(from);
    ids.push_back(to);
    history.sort(ids);
    return ids;
  }

  const CounterModel& model;
  const BoundHistory& history;
  Index from;
  Index to;
  Indices certain;
  Indices possible;
  std::int64_t rise = 0;
  std::int64_t least = 0;  // The bounds of the rise.
  std::int64_t most = 0;
};

/// Whether the last read counts every change that precedes it.
bool catches_up(const CounterModel& model, const BoundHistory& history) {
  Index read = 0;
  for (const Index id : history.chronological) {
    if (history.call(id).verb == CounterModel::kRead && !history.op(id).pending) read = id;
  }
  const Stretch all(model, history, history.chronological, kNone, read);
  return all.rise >= all.least;
}

std::string changes_text(const Stretch& stretch, const Indices& ids) {
  std::int64_t sum = 0;
  bool units = true;
  for (const Index id : ids) {
    sum += stretch.number(id);
    units &= stretch.number(id) == 1;
  }
  if (units) return counted(ids.size(), "increment");
  return fmt::format("{} of {:+}{}", counted(ids.size(), "change"), sum,
                     ids.size() > 1 ? " in all" : "");
}

/// What lies between the two reads, and so what the later one had to return.
std::vector<std::string> stretch_text(const Stretch& stretch, const Narrator& say) {
  const bool anchored = stretch.from != kNone;
  const std::int64_t base = stretch.model.initial + (anchored ? stretch.number(stretch.from) : 0);
  const bool low = stretch.rise < stretch.least;
  std::vector<std::string> reasons;
  if (anchored) {
    reasons.push_back(say.must_come_first(stretch.from, stretch.to));
  } else if (!low || base != 0) {
    reasons.push_back(fmt::format("The counter starts at {}.", base));
  }
  std::vector<std::string> facts;
  if (!stretch.certain.empty()) {
    facts.push_back(changes_text(stretch, stretch.certain) +
                    (anchored ? " came between them"
                              : " had returned before " + say.op(stretch.to) + " began"));
  }
  const std::string place = anchored ? "between them" : "before " + say.op(stretch.to);
  if (!stretch.possible.empty()) {
    facts.push_back(
        fmt::format("{} may have come {}", changes_text(stretch, stretch.possible), place));
  }
  const bool high = stretch.rise > stretch.most;
  if (facts.empty())
    facts.push_back(fmt::format("Nothing that {} the count fits {}",
                                low    ? "lowers"
                                : high ? "raises"
                                       : "changes",
                                place));
  reasons.push_back(listed(facts) +
                    (low    ? fmt::format(", so the counter was at least {}.", base + stretch.least)
                     : high ? fmt::format(", so the counter was at most {}.", base + stretch.most)
                            : ", and no choice among them gives that count."));
  return reasons;
}

/// The smallest proof that the read `culprit` is wrong, by a stretch of `ids`. It has no operations
/// if no stretch shows that.
Witness best_stretch(const CounterModel& model, const BoundHistory& history, const Indices& ids,
                     Index culprit) {
  const auto is_read = [&](Index id) {
    return history.call(id).verb == CounterModel::kRead && !history.op(id).pending;
  };
  Witness best = {.cut = history.op(culprit).response, .culprit = culprit};
  if (!is_read(culprit)) return best;
  best.ids = Stretch(model, history, ids, kNone, culprit).proof();
  // A witness from the start needs the least explaining.
  std::size_t tries = best.ids.empty() || best.ids.size() > kSmallWitness ? kMostEarlierReads : 0;
  for (auto id = ids.rbegin(); id != ids.rend() && tries > 0 && best.ids.size() != 2; ++id) {
    if (!is_read(*id) || !history.precedes(*id, culprit)) continue;
    Indices proof = Stretch(model, history, ids, *id, culprit).proof();
    if (!proof.empty() && (best.ids.empty() || proof.size() < best.ids.size()))
      best.ids = std::move(proof);
    --tries;
  }
  return best;
}

}  // namespace

Witness CounterModel::reduce(const Violation& violation, Reducer& reducer) const {
  const BoundHistory& history = reducer.history();
  // The suspect comes first, since finding the earliest violation searches many legal prefixes.
  Witness best;
  if (!violation.suspects.empty())
    best = best_stretch(*this, history, violation.ids, violation.suspects[0]);
  if (!best.ids.empty() && best.ids.size() <= kSmallWitness) return best;

  const Witness whole = reducer.cut_short({violation.ids});
  const auto culprit = std::find_if(whole.ids.rbegin(), whole.ids.rend(), [&](Index id) {
    return history.call(id).verb == kRead && history.op(id).response == whole.cut;
  });
  if (culprit != whole.ids.rend() && *culprit != best.culprit) {
    Witness earliest = best_stretch(*this, history, whole.ids, *culprit);
    if (best.ids.empty() || (!earliest.ids.empty() && earliest.ids.size() <= best.ids.size()))
      best = std::move(earliest);
  }
  if (!best.ids.empty() && best.ids.size() <= kMostEarlierReads) return best;
  Witness plain = reducer.without_needless_reads(whole);
  return best.ids.empty() || plain.ids.size() < best.ids.size() ? plain : best;
}

Explanation CounterModel::explain(const BoundHistory& history, const Witness& witness,
                                  Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  const Index read = witness.culprit;
  const auto seen = int_of(history.op(read).result);
  if (history.call(read).verb != kRead || !seen) return say.no_order_fits();
  const Indices reads = say.where([](const Call& call) { return call.verb == kRead; });
  const bool anchored = reads.size() == 2 && history.precedes(reads[0], read);
  const Stretch stretch(*this, history, witness.ids, anchored ? reads[0] : kNone, read);
  if (stretch.proof().empty()) return say.no_order_fits("stale-read");

  std::vector<std::string> reasons = stretch_text(stretch, say);
  const auto any_change = [&](auto test) {
    return std::ranges::any_of(history.chronological, [&](Index id) {
      return history.call(id).verb != kRead && test(stretch.number(id));
    });
  };
  const bool falls = any_change([](std::int64_t amount) { return amount < 0; });
  if (anchored && (falls || stretch.rise >= stretch.least)) {
    return {"other",
            fmt::format("the counter cannot have gone from {} to {}",
                        brief(history.op(reads[0]).result), *seen),
            std::move(reasons)};
  }
  if (falls || stretch.rise >= stretch.least || *seen < initial)
    return {"phantom", fmt::format("the counter cannot have been {}", *seen), std::move(reasons)};
  if (catches_up(*this, history))
    return {"stale-read", "a read returned an old count", std::move(reasons)};
  return {"lost", "an increment was lost", std::move(reasons)};
}

}  // namespace linpoint::detail
