// Finds the field at an offset in a type, and writes the way to it as the source would.
#pragma once

#include <string>

#include "harness/debuginfo/types.hpp"

namespace linpoint::detail::debuginfo {

struct Field {
  /// What follows the object's name: ".slots[3].next". Where no field holds all the bytes, or
  /// several members of a union do, it ends in an offset: ".slots[3]+4".
  std::string path;
  const Type* type = nullptr;  // The innermost that holds all the bytes.
  std::size_t offset = 0;      // Of the bytes in `type`.

  bool is_pointer = false;        // Also if a class such as `tagged_ptr<T>` keeps it in an integer.
  const Type* pointee = nullptr;  // Null if it is unknown.
  bool owns_array = false;        // It points to the elements of a vector or a `unique_ptr<T[]>`.
  bool in_container = false;      // It is one of the several that a standard container has.
  bool past_end = false;          // It points behind the elements of a standard container.

  /// Whether the bytes are storage in which anything may be built.
  bool is_raw() const { return type->element != nullptr && type->element->is_byte(); }
};

/// The field that holds `size` bytes at `offset`. The size is 0 if it is unknown, as for a lock.
Field field_at(const Type& type, std::size_t offset, std::size_t size);

/// The object of a standard class, such as a vector, whose private part lies at an offset.
struct Holder {
  std::string path;   // To that object; or to the field itself, if it is in no such class.
  std::size_t size;   // Of what the path leads to.
  bool in_own_class;  // The path goes through a class that is not a standard one.
};
Holder holder_at(const Type& type, std::size_t offset, std::size_t size);

/// The path to what a pointer to `offset` means: the part there that is a `pointee`, which may be
/// null, or else the outermost part that begins there.
std::string path_to(const Type& type, std::size_t offset, const Type* pointee);

/// Whether a class is a pointer with marks or a tag, such as `tagged_ptr<T>`.
bool is_packed_pointer(const Type& type);

/// The `T` in a node of a standard container or in a block of `make_shared<T>`; otherwise null.
const Type* payload_of(const Type& type);

}  // namespace linpoint::detail::debuginfo
