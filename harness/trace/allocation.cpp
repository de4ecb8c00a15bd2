#include "harness/trace/allocation.hpp"

#include <algorithm>
#include <cstring>

#include "harness/debuginfo/fields.hpp"
#include "harness/debuginfo/frames.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kBlockUnit = 16;  // The heap rounds sizes up to this.

const debuginfo::Frame* first_own_frame(const Event& event) {
  for (const debuginfo::Frame* frame : debuginfo::frames_of(event.stack)) {
    if (frame->author == debuginfo::Author::subject) return frame;
  }
  return nullptr;
}

bool points_to_own_kind(const debuginfo::Type& type) {
  constexpr std::size_t kMostBytes = 1024;
  for (std::size_t offset = 0; offset < std::min(type.size, kMostBytes); offset += sizeof(void*)) {
    const debuginfo::Type* const pointee = field_at(type, offset, sizeof(void*)).pointee;
    if (pointee != nullptr && same_type(*pointee, type)) return true;
  }
  return false;
}

}  // namespace

void Allocation::add_access(const Event& event) {
  if (seen_.emplace(event.stack[0], event.address).second) accesses_.push_back(&event);
}

bool Allocation::is_size_of(std::size_t bytes) const {
  return bytes != 0 && bytes <= memory_.size && memory_.size - bytes < kBlockUnit;
}

bool Allocation::accesses_match(const Type& type, std::uintptr_t address) const {
  return std::ranges::all_of(accesses_, [&](const Event* event) {
    if (event->address < address || !event->has_value()) return true;
    const std::size_t offset = (event->address - address) % type.size;
    const debuginfo::Field field = field_at(type, offset, 0);
    if (field.is_raw() || field.type->kind == Type::overlay) return true;
    // A plain access may copy several fields at once. So may an atomic one, of a struct.
    return field.offset == 0 && event->size >= field.type->size &&
           (event->is_plain() || field_at(type, offset, event->size).type->size == event->size);
  });
}

bool Allocation::could_be(const Type& type) const {
  const auto within = [&](const Event* event) {
    return event->address < memory_.begin + type.size;
  };
  return type.kind == Type::record && !type.standard && is_size_of(type.size) &&
         std::ranges::all_of(accesses_, within) && accesses_match(type, memory_.begin);
}

std::optional<Allocation::Requested> Allocation::requested() const {
  if (event_ == nullptr) return std::nullopt;
  std::optional<Requested> found;
  for (const debuginfo::Frame* frame : debuginfo::frames_of(event_->stack)) {
    if (frame->author != debuginfo::Author::standard) break;
    const Type* const owner = class_of(*frame);
    if (found) {
      found->array |= owner != nullptr && (owner->name.starts_with("_Vector_base<") ||
                                           owner->name.starts_with("vector<"));
    } else if (frame->function == "make_unique") {
      const Type* const type = template_argument_of(*frame);
      if (type == nullptr) break;
      return type->element != nullptr ? Requested{type->element, true} : Requested{type, false};
    } else if (frame->function == "allocate" && owner != nullptr &&
               owner->short_name().ends_with("allocator") && owner->target() != nullptr) {
      found = {owner->target(), false};
    } else if (frame->function != "allocate") {
      break;  // Some other allocation, which a constructor in `make_unique` may have made.
    }
  }
  return found;
}

const Allocation::Type* Allocation::constructed() const {
  if (event_ == nullptr || accesses_.empty() || accesses_[0]->thread != event_->thread)
    return nullptr;
  // A constructor that was already running at the allocation is that of the block's owner.
  const auto allocating = debuginfo::frames_of(event_->stack);
  const Type* outermost = nullptr;
  for (const debuginfo::Frame* frame : debuginfo::frames_of(accesses_[0]->stack)) {
    if (std::ranges::count(allocating, frame->instance, &debuginfo::Frame::instance) != 0) break;
    if (is_constructor(*frame)) outermost = class_of(*frame);
  }
  return outermost != nullptr && could_be(*outermost) ? outermost : nullptr;
}

const Allocation::Type* Allocation::in_scope() const {
  // A line of 0 stands for any line.
  const auto sole_fit = [&](const debuginfo::Frame& frame, int line) -> const Type* {
    const Type* found = nullptr;
    for (const auto& [pointee, declared] : pointers_in(frame)) {
      if ((line != 0 && declared != line) || !could_be(*pointee)) continue;
      if (found != nullptr && !same_type(*found, *pointee)) return nullptr;
      found = pointee;
    }
    return found;
  };
  const debuginfo::Frame* const site = event_ != nullptr ? first_own_frame(*event_) : nullptr;
  // A method's `this` is in scope at all its accesses, whether or not they are to that object.
  const auto is_site_class = [&](const Type* type) {
    return site != nullptr && class_of(*site) != nullptr && same_type(*class_of(*site), *type);
  };
  if (const Type* type = site != nullptr ? sole_fit(*site, site->source.line) : nullptr;
      type != nullptr && !is_site_class(type))
    return type;

  // Otherwise the functions that touch the block must agree. Those with no such pointer abstain.
  const Type* agreed = nullptr;
  std::set<const void*> asked;
  for (const Event* event : accesses_) {
    const debuginfo::Frame* const frame = first_own_frame(*event);
    if (frame == nullptr || !asked.insert(frame->instance).second) continue;
    const Type* const type = sole_fit(*frame, 0);
    if (type == nullptr || is_site_class(type)) continue;
    if (agreed != nullptr && !same_type(*agreed, *type)) return nullptr;
    agreed = type;
  }
  return agreed;
}

/// Whether some instruction touches the block on both sides of `boundary`.
bool Allocation::one_instruction_spans(std::uintptr_t boundary) const {
  return std::ranges::adjacent_find(seen_, [&](const auto& a, const auto& b) {
           return a.first == b.first && a.second < boundary && b.second >= boundary;
         }) != seen_.end();
}

std::size_t Allocation::length(const Type& type, std::uintptr_t address, bool known_array) const {
  const std::size_t before = address - memory_.begin;
  const std::size_t room = (memory_.size - before) / type.size;
  if (known_array || room < 2) return room;
  if (before != 0) {
    // `new T[n]` puts n before the elements if they have destructors.
    std::size_t count = 0;
    if (before < sizeof count) return 1;
    std::memcpy(&count, reinterpret_cast<const void*>(address - sizeof count), sizeof count);
    return count != 0 && count <= room && is_size_of(before + count * type.size) ? count : 1;
  }
  // Room for more than one may instead be padding, a derived class, or data behind a header.
  const bool goes_on =
      !is_size_of(type.size) || std::ranges::any_of(accesses_, [&](const Event* e) {
        return e->address >= address + type.size;
      });
  if (!goes_on || !is_size_of(room * type.size) || type.open_ended ||
      !accesses_match(type, address))
    return 1;
  const bool may_be_header = type.has_derived || points_to_own_kind(type);
  return !may_be_header || one_instruction_spans(address + type.size) ? room : 1;
}

}  // namespace linpoint::detail
