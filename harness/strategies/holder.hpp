// Holds threads just before an access, while the others run.
//
// A bug needs a few accesses in a certain order, and nearly all steps of a run have no part in
// that. So a thread is held only at a site that has raced before, or that is new, and each such
// site is as likely as any other, however often it runs. A hold may catch every thread that comes
// to its site, so that fifty like threads hide a bug no better than one. Unusual answers, such as
// stale reads, are spread over sites in the same way. holds.hpp says when a hold ends.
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
  /// Its first turn must come just before the access that the lead names. See `make_detour`.
  std::optional<Lead> lead = std::nullopt;
  bool traps_all = false;  // Every thread that comes to the lead's site is held.
  /// The first thread to come here is held.
  SiteId site = kNoSite;
  /// If given, only this thread is held, and for long.
  int victim = -1;
  /// If given, nobody is held in the run itself. Instead this is called at about `forays` places,
  /// and where it returns true, the thread is held. See explore/forays.hpp.
  std::function<bool()> split = nullptr;
  std::uint32_t forays = 0;
};

/// Its runs must be `Watched` by the same feedback.
std::unique_ptr<Strategy> make_holder(Feedback& feedback, HolderOptions options);

}  // namespace linpoint::detail
