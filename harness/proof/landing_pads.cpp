#include "harness/proof/landing_pads.hpp"

#include <cstring>
#include <string_view>

extern "C" const std::uint8_t* _Unwind_Find_FDE(std::uintptr_t pc, void* bases);  // NOLINT

namespace linpoint::detail {
namespace {

// DWARF's encodings of a number or a pointer.
constexpr std::uint8_t kVariableLength = 0x01;
constexpr std::uint8_t kFourBytes = 0x03;
constexpr std::uint8_t kRelativeFourBytes = 0x1b;
constexpr std::uint8_t kOmitted = 0xff;

bool takes_four_bytes(std::uint8_t encoding) { return (encoding & 0x07) == kFourBytes; }

struct TableReader {
  const std::uint8_t* at;

  std::uint8_t byte() { return *at++; }
  std::int32_t four_bytes() {
    std::int32_t number = 0;
    std::memcpy(&number, at, sizeof number);
    at += sizeof number;
    return number;
  }
  std::uintptr_t number(std::uint8_t encoding = kVariableLength) {
    if (encoding != kVariableLength) return static_cast<std::uint32_t>(four_bytes());
    std::uintptr_t sum = 0;
    for (int shift = 0;; shift += 7) {
      sum |= std::uintptr_t{*at & 0x7fU} << shift;
      if ((byte() & 0x80) == 0) return sum;
    }
  }
};

/// The table of a function's handlers, or null if it has none.
std::optional<const std::uint8_t*> handlers_in(const std::uint8_t* description) {
  TableReader own{description + 4};
  TableReader common{description + 4 - own.four_bytes() + 9};  // Past its length, mark and version.
  const std::string_view fields(reinterpret_cast<const char*>(common.at));
  if (fields.find('L') == std::string_view::npos) return nullptr;
  if (fields != "zPLR") return std::nullopt;
  common.at += fields.size() + 1;
  for (int skipped = 0; skipped < 4; ++skipped) common.number();
  if (!takes_four_bytes(common.byte())) return std::nullopt;
  common.four_bytes();
  const std::uint8_t encoding = common.byte();
  if ((encoding != kRelativeFourBytes && encoding != kFourBytes) ||
      !takes_four_bytes(common.byte()))
    return std::nullopt;
  own.at += 8;  // Where its code starts, and how long that is.
  own.number();
  const auto base = encoding == kRelativeFourBytes ? reinterpret_cast<std::intptr_t>(own.at) : 0;
  const std::int32_t offset = own.four_bytes();
  return offset != 0 ? reinterpret_cast<const std::uint8_t*>(base + offset) : nullptr;
}

}  // namespace

std::optional<std::uintptr_t> landing_pad_of(std::uintptr_t return_address) {
  struct {
    std::uintptr_t text, data, function;
  } bases{};
  const std::uint8_t* const description = _Unwind_Find_FDE(return_address - 1, &bases);
  if (description == nullptr) return 0;
  const auto handlers = handlers_in(description);
  if (!handlers) return std::nullopt;
  if (*handlers == nullptr) return 0;
  TableReader table{*handlers};
  if (table.byte() != kOmitted) return std::nullopt;
  if (table.byte() != kOmitted) table.number();
  const std::uint8_t encoding = table.byte();
  if (encoding != kVariableLength && encoding != kFourBytes) return std::nullopt;
  const std::uintptr_t size = table.number();
  for (const std::uint8_t* const end = table.at + size; table.at < end; table.number()) {
    const std::uintptr_t start = bases.function + table.number(encoding);
    const std::uintptr_t length = table.number(encoding);
    const std::uintptr_t pad = table.number(encoding);
    if (return_address - 1 - start < length) return pad != 0 ? bases.function + pad : 0;
  }
  return 0;
}

}  // namespace linpoint::detail
