// Values that do not fit in a word are interned, so that equal words mean equal values.
#include "checker/base/values.hpp"

#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>
#include <mutex>
#include <unordered_set>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"

namespace linpoint {
namespace {

using detail::word_of;
using Type = Value::Type;

struct Boxed {
  Type type;
  std::string text;          // A string's bytes, or a number's one spelling.
  std::vector<Value> items;  // An array's elements, or an object's keys and values in turn.
  friend bool operator==(const Boxed&, const Boxed&) = default;
};

struct BoxedHash {
  std::size_t operator()(const Boxed& boxed) const {
    std::uint64_t hash = std::hash<std::string>()(boxed.text);
    for (const Value item : boxed.items) hash = detail::combine(hash, word_of(item));
    return hash;
  }
};

std::mutex pool_mutex;

Value intern(Boxed boxed) {
  static auto* const pool = [] {
    // The harness forks, and the child must not inherit a lock that another thread holds.
    constexpr auto unlock = [] { pool_mutex.unlock(); };
    pthread_atfork([] { pool_mutex.lock(); }, unlock, unlock);
    return new std::unordered_set<Boxed, BoxedHash>;
  }();
  const std::lock_guard lock(pool_mutex);
  const Boxed& stored = *pool->insert(std::move(boxed)).first;
  return detail::value_of_word(reinterpret_cast<std::uintptr_t>(&stored));
}

const Boxed* boxed(Value value) {
  const bool inline_value =
      detail::is_small_int(value) || value.is_null() || value == true || value == false;
  return inline_value ? nullptr : reinterpret_cast<const Boxed*>(word_of(value));
}

void dump_to(std::string& out, Value value) {
  const Boxed* box = boxed(value);
  if (detail::is_small_int(value)) {
    out += std::to_string(value.as_int());
  } else if (box == nullptr) {
    out += value.is_null() ? "null" : value == true ? "true" : "false";
  } else if (box->type == Type::number) {
    out += box->text;
  } else if (box->type == Type::string) {
    out += detail::json_quoted(box->text);
  } else {
    const bool object = box->type == Type::object;
    out += object ? '{' : '[';
    for (std::size_t i = 0; i < box->items.size(); ++i) {
      if (i != 0) out += object && i % 2 == 1 ? ':' : ',';
      dump_to(out, box->items[i]);
    }
    out += object ? '}' : ']';
  }
}

}  // namespace

Value::Value(std::string_view text) : bits_(intern({Type::string, std::string(text), {}}).bits_) {}

Value Value::array(std::span<const Value> items) {
  return intern({Type::array, {}, {items.begin(), items.end()}});
}

Type Value::type() const {
  if (const Boxed* box = boxed(*this)) return box->type;
  return is_null() ? Type::null : detail::is_small_int(*this) ? Type::number : Type::boolean;
}

std::int64_t Value::as_int() const {
  if (const auto number = detail::int_of(*this)) return *number;
  throw Error(fmt::format("expected a 64-bit integer, found {}", detail::brief(*this)));
}

std::string_view Value::as_string() const {
  if (type() == Type::string) return boxed(*this)->text;
  throw Error(fmt::format("expected a string, found {}", detail::brief(*this)));
}

std::span<const Value> Value::items() const {
  if (type() != Type::array) return {};
  return boxed(*this)->items;
}

Value Value::operator[](std::string_view key) const {
  if (type() != Type::object) return {};
  const std::vector<Value>& items = boxed(*this)->items;
  for (std::size_t i = 0; i < items.size(); i += 2) {
    if (items[i].as_string() == key) return items[i + 1];
  }
  return {};
}

std::string Value::dump() const {
  std::string out;
  dump_to(out, *this);
  return out;
}

namespace detail {

Value make_number(const Decimal& number) {
  constexpr std::int64_t limit = std::int64_t{1} << 62;
  const auto small = number.to_int();
  if (small && *small >= -limit && *small < limit) return *small;
  return intern({Type::number, number.text(), {}});
}

Value make_object(Members members) {
  std::ranges::stable_sort(members, {}, [](const auto& m) { return m.first.as_string(); });
  std::vector<Value> items;
  for (const auto& [key, member] : members) {
    if (!items.empty() && items[items.size() - 2] == key) items.resize(items.size() - 2);
    items.insert(items.end(), {key, member});
  }
  return intern({Type::object, {}, std::move(items)});
}

Members members_of(Value object) {
  Members members;
  if (object.type() != Type::object) return members;
  const std::vector<Value>& items = boxed(object)->items;
  for (std::size_t i = 0; i < items.size(); i += 2) members.emplace_back(items[i], items[i + 1]);
  return members;
}

Value with_member(Value object, Value key, Value member) {
  Members members = members_of(object);
  members.emplace_back(key, member);
  return make_object(std::move(members));
}

std::optional<std::int64_t> int_of(Value value) {
  if (is_small_int(value)) return static_cast<std::int64_t>(word_of(value)) >> 1;
  if (value.type() == Type::number) return parse_int(boxed(value)->text);
  return std::nullopt;
}

std::string string_of(Value value) {
  return value.type() == Type::string ? boxed(value)->text : "";
}

bool value_less(Value a, Value b) {
  if (is_small_int(a) && is_small_int(b)) return a.as_int() < b.as_int();
  if (a.type() != b.type()) return a.type() < b.type();
  switch (a.type()) {
    case Type::number:
      return Decimal::parse(a.dump()) < Decimal::parse(b.dump());
    case Type::string:
      return a.as_string() < b.as_string();
    case Type::array:
    case Type::object:
      return std::ranges::lexicographical_compare(boxed(a)->items, boxed(b)->items, value_less);
    default:
      return word_of(a) < word_of(b);
  }
}

}  // namespace detail
}  // namespace linpoint
