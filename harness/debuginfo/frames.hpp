// From a return address to the source lines behind it. Each address is looked up once.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "harness/debuginfo/authors.hpp"
#include "harness/debuginfo/types.hpp"

namespace linpoint::detail::debuginfo {

struct SourceLine {
  std::string path;  // In full.
  int line = 0;

  friend auto operator<=>(const SourceLine&, const SourceLine&) = default;
};

/// One call of a function, which may have been inlined.
struct Frame {
  SourceLine source;  // Its line is 0 where the compiler merged the code of several.
  Author author;
  std::string function;  // Without scope or template arguments: "push".
  /// The same for all frames in one copy of a function's code.
  const void* instance;
  int column = 0;  // In `source`; 0 if it is unknown.
};

/// Innermost first. Empty if there is no debug information for the address.
const std::vector<Frame>& frames_at(const void* return_address);

/// The frames of several return addresses, which may include nulls. Both are innermost first.
std::vector<const Frame*> frames_of(std::span<const void* const> stack);

/// The innermost line that is not the standard library's, Boost.Atomic's or linpoint's.
std::optional<SourceLine> own_line(std::span<const void* const> stack);

/// The line that chose an atomic access's memory order: the innermost of the subject's, but for
/// wrappers that take the order as a parameter, and for a library's own atomics.
std::optional<SourceLine> line_of_order(std::span<const void* const> stack);

inline constexpr int kMostWrapperLines = 4;

/// Whether a frame is a library's own atomic operation, such as `weak_atomic::load` or
/// `atomic_store_relaxed`. Its one line serves every use, so its caller is the place to name.
bool is_atomic_wrapper(const Frame& frame);
/// Whether its name says that a function is one step: a `lock` or an `unlock`, or outside a class,
/// an access such as `load_ptr`.
bool is_named_for_a_primitive(const Frame& frame);
inline bool is_lambda(const Frame& frame) { return frame.function == "operator()"; }
/// Whether the first of `frames` is linpoint's, or a lambda that maps an operation for it.
bool is_test_code(std::span<const Frame* const> frames);

/// Whether a library's frame is an atomic operation as such. The reference count of a `shared_ptr`,
/// say, is the library's own business.
bool is_atomic_interface(const Frame& frame);
/// The frame of a standard class that needs no lock from its user, such as `atomic<shared_ptr>`, if
/// the access is that class's own; otherwise null. Its constructors and its destructor do not
/// count: the user must order those with every other use.
const Frame* thread_safe_library_frame(std::span<const void* const> stack);

/// Whether the subject chose an access's order, and not a library that it called.
bool has_order_of_subject(std::span<const void* const> stack);

// More about the function of a frame that came from `frames_at`. This is read on demand.

/// The class of `this`; null if the function has none.
const Type* class_of(const Frame& frame);
bool is_constructor(const Frame& frame);
bool has_parameters(const Frame& frame);
/// With its namespaces and classes, and with its parameters if the linker knows it by those.
std::string qualified_name(const Frame& frame);
/// Where the function begins; if that is unknown, the frame's own line.
SourceLine start_of(const Frame& frame);
/// The first type argument of a function template; null if there is none.
const Type* template_argument_of(const Frame& frame);
/// How many lines of the function's body have code. Lines of functions that it calls do not count.
int lines_of_code(const Frame& frame);

struct PointerVariable {
  const Type* pointee;
  int line;  // Of its declaration.
};
/// The function's pointers and references: `this`, parameters and locals.
const std::vector<PointerVariable>& pointers_in(const Frame& frame);

/// The `T` of `function<T>`, given its address; null if it is unknown.
const Type* template_argument_at(const void* function);

}  // namespace linpoint::detail::debuginfo
