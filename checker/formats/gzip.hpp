#pragma once

#include <string>
#include <string_view>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

/// The members of a gzip file, unpacked one after another. Throws an `Error` that starts with
/// `name` if they are cut short or corrupt, or come to more than `limit` bytes.
BigVector<char> gunzipped(const std::string& name, std::string_view packed, std::size_t limit);

}  // namespace linpoint::detail
