#pragma once

#include <string_view>

#include "checker/formats/input.hpp"

namespace linpoint::detail {

/// The input as UTF-8 with line feeds and no byte-order mark: a part of its own text, or `storage`.
/// Throws `Error` for what is not text.
std::string_view decoded(const Input& input, std::string& storage);

}  // namespace linpoint::detail
