// Maps a user's callables to the operations of the shipped models, and says at compile time what is
// wrong with one that does not fit. Not for direct use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <linpoint/detail/builder.hpp>

namespace linpoint::detail {

enum Outcome { kNothing, kSuccess, kItem, kCount };

template <class Self, class T, class Item, class Handle>
class Mapper : public Builder<Self, T, Handle> {
  using Base = Builder<Self, T, Handle>;

 public:
  using Base::Base;

 protected:
  using On = Target<T, Handle>;
  template <class F>
  using ItemIn = typename ItemFor<F, Item>::type;
  template <class F, std::size_t i, std::size_t n>
  using Arg = typename ParameterOr<F, i, n, ItemIn<F>>::type;

  /// Whether F can be called with `n` keys or values.
  template <class F, std::size_t n>
  static constexpr bool takes_items() {
    return []<std::size_t... i>(std::index_sequence<i...>) {
      return On::template accepts<F, Arg<F, i, n>...>();
    }
    (std::make_index_sequence<n>());
  }

  /// Whether F takes a key as well as `n` values, as a map's operation does.
  template <class F, std::size_t n>
  static constexpr bool has_key_besides() {
    if constexpr (takes_items<F, n>()) {
      return false;
    } else {
      return takes_items<F, n + 1>();
    }
  }

  template <Outcome outcome, Domain::Kind... kinds, class F>
  Self& map(std::string_view name, Traits traits, F f) {
    return map<outcome, kinds...>(name, traits, f, std::make_index_sequence<sizeof...(kinds)>());
  }

  template <class F>
  Self& adder(std::string_view name, F f, bool waits = false) {
    const Traits traits{.role = Role::add, .waits = waits};
    if constexpr (takes_items<F, 1>()) {
      using R = decltype(On{}(f, std::declval<ItemIn<F>>()));
      static_assert(std::is_same_v<R, bool> || !(std::is_arithmetic_v<R> || std::is_enum_v<R>),
                    "linpoint cannot tell from this status whether the value went in. Wrap the "
                    "call in a lambda that returns bool, or nothing.");
      return map<(std::is_same_v<R, bool> ? kSuccess : kNothing), Domain::distinct>(name, traits,
                                                                                    f);
    } else {
      return map<kNothing, Domain::distinct>(name, traits, f);
    }
  }

  template <class F>
  Self& taker(std::string_view name, Role role, F f) {
    if constexpr (On::template accepts<F>()) {
      static_assert(Nullable<std::remove_cvref_t<decltype(On{}(f))>>,
                    "linpoint cannot tell from this result whether the structure was empty. If the "
                    "call waits for a value, map it with blocking_dequeue or blocking_pop. "
                    "Otherwise wrap it in a lambda that returns std::optional.");
      return map<kItem>(name, {role}, f);
    } else if constexpr (On::template accepts<F, ItemIn<F>&>()) {
      static_assert(
          std::is_constructible_v<bool, decltype(On{}(f, std::declval<ItemIn<F>&>()))>,
          "An operation that fills in an element must return whether it found one, as bool "
          "try_pop(T&) does. If it waits for one, map it with blocking_dequeue or blocking_pop.");
      return filler(name, {role}, f);
    } else {
      static_assert(
          kAlwaysFalse<F>,
          "linpoint cannot take an element with this. Give bool try_pop(T&), std::optional<T> "
          "pop(), or a lambda that takes the structure and returns std::optional.");
      return this->chain();
    }
  }

  template <class F>
  Self& waiting_taker(std::string_view name, F f) {
    const Traits traits{.role = Role::take, .waits = true};
    if constexpr (On::template accepts<F>()) {
      return map<kItem>(name, traits, f);
    } else if constexpr (On::template accepts<F, ItemIn<F>&>()) {
      return filler(name, traits, f);
    } else {
      static_assert(kAlwaysFalse<F>,
                    "A take that waits is T pop() or void pop(T&). Give such a member function, or "
                    "a lambda that takes the structure and returns the value.");
      return this->chain();
    }
  }

  template <class F>
  Self& batch_adder(std::string_view name, F f) {
    using Element = typename BatchElement<F, Item>::type;
    if constexpr (std::is_pointer_v<Element>) this->writer_.pointer_items();
    const auto body = [f](On target, Args args, Reply& reply) mutable {
      std::vector<Element> batch;
      batch.reserve(args.size());
      for (const std::int64_t value : args) batch.push_back(to_item<Element>(value));
      if constexpr (On::template accepts<F, std::vector<Element>>()) {
        reply_count(reply, [&] { return target(f, std::move(batch)); });
      } else if constexpr (On::template accepts<F, std::vector<Element>&>()) {
        reply_count(reply, [&] { return target(f, batch); });
      } else if constexpr (On::template accepts<F, Element*, std::size_t>()) {
        reply_count(reply, [&] { return target(f, batch.data(), batch.size()); });
      } else {
        static_assert(kAlwaysFalse<F>,
                      "A call that adds a batch takes const std::vector<T>&, or a pointer and a "
                      "count. Write [](auto& q, const std::vector<int>& v) { q.add(v.begin(), "
                      "v.end()); }.");
      }
    };
    this->writer_.method(name, {.role = Role::add, .batch = true},
                         {Domain{Domain::distinct, 0, largest_item<Element>()}},
                         !adds_silently<F, Element>(), invoker<T, Handle>(body));
    return this->chain();
  }

  template <class F>
  Self& batch_taker(std::string_view name, F f) {
    const auto body = [f](On target, Args args, Reply& reply) mutable {
      const auto most = static_cast<std::size_t>(args[0]);
      if constexpr (On::template accepts<F, std::size_t>()) {
        reply_batch(reply, [&] { return target(f, std::size_t{most}); });
      } else if constexpr (On::template accepts<F, Item*, std::size_t>()) {
        std::vector<Item> batch(most);
        using R = decltype(target(f, batch.data(), std::size_t{most}));
        static_assert(std::is_integral_v<R> && !std::is_same_v<R, bool>,
                      "A call that fills in a batch must return how many values it took.");
        const auto taken = static_cast<std::size_t>(target(f, batch.data(), std::size_t{most}));
        batch.resize(taken <= most ? taken : most + 1);
        reply_batch(reply, [&] { return std::move(batch); });
      } else {
        static_assert(kAlwaysFalse<F>,
                      "A call that takes a batch is std::vector<T> f(std::size_t most), or "
                      "std::size_t f(T* out, std::size_t most). For one that takes everything, use "
                      "dequeue_all or pop_all.");
      }
    };
    this->writer_.method(name, {.role = Role::take, .batch = true}, {Domain{Domain::batch_size, 1}},
                         true, invoker<T, Handle>(body));
    return this->chain();
  }

  template <class F>
  Self& taker_of_all(std::string_view name, F f) {
    static_assert(On::template accepts<F>(),
                  "A call that takes everything has no arguments, and returns a container. For one "
                  "that is told the most to take, use dequeue_many or pop_many.");
    if constexpr (On::template accepts<F>()) {
      const auto body = [f](On target, Args /*args*/, Reply& reply) mutable {
        reply_batch(reply, [&] { return target(f); });
      };
      this->writer_.method(name, {.role = Role::take, .batch = true}, {}, true,
                           invoker<T, Handle>(body));
    }
    return this->chain();
  }

  template <class F>
  Self& lookup(F f) {
    if constexpr (takes_items<F, 1>()) {
      return map<kItem, Domain::key>("get", {Role::look}, f);
    } else if constexpr (On::template accepts<F, Arg<F, 0, 2>, ItemIn<F>&>()) {
      using Key = Arg<F, 0, 2>;
      const auto body = [f](On target, Args args, Reply& reply) mutable {
        reply_filled<ItemIn<F>>(reply, target, f, to_item<Key>(args[0]));
      };
      this->writer_.method("get", {Role::look}, {Domain{Domain::key, 0, largest_item<Key>()}}, true,
                           invoker<T, Handle>(body));
    } else {
      static_assert(kAlwaysFalse<F>,
                    "linpoint cannot look up a key with this. Give bool find(key, Value&), or a "
                    "lambda that takes the structure and an int, and returns std::optional.");
    }
    return this->chain();
  }

 private:
  template <Outcome outcome, Domain::Kind... kinds, class F, std::size_t... i>
  Self& map(std::string_view name, Traits traits, F f, std::index_sequence<i...> /*indices*/) {
    constexpr std::size_t n = sizeof...(kinds);
    if constexpr (std::is_pointer_v<ItemIn<F>> && n != 0) this->writer_.pointer_items();
    static_assert(takes_items<F, n>(),
                  "linpoint cannot call this with the operation's arguments. Give a member "
                  "function, or a lambda that takes the structure and then the arguments, such as "
                  "[](auto& s, int key) { return s.insert(key); }.");
    if constexpr (takes_items<F, n>()) {
      const auto body = [f](On target, [[maybe_unused]] Args args,
                            [[maybe_unused]] Reply& reply) mutable {
        const auto run = [&] { return target(f, to_item<Arg<F, i, n>>(args[i])...); };
        using R = decltype(run());
        static_assert(outcome == kNothing || !std::is_void_v<R>,
                      "This operation must return its result: true or false for a set's "
                      "operations, a map's insert and remove, cas, try_acquire and empty, and the "
                      "value for the others. A map's erase needs no result.");
        if constexpr (outcome == kNothing || std::is_void_v<R>) {
          run();
        } else if constexpr (outcome == kSuccess) {
          reply.boolean(succeeded(run()));
        } else if constexpr (outcome == kCount) {
          static_assert(std::is_integral_v<R> && !std::is_same_v<R, bool>,
                        "size() needs a call that returns a whole number.");
          reply.number(static_cast<std::int64_t>(run()));
        } else {
          reply_item(reply, run());
        }
      };
      this->writer_.method(name, traits, {Domain{kinds, 0, largest_item<Arg<F, i, n>>()}...},
                           outcome != kNothing, invoker<T, Handle>(body));
    }
    return this->chain();
  }

  /// A take that fills in its argument.
  template <class F>
  Self& filler(std::string_view name, Traits traits, F f) {
    const auto body = [f](On target, Args /*args*/, Reply& reply) mutable {
      reply_filled<ItemIn<F>>(reply, target, f);
    };
    this->writer_.method(name, traits, {}, true, invoker<T, Handle>(body));
    return this->chain();
  }

  template <class F, class Element>
  static constexpr bool adds_silently() {
    if constexpr (On::template accepts<F, std::vector<Element>>()) {
      return On::template is_silent<F, std::vector<Element>>();
    } else if constexpr (On::template accepts<F, std::vector<Element>&>()) {
      return On::template is_silent<F, std::vector<Element>&>();
    } else {
      return On::template is_silent<F, Element*, std::size_t>();
    }
  }
};

}  // namespace linpoint::detail
