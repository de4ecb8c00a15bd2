// Small text tools for messages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <linpoint/value.hpp>

namespace linpoint::detail {

/// The length of the valid UTF-8 sequence that starts `text`; 0 if there is none.
std::size_t utf8_length(std::string_view text);
void append_utf8(std::string& out, std::uint32_t code_point);
bool is_utf8(std::string_view text);
inline std::uint32_t from_surrogates(std::uint32_t high, std::uint32_t low) {
  return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

/// `text` with control characters, direction overrides and invalid UTF-8 spelt as escapes, so that
/// it cannot drive a terminal or break a document. Line feeds stay if `keep_lines`.
std::string printable(std::string_view text, bool keep_lines = false);
/// A JSON string. Invalid UTF-8 becomes U+FFFD.
std::string json_quoted(std::string_view text);
/// One word for a POSIX shell.
std::string shell_quoted(std::string_view text);
/// At most `limit` bytes of `text`, with "..." for the middle of a longer one.
std::string shortened(std::string_view text, std::size_t limit);
/// A value as short, printable JSON.
std::string brief(Value value);

inline constexpr std::size_t kLineWidth = 100;
/// Printable lines that start at `margin`, the later ones a little further in.
std::string wrapped(std::string_view sentence, std::size_t margin = 2);

std::string lowercase(std::string_view text);
std::string_view trimmed(std::string_view text);
std::string_view last_lines(std::string_view text, std::size_t count);
/// "1,234,567"
std::string grouped(std::uint64_t number);
/// "1 key", "2 keys"
std::string counted(std::uint64_t number, std::string_view noun);
std::string joined(const std::vector<std::string>& words, std::string_view separator);
/// "a, b and c"
std::string listed(const std::vector<std::string>& words, std::string_view last = "and");

/// The candidate of which `word` is most likely a misspelling; empty if none is close.
std::string closest(std::string_view word, const std::vector<std::string>& candidates);
/// "; did you mean 'x'?", or nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace linpoint::detail
