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

}  // namespace linpoint::detail
