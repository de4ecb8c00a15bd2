// What a container's calls mean, as code that tries every order. It reads the recorded calls by
// their names, and shares nothing with the lowering, the references or the engines.
#pragma once

#include "checker/history/history.hpp"

namespace linpoint::detail::testing {

/// Whether the calls in `ids` have a legal order. The calls in flight are counted in all of
/// `history`.
bool container_oracle(const HistoryData& history, const Indices& ids);

}  // namespace linpoint::detail::testing
