// Decides a register by one pass in time order, which carries the best few configurations along.
//
// A linearization is a row of blocks: a write, and then the updates (such as a CAS) and the readers
// up to the next write. The sweep places nothing until an operation is about to respond, and then
// only that operation's block. The block either becomes the present one, or is hidden just before
// the present one's write, where it disturbs nothing. So the sweep never guesses which writes
// came unseen. Pending stores of one effect are a counted supply, and are spent last.
//
// Invariant: each configuration extends to a legal order of all that has responded, so a pass is
// final. A configuration is dropped if another can do all that it can, or if more than `width` are
// left. Only if none was dropped for lack of room is a dead end a violation.
//
// The cost is about O(n width^2) for n operations, however many of them are pending.
#pragma once

#include "checker/engine/decision.hpp"
#include "checker/search/action.hpp"

namespace linpoint::detail {

/// Ends as unknown with `Limit::steps` where a wider sweep may do better, and with `Limit::none`
/// where none will: too many operations are open at once, or too many stamps are tied. The
/// width takes the place of the budget's steps.
TimelineDecision sweep(const Timeline& timeline, const Actions& actions, Index width,
                       const Budget& budget);

}  // namespace linpoint::detail
