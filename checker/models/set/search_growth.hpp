// Decides a set that is only added to and read whole, as in Jepsen's set workload.
//
// Such a set only grows, so each read contains every earlier read. Sorted by size, the reads must
// therefore form a chain, and each key first appears at one link of it. That sorts the calls into
// layers: the adds of the first read's keys, that read, the adds of the next read's new keys, and
// so on. The history is legal exactly if no call precedes a call of an earlier layer. Apart from
// sorting, the cost is linear in the calls and in the keys that the reads list.
#pragma once

#include "checker/models/set/model.hpp"

namespace linpoint::detail {

/// Why there is no legal order. Operations are named by their positions.
struct GrowthFault {
  enum class Kind : std::uint8_t {
    unadded,    // `read` lists `key`, of which no add had begun.
    twice,      // `read` lists `key` twice.
    lost,       // `read` lacks `key`, though `first` added it before.
    vanished,   // `read` lacks `key`, though the read `first` listed it before.
    overtaken,  // `read` lacks `key` and lists `other_key`, which `second` added after `first`.
    diverged,   // `read` lacks `key` and lists `other_key`, and the read `first` the reverse.
  };
  Kind kind;
  Index read;
  Value key;
  Index first = kNone;
  Index second = kNone;
  Value other_key = {};
};

struct SetGrowth {
  std::optional<GrowthFault> fault;
  Indices order = {};  // Without a fault, an order that is legal but for ties within threads.
};

/// Nothing if the timeline has other calls, or adds whose results matter.
std::optional<SetGrowth> check_growth(const SetModel& model, const Timeline& timeline);

}  // namespace linpoint::detail
