#include "harness/trace/names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/debuginfo/symbols.hpp"
#include "harness/hooks/library_accesses.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kUnwrittenWord = 0xcdcdcdcdcdcdcdcd;  // The heap fills new blocks with it.
constexpr std::uintptr_t kMarkLimit = 4;  // Smaller offsets are marks in a pointer's low bits.
constexpr std::uintptr_t kNullPageBytes = 4096;

std::string type_label(const debuginfo::Type& type, bool array) {
  const debuginfo::Type* const payload = payload_of(type);
  const debuginfo::Type& shown =
      payload != nullptr && payload->kind == debuginfo::Type::record && !payload->standard
          ? *payload
          : type;
  std::string name = shown.short_name();
  if (shown.standard && name.starts_with('_'))
    name = name.starts_with("_Sp_") || name.starts_with("__shared_ptr_") ? "shared" : "element";
  name.erase(0, name.find_first_not_of('_'));
  const bool is_class = !shown.members.empty() && !name.empty();
  if (array && (!is_class || shown.standard)) return "Array";
  return is_class ? name : "heap";
}

bool is_unsigned(const debuginfo::Field& field) {
  return field.type != nullptr && field.type->kind == debuginfo::Type::scalar &&
         field.type->name.find("unsigned") != std::string::npos;
}

}  // namespace

Names::Names(const std::vector<Event>& events, const Heap& heap, const Origins& origins,
             const Root& root)
    : events_(events),
      heap_(heap),
      root_block_(heap.block_at(reinterpret_cast<std::uintptr_t>(root.object))),
      objects_(events, heap, origins, root) {
  std::vector<const Object*> typed;
  for (const Object& object : objects_.all()) {
    if (object.type != nullptr && object.clue != Object::root) typed.push_back(&object);
  }
  std::ranges::stable_sort(typed, {}, &Object::since);
  for (const Object* object : typed) numbered(kind_of(*object), object->memory.begin);

  for (std::size_t time = 0; time < events.size(); ++time) {
    const Event& event = events[time];
    if (event.kind == Access::allocate && event.block != 0) {
      allocated_.insert(event.block);
      block_at(event.block, time);  // Numbers the untyped blocks in order too.
    }
    for (std::size_t i = 0; event.has_value() && i < event.size / 8; ++i) {
      if (heap.block_at(platform::untagged(event.after[i])) != 0)
        pointers_.insert(field_key(event.address + 8 * i, time));
    }
  }
}

std::size_t Names::time_of(const Event& event) const {
  return static_cast<std::size_t>(&event - events_.data());
}

Names::Field Names::field_key(std::uintptr_t address, std::size_t time) const {
  const Object* const object = objects_.at(address, time);
  if (object == nullptr) return {nullptr, address};
  return {object->type, (address - object->memory.begin) % object->type->size};
}

std::string Names::numbered(const std::string& kind, std::uintptr_t key) {
  auto& numbers = numbers_[kind];
  return fmt::format("{}#{}", kind, numbers.try_emplace(key, numbers.size() + 1).first->second);
}

std::string Names::kind_of(const Object& object) const {
  // A request on an operation's stack is a node like any other. In a whole program, though, the
  // local variables are what the threads share, and the reader knows them by name.
  const bool node = object.clue == Object::local && root_block_ != 0 &&
                    object.type->kind == debuginfo::Type::record && !object.type->standard;
  return object.name.empty() || node ? type_label(*object.type, object.array) : object.name;
}

std::string Names::label(const Object& object) {
  if (object.clue == Object::root) return "this";
  const std::string kind = kind_of(object);
  return kind == object.name && numbers_[kind].size() == 1 ? kind
                                                           : numbered(kind, object.memory.begin);
}

std::string Names::label_with(const Object& object, const std::string& path) {
  return object.clue == Object::root && path.starts_with('.') ? path.substr(1)
                                                              : label(object) + path;
}

std::string Names::untyped_block(std::uint32_t id) {
  if (id == root_block_ && id != 0) return "this";
  return numbered(allocated_.contains(id) || heap_[id].origin != 0 ? "heap" : "static",
                  heap_[id].address);
}

std::string Names::untyped_location(std::uintptr_t address) {
  if (const char* const name = variable_of_libc_at(address)) return name;
  if (const std::uint32_t id = heap_.block_at(address))
    return fmt::format("{}+{}", untyped_block(id), address - heap_[id].address);
  return address < kNullPageBytes ? fmt::format("null+{}", address) : numbered("var", address);
}

std::string Names::block_at(std::uint32_t id, std::size_t time) {
  const Object* const object = objects_.in_block(id, time);
  if (object == nullptr) return untyped_block(id);
  return label(*object) + (object->array ? "[]" : "");
}

std::string Names::location_at(std::uintptr_t address, std::size_t size, std::size_t time) {
  if (const Object* object = objects_.at(address, time))
    return label_with(*object, object->field_at(address, size).path);
  // Data behind a header is counted from the header.
  const Object* const header = objects_.in_block(heap_.block_at(address), time);
  if (header == nullptr || header->memory.begin > address) return untyped_location(address);
  return fmt::format("{}+{}", label(*header), address - header->memory.begin);
}

std::string Names::block(const Event& event) { return block_at(event.block, time_of(event)); }

std::string Names::block(std::uint32_t id) {
  std::set<std::string> names{block_at(id, 0)};
  for (const Event& event : events_) {
    if (event.kind == Access::allocate && event.block == id) names.insert(block(event));
  }
  return names.size() == 1 ? *names.begin() : untyped_block(id);
}

std::string Names::location(const Event& event) {
  return location_at(event.address, event.size, time_of(event));
}

Names::Holder Names::holder(const Event& event) {
  const Object* const object = objects_.at(event.address, time_of(event));
  if (object == nullptr) return {};
  const std::size_t offset = event.address - object->memory.begin;
  const std::size_t size = object->type->size;
  const debuginfo::Holder part =
      holder_at(*object->type, object->array ? offset % size : offset, event.size);
  const bool is_private =
      object->type->standard ? object->type->name.starts_with('_') : object->array;
  if (object->name.empty() && is_private && !part.in_own_class) return {};
  return {
      label_with(*object, (object->array ? fmt::format("[{}]", offset / size) : "") + part.path),
      event.size == part.size};
}

std::string Names::location(std::uintptr_t address) {
  const std::span<const std::size_t> times = objects_.events_at(address);
  if (times.empty()) return location_at(address, 0, events_.size());
  const Object* const last = objects_.at(address, times.back());
  const bool steady = std::ranges::all_of(times, [&](std::size_t time) {
    const Object* const object = objects_.at(address, time);
    return object == last ||
           (object != nullptr && last != nullptr && object->memory.begin == last->memory.begin &&
            object->name == last->name && same_type(*object->type, *last->type));
  });
  if (!steady) return untyped_location(address);
  // The widest access names what holds all the others.
  std::size_t size = 0;
  for (const std::size_t time : times) {
    const Event& event = events_[time];
    if (event.has_value()) size = std::max(size, event.size);
  }
  return location_at(address, size, times.back());
}

/// Empty if nothing is known to be at `target`.
std::string Names::pointer_to(std::uintptr_t target, const debuginfo::Field& from,
                              std::size_t time) {
  const auto is_pointee = [&](const Object* object) {
    return object != nullptr && from.pointee != nullptr && same_type(*object->type, *from.pointee);
  };
  const Object* object = objects_.at(target, time);
  // The end of an array is also the address of whatever comes next.
  if (const Object* before = objects_.at(target - 1, time);
      is_pointee(before) && before->array && (from.past_end || !is_pointee(object)))
    object = before;
  if (object == nullptr) {
    const std::uint32_t id = heap_.block_at(target);
    if (id == 0) return {};
    const std::uintptr_t offset = target - heap_[id].address;
    if (offset >= kMarkLimit) return location_at(target, 0, time);
    return block_at(id, time) + (offset == 0 ? "" : fmt::format("|{}", offset));
  }

  std::size_t offset = target - object->memory.begin;
  const std::size_t size = object->type->size;
  const bool markable =
      offset < kMarkLimit || (from.pointee != nullptr && from.pointee->size % kMarkLimit == 0);
  const std::size_t mark = markable && size % kMarkLimit == 0 ? offset % kMarkLimit : 0;
  offset -= mark;
  // A node goes by its own name, even where the pointer is to its base or its first member.
  const bool whole = offset == 0 && !object->array && object->clue != Object::root &&
                     object->type->element == nullptr && !object->type->name.starts_with("array<");
  std::string path =
      whole ? "" : path_to(*object->type, object->array ? offset % size : offset, from.pointee);
  if (object->array) path.insert(0, fmt::format("[{}]", offset / size));
  const bool is_variable = object->clue != Object::root && kind_of(*object) == object->name;
  return fmt::format("{}{}{}", !path.empty() || is_variable ? "&" : "", label_with(*object, path),
                     mark == 0 ? "" : fmt::format("|{}", mark));
}

std::string Names::word(std::uintptr_t address, std::uint64_t bits, std::size_t size,
                        std::size_t time) {
  const int unused = 64 - 8 * static_cast<int>(size);
  if (bits == kUnwrittenWord >> unused) return "unset";
  const std::int64_t number = static_cast<std::int64_t>(bits << unused) >> unused;
  const Object* const holder = objects_.at(address, time);
  const debuginfo::Field field =
      holder != nullptr ? holder->field_at(address, size) : debuginfo::Field{};
  if (size < 8) return is_unsigned(field) ? std::to_string(bits) : std::to_string(number);

  const std::uintptr_t target = platform::untagged(bits);
  const std::string tag =
      bits == target ? "" : fmt::format(" tag {}", bits >> platform::first_tag_bit());
  if (target < kMarkLimit) {
    if (!field.is_pointer && !pointers_.contains(field_key(address, time)))
      return std::to_string(number);
    return (target == 0 ? "null" : fmt::format("null|{}", target)) + tag;
  }
  if (const std::string name = pointer_to(target, field, time); !name.empty()) return name + tag;
  // Other addresses differ from process to process.
  const bool is_address = field.is_pointer ? target >= kNullPageBytes && number != -1
                                           : tag.empty() && target >> 44 != 0;
  if (const debuginfo::CodeSymbol* code = is_address ? debuginfo::code_symbol_at(target) : nullptr;
      code != nullptr && code->begin == target) {
    // A template's name would take several lines.
    if (const std::string name = debuginfo::symbol_name_at(target);
        name.find('<') == std::string::npos)
      return "&" + name.substr(0, name.find('('));
  }
  return is_address ? numbered("address", target) + tag : std::to_string(number);
}

std::string Names::value(const Event& event, const Event::Bytes& bytes) {
  const std::size_t time = time_of(event);
  if (event.size <= 8) return word(event.address, bytes[0], event.size, time);
  // In two statements, because naming can give out numbers, and their order must not vary.
  const std::string first = word(event.address, bytes[0], 8, time);
  return fmt::format("({}, {})", first, word(event.address + 8, bytes[1], event.size - 8, time));
}

}  // namespace linpoint::detail
