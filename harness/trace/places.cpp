// Libraries reach memory through wrappers: their own atomic class, a tagged pointer, a spin lock. A
// wrapper's line is the same for every use, so the line that called it says more.
//
// A function is a wrapper if its name tells all that it does. Either its body is one line that
// works on `this` or on an argument, or it is a short method of a tagged pointer, a short `lock` or
// `unlock`, or a short C function with a name such as `load_ptr`. Three kinds of function stay
// however short they are: a lambda, which has no name; a method called by its own class, which is
// part of the algorithm; and an operation itself, whose caller is only the test.
#include "harness/trace/places.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "checker/base/text.hpp"
#include "harness/debuginfo/fields.hpp"
#include "harness/debuginfo/frames.hpp"

namespace linpoint::detail {
namespace {

using debuginfo::Author;
using debuginfo::Frame;

bool is_wrapper(const Frame& frame) {
  if (is_lambda(frame)) return false;
  if (is_atomic_wrapper(frame)) return true;
  const debuginfo::Type* const owner = class_of(frame);
  const bool primitive =
      is_named_for_a_primitive(frame) || (owner != nullptr && is_packed_pointer(*owner));
  return has_parameters(frame) &&
         lines_of_code(frame) <= (primitive ? debuginfo::kMostWrapperLines : 1);
}

/// Whether `frame` is a method of the class of `caller`, or of one of its bases.
bool in_same_class(const Frame& frame, const Frame& caller) {
  const debuginfo::Type* const inner = class_of(frame);
  const debuginfo::Type* const outer = class_of(caller);
  if (inner == nullptr || outer == nullptr) return false;
  return same_type(*inner, *outer) ||
         std::ranges::any_of(outer->members, [&](const debuginfo::Member& member) {
           return member.name.empty() && same_type(*member.type, *inner);
         });
}

const Frame* frame_to_show(const Event& event) {
  std::vector<const Frame*> frames = debuginfo::frames_of(event.stack);
  std::erase_if(frames, [](const Frame* frame) {
    return frame->author == Author::standard || frame->source.line == 0;
  });
  const auto own = std::ranges::find(frames, Author::subject, &Frame::author);
  if (own == frames.end()) return nullptr;

  // A wrapper may call another of its own class, so look past those for a caller outside it.
  const Frame* shown = *own;
  for (std::span rest(own, frames.end());
       rest.size() > 1 && is_wrapper(*rest[0]) && !is_test_code(rest.subspan(1));
       rest = rest.subspan(1)) {
    if (!in_same_class(*rest[0], *rest[1])) shown = rest[1];
  }
  return shown;
}

}  // namespace

std::string code_on(const debuginfo::SourceLine& source) {
  std::ifstream file(source.path);
  std::string text;
  for (int i = 0; i < source.line; ++i) {
    if (!std::getline(file, text)) return {};
  }
  return std::string(trimmed(std::string_view(text).substr(0, text.find("//"))));
}

const Place& Places::of(const Event& event) const {
  const auto [place, added] = places_.try_emplace(event.stack);
  if (const Frame* frame = added ? frame_to_show(event) : nullptr) {
    const auto& [path, line] = frame->source;
    place->second = {fmt::format("{}:{}", path.substr(path.rfind('/') + 1), line),
                     code_on(frame->source)};
  }
  return place->second;
}

}  // namespace linpoint::detail
