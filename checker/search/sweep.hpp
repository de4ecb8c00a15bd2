// Decides a register by one pass in time order, as a beam search: it carries along only the best
// `width` configurations.
//
// A linearization is a sequence of *blocks*. A block is a write, and then the updates (such as a
// CAS) and the reads up to the next write. The sweep places nothing until an operation is about to
// respond, and then only that operation's block. The block either becomes the present one, or is
// *hidden*: put just before the present block's write, which overwrites it, so that it disturbs
// nothing. So the sweep never has to guess at writes that no operation saw.
//
// A write that timed out may have happened at any later time, or never. Such writes of one value
// are interchangeable, so the sweep only counts them, and uses one when nothing else explains a
// read. The same goes for pending updates.
//
// Invariant: each configuration extends to a legal order of all operations that have responded, so
// a pass is final. A configuration is dropped if another can do all that it can, or if there are
// more than `width`. A dead end is a violation only if none was dropped for lack of room.
//
// The cost is about O(n width^2) for n operations, however many of them are pending.
#pragma once

#include "checker/engine/decision.hpp"
#include "checker/search/action.hpp"

namespace linpoint::detail {

/// An unknown verdict has `Limit::steps` if a wider sweep may do better. It has `Limit::none` if no
/// width will help, because too many operations are open at once or too many stamps are tied. The
/// budget's limit on steps is ignored, since `width` bounds the work.
TimelineDecision sweep(const Timeline& timeline, const Actions& actions, Index width,
                       const Budget& budget);

}  // namespace linpoint::detail
