#include "harness/trace/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kAddressBits = (std::uint64_t{1} << 48) - 1;
constexpr std::uint64_t kUnwritten = 0xcdcdcdcdcdcdcdcd;

bool in_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// The identifier that ends at `end`, past any subscript.
std::string word_before(std::string_view code, std::size_t end) {
  if (end > 0 && code[end - 1] == ']') end = std::min(code.rfind('[', end), end);
  std::size_t start = end;
  while (start > 0 && in_word(code[start - 1])) --start;
  return std::string(code.substr(start, end - start));
}

/// The one identifier that comes before any of `marks`; empty if there is none or several.
std::string sole_word_before(std::string_view code, std::initializer_list<std::string_view> marks) {
  std::set<std::string> words;
  for (const std::string_view mark : marks) {
    for (std::size_t at = code.find(mark); at != std::string::npos; at = code.find(mark, at + 1)) {
      words.insert(word_before(code, at));
    }
  }
  return words.size() == 1 ? *words.begin() : "";
}

std::string field_in(std::string_view code, Access::Kind kind) {
  switch (kind) {
    case Access::load:
      return sole_word_before(code, {".load("});
    case Access::store:
      return sole_word_before(code, {".store(", ".clear("});
    case Access::update:
      return sole_word_before(code, {".exchange(", ".fetch_", ".test_and_set("});
    case Access::cas:
    case Access::failed_cas:
      return sole_word_before(code, {".compare_exchange"});
    case Access::lock:
    case Access::failed_lock: {
      const bool guard =
          code.find("_lock") != std::string::npos || code.find("lock_guard") != std::string::npos;
      if (guard && code.find(',') == std::string::npos) return sole_word_before(code, {");", "};"});
      return sole_word_before(code, {".lock(", ".try_lock("});
    }
    case Access::write:
      return code.find('(') == std::string::npos ? sole_word_before(code, {" = ", " += ", " -= "})
                                                 : "";
    default:
      return "";
  }
}

/// A reference parameter says nothing about the field behind it.
bool is_parameter(const Place& place, const std::string& name) {
  if (place.code.find(">" + name) != std::string::npos ||
      place.code.find("." + name) != std::string::npos)
    return false;
  return std::ranges::any_of(std::string_view(",)"), [&](char end) {
    return place.above.find("& " + name + end) != std::string::npos;
  });
}

/// The type in "new Node" or "make_unique<Node>"; empty if there is none.
std::string type_in(std::string_view code) {
  for (const std::string_view mark : {"new ", "make_unique<", "make_shared<"}) {
    std::size_t end = code.find(mark);
    if (end == std::string::npos) continue;
    for (end += mark.size(); end < code.size() && (in_word(code[end]) || code[end] == ':');) ++end;
    return word_before(code, end);
  }
  return "";
}

}  // namespace

Names::Names(const std::vector<Event>& events, const Places& places, const Heap& heap)
    : heap_(heap) {
  for (const Event& event : events) {
    if (event.kind != Access::allocate) continue;
    const std::string type = type_in(places.of(event).code);
    if (object_ == 0) object_ = event.block;
    types_.try_emplace(event.block, event.block == object_ ? "this"
                                    : type.empty()         ? "Block"
                                                           : type);
  }
  // One call can go on to other memory, such as a reference count. Only its first access is named.
  std::map<int, std::string> named_at;  // By thread.
  for (const Event& event : events) {
    const Place& place = places.of(event);
    const std::string name = field_in(place.code, event.kind);
    std::string& latest = named_at[event.thread];
    if (latest != place.location) latest.clear();
    if (!name.empty() && !is_parameter(place, name) &&
        std::exchange(latest, place.location).empty())
      name_field(field_at(event.address), name);
    for (std::size_t i = 0; event.has_value() && i < event.size / 8; ++i) {
      if (heap.block_at(event.after[i] & kAddressBits) != 0)
        pointers_.insert(field_at(event.address + 8 * i));
    }
  }
  // Blocks of a type are numbered in order of allocation.
  for (const auto& [id, type] : types_) numbered(type, id);
}

void Names::name_field(const Field& field, const std::string& name) {
  fields_.try_emplace(field, name);
  if (name.starts_with("next") || name.starts_with("prev")) pointers_.insert(field);
}

Names::Field Names::field_at(std::uintptr_t address) const {
  const auto type = types_.find(heap_.block_at(address));
  if (type == types_.end()) return {"", address};
  // Blocks of unknown type share no names.
  return {type->second == "Block" ? std::to_string(type->first) : type->second,
          address - heap_[type->first].address};
}

std::string Names::numbered(const std::string& kind, std::uintptr_t key) {
  auto& numbers = numbers_[kind];
  return fmt::format("{}#{}", kind, numbers.try_emplace(key, numbers.size() + 1).first->second);
}

std::string Names::block(std::uint32_t id) {
  if (id == object_) return "this";
  return numbered(types_.contains(id) ? types_[id] : "Static", id);
}

std::string Names::location(std::uintptr_t address) {
  const std::uint32_t id = heap_.block_at(address);
  const auto field = fields_.find(field_at(address));
  if (field != fields_.end()) {
    // Two members can each have a field of one name. The first to be shown keeps it plain.
    const auto& [type, offset] = field->first;
    const bool clash = shown_.try_emplace({type, field->second}, offset).first->second != offset;
    const std::string name = !clash    ? field->second
                             : id != 0 ? fmt::format("{}@{}", field->second, offset)
                                       : numbered(field->second, address);
    const bool evident = id == 0 || (id == object_ && name.find('_') != std::string::npos);
    return evident ? name : block(id) + "." + name;
  }
  if (id == 0) return address < 4096 ? fmt::format("null+{}", address) : numbered("var", address);
  return fmt::format("{}+{}", block(id), address - heap_[id].address);
}

std::string Names::word(std::uintptr_t address, std::uint64_t bits, std::size_t size) {
  const int unused = 64 - 8 * static_cast<int>(size);
  if (bits == kUnwritten >> unused) return "unset";
  const std::int64_t number = static_cast<std::int64_t>(bits << unused) >> unused;
  if (size < 8) return std::to_string(number);
  const std::uint64_t target = bits & kAddressBits;
  const std::string tag = bits == target ? "" : fmt::format(" tag {}", bits >> 48);
  if (const std::uint32_t id = heap_.block_at(target)) {
    const std::uintptr_t offset = target - heap_[id].address;
    return block(id) + (offset == 0 ? "" : fmt::format("{}{}", offset < 4 ? '|' : '+', offset)) +
           tag;
  }
  if (target < 4 && pointers_.contains(field_at(address)))
    return (target == 0 ? "null" : fmt::format("null|{}", target)) + tag;
  // Other addresses differ from process to process.
  return tag.empty() && target >> 44 != 0 ? numbered("address", target) : std::to_string(number);
}

std::string Names::value(const Event& event, const Event::Bytes& bytes) {
  if (event.size <= 8) return word(event.address, bytes[0], event.size);
  return fmt::format("({}, {})", word(event.address, bytes[0], 8),
                     word(event.address + 8, bytes[1], event.size - 8));
}

}  // namespace linpoint::detail
