// What the checker needs of `Value` beyond its public interface.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include <linpoint/value.hpp>

#include "checker/base/decimal.hpp"
#include "checker/base/random.hpp"

namespace linpoint::detail {

struct ValueAccess {
  static std::uint64_t bits(Value value) { return value.bits_; }
  static Value from_bits(std::uint64_t bits) {
    Value value;
    value.bits_ = bits;
    return value;
  }
};

/// Equal values have equal words. The words of small integers sort as the integers do.
inline std::uint64_t word_of(Value value) { return ValueAccess::bits(value); }
inline Value value_of_word(std::uint64_t word) { return ValueAccess::from_bits(word); }
inline bool is_small_int(Value value) { return (word_of(value) & 1) != 0; }

struct ValueHash {
  std::size_t operator()(Value value) const { return scramble(word_of(value)); }
};

using Members = std::vector<std::pair<Value, Value>>;

Value make_number(const Decimal& number);
/// Keys are strings. Of two members with one key, the later stays.
Value make_object(Members members);
inline Value make_array(std::initializer_list<Value> items) { return Value::array(items); }
Members members_of(Value object);
Value with_member(Value object, Value key, Value member);
std::optional<std::int64_t> int_of(Value value);
/// Empty unless the value is a string.
std::string string_of(Value value);

/// A total order: by type, then numbers by size, strings by bytes, arrays element by element.
bool value_less(Value a, Value b);

}  // namespace linpoint::detail
