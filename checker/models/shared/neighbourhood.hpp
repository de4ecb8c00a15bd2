// The small history around a few operations of a register, or of one key of a map.
//
// The neighbourhood of some seeds has the seeds, every write that they may have observed, every
// write that those may have observed, and so on. It is cut in time where the last seed responds. A
// pending CAS need not take effect, so it counts only where it may have served an observer that is
// kept, and brings only the writes that it may have observed there.
//
// In any legal order of the whole history, each completed observer here keeps the overwrite that
// came last before it, and so does each pending one that it relies on. That order is therefore
// legal for the neighbourhood too. The cost is about that of listing what each observer can see.
#pragma once

#include "checker/explain/witness.hpp"
#include "checker/search/sources.hpp"

namespace linpoint::detail {

/// `seeds` are the positions of completed operations.
Witness neighbourhood(const Timeline& timeline, const Sources& sources, const Indices& seeds);

/// The overwrite that suits `p` and is nearest before it, or else nearest after it; or kNone.
Index nearest_writer(const Timeline& timeline, const Sources& sources, Index p);

}  // namespace linpoint::detail
