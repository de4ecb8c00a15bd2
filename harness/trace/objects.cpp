#include "harness/trace/objects.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "harness/debuginfo/frames.hpp"
#include "harness/debuginfo/variables.hpp"

namespace linpoint::detail {
namespace {

using debuginfo::Type;

constexpr std::size_t kWordBytes = sizeof(std::uint64_t);
constexpr std::size_t kMostScannedBytes = std::size_t{1} << 18;  // Of one object.
// Smaller values are taken for numbers, unless they are the address of a variable.
constexpr std::uintptr_t kLeastMappedAddress = std::uintptr_t{1} << 32;

std::uintptr_t end_of(const Object& object) { return object.memory.begin + object.memory.size; }

/// Whether `part` is what the type of `whole` has at that place anyway.
bool includes(const Object& whole, const Object& part) {
  if (!whole.memory.holds(part.memory.begin)) return false;
  const std::size_t offset = part.memory.begin - whole.memory.begin;
  return has_part(*whole.type, whole.array ? offset % whole.type->size : offset, *part.type);
}

/// Whether `inner` could have been built in raw storage of `outer`.
bool has_room_for(const Object& outer, const Object& inner) {
  return outer.memory.holds(inner.memory.begin) && inner.type->kind == Type::record &&
         inner.memory.size < outer.memory.size && outer.field_at(inner.memory.begin, 0).is_raw();
}

/// Whether to believe a new candidate, given the objects that it overlaps. Those that it replaces
/// lose their types.
bool prevails(const Object& candidate, std::span<Object* const> others) {
  std::vector<Object*> replaced;
  for (Object* other : others) {
    if (other->type == nullptr || end_of(*other) <= candidate.memory.begin ||
        end_of(candidate) <= other->memory.begin || has_room_for(*other, candidate) ||
        has_room_for(candidate, *other))
      continue;
    const bool lengthens = candidate.array && same_type(*candidate.type, *other->type) &&
                           (!other->array || candidate.memory.begin < other->memory.begin);
    if (other->clue == Object::root || (includes(*other, candidate) && !lengthens)) return false;
    const bool extends =
        includes(candidate, *other) && (lengthens || other->clue > Object::allocator);
    // A free list casts nodes to a smaller type of its own. Between equals there is no telling.
    if (!extends && (other->clue < candidate.clue || other->type->size > candidate.type->size))
      return false;
    if (!extends && other->type->size == candidate.type->size) {
      other->type = nullptr;
      return false;
    }
    replaced.push_back(other);
  }
  for (Object* other : replaced) other->type = nullptr;
  return true;
}

/// What to call the array that a field points to; empty if the field has no clear name.
std::string array_name(const Object& holder, const debuginfo::Field& field) {
  std::string path = field.path;
  if (path.find('+') != std::string::npos) return {};
  if (field.owns_array && path.ends_with(".begin")) path.erase(path.rfind('.'));
  if (holder.clue == Object::global || holder.clue == Object::local) return holder.name + path;
  const std::size_t dot = holder.clue == Object::root ? path.find('.') : path.rfind('.');
  return dot == std::string::npos ? "" : path.substr(dot + 1);
}

Object object_of(const debuginfo::Variable& variable, Object::Clue clue, std::size_t since) {
  return {
      {variable.address, variable.type->size}, variable.type, false, clue, since, variable.name};
}

}  // namespace

debuginfo::Field Object::field_at(std::uintptr_t address, std::size_t size) const {
  const std::size_t offset = address - memory.begin;
  if (!array) return debuginfo::field_at(*type, offset, size);
  debuginfo::Field field = debuginfo::field_at(*type, offset % type->size, size);
  field.path = fmt::format("[{}]{}", offset / type->size, field.path);
  return field;
}

Objects::Objects(const std::vector<Event>& events, const Heap& heap, const Origins& origins,
                 const Root& root)
    : events_(events), heap_(heap), origins_(origins) {
  for (std::size_t time = 0; time < events.size(); ++time) {
    const Event& event = events[time];
    if (event.whereabouts.thread_pointer != 0)
      threads_.try_emplace(event.whereabouts.thread_pointer, event.thread);
    if (event.kind == Access::allocate && event.block != 0) {
      lives_[event.block].push_back({Allocation(heap[event.block], &event), time});
    } else if (event.kind != Access::free && event.address != 0) {
      touches_[event.address].push_back(time);
      if (event.block != 0) life_at(event.block, time).allocation.add_access(event);
    }
  }

  // This comes first also because it indexes the unit in which most variables will be found.
  const Type* const type =
      debuginfo::template_argument_at(reinterpret_cast<const void*>(root.destroy));
  const auto address = reinterpret_cast<std::uintptr_t>(root.object);
  if (const std::uint32_t block = heap.block_at(address); block != 0 && type != nullptr)
    propose(life_at(block, events.size()), address, *type, Object::root);

  for (std::size_t time = 0; time < events.size(); ++time) {
    const Event& event = events[time];
    find_variable(event.address, time);
    for (std::size_t i = 0; event.has_value() && i < event.size / kWordBytes; ++i)
      find_variable(platform::untagged(event.after[i]), time);
  }
  for (auto& [block, lives] : lives_) {
    for (Life& life : lives) {
      if (const auto requested = life.allocation.requested()) {
        propose(life, heap[block].address, *requested->type, Object::allocator, requested->array);
      } else if (const Type* constructed = life.allocation.constructed()) {
        propose(life, heap[block].address, *constructed, Object::constructor);
      }
    }
  }
  follow_pointers();
  for (auto& [block, lives] : lives_) {
    for (Life& life : lives) {
      const Type* const guess = life.objects.empty() ? life.allocation.in_scope() : nullptr;
      if (guess != nullptr && (type == nullptr || !has_part(*type, 0, *guess)))
        propose(life, heap[block].address, *guess, Object::scope);
    }
  }
  follow_pointers();
  name_arrays();
}

const Objects::Life* Objects::find_life(std::uint32_t block, std::size_t time) const {
  const auto found = lives_.find(block);
  if (found == lives_.end()) return nullptr;
  const auto next = std::ranges::upper_bound(found->second, time, {}, &Life::since);
  return next == found->second.begin() ? &*next : &next[-1];
}

Objects::Life& Objects::life_at(std::uint32_t block, std::size_t time) {
  std::vector<Life>& lives = lives_[block];
  if (lives.empty()) {
    Event* early = nullptr;
    if (heap_[block].origin != 0) {
      early = &early_allocations_.emplace_back(Event{Access::allocate, -1, Event::kNoOperation, -1,
                                                     0, 0, heap_[block].address, 0, block});
      early->stack = origins_[heap_[block].origin];
    }
    lives.push_back({Allocation(heap_[block], early), 0});
  }
  return lives[static_cast<std::size_t>(find_life(block, time) - lives.data())];
}

const Object* Objects::at(std::uintptr_t address, std::size_t time) const {
  const Object* found = nullptr;
  if (const std::uint32_t block = heap_.block_at(address)) {
    const Life* const life = find_life(block, time);
    if (life == nullptr) return nullptr;
    for (const Object* object : life->objects) {
      if (object->type != nullptr && object->memory.holds(address) &&
          (found == nullptr || object->memory.size < found->memory.size))
        found = object;
    }
    return found;
  }
  for (const Object* object : outside_heap_) {
    if (object->memory.holds(address) && object->since <= time &&
        (found == nullptr || object->since >= found->since))
      found = object;
  }
  return found != nullptr && found->type != nullptr ? found : nullptr;
}

const Object* Objects::in_block(std::uint32_t block, std::size_t time) const {
  const Life* const life = find_life(block, time);
  if (life == nullptr) return nullptr;
  const Object* outer = nullptr;
  for (const Object* object : life->objects) {
    if (object->type != nullptr && (outer == nullptr || object->memory.size > outer->memory.size))
      outer = object;
  }
  const bool sole = std::ranges::all_of(life->objects, [&](const Object* object) {
    return object->type == nullptr || outer->memory.holds(object->memory.begin);
  });
  return sole ? outer : nullptr;
}

std::span<const std::size_t> Objects::events_at(std::uintptr_t address) const {
  const auto found = touches_.find(address);
  if (found == touches_.end()) return {};
  return found->second;
}

void Objects::find_variable(std::uintptr_t address, std::size_t time) {
  if (address == 0 || heap_.block_at(address) != 0) return;
  for (const debuginfo::StackFrame& frame : events_[time].whereabouts.frames) {
    if (frame.holds(address)) return find_local(address, frame, time);
  }
  if (at(address, time) != nullptr) return;
  std::optional<debuginfo::Variable> variable = debuginfo::static_variable_at(address);
  for (auto thread = threads_.begin(); !variable && thread != threads_.end(); ++thread) {
    variable = debuginfo::thread_variable_at(address, thread->first);
    if (variable) variable->name = fmt::format("thread{}::{}", thread->second, variable->name);
  }
  if (variable)
    outside_heap_.push_back(&objects_.emplace_back(object_of(*variable, Object::global, 0)));
}

void Objects::find_local(std::uintptr_t address, const debuginfo::StackFrame& frame,
                         std::size_t time) {
  const Object* const known = at(address, time);
  if (const auto variable = debuginfo::stack_variable_at(address, frame)) {
    if (known == nullptr || known->memory.begin != variable->address ||
        known->type != variable->type || known->name != variable->name)
      outside_heap_.push_back(&objects_.emplace_back(object_of(*variable, Object::local, time)));
  } else if (known != nullptr) {
    // The variable that was here has gone, and a temporary has its place.
    outside_heap_.push_back(
        &objects_.emplace_back(Object{known->memory, nullptr, false, Object::local, time}));
  }
}

void Objects::propose(Life& life, std::uintptr_t address, const Type& type, Object::Clue clue,
                      bool known_array) {
  const Range& block = life.allocation.memory();
  const std::size_t room = block.begin + block.size - address;
  // A pointer to bytes says nothing about what they hold.
  if (type.size == 0 || type.size > room || (type.is_byte() && !known_array) ||
      !proposed_.emplace(&life, address, &type, known_array).second)
    return;
  const std::size_t length =
      clue == Object::root ? 1 : life.allocation.length(type, address, known_array);
  const bool array = known_array || length > 1;
  // A pointer to a number or to a standard class often leads to a field of something larger.
  const bool may_be_field = type.kind != Type::record || type.standard;
  if (clue == Object::pointer && may_be_field && !array &&
      (address != block.begin || !life.allocation.is_size_of(type.size)))
    return;
  const std::size_t size = type.open_ended && !array ? room : length * type.size;
  const Object object{{address, size}, &type, array, clue, life.since};
  if (prevails(object, life.objects)) life.objects.push_back(&objects_.emplace_back(object));
}

void Objects::follow_pointers() {
  // Following adds objects, which get their turn.
  for (; followed_ < objects_.size(); ++followed_) {
    const Object& holder = objects_[followed_];
    if (holder.type != nullptr) follow_events(holder);
    if (holder.type != nullptr) follow_memory(holder);
  }
}

void Objects::follow_events(const Object& holder) {
  for (auto touched = touches_.lower_bound(holder.memory.begin);
       touched != touches_.end() && touched->first < end_of(holder); ++touched) {
    const std::vector<std::size_t>& times = touched->second;
    for (const std::size_t time :
         std::span(std::ranges::lower_bound(times, holder.since), times.end())) {
      if (at(touched->first, time) != &holder) break;  // Another object has taken its place.
      const Event& event = events_[time];
      for (std::size_t i = 0; event.has_value() && i < event.size / kWordBytes; ++i) {
        const std::uintptr_t address = event.address + i * kWordBytes;
        const std::uintptr_t target = platform::untagged(event.after[i]);
        // What is read may be stale, and lead to memory that has since been given another use.
        const auto lives = lives_.find(heap_.block_at(target));
        const bool fresh = event.writes() || (lives != lives_.end() && lives->second.size() == 1);
        if (fresh && target >= kLeastMappedAddress && holder.memory.holds(address))
          follow({&holder, holder.field_at(address, kWordBytes), target, time});
      }
    }
  }
}

/// Finds the pointers that no event shows, such as those that a prebuilt library wrote.
void Objects::follow_memory(const Object& holder) {
  const std::size_t now = events_.size();
  if (holder.clue != Object::global && heap_.block_at(holder.memory.begin) == 0) return;
  const std::size_t size = std::min(holder.memory.size, kMostScannedBytes);
  for (std::size_t offset = 0; offset + kWordBytes <= size; offset += kWordBytes) {
    const std::uintptr_t address = holder.memory.begin + offset;
    std::uint64_t word = 0;
    std::memcpy(&word, reinterpret_cast<const void*>(address), sizeof word);
    const std::uintptr_t target = platform::untagged(word);
    const std::uint32_t block = heap_.block_at(target);
    const auto lives = lives_.find(block);
    if (block != 0 && (lives == lives_.end() || lives->second.size() == 1) &&
        at(address, now) == &holder)
      follow({&holder, holder.field_at(address, kWordBytes), target, now});
  }
}

void Objects::follow(Link link) {
  const Type* const type = link.field.pointee;
  if (type == nullptr || type->size == 0 || link.field.past_end) return;
  if (type->size % 4 == 0) link.target &= ~std::uintptr_t{3};  // Marks in the low bits.
  const std::uint32_t block = heap_.block_at(link.target);
  if (block == 0) {
    if (type->kind == Type::record && !type->standard && at(link.target, link.time) == nullptr) {
      outside_heap_.push_back(&objects_.emplace_back(
          Object{{link.target, type->size}, type, false, Object::pointer, link.time}));
    }
    return;
  }
  if (link.target - heap_[block].address < kWordBytes && type->size >= kWordBytes)
    link.target = heap_[block].address;
  // The end of one array is also the address of the next block, which may be anything.
  const Object* const before = at(link.target - 1, link.time);
  const bool may_be_end = before != nullptr && before->array && end_of(*before) == link.target &&
                          same_type(*before->type, *type) && !link.field.owns_array;
  Life& life = life_at(block, link.time);
  if (may_be_end && !(life.allocation.is_size_of(before->memory.size) &&
                      life.allocation.accesses_match(*type, link.target)))
    return;
  propose(life, link.target, *type, Object::pointer, link.field.owns_array);
  links_.push_back(std::move(link));
}

/// Names each array on the heap after the field that owns it: a vector or a `unique_ptr`, or else
/// the only pointer that leads to its first element and never to another. A field of the
/// subject or a variable goes before one in a node.
void Objects::name_arrays() {
  struct Fields {
    std::set<std::string> owners;
    std::set<std::string> at_start;
    std::set<std::string> at_start_in_nodes;
    std::set<std::string> further_in;
  };
  std::map<const Object*, Fields> fields;
  for (const auto& [holder, field, target, time] : links_) {
    const Object* const array = at(target, time);
    if (array == nullptr || array == holder || !array->array ||
        !same_type(*array->type, *field.pointee) || (field.in_container && !field.owns_array))
      continue;
    const std::string name = array_name(*holder, field);
    if (name.empty()) continue;
    Fields& own = fields[array];
    if (target != array->memory.begin) {
      own.further_in.insert(name);
    } else if (field.owns_array) {
      own.owners.insert(name);
    } else {
      (holder->clue <= Object::local ? own.at_start : own.at_start_in_nodes).insert(name);
    }
  }
  for (Object& object : objects_) {
    const auto found = fields.find(&object);
    if (found == fields.end()) continue;
    Fields& own = found->second;
    std::set<std::string>& plain = own.at_start.empty() ? own.at_start_in_nodes : own.at_start;
    for (const std::string& name : own.further_in) plain.erase(name);
    const std::set<std::string>& names = own.owners.empty() ? plain : own.owners;
    if (names.size() == 1) object.name = *names.begin();
  }
}

}  // namespace linpoint::detail
