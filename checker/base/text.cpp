#include "checker/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace linpoint::detail {
namespace {

unsigned byte_at(std::string_view text, std::size_t i) {
  return static_cast<unsigned char>(text[i]);
}

std::uint32_t decode(std::string_view sequence) {
  if (sequence.size() == 1) return byte_at(sequence, 0);
  std::uint32_t code = byte_at(sequence, 0) & (0x7fU >> sequence.size());
  for (std::size_t i = 1; i < sequence.size(); ++i) code = code << 6 | (byte_at(sequence, i) & 63);
  return code;
}

bool is_control(std::uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xfffe || code == 0xffff;
}

/// Levenshtein's distance.
std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::size_t utf8_length(std::string_view text) {
  const unsigned lead = byte_at(text, 0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte_at(text, i) & 0xc0) != 0x80) return 0;
  }
  const std::uint32_t code = decode(text.substr(0, length));
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

bool is_utf8(std::string_view text) {
  while (!text.empty() && utf8_length(text) != 0) text.remove_prefix(utf8_length(text));
  return text.empty();
}

void append_utf8(std::string& out, std::uint32_t code_point) {
  const int tail = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  const std::uint32_t marker = tail == 0 ? 0 : 0xff80U >> tail;
  out += static_cast<char>(marker | code_point >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code_point >> (6 * i) & 63));
}

std::string printable(std::string_view text, bool keep_lines) {
  std::string out;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::string_view sequence = text.substr(0, std::max<std::size_t>(length, 1));
    if (length == 0) {
      out += fmt::format("\\x{:02x}", byte_at(text, 0));
    } else if (is_control(decode(sequence)) && !(keep_lines && text[0] == '\n')) {
      out += fmt::format("\\u{:04x}", decode(sequence));
    } else {
      out += sequence;
    }
    text.remove_prefix(sequence.size());
  }
  return out;
}

std::string json_quoted(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (text[0] == '"' || text[0] == '\\') out += '\\';
    if (length == 0) {
      out += "\\ufffd";
    } else if (text[0] == '\n') {
      out += "\\n";
    } else if (is_control(decode(text.substr(0, length)))) {
      out += printable(text.substr(0, length));
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return out + '"';
}

std::string shell_quoted(std::string_view text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-./=:,+@").find(char(c)) != std::string::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
  std::string out = "'";
  for (const char c : text) out += c == '\'' ? "'\\''" : std::string(1, c);
  return out + "'";
}

std::string shortened(std::string_view text, std::size_t limit) {
  if (text.size() <= limit) return std::string(text);
  std::size_t head = (limit - 3) / 2;
  std::size_t tail = text.size() - (limit - 3 - head);
  while (head > 0 && (byte_at(text, head) & 0xc0) == 0x80) --head;
  while (tail < text.size() && (byte_at(text, tail) & 0xc0) == 0x80) ++tail;
  return fmt::format("{}...{}", text.substr(0, head), text.substr(tail));
}

std::string brief(Value value) { return shortened(value.dump(), 48); }

std::string wrapped(std::string_view sentence, std::size_t margin) {
  const std::string safe = printable(sentence);
  std::string out;
  for (std::string_view rest = safe; !rest.empty();) {
    const std::size_t indent = out.empty() ? margin : margin + 2;
    std::size_t end =
        rest.size() + indent <= kLineWidth ? rest.size() : rest.rfind(' ', kLineWidth - indent);
    if (end == std::string_view::npos) end = std::min(rest.find(' '), rest.size());
    out += fmt::format("{:{}}{}\n", "", indent, rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return out;
}

std::string lowercase(std::string_view text) {
  std::string out(text);
  for (char& c : out) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return out;
}

std::string_view last_lines(std::string_view text, std::size_t count) {
  // A line end in the last place starts no further line.
  for (std::size_t at = std::max<std::size_t>(text.size(), 1) - 1; at-- > 0;) {
    if (text[at] == '\n' && --count == 0) return text.substr(at + 1);
  }
  return text;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
  return text.substr(0, text.find_last_not_of(space) + 1);
}

std::string grouped(std::uint64_t number) {
  if (number < 1000) return std::to_string(number);
  return fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string out;
  for (const std::string& word : words) {
    if (&word != words.data()) out += separator;
    out += word;
  }
  return out;
}

std::string listed(const std::vector<std::string>& words, std::string_view last) {
  if (words.size() < 2) return joined(words, "");
  return fmt::format("{} {} {}", joined({words.begin(), words.end() - 1}, ", "), last,
                     words.back());
}

std::string closest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string typed = lowercase(word.substr(0, 100));
  std::string best;
  std::size_t least = std::max<std::size_t>(2, typed.size() / 3) + 1;
  for (const std::string& candidate : candidates) {
    std::size_t cost = distance(typed, lowercase(candidate));
    if (typed.size() >= 4 && candidate.find(typed) != std::string::npos) {
      cost = std::min<std::size_t>(cost, 2);
    }
    if (cost < least && cost < typed.size()) {
      least = cost;
      best = candidate;
    }
  }
  return best;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string best = closest(word, candidates);
  return best.empty() ? "" : fmt::format("; did you mean '{}'?", best);
}

}  // namespace linpoint::detail
