// Tools for formats with one record a line.
#pragma once

#include <string_view>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

/// Calls `visit(line, number)` for each line, without its line feed, counting from 1.
template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
  for (Index number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    visit(line, number);
  }
}

/// Takes the next run of characters that are not blank; empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  const auto blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  const char* first = text.data();
  const char* const end = first + text.size();
  while (first != end && blank(*first)) ++first;
  const char* last = first;
  while (last != end && !blank(*last)) ++last;
  text = {last, end};
  return {first, last};
}

}  // namespace linpoint::detail
