// A strategy that *holds* threads: it pauses one just before an access, while the others run.
//
// A bug needs a few accesses in a certain order, and nearly all steps of a run have no part in
// that. So a thread is held only at a site that has raced before, or that is new. Each such site is
// equally likely, however often it runs. A hold may be a *trap*, which catches every thread that
// comes to its site; otherwise one of fifty identical threads would always get through and hide the
// bug. Unusual answers, such as stale reads, are spread over sites in the same way. holds.hpp says
// when a hold ends.
//
// The ideas are from partial-order sampling (Yuan, Yang and Gu, 2018), RFF (Wolff et al., 2024),
// SURW (Zhao et al., 2025) and PCTWM (Gao, Chakraborty and Kulahcioglu Ozkan, 2023).
#pragma once

#include <memory>

#include "harness/feedback/feedback.hpp"

namespace linpoint::detail {

struct HolderOptions {
  std::uint64_t seed = 0;
  /// The most accesses for which a thread is held, since the others may be polling for it.
  std::uint64_t longest_hold = UINT32_MAX;
  /// The lead to follow, if any. The holder's first turn must then come just before the access that
  /// the lead names. See `make_detour`.
  std::optional<Lead> lead = std::nullopt;
  bool traps_all = false;  // Every thread that comes to the lead's site is held.
  /// The first thread to come here is held.
  SiteId site = kNoSite;
  /// Unless -1, only this thread is held, and its holds are long.
  int victim = -1;
  /// If given, no thread is held in the run itself. Instead this is called at about `forays` places
  /// to copy the process, and the thread is held in the copy, where it returns true. See
  /// explore/forays.hpp.
  std::function<bool()> split = nullptr;
  std::uint32_t forays = 0;
};

/// The strategy must be wrapped in a `Watched` with the same feedback.
std::unique_ptr<Strategy> make_holder(Feedback& feedback, HolderOptions options);

}  // namespace linpoint::detail
