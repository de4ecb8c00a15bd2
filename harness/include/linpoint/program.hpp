// Tests a function that starts threads of its own, and has no model. See docs/your-structure.md.
//
//   const linpoint::Subject hand_off = linpoint::program("hand-off", [] {
//     Mailbox box;
//     std::jthread sender([&] { box.send(1); });
//     assert(box.receive() == 1);
//   });
#pragma once

#include <string_view>
#include <type_traits>
#include <utility>

#include <linpoint/detail/builder.hpp>

namespace linpoint {

class ProgramBuilder {
 public:
  /// Use `linpoint::program` instead.
  explicit ProgramBuilder(detail::DefinitionWriter::State* state) : writer_(state) {}

  operator Subject() const { return writer_.finish(); }

  /// "sc" makes `explore` try only interleavings, and "x86" only what that processor does.
  ProgramBuilder memory(std::string_view model) {
    writer_.memory(model);
    return *this;
  }
  /// Marks the program as wrong on purpose, for `list`.
  ProgramBuilder fault(std::string_view description) {
    writer_.fault(description);
    return *this;
  }

 private:
  detail::DefinitionWriter writer_;
};

/// Makes a subject of `body`. A run fails on an assertion, an exception, a crash, a deadlock, a use
/// after free or a data race.
template <class Body>
ProgramBuilder program(std::string_view name, Body body) {
  static_assert(std::is_invocable_v<Body&>, "program() needs a callable that takes no arguments.");
  detail::DefinitionWriter writer(detail::DefinitionWriter::start(name, "custom"));
  const auto run = [](void* callable, void*, void*, detail::Args, detail::Reply&) {
    Body& original = *static_cast<Body*>(callable);
    if constexpr (std::is_copy_constructible_v<Body>) {
      Body fresh = original;  // So that a mutable lambda starts every run alike.
      fresh();
    } else {
      original();
    }
  };
  writer.program({run, detail::keep(std::move(body))});
  return ProgramBuilder(writer.state());
}

}  // namespace linpoint
