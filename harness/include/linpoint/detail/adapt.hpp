// Turns the signatures that people write into the one that the harness calls. Not for direct use.
#pragma once

#include <cstdint>
#include <limits>
#include <new>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

#include <linpoint/detail/definition_writer.hpp>

namespace linpoint::detail {

struct NoHandle {};

template <class...>
inline constexpr bool kAlwaysFalse = false;

template <class F>
void* keep(F callable) {
  return ::new (callable_storage(sizeof(F), alignof(F))) F(std::move(callable));
}

template <class T>
void destroy(void* object) {
  delete static_cast<T*>(object);
}

// ---- The type of a structure's elements ----

template <class T>
struct FirstArgument {
  using type = int;
};
template <template <class...> class C, class A, class... Rest>
struct FirstArgument<C<A, Rest...>> {
  using type = A;
};
template <template <class, auto, auto...> class C, class A, auto N, auto... Rest>
struct FirstArgument<C<A, N, Rest...>> {
  using type = A;
};

template <class Item>
concept SmartPointer = requires(Item item) {
  typename Item::element_type;
  *item;
};

template <class T>
concept MayBeAnItem =
    !std::is_void_v<T> &&
    (
        !std::is_class_v<T> || std::is_same_v<T, std::string> || SmartPointer<T> ||
        requires { T(1); } || requires(const T& item) { static_cast<std::int64_t>(item); });

/// A structure's element type: its `value_type`, or else its first template argument. That argument
/// may be a policy or `void` instead, and then we use `int`.
template <class T>
struct ItemOf {
  using First = typename FirstArgument<T>::type;
  using type = std::conditional_t<MayBeAnItem<First>, First, int>;
};

/// Some structures give the name `value_type` to what their take returns.
template <class T>
struct WithoutOptional {
  using type = std::conditional_t<std::is_void_v<T>, int, T>;
};
template <class T>
struct WithoutOptional<std::optional<T>> : WithoutOptional<T> {};
template <class T>
requires requires { typename T::value_type; }
struct ItemOf<T> : WithoutOptional<typename T::value_type> {};

template <class A, class... Rest>
struct Last : Last<Rest...> {};
template <class A>
struct Last<A> {
  using type = std::remove_cvref_t<A>;
};

/// The type of F's last parameter, or `Item` if F has no single signature, as with a generic
/// lambda.
template <class F, class Item>
struct ItemFor {
  using type = Item;
};
template <class R, class C, class A, class... Rest, bool N, class Item>
struct ItemFor<R (C::*)(A, Rest...) noexcept(N), Item> : Last<A, Rest...> {};
template <class R, class C, class A, class... Rest, bool N, class Item>
struct ItemFor<R (C::*)(A, Rest...) const noexcept(N), Item> : Last<A, Rest...> {};
template <class R, class A, class... Rest, bool N, class Item>
struct ItemFor<R (*)(A, Rest...) noexcept(N), Item> : Last<A, Rest...> {};
template <class F, class Item>
requires requires { &F::operator(); }
struct ItemFor<F, Item> : ItemFor<decltype(&F::operator()), Item> {};

/// F's parameters, without references. There is no `type` if F has no single signature.
template <class F>
struct Parameters {};
template <class R, class... A, bool N>
struct Parameters<R (*)(A...) noexcept(N)> {
  using type = std::tuple<std::remove_cvref_t<A>...>;
};
template <class R, class C, class... A, bool N>
struct Parameters<R (C::*)(A...) noexcept(N)> : Parameters<R (*)(A...)> {};
template <class R, class C, class... A, bool N>
struct Parameters<R (C::*)(A...) const noexcept(N)> : Parameters<R (*)(A...)> {};
template <class F>
requires requires { &F::operator(); }
struct Parameters<F> : Parameters<decltype(&F::operator())> {};

/// The type of the `i`-th of F's last `n` parameters, or `Otherwise` if that cannot be deduced.
template <class F, std::size_t i, std::size_t n, class Otherwise>
struct ParameterOr {
  using type = Otherwise;
};
template <class F, std::size_t i, std::size_t n, class Otherwise>
requires(std::tuple_size_v<typename Parameters<F>::type> >=
         n) struct ParameterOr<F, i, n, Otherwise> {
  using All = typename Parameters<F>::type;
  using type = std::tuple_element_t<std::tuple_size_v<All> - n + i, All>;
};

/// The element type of the container or the array that F takes, or `Item` if it cannot be deduced.
template <class F, class Item>
struct BatchElement {
  using First = typename ParameterOr<F, 0, 2, void>::type;
  using Pointee = std::remove_cv_t<std::remove_pointer_t<First>>;
  using type =
      std::conditional_t<std::is_pointer_v<First> && !std::is_void_v<Pointee>, Pointee, Item>;
};
template <class F, class Item>
requires requires { typename ItemFor<F, void>::type::value_type; }
struct BatchElement<F, Item> {
  using type = typename ItemFor<F, void>::type::value_type;
};

// ---- Elements to and from the integers that scenarios are made of ----

template <class Item>
constexpr std::int64_t largest_item() {
  if constexpr (std::is_enum_v<Item>) {
    return largest_item<std::underlying_type_t<Item>>();
  } else if constexpr (SmartPointer<Item>) {
    return largest_item<std::remove_cv_t<typename Item::element_type>>();
  } else if constexpr (std::is_arithmetic_v<Item>) {
    constexpr int kDigits = std::numeric_limits<Item>::digits;
    if constexpr (kDigits < 31) return (std::int64_t{1} << kDigits) - 1;
  }
  return INT32_MAX;
}

// An element that is a raw pointer points to nothing. It is a *token*: the number, encoded as an
// aligned address in a range that nothing uses.
inline constexpr std::intptr_t kFirstToken = 0x3000'0000'0000;
inline constexpr std::intptr_t kTokenSize = 64;

template <class Item>
Item to_item(std::int64_t number) {
  if constexpr (std::is_arithmetic_v<Item> || std::is_enum_v<Item>) {
    return static_cast<Item>(number);
  } else if constexpr (std::is_pointer_v<Item>) {
    static_assert(!std::is_same_v<Item, const char*>,
                  "linpoint cannot make C strings. Map the operation with a lambda that takes a "
                  "const std::string&.");
    return reinterpret_cast<Item>(kFirstToken + number * kTokenSize);
  } else if constexpr (std::is_same_v<Item, std::string>) {
    const std::string digits = std::to_string(number);  // Padded to sort as the numbers do.
    return std::string(digits.size() < 10 ? 10 - digits.size() : 0, '0') + digits;
  } else if constexpr (SmartPointer<Item>) {
    using Element = typename Item::element_type;
    return Item(new Element(to_item<Element>(number)));
  } else if constexpr (std::is_constructible_v<Item, int>) {
    return Item(static_cast<int>(number));
  } else {
    static_assert(kAlwaysFalse<Item>,
                  "linpoint cannot make this element type from an integer. Map the operation with "
                  "a lambda that takes an int and builds the element.");
  }
}

template <class Item>
std::int64_t from_item(const Item& item) {
  // An element that was moved from or never filled in becomes -1, which no scenario adds.
  if constexpr (std::is_pointer_v<Item>) {
    const std::int64_t token = (reinterpret_cast<std::intptr_t>(item) - kFirstToken) / kTokenSize;
    if (token >= 0 && token <= INT32_MAX) return token;
    using Pointee = std::remove_cv_t<std::remove_pointer_t<Item>>;
    if constexpr (std::is_arithmetic_v<Pointee> || std::is_same_v<Pointee, std::string> ||
                  requires { static_cast<std::int64_t>(*item); }) {
      if (item != nullptr) return from_item(*item);
    }
    return -1;
  } else if constexpr (std::is_same_v<Item, std::string>) {
    std::uint64_t number = 0;
    for (const char digit : item) number = number * 10 + static_cast<std::uint64_t>(digit - '0');
    return item.empty() ? -1 : static_cast<std::int64_t>(number);
  } else if constexpr (SmartPointer<Item>) {
    return item ? from_item(*item) : -1;
  } else if constexpr (requires { static_cast<std::int64_t>(item); }) {
    return static_cast<std::int64_t>(item);
  } else {
    static_assert(kAlwaysFalse<Item>,
                  "linpoint cannot turn this element type into an integer. Map the operation with "
                  "a lambda that returns std::optional<int>.");
  }
}

// ---- Calls ----

template <class F, class Target, class... Given>
concept CallableOn = std::is_invocable_v<F&, Target&, Given...>;

template <class F, class Target, class... Given>
decltype(auto) call_on(F& f, Target& target, Given&&... args) {
  if constexpr (std::is_member_function_pointer_v<F>) {
    return (target.*f)(std::forward<Given>(args)...);
  } else {
    return f(target, std::forward<Given>(args)...);
  }
}

/// The object under test and this thread's handle. A callable may take the object, both, or the
/// handle, and then the operation's arguments.
template <class T, class Handle>
struct Target {
  enum Form { kNoForm, kObject, kHandle, kBoth };
  void* object;
  void* handle;

  /// Which of those forms F has. This stops at the first that fits, because trying a generic lambda
  /// with the wrong form can be a compile error.
  template <class F, class... Given>
  static constexpr Form form() {
    if constexpr (std::is_same_v<Handle, NoHandle>) {
      return CallableOn<F, T, Given...> ? kObject : kNoForm;
    } else if constexpr (CallableOn<F, T, Handle&, Given...>) {
      return kBoth;
    } else if constexpr (CallableOn<F, Handle, Given...>) {
      return kHandle;
    } else {
      return Target<T, NoHandle>::template accepts<F, Given...>() ? kObject : kNoForm;
    }
  }

  template <class F, class... Given>
  static constexpr bool accepts() {
    return form<F, Given...>() != kNoForm;
  }

  /// Whether the call returns `void`. Also true if F cannot be called with these arguments.
  template <class F, class... Given>
  static constexpr bool is_silent() {
    if constexpr (accepts<F, Given...>())
      return std::is_void_v<decltype(Target{}(std::declval<F&>(), std::declval<Given>()...))>;
    return true;
  }

  template <class F, class... Given>
  decltype(auto) operator()(F& f, Given&&... args) const {
    if constexpr (form<F, Given...>() == kBoth) {
      return call_on(f, *static_cast<T*>(object), *static_cast<Handle*>(handle),
                     std::forward<Given>(args)...);
    } else if constexpr (form<F, Given...>() == kHandle) {
      return call_on(f, *static_cast<Handle*>(handle), std::forward<Given>(args)...);
    } else {
      return call_on(f, *static_cast<T*>(object), std::forward<Given>(args)...);
    }
  }
};

/// Whether an operation succeeded: a bool, a count, or the pair that `std::set::insert` returns.
template <class R>
bool succeeded(const R& result) {
  if constexpr (requires { static_cast<bool>(result.second); }) {
    return static_cast<bool>(result.second);
  } else {
    static_assert(
        std::is_constructible_v<bool, const R&>,
        "This operation must return whether it succeeded. Wrap it in a lambda that returns bool.");
    return static_cast<bool>(result);
  }
}

template <class R>
concept Nullable = std::is_pointer_v<R> || requires(R result) {
  *result;
  static_cast<bool>(result);
};

/// Replies with an element, or with null for an empty optional or pointer.
template <class R>
void reply_item(Reply& reply, const R& result) {
  if constexpr (Nullable<R>) {
    if (!result) return reply.null();
  }
  if constexpr (Nullable<R> && !std::is_pointer_v<R>) {
    reply.number(from_item(*result));
  } else {
    reply.number(from_item(result));
  }
}

/// Replies with the element that `f(args..., element)` fills in, or with null if it returns false.
template <class Item, class On, class F, class... Given>
void reply_filled(Reply& reply, On target, F& f, Given... args) {
  Item item{};
  if constexpr (On::template is_silent<F, Given..., Item&>()) {
    target(f, std::move(args)..., item);
    reply.number(from_item(item));
  } else {
    target(f, std::move(args)..., item) ? reply.number(from_item(item)) : reply.null();
  }
}

/// Calls `run`, which adds a batch. If it returns how many values went in, or a bool, that is the
/// reply.
template <class Run>
void reply_count(Reply& reply, Run run) {
  using R = decltype(run());
  if constexpr (std::is_same_v<R, bool>) {
    reply.boolean(run());
  } else if constexpr (std::is_integral_v<R>) {
    reply.number(static_cast<std::int64_t>(run()));
  } else {
    static_assert(std::is_void_v<R>,
                  "A call that adds a batch returns nothing, how many values went in, or bool for "
                  "all or none. Wrap it in a lambda that does.");
    run();
  }
}

/// Replies with the elements of the container that `run` returns.
template <class Run>
void reply_batch(Reply& reply, Run run) {
  if constexpr (requires { run().begin() != run().end(); }) {
    const auto batch = run();
    reply.list();
    for (const auto& item : batch) reply.item(from_item(item));
  } else {
    static_assert(kAlwaysFalse<Run>,
                  "A call that takes a batch must return a container, such as std::vector<T>. Wrap "
                  "it in a lambda that collects the values.");
  }
}

/// Calls `f` with one argument for each of `n` ranges, and `use` with its result if it has one.
template <std::size_t n, class On, class F, class Use>
void call_with(On target, F& f, [[maybe_unused]] Args args, Use use) {
  [&]<std::size_t... i>(std::index_sequence<i...>) {
    constexpr bool fits = On::template accepts<F, typename ParameterOr<F, i, n, int>::type...>();
    static_assert(fits,
                  "linpoint cannot call this operation. Give a member function, or a lambda that "
                  "takes the object first, and then one linpoint::range(low, high) or "
                  "linpoint::distinct() for each of its arguments.");
    if constexpr (fits) {
      const auto run = [&]() -> decltype(auto) {
        return target(f, to_item<typename ParameterOr<F, i, n, int>::type>(args[i])...);
      };
      if constexpr (std::is_void_v<decltype(run())>) {
        run();
      } else {
        use(run());
      }
    }
  }
  (std::make_index_sequence<n>());
}

/// Wraps `body(target, args, reply)` for the harness.
template <class T, class Handle, class Body>
Invoke invoker(Body body) {
  return {[](void* callable, void* object, void* handle, Args args, Reply& reply) {
            (*static_cast<Body*>(callable))(Target<T, Handle>{object, handle}, args, reply);
          },
          keep(std::move(body))};
}

}  // namespace linpoint::detail
