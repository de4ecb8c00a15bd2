// The calls that every subject's builder has: set-up, threads and progress.
// They are public through <linpoint/subject.hpp>; the class itself is not for direct use.
#pragma once

#include <new>
#include <string_view>
#include <type_traits>
#include <utility>

#include <linpoint/detail/adapt.hpp>
#include <linpoint/detail/definition_writer.hpp>

namespace linpoint {

/// A structure with its operations and its model. Making one from a builder registers it under its
/// name for the command line. Define it at namespace scope.
class Subject {
 private:
  friend class detail::DefinitionWriter;
  friend struct detail::Definition;
  explicit Subject(const detail::Definition* definition) : definition_(definition) {}
  const detail::Definition* definition_;
};

/// An argument drawn from `low` to `high`, both included. Keep the range small, so that calls often
/// use the same value and so interfere.
inline detail::Domain range(std::int64_t low, std::int64_t high) {
  return {detail::Domain::range, low, high};
}

/// An argument that has a new value in every call, from 1 up. A value in a result then shows which
/// call it came from.
inline detail::Domain distinct() { return {detail::Domain::distinct}; }

namespace detail {

/// `Self` is the builder, and `T` the structure. Each call changes the builder that it is made on,
/// and so do the calls chained to it. Copies, and subjects already made, do not change.
template <class Self, class T, class Handle>
class Builder {
 public:
  explicit Builder(DefinitionWriter::State* state) : writer_(state) {
#ifndef __OPTIMIZE__
    writer_.unoptimized();
#endif
  }

  operator Subject() const { return writer_.finish(); }

  // ---- Set-up ----

  /// Constructor arguments for each fresh structure.
  template <class... A>
  Self& construct(A... args) {
    static_assert(std::is_constructible_v<T, const A&...>,
                  "The structure has no constructor for the arguments given to construct().");
    return factory([args...] { return new T(args...); });
  }

  /// `make()` returns a fresh structure: by value, by `new`, or in a `std::unique_ptr`.
  template <class F>
  Self& factory(F make) {
    const auto create = [](void* callable) -> void* {
      F& f = *static_cast<F*>(callable);
      if constexpr (std::is_same_v<decltype(f()), T>) {
        return new T(f());
      } else if constexpr (std::is_same_v<decltype(f()), T*>) {
        return f();
      } else {
        return static_cast<T*>(f().release());
      }
    };
    writer_.object({create, keep(std::move(make))}, destroy<T>);
    return chain();
  }

  /// Each thread calls `set_up(structure)` before its operations. If that returns a handle, the
  /// operations mapped from here on may take `(structure, handle, ...)` or `(handle, ...)`.
  template <class F>
  auto& per_thread(F set_up) {
    static_assert(CallableOn<F, T>, "per_thread() needs a callable that takes the structure.");
    using Made = std::remove_cvref_t<std::invoke_result_t<F&, T&>>;
    using Own = std::conditional_t<std::is_void_v<Made>, NoHandle, Made>;
    const auto attach = [](void* callable, void* object) -> void* {
      if constexpr (std::is_void_v<Made>) {
        call_on(*static_cast<F*>(callable), *static_cast<T*>(object));
        return nullptr;
      } else {
        return new Own(call_on(*static_cast<F*>(callable), *static_cast<T*>(object)));
      }
    };
    writer_.handle({attach, keep(std::move(set_up))}, destroy<Own>);
    return chain<typename Self::template WithHandle<Own>>();
  }

  /// Runs an operation among the others, for its crashes and races. Its result is not checked, and
  /// it must not change what the structure holds. Each argument needs a `linpoint::range`.
  template <class F, class... Ranges>
  Self& unchecked(std::string_view name, F f, Ranges... ranges) {
    const auto body = [f](Target<T, Handle> target, Args args, Reply& reply) mutable {
      call_with<sizeof...(Ranges)>(target, f, args, [&]<class R>(const R& result) {
        if constexpr (std::is_same_v<R, bool>) {
          reply.boolean(result);
        } else if constexpr (std::is_integral_v<R>) {
          reply.number(static_cast<std::int64_t>(result));
        } else {
          reply.discard(&result);
        }
      });
    };
    return method<F>(name, Role::unchecked, body, ranges...);
  }

  // ---- Threads and progress ----

  Self& threads(int exactly) { return threads(exactly, exactly); }
  Self& threads(int least, int most) {
    writer_.threads(least, most);
    return chain();
  }
  /// With either limit, each thread only produces (adds, writes) or only consumes (takes, reads).
  Self& producers(int most) {
    writer_.producers(most);
    return chain();
  }
  Self& consumers(int most) {
    writer_.consumers(most);
    return chain();
  }
  /// One thread alone calls these operations, by the model's names. Other threads call the rest.
  template <class... Names>
  Self& owner(std::string_view op, const Names&... more) {
    writer_.owner_method(op);
    (writer_.owner_method(more), ...);
    return chain();
  }

  /// Claims a progress guarantee for one operation, by the model's name for it, or for all.
  Self& lock_free(std::string_view op = {}) {
    writer_.progress(Progress::lock_free, op);
    return chain();
  }
  Self& wait_free(std::string_view op = {}) {
    writer_.progress(Progress::wait_free, op);
    return chain();
  }
  /// "sc" makes `explore` try only interleavings, and "x86" only what that processor does.
  Self& memory(std::string_view model) {
    writer_.memory(model);
    return chain();
  }
  /// Makes `bench` compare the other subjects of its model with this one.
  Self& baseline() {
    writer_.baseline();
    return chain();
  }
  /// Marks the structure as wrong on purpose, for `list`.
  Self& fault(std::string_view description) {
    writer_.fault(description);
    return chain();
  }

 protected:
  /// What every builder method returns: a new builder that writes to the same definition, and is
  /// never freed. Returning `*this` would not do, for two reasons. `per_thread` changes the
  /// builder's type. And a chain usually begins with a temporary, so a reference to that would
  /// dangle.
  template <class Next = Self>
  Next& chain() {
    return *::new (callable_storage(sizeof(Next), alignof(Next))) Next(writer_.state());
  }

  /// Sets a parameter of the model, to a number or to JSON text.
  template <class V>
  Self& param(std::string_view key, V value) {
    writer_.param(key, value);
    return chain();
  }

  /// Adds an operation whose arguments the user has described. `body` calls an F.
  template <class F, class Body, class... Ranges>
  Self& method(std::string_view name, Role role, Body body, Ranges... ranges) {
    static_assert((std::is_same_v<Ranges, Domain> && ...),
                  "Give each argument as linpoint::range(low, high) or linpoint::distinct().");
    [&]<std::size_t... i>(std::index_sequence<i...>) {
      [[maybe_unused]] const auto fitted = [](Domain domain, std::int64_t largest) {
        if (domain.kind == Domain::distinct) domain.high = largest;
        return domain;
      };
      writer_.method(
          name, {role},
          {fitted(ranges, largest_item<typename ParameterOr<F, i, sizeof...(i), int>::type>())...},
          true, invoker<T, Handle>(body));
    }
    (std::index_sequence_for<Ranges...>());
    return chain();
  }

  DefinitionWriter writer_;
};

}  // namespace detail
}  // namespace linpoint
