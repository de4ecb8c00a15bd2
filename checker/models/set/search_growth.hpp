// Decides a set that is only added to and read whole, as in Jepsen's set workload.
//
// Each read of such a set holds all that an earlier one did. So the reads form a chain, in order of
// size, and each key joins at one link of it. That sorts the calls into layers: adds, reads, adds,
// and so on. The history is legal exactly if no call precedes one of an earlier layer. The cost is
// linear in the calls and the keys that the reads list, but for one sort.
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
