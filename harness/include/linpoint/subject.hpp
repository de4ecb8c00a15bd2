// Describes a structure to linpoint. See docs/your-structure.md.
//
//   const linpoint::Subject my_queue = linpoint::queue<MyQueue<int>>("my/queue")
//                                          .enqueue(&MyQueue<int>::push)
//                                          .dequeue(&MyQueue<int>::try_pop);
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <utility>

#include <linpoint/detail/builder.hpp>

namespace linpoint {

/// Each operation is a member function, or a callable that takes the structure first.
template <class T, class Item, class Handle = detail::NoHandle>
class SubjectBuilder : public detail::Builder<SubjectBuilder<T, Item, Handle>, T> {
  using Base = detail::Builder<SubjectBuilder, T>;
  friend Base;
  using Base::chain;
  using Base::writer_;
  using Self = SubjectBuilder;
  using Domain = detail::Domain;
  using Role = detail::Role;
  using Target = detail::Target<T, Handle>;
  using Args = const std::int64_t*;
  template <class F>
  using ItemFor = typename detail::ItemFor<F, Item>::type;

 public:
  using Base::Base;

  // ---- The contract ----

  /// The structure holds exactly this many values, and then refuses more.
  Self& capacity(std::int64_t values) { return writer_.param("capacity", values), chain(); }
  /// The value at the start, of a register, a counter or every key.
  Self& initial(std::int64_t value) { return writer_.param("initial", value), chain(); }
  /// A set or a map takes the keys from 1 to `most`. Without this, stress uses 12, and explore goes
  /// as far as the structure works.
  Self& keys(int most) { return writer_.keys(most), chain(); }
  /// A priority queue that gives its least value first.
  Self& smallest_first() { return writer_.param("order", R"("min")"), chain(); }
  /// An empty or full result may be wrong. Values must still not be lost, doubled or out of order.
  Self& spurious() { return writer_.param("spurious", "true"), chain(); }
  /// A queue that keeps the order of each thread's values, but not between threads.
  Self& per_producer_order() { return writer_.param("order", R"("per-producer")"), chain(); }

  // ---- Containers ----
  // Adding returns nothing, or whether there was room. Taking and peeking return an optional or a
  // pointer, or are `bool(Item&)`. The second overloads pick `push(const Item&)` from several.

  template <class F>
  Self& enqueue(F f) {
    return adder("enqueue", f);
  }
  template <class R = void>
  Self& enqueue(R (T::*f)(const Item&)) {
    return adder("enqueue", f);
  }
  template <class F>
  Self& push(F f) {
    return adder("push", f);
  }
  template <class R = void>
  Self& push(R (T::*f)(const Item&)) {
    return adder("push", f);
  }
  template <class F>
  Self& insert(F f) {
    return adder("insert", f);
  }
  template <class R = void>
  Self& insert(R (T::*f)(const Item&)) {
    return adder("insert", f);
  }

  template <class F>
  Self& dequeue(F f) {
    return taker("dequeue", Role::take, f);
  }
  template <class F>
  Self& pop(F f) {
    return taker("pop", Role::take, f);
  }
  template <class F>
  Self& poll(F f) {
    return taker("poll", Role::take, f);
  }
  template <class F>
  Self& peek(F f) {
    return taker("peek", Role::look, f);
  }

  // ---- Sets: each takes a key, and returns whether it succeeded ----

  template <class F>
  Self& add(F f) {
    return map<kSuccess, Domain::key>("add", Role::change, f);
  }
  template <class F>
  Self& remove(F f) {
    return map<kSuccess, Domain::key>("remove", Role::change, f);
  }
  template <class F>
  Self& contains(F f) {
    return map<kSuccess, Domain::key>("contains", Role::look, f);
  }

  // ---- Counters and registers ----

  template <class F>
  Self& increment(F f) {
    return map<kNothing>("increment", Role::change, f);
  }
  template <class F>
  Self& read(F f) {
    return map<kItem>("read", Role::look, f);
  }
  template <class F>
  Self& write(F f) {
    return map<kNothing, Domain::stored>("write", Role::change, f);
  }
  template <class F>
  Self& cas(F f) {
    return map<kSuccess, Domain::expected, Domain::stored>("cas", Role::change, f);
  }
  template <class F>
  Self& swap(F f) {
    return map<kItem, Domain::stored>("swap", Role::change, f);
  }
  template <class F>
  Self& fetch_add(F f) {
    return map<kItem, Domain::addend>("fetch_add", Role::change, f);
  }
  template <class F>
  Self& fetch_max(F f) {
    return map<kItem, Domain::stored>("fetch_max", Role::change, f);
  }

  // ---- Maps: get returns an optional or a pointer, or is `bool(key, Value&)` ----

  template <class F>
  Self& get(F f) {
    if constexpr (Target::template accepts<F, ItemFor<F>>()) {
      return map<kItem, Domain::key>("get", Role::look, f);
    } else if constexpr (!Target::template accepts<F, Item, ItemFor<F>&>()) {
      static_assert(detail::kAlwaysFalse<F>,
                    "linpoint cannot look up a key with this. Give bool find(key, Value&), or a "
                    "lambda that takes the structure and an int, and returns std::optional.");
    } else {
      const auto body = [f](Target target, Args args, detail::Reply& reply) mutable {
        detail::reply_filled<ItemFor<F>>(reply, target, f, detail::to_item<Item>(args[0]));
      };
      writer_.method("get", Role::look, {Domain{Domain::key}}, true,
                     detail::invoker<T, Handle>(body));
    }
    return chain();
  }
  template <class F>
  Self& put(F f) {
    return map<kNothing, Domain::key, Domain::stored>("put", Role::change, f);
  }
  template <class F>
  Self& erase(F f) {
    return map<kNothing, Domain::key>("delete", Role::change, f);
  }

  // ---- Mutexes: each thread acquires and releases in turn ----

  template <class F>
  Self& acquire(F f) {
    return map<kNothing>("acquire", Role::lock, f);
  }
  template <class F>
  Self& release(F f) {
    return map<kNothing>("release", Role::unlock, f);
  }

 private:
  enum Returns { kNothing, kSuccess, kItem };
  template <class A, auto>
  using Repeat = A;

  template <Returns returns, Domain::Kind... kinds, class F>
  Self& map(std::string_view name, Role role, F f) {
    return map<returns, kinds...>(name, role, f, std::make_index_sequence<sizeof...(kinds)>());
  }

  template <Returns returns, Domain::Kind... kinds, class F, std::size_t... i>
  Self& map(std::string_view name, Role role, F f, std::index_sequence<i...> /*indices*/) {
    using Arg = ItemFor<F>;
    if constexpr (std::is_pointer_v<Arg> && sizeof...(kinds) != 0) writer_.pointer_items();
    constexpr bool fits = Target::template accepts<F, Repeat<Arg, i>...>();
    static_assert(fits,
                  "linpoint cannot call this with the operation's arguments. Give a member "
                  "function, or a lambda that takes the structure and then the arguments, such as "
                  "[](auto& s, int key) { return s.insert(key); }.");
    if constexpr (fits) {
      const auto body = [f](Target target, [[maybe_unused]] Args args,
                            [[maybe_unused]] detail::Reply& reply) mutable {
        const auto run = [&] { return target(f, detail::to_item<Repeat<Arg, i>>(args[i])...); };
        constexpr bool silent = std::is_void_v<decltype(run())>;
        static_assert(returns == kNothing || !silent,
                      "This operation must return its result: true or false for a set's operations "
                      "and for cas, the value for the others.");
        if constexpr (returns == kNothing || silent) {
          run();
        } else if constexpr (returns == kSuccess) {
          reply.boolean(detail::succeeded(run()));
        } else {
          detail::reply_item(reply, run());
        }
      };
      writer_.method(name, role, {Domain{kinds, 0, detail::largest_item<Arg>()}...},
                     returns != kNothing, detail::invoker<T, Handle>(body));
    }
    return chain();
  }

  template <class F>
  Self& adder(std::string_view name, F f) {
    if constexpr (Target::template accepts<F, ItemFor<F>>()) {
      using R = decltype(Target{}(f, std::declval<ItemFor<F>>()));
      static_assert(std::is_same_v<R, bool> || !(std::is_arithmetic_v<R> || std::is_enum_v<R>),
                    "linpoint cannot tell from this status whether the value went in. Wrap the "
                    "call in a lambda that returns bool, or nothing.");
      constexpr Returns returns = std::is_same_v<R, bool> ? kSuccess : kNothing;
      return map<returns, Domain::distinct>(name, Role::add, f);
    } else {
      return map<kNothing, Domain::distinct>(name, Role::add, f);
    }
  }

  template <class F>
  Self& taker(std::string_view name, Role role, F f) {
    if constexpr (Target::template accepts<F>()) {
      static_assert(detail::Nullable<std::remove_cvref_t<decltype(Target{}(f))>>,
                    "linpoint cannot tell from this result whether the structure was empty. Wrap "
                    "the call in a lambda that returns std::optional, and that does not block.");
      return map<kItem>(name, role, f);
    } else if constexpr (Target::template accepts<F, ItemFor<F>&>()) {
      static_assert(
          std::is_constructible_v<bool, decltype(Target{}(f, std::declval<ItemFor<F>&>()))>,
          "An operation that fills in an element must return whether it found one, as bool "
          "try_pop(T&) does. Wrap it in a lambda that does.");
      const auto body = [f](Target target, Args /*args*/, detail::Reply& reply) mutable {
        detail::reply_filled<ItemFor<F>>(reply, target, f);
      };
      writer_.method(name, role, {}, true, detail::invoker<T, Handle>(body));
    } else {
      static_assert(
          detail::kAlwaysFalse<F>,
          "linpoint cannot take an element with this. Give bool try_pop(T&), std::optional<T> "
          "pop(), or a lambda that takes the structure and returns std::optional.");
    }
    return chain();
  }

  template <class Own>
  using WithHandle = SubjectBuilder<T, Item, Own>;
};

namespace detail {

template <class T, class Item>
SubjectBuilder<T, Item> start(std::string_view name, std::string_view model) {
  SubjectBuilder<T, Item> builder(DefinitionWriter::start(name, model));
  if constexpr (std::is_default_constructible_v<T>) builder.construct();
  return builder;
}

}  // namespace detail

// `Item` is the type of the elements or keys, for operations whose signatures do not show it.

template <class T, class Item = typename detail::ItemOf<T>::type>
auto queue(std::string_view name) {
  return detail::start<T, Item>(name, "queue");
}

template <class T, class Item = typename detail::ItemOf<T>::type>
auto stack(std::string_view name) {
  return detail::start<T, Item>(name, "stack");
}

template <class T, class Item = typename detail::ItemOf<T>::type>
auto priority_queue(std::string_view name) {
  return detail::start<T, Item>(name, "priority-queue");
}

template <class T, class Item = typename detail::ItemOf<T>::type>
auto set(std::string_view name) {
  return detail::start<T, Item>(name, "set");
}

template <class T>
auto counter(std::string_view name) {
  return detail::start<T, int>(name, "counter");
}

/// A map in which every key starts unset.
template <class T>
auto kv(std::string_view name) {
  return detail::start<T, int>(name, "kv");
}

template <class T>
auto mutex(std::string_view name) {
  return detail::start<T, int>(name, "mutex");
}

/// A register, which starts at 0 unless `initial` says otherwise.
template <class T, class Item = typename detail::ItemOf<T>::type>
auto atomic_register(std::string_view name) {
  return detail::start<T, Item>(name, "register").initial(0);
}

}  // namespace linpoint
