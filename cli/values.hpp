// The spellings of option values. Each function throws `Error` for a bad one.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace linpoint::detail {

/// "500ms", "5s", "2m", "1h"; a bare number is seconds.
double parse_duration(const std::string& text);
/// "512K", "200MB", "2GiB", all in powers of 1024; a bare number is bytes.
std::size_t parse_size(const std::string& text);
std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most);
/// "1,2,4"
std::vector<int> parse_counts(const std::string& text, std::uint64_t least, std::uint64_t most);
/// The position of `text` in `choices`.
std::size_t parse_choice(const std::string& text, const std::vector<std::string>& choices);

}  // namespace linpoint::detail
