#include "harness/debuginfo/fields.hpp"

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>

namespace linpoint::detail::debuginfo {
namespace {

/// One step from a type into a member, a base or an element.
struct Step {
  std::string text;  // Empty if the path does not show the step.
  const Type* from;
  const Type* to;
  std::size_t start;  // Of `to` in `from`.
  std::size_t rest;   // The offset that is left in `to`.
  std::string_view member = {};
};

/// The few private members of libstdc++ and libc++ that a reader needs to tell apart.
constexpr std::pair<std::string_view, std::string_view> kStandardMembers[] = {
    {"first", "first"},
    {"second", "second"},
    {"_M_start", "begin"},
    {"_M_finish", "end"},
    {"_M_end_of_storage", "end_of_storage"},
    {"_M_engaged", "has_value"},
    {"_M_use_count", "use_count"},
    {"_M_weak_count", "weak_count"},
    {"_M_next", "next"},
    {"_M_nxt", "next"},
    {"_M_prev", "prev"},
    {"_M_parent", "parent"},
    {"_M_left", "left"},
    {"_M_right", "right"},
    {"_M_size", "size"},
    {"_M_node_count", "size"},
    {"_M_element_count", "size"},
    {"_M_string_length", "size"},
    {"__begin_", "begin"},
    {"__end_", "end"},
    {"__end_cap_", "end_of_storage"},
    {"__engaged_", "has_value"},
    {"__shared_owners_", "use_count"},
    {"__shared_weak_owners_", "weak_count"},
    {"__next_", "next"},
    {"__prev_", "prev"},
    {"__parent_", "parent"},
    {"__left_", "left"},
    {"__right_", "right"},
    {"__size_", "size"},
    {"__size_alloc_", "size"},
    {"__pair3_", "size"},
    {"__start_", "start"},
};

bool is_node_storage(const Type& type) {
  return type.standard && type.name.starts_with("__aligned_") && type.members.size() == 1;
}

std::string member_text(const Type& owner, const Member& member) {
  if (member.name.starts_with("_vptr")) return ".vptr";
  if (owner.standard) {
    for (const auto& [name, shown] : kStandardMembers) {
      if (name == member.name) return "." + std::string(shown);
    }
    return is_node_storage(owner) && member.type->kind != Type::record ? ".value" : "";
  }
  // A pool's `Node` that begins with the structure's `Node` extends it, much as a derived class.
  const bool extends = member.offset == 0 && member.type->kind == Type::record &&
                       !owner.name.empty() && member.type->short_name() == owner.short_name();
  return member.name.empty() || extends ? "" : "." + member.name;
}

bool member_holds(const Member& member, std::size_t offset, std::size_t size) {
  return offset >= member.offset &&
         (member.type->open_ended ||
          offset - member.offset + std::max<std::size_t>(size, 1) <= member.type->size);
}

/// The union's only member that holds the bytes, or else the only one with just such a field.
const Member* union_member_at(const Type& type, std::size_t offset, std::size_t size) {
  std::vector<const Member*> holding;
  std::vector<const Member*> matching;
  for (const Member& member : type.members) {
    if (!member_holds(member, offset, size)) continue;
    holding.push_back(&member);
    const Field field = field_at(*member.type, offset, size);
    if (field.offset == 0 && field.type->size == size) matching.push_back(&member);
  }
  if (holding.size() == 1) return holding[0];
  return matching.size() == 1 ? matching[0] : nullptr;
}

const Member* member_at(const Type& type, std::size_t offset, std::size_t size) {
  if (type.kind == Type::overlay) return union_member_at(type, offset, size);
  // The last one, because a member can lie in the padding at the end of a base.
  const auto after = std::ranges::upper_bound(type.members, offset, {}, &Member::offset);
  return after != type.members.begin() && member_holds(after[-1], offset, size) ? &after[-1]
                                                                                : nullptr;
}

std::vector<Step> steps_into(const Type& type, std::size_t offset, std::size_t size) {
  std::vector<Step> steps;
  for (const Type* at = &type;; at = steps.back().to, offset = steps.back().rest) {
    if (const Type* element = at->element) {
      if (element->size == 0 || offset % element->size + size > element->size ||
          (element->is_byte() && size == 0))
        return steps;
      const std::size_t rest = offset % element->size;
      steps.push_back(
          {"[" + std::to_string(offset / element->size) + "]", at, element, offset - rest, rest});
    } else if (const Member* member = member_at(*at, offset, size)) {
      steps.push_back({member_text(*at, *member), at, member->type, member->offset,
                       offset - member->offset, member->name});
    } else {
      return steps;
    }
  }
}

/// Steps that are not shown leave their offsets where two fields would otherwise share a path.
std::string path_text(std::span<const Step> steps, std::size_t offset) {
  std::string path;
  std::size_t hidden = 0;
  for (const Step& step : steps) {
    if (step.text.empty()) {
      hidden = is_node_storage(*step.from) ? 0 : hidden + step.start;
      continue;
    }
    // Only in a tuple can two hidden members lead on to the same name.
    const bool in_tuple = std::ranges::any_of(steps.data(), &step, [](const Step& outer) {
      return outer.from->standard && outer.from->name.starts_with("tuple<");
    });
    if (in_tuple && hidden != 0) path += "+" + std::to_string(hidden);
    path += step.text;
    hidden = 0;
  }
  hidden += steps.empty() ? offset : steps.back().rest;
  return hidden == 0 ? path : path + "+" + std::to_string(hidden);
}

/// Leaves out the last members if each fills its class: `next.bits_` says no more than `next`.
std::span<const Step> without_wrappers(std::span<const Step> steps) {
  const auto first =
      std::ranges::find_if(steps, [](const Step& step) { return step.text.starts_with('.'); });
  std::size_t count = steps.size();
  const auto least = static_cast<std::size_t>(first - steps.begin()) + 1;
  while (count > least && steps[count - 1].from->kind == Type::record &&
         steps[count - 1].from->size == steps[count - 1].to->size)
    --count;
  return steps.first(count);
}

void describe_pointer(std::span<const Step> steps, Field& field) {
  if (field.offset != 0 || field.type->size != sizeof(void*)) return;
  if (field.type->kind == Type::pointer) {
    field.is_pointer = true;
    field.pointee = field.type->target();
  }
  bool in_vector = false;
  for (const Step& step : steps) {
    const Type& owner = *step.from;
    if (!field.is_pointer && is_packed_pointer(owner)) {
      field.is_pointer = true;
      field.pointee = owner.target();
    }
    if (!owner.standard) continue;
    field.in_container |= owner.size > sizeof(void*);
    in_vector = in_vector || owner.name.starts_with("vector<");
    const Type* const owned = owner.name.starts_with("unique_ptr<") ? owner.target() : nullptr;
    field.owns_array |=
        (in_vector && step.text == ".begin") || (owned != nullptr && owned->kind == Type::array);
    field.past_end |= step.member == "_M_last" || (in_vector && step.text.starts_with(".end"));
  }
}

}  // namespace

Field field_at(const Type& type, std::size_t offset, std::size_t size) {
  const std::vector<Step> steps = steps_into(type, offset, size);
  Field field{path_text(without_wrappers(steps), offset), steps.empty() ? &type : steps.back().to,
              steps.empty() ? offset : steps.back().rest};
  describe_pointer(steps, field);
  return field;
}

Holder holder_at(const Type& type, std::size_t offset, std::size_t size) {
  std::vector<Step> steps = steps_into(type, offset, size);
  const auto own = std::find_if(steps.rbegin(), steps.rend(), [](const Step& step) {
    return step.from->kind == Type::record && !step.from->standard;
  });
  const bool in_own_class = own != steps.rend();
  steps.erase(std::find_if(own.base(), steps.end(),
                           [](const Step& step) {
                             return step.from->standard && !step.from->name.starts_with("array<");
                           }),
              steps.end());
  if (steps.empty()) return {"", type.size, in_own_class};
  steps.back().rest = 0;
  return {path_text(without_wrappers(steps), 0), steps.back().to->size, in_own_class};
}

std::string path_to(const Type& type, std::size_t offset, const Type* pointee) {
  if (offset == 0 && (pointee == nullptr || same_type(type, *pointee))) return {};
  std::vector<Step> steps = steps_into(type, offset, 0);
  auto last = std::ranges::find_if(steps, [&](const Step& step) {
    return step.rest == 0 && pointee != nullptr && same_type(*step.to, *pointee);
  });
  if (last == steps.end()) {
    if (offset == 0) return {};
    last = std::ranges::find_if(steps, [](const Step& step) {
      return step.rest == 0 && (!step.text.empty() || is_node_storage(*step.from));
    });
  }
  if (last != steps.end()) steps.erase(last + 1, steps.end());
  return path_text(without_wrappers(steps), offset);
}

bool is_packed_pointer(const Type& type) {
  const std::string name = type.short_name();
  return type.kind == Type::record && type.size == sizeof(void*) && !type.standard &&
         std::ranges::any_of(std::initializer_list<const char*>{"ptr", "Ptr", "pointer", "Pointer"},
                             [&](const char* word) { return name.ends_with(word); });
}

const Type* payload_of(const Type& type) {
  if (is_node_storage(type)) return type.members[0].type;
  return type.standard && !type.members.empty() ? payload_of(*type.members.back().type) : nullptr;
}

}  // namespace linpoint::detail::debuginfo
