// The layout of the program's types. A `Type` lasts as long as the process.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace linpoint::detail::debuginfo {

struct Type;

struct Member {
  std::string name;  // Empty for a base class or an anonymous union.
  std::size_t offset;
  const Type* type;
};

struct Type {
  enum Kind : std::uint8_t {
    scalar,
    pointer,  // Or a reference.
    array,
    record,   // A class or a struct.
    overlay,  // A union.
  };

  Kind kind = scalar;
  std::string name;      // With its template arguments, but not its scope.
  std::size_t size = 0;  // 0 if the type is only declared.
  /// Those that take room, but for bit-fields and virtual bases. Where the standard library keeps a
  /// `T` in raw bytes, the only member is that `T`.
  std::vector<Member> members;
  const Type* element = nullptr;  // Of an array.
  bool standard = false;          // Its members are the standard library's private business.
  bool has_derived = false;       // So a pointer to it may lead to something larger.
  bool open_ended = false;        // It is, or ends in, an array of no more than one element.

  /// The name without template arguments.
  std::string short_name() const { return name.substr(0, name.find('<')); }
  bool is_byte() const { return kind == scalar && size == 1 && name != "bool"; }
  /// What a pointer points to, or a class template's first type argument. Null if there is none.
  /// It is read on demand, or one type would bring in all the others.
  const Type* target() const;

  const void* entry = nullptr;  // Its key in this folder's table of types.
};

/// Each compilation unit has a `Type` of its own for the same type, so addresses cannot tell.
bool same_type(const Type& a, const Type& b);

/// Whether a `whole` has a `part` at `offset`: itself, a base, a member or an element.
bool has_part(const Type& whole, std::size_t offset, const Type& part);

}  // namespace linpoint::detail::debuginfo
