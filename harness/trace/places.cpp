// Chooses the line of source to show for an access, by looking past wrappers.
//
// Libraries reach memory through wrappers: their own atomic class, a tagged pointer, a spin lock. A
// wrapper's line is the same for every use, so the line that called it says more.
//
// A function is a wrapper if its name tells all that it does. Either its body is one line that
// works on `this` or on an argument, or it is a short method of a tagged pointer, a short `lock` or
// `unlock`, or a short C function with a name such as `load_ptr`. Three kinds of function are shown
// however short they are: a lambda, which has no name; a method called by its own class, which is
// part of the algorithm; and an operation itself, whose caller is only the test.
#include "harness/trace/places.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "checker/base/text.hpp"
#include "harness/debuginfo/fields.hpp"
#include "harness/debuginfo/frames.hpp"
#include "harness/trace/order_sites.hpp"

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

/// The outermost frame of the standard library beneath the subject's code.
std::string library_call(const CallStack& stack) {
  const Frame* call = nullptr;
  for (const Frame* frame : debuginfo::frames_of(stack)) {
    if (frame->author == Author::subject) break;
    if (frame->author == Author::standard) call = frame;
  }
  if (call == nullptr) return {};
  return call->function == "operator()" ? call->function : call->function + "()";
}

const Frame* frame_to_show(const CallStack& stack) {
  std::vector<const Frame*> frames = debuginfo::frames_of(stack);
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

std::vector<const Frame*> own_frames(const CallStack& stack) {
  std::vector<const Frame*> frames = debuginfo::frames_of(stack);
  std::erase_if(frames, [](const Frame* frame) {
    return frame->author != Author::subject || frame->source.line == 0;
  });
  return frames;
}

std::string function_name(const Frame& frame) {
  const debuginfo::Type* const owner = class_of(frame);
  const std::string scope = owner != nullptr ? owner->short_name() : "";
  if (is_lambda(frame) && (scope.empty() || scope.starts_with('_'))) return "a lambda";
  return scope.empty() ? frame.function : scope + "::" + frame.function;
}

std::string stack_text(const CallStack& stack) {
  constexpr std::size_t kMostFrames = 5;
  const std::vector<const Frame*> frames = own_frames(stack);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    // A deep stack keeps its outermost frame too, which says whose work this is.
    if (i + 1 < kMostFrames || i + 1 == frames.size()) {
      parts.push_back(function_name(*frames[i]) + " at " + short_place(frames[i]->source));
    } else if (i + 1 == kMostFrames) {
      parts.emplace_back("...");
    }
  }
  const std::string call = library_call(stack);
  return (call.empty() || parts.empty() ? "" : call + " in ") + joined(parts, ", from ");
}

const Place& Places::of(const CallStack& stack) const {
  const auto [place, added] = places_.try_emplace(stack);
  if (const Frame* frame = added ? frame_to_show(stack) : nullptr)
    place->second = {short_place(frame->source), code_on(frame->source), frame,
                     library_call(stack)};
  return place->second;
}

}  // namespace linpoint::detail
