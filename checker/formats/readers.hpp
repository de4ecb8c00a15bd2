// The functions of each format, for the list in format.cpp.
#pragma once

#include <initializer_list>

#include "checker/formats/format.hpp"

namespace linpoint::detail {

Recognizer recognizes_native, recognizes_fastlin, recognizes_edn, recognizes_jepsen_json,
    recognizes_jepsen_log, recognizes_jepsen_txt;
Reader read_native, read_fastlin, read_edn, read_jepsen_json, read_jepsen_lines;

/// The first of `keys`, in any letter case, that the first JSON object in `start` has; empty if
/// none.
std::string first_json_key_among(std::string_view start,
                                 std::initializer_list<std::string_view> keys);

}  // namespace linpoint::detail
