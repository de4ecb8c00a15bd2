#include "harness/debuginfo/types.hpp"

#include <dwarf.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "harness/debuginfo/authors.hpp"
#include "harness/debuginfo/program.hpp"

namespace linpoint::detail::debuginfo {
namespace {

struct TypeTable {
  struct Entry {
    Die die;
    Type type = {};
    bool complete = false;
  };

  std::unordered_map<const void*, Entry> entries;
  std::deque<Type> rows;  // The inner dimensions of arrays, which have no entries of their own.
};

TypeTable& type_table() {
  static TypeTable& table = *new TypeTable;
  return table;
}

std::size_t length_of(Die dimension) {
  if (const auto count = number_of(dimension, DW_AT_count)) return *count;
  const auto last = number_of(dimension, DW_AT_upper_bound);
  return last ? *last + 1 : 0;
}

void read_array(Die die, Type& type) {
  const Type* element = type_of(die);
  if (element == nullptr) return;
  const std::vector<Die> dimensions = children_of(die);
  for (std::size_t i = dimensions.size(); i-- > 0;) {
    Type& row = i == 0 ? type : type_table().rows.emplace_back();
    const std::size_t length = length_of(dimensions[i]);
    row.kind = Type::array;
    row.name = element->name + "[]";
    row.size = element->size * length;
    row.element = element;
    row.open_ended = length <= 1;
    element = &row;
  }
}

/// The `T` of a standard class that declares its contents as bytes or as an integer.
const Type* stored_type(Die die, const Type& type) {
  const std::string name = type.short_name();
  if (!type.standard ||
      (name != "atomic" && name != "__aligned_buffer" && name != "__aligned_membuf"))
    return nullptr;
  const Type* const stored = template_argument_of(die);
  return stored != nullptr && stored->size != 0 && stored->size <= type.size ? stored : nullptr;
}

void read_record(Die die, Type& type) {
  type.standard = author_of(file_of(die, DW_AT_decl_file)) == Author::standard;
  type.has_derived = unit_of(die).bases.contains(die.addr);
  if (const Type* stored = stored_type(die, type)) {
    type.members.push_back({"", 0, stored});
    return;
  }
  for (Die& child : children_of(die)) {
    const int tag = dwarf_tag(&child);
    if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) ||
        dwarf_hasattr(&child, DW_AT_declaration) != 0 || dwarf_hasattr(&child, DW_AT_bit_size) != 0)
      continue;
    const auto offset = number_of(child, DW_AT_data_member_location);
    const Type* const inner = type_of(child);
    if (inner == nullptr || (!offset && type.kind != Type::overlay)) continue;
    const bool empty = inner->kind == Type::record && inner->members.empty() && inner->size <= 1;
    if (!empty) type.members.push_back({std::string(name_of(child)), offset.value_or(0), inner});
  }
  std::ranges::stable_sort(type.members, {}, &Member::offset);
  type.open_ended = !type.standard && type.kind == Type::record && !type.members.empty() &&
                    type.members.back().type->open_ended;
}

}  // namespace

const Type* type_from(Die die) {
  // An unnamed struct goes by the name of its typedef.
  const std::string_view alias = name_of(die);
  if (dwarf_peel_type(&die, &die) != 0) return nullptr;
  if (const auto definition = reference_of(die, DW_AT_signature)) die = *definition;
  // libc++ keeps a thread's function in such a tuple. Without a name, it stays out of traces.
  if (name_of(die).starts_with("tuple<") &&
      name_of(die).find("__thread_struct") != std::string_view::npos)
    return nullptr;
  const auto [found, added] = type_table().entries.try_emplace(die.addr, TypeTable::Entry{die});
  TypeTable::Entry& entry = found->second;
  // A type can be met while it is being read only through a template argument, or a damaged file.
  if (!added) return entry.complete ? &entry.type : nullptr;

  Type& type = entry.type;
  type.entry = die.addr;
  type.name = name_of(die).empty() ? alias : name_of(die);
  type.size = number_of(die, DW_AT_byte_size).value_or(0);
  switch (const int tag = dwarf_tag(&die)) {
    case DW_TAG_pointer_type:
    case DW_TAG_reference_type:
    case DW_TAG_rvalue_reference_type:
      type.kind = Type::pointer;
      type.name = "*";
      type.size = sizeof(void*);
      break;
    case DW_TAG_array_type:
      read_array(die, type);
      break;
    case DW_TAG_class_type:
    case DW_TAG_structure_type:
    case DW_TAG_union_type:
      type.kind = tag == DW_TAG_union_type ? Type::overlay : Type::record;
      read_record(die, type);
      break;
    default:
      break;
  }
  entry.complete = true;
  return &type;
}

const Type* type_of(Die die) {
  const std::optional<Die> type = reference_of(die, DW_AT_type);
  return type ? type_from(*type) : nullptr;
}

const Type* template_argument_of(Die die) {
  for (const Die& declaration : declarations_of(die)) {
    for (Die& child : children_of(declaration)) {
      if (dwarf_tag(&child) == DW_TAG_template_type_parameter) return type_of(child);
    }
  }
  return nullptr;
}

const Type* Type::target() const {
  if (entry == nullptr) return nullptr;
  const Die die = type_table().entries.at(entry).die;
  return kind == pointer ? type_of(die) : template_argument_of(die);
}

bool same_type(const Type& a, const Type& b) {
  if (&a == &b) return true;
  const auto alike = [](const Member& x, const Member& y) {
    return x.name == y.name && x.offset == y.offset;
  };
  return a.kind == b.kind && a.size == b.size && a.name == b.name &&
         std::ranges::equal(a.members, b.members, alike);
}

bool has_part(const Type& whole, std::size_t offset, const Type& part) {
  if (offset == 0 && same_type(whole, part)) return true;
  if (offset >= whole.size) return false;
  if (whole.element != nullptr) return has_part(*whole.element, offset % whole.element->size, part);
  return std::ranges::any_of(whole.members, [&](const Member& member) {
    return offset >= member.offset && has_part(*member.type, offset - member.offset, part);
  });
}

}  // namespace linpoint::detail::debuginfo
