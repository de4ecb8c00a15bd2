#pragma once

#include <cstdint>

#include "harness/execution/access.hpp"

namespace linpoint::detail {

/// Notices a thread that repeats one cycle of accesses while memory does not change. It uses
/// Brent's cycle detection, which takes constant time and space. A scan of an array is not such a
/// cycle, because its addresses change.
class SpinDetector {
 public:
  /// `version` changes whenever memory does.
  [[gnu::always_inline]] bool spinning(const Access& access, std::uint64_t version) {
    const std::uint64_t site =
        access.at() * 0x9e3779b97f4a7c15 + reinterpret_cast<std::uintptr_t>(access.pc);
    if (version != version_) {
      *this = {};
      version_ = version;
    } else if (site == anchor_) {
      const bool repeated = lap_ == last_lap_;
      last_lap_ = lap_;
      lap_ = 1;
      length_ = 0;
      return repeated;
    } else if (++length_ < reach_) {
      lap_ = lap_ * 31 + site;
      return false;
    }
    anchor_ = site;
    reach_ *= 2;
    length_ = 0;
    lap_ = 1;
    last_lap_ = 0;
    return false;
  }

 private:
  std::uint64_t version_ = 0;
  std::uint64_t anchor_ = 0;
  // A hash of the accesses since the anchor. A collision is harmless: it only forces a switch.
  std::uint64_t lap_ = 0;
  std::uint64_t last_lap_ = 0;
  std::uint32_t length_ = 0;
  std::uint32_t reach_ = 2;
};

}  // namespace linpoint::detail
