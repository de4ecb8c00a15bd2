// The places in the subject's code at which threads make accesses, and how often they do.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "harness/feedback/number_map.hpp"
#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {

/// A *site* is an instruction together with its nearest callers. Without those, every `lock_guard`
/// of a build without inlining would be one site.
using SiteId = std::uint32_t;
inline constexpr SiteId kNoSite = 0;

struct Site {
  /// A count for each thread, indexed by the thread's number modulo 4.
  using Visits = std::array<std::uint32_t, 4>;

  std::uint32_t first_run = 0;  // Runs count from 1.
  std::uint32_t latest_run = 0;
  Visits visits = {};  // In `latest_run`.
  /// In the last run before `latest_run` that came here.
  Visits earlier_visits = {};
  std::uint32_t first_visit = 0;  // In `latest_run`, as the number of the access.
  int first_visitor = 0;
  bool is_contended = false;  // An access here has been in a race.
  bool ends_run = false;      // A program has ended just after it, while other threads could run.
};

class Sites {
 public:
  Sites() { sites_.number_of(0); }

  /// `callers` has the outermost first.
  SiteId at(const void* pc, std::span<const void* const> callers) {
    auto key = reinterpret_cast<std::uint64_t>(pc) + 1;
    for (const void* caller : callers.last(std::min(callers.size(), most_callers_)))
      key = (key ^ key >> 29) * 0xbf58476d1ce4e5b9 + reinterpret_cast<std::uint64_t>(caller);
    return sites_.number_of(key);
  }
  Site& operator[](SiteId site) { return sites_[site]; }
  const Site& operator[](SiteId site) const { return sites_[site]; }

 private:
  std::size_t most_callers_ = static_cast<std::size_t>(tuning().callers_of_a_site);
  NumberedValues<Site> sites_;
};

}  // namespace linpoint::detail
