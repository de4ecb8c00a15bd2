#include "checker/search/keys.hpp"

namespace linpoint::detail {

KeyNumbers::KeyNumbers(const Semantics& model, const Timeline& timeline) : of(timeline.size(), 0) {
  if (!model.keyed()) {
    keys = 1;
    return;
  }
  InternTable table(1);
  for (Index p = 0; p < timeline.size(); ++p) {
    const std::uint64_t word = word_of(model.key(timeline.call(p)));
    of[p] = table.intern(&word).id;
    keys = std::max(keys, of[p] + 1);
  }
}

bool spans_keys(const Semantics& model, const BoundHistory& history, std::span<const Index> ids) {
  const auto spans = [&](Verb verb) { return model.spans_keys(verb); };
  return std::ranges::any_of(history.verbs, spans) &&
         std::ranges::any_of(ids, [&](Index id) { return spans(history.call(id).verb); });
}

}  // namespace linpoint::detail
