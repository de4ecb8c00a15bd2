#include "checker/formats/shared/input.hpp"

#include <algorithm>
#include <optional>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kSample = 1 << 16;

struct WideEncoding {
  std::size_t bytes;  // Of a code unit.
  bool big_endian;

  std::uint32_t unit(std::string_view text, std::size_t at) const {
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < bytes; ++i) {
      value = value << 8 | static_cast<unsigned char>(text[at + (big_endian ? i : bytes - 1 - i)]);
    }
    return value;
  }
};

/// Every format starts with an ASCII character, so the zeros around it tell the encoding even
/// without a mark.
std::optional<WideEncoding> wide_encoding(std::string_view text) {
  for (const WideEncoding wide : {WideEncoding{4, false}, WideEncoding{4, true},
                                  WideEncoding{2, false}, WideEncoding{2, true}}) {
    const std::uint32_t first = text.size() < wide.bytes ? 0 : wide.unit(text, 0);
    if (first == 0xfeff || (first != 0 && first < 0x80)) return wide;
  }
  return std::nullopt;
}

void narrow(const Input& input, WideEncoding wide, std::string& out) {
  const std::string_view text = input.text();
  const auto fail = [&](std::string_view cause) {
    input.fail(static_cast<std::size_t>(std::ranges::count(out, '\n')) + 1, cause);
  };
  for (std::size_t at = 0; at < text.size(); at += wide.bytes) {
    if (text.size() - at < wide.bytes)
      fail("the text ends in the middle of a character; is it cut short?");
    std::uint32_t code = wide.unit(text, at);
    if (wide.bytes == 2 && code >> 10 == 0xd800 >> 10 && at + 4 <= text.size() &&
        wide.unit(text, at + 2) >> 10 == 0xdc00 >> 10) {
      code = from_surrogates(code, wide.unit(text, at += 2));
    }
    if (code == 0 || code > 0x10ffff || code >> 11 == 0xd800 >> 11)
      fail("this is not valid UTF-16 or UTF-32");
    append_utf8(out, code);
  }
}

}  // namespace

std::string_view decoded(const Input& input, std::string& storage) {
  std::string_view text = input.text();
  if (text.starts_with("PK\x03\x04") || text.starts_with("\xd0\xcf\x11\xe0"))
    input.fail(1, "this is a workbook or a compressed folder; save the sheet as CSV, or unpack it");
  for (const std::string_view magic : {"\x1f\x8b"sv, "BZh91AY"sv, "\x28\xb5\x2f\xfd"sv,
                                       "\xfd"
                                       "7zXZ"sv}) {
    if (text.starts_with(magic))
      input.fail(1, "this is a compressed file; unpack it, or pipe it to 'check -'");
  }
  if (const auto wide = wide_encoding(text)) {
    narrow(input, *wide, storage);
    text = storage;
  }
  while (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  const std::string_view sample = text.substr(0, kSample);
  if (sample.find('\r') == std::string_view::npos || text.find('\n') != std::string_view::npos)
    return text;
  storage = std::string(text);
  std::ranges::replace(storage, '\r', '\n');
  return storage;
}

}  // namespace linpoint::detail
