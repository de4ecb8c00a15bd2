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

#include <linpoint/detail/mapper.hpp>

namespace linpoint {

/// Each operation is a member function, or a callable that takes the structure first.
template <class T, class Item, class Handle = detail::NoHandle>
class SubjectBuilder : public detail::Mapper<SubjectBuilder<T, Item, Handle>, T, Item, Handle> {
  using Base = detail::Mapper<SubjectBuilder, T, Item, Handle>;
  friend detail::Builder<SubjectBuilder, T, Handle>;
  using Base::chain;
  using Base::writer_;
  using Self = SubjectBuilder;
  using Domain = detail::Domain;
  using Role = detail::Role;

 public:
  using Base::Base;

  // ---- The contract ----

  /// The structure holds exactly this many values, and then refuses more.
  Self& capacity(std::int64_t values) { return this->param("capacity", values); }
  /// The value at the start, of a register, a counter or every key.
  Self& initial(std::int64_t value) { return this->param("initial", value); }
  /// Limits the keys of a set or a map to the range from 1 to `most`. Without this, stress uses 12
  /// keys, and explore tries more and more for as long as the structure works.
  Self& keys(int most) {
    writer_.keys(most);
    return chain();
  }
  /// A priority queue that gives its least value first.
  Self& smallest_first() { return this->param("order", R"("min")"); }
  /// A queue that keeps the order of each thread's values, but not between threads.
  Self& per_producer_order() { return this->param("order", R"("per-producer")"); }
  /// Each batch call takes effect at one moment, so no other call comes between its values.
  Self& atomic_batches() { return this->param("atomic_batches", "true"); }

  // Weaker contracts. Under each, values must still not be lost, doubled or out of order.

  /// An empty result, a full result or a size may be off by as much as the calls in progress could
  /// explain. For a lock: a try may fail while another call is in progress.
  Self& approximate() { return this->param("approximate", "true"); }
  /// An empty result may be wrong.
  Self& spurious_empty() { return this->param("spurious_empty", "true"); }
  /// A full result may be wrong.
  Self& spurious_full() { return this->param("spurious_full", "true"); }
  /// Both an empty and a full result may be wrong. For a lock: a try may fail for no reason.
  Self& spurious() { return this->param("spurious", "true"); }

  // ---- Containers ----
  // An add returns nothing, or whether there was room. A take or a peek returns an optional or a
  // pointer, or has the form `bool(Item&)`. The second overload of each add lets you pass the name
  // of an overloaded member function, and picks the one that takes `const Item&`.

  template <class F>
  Self& enqueue(F f) {
    return this->adder("enqueue", f);
  }
  template <class R = void>
  Self& enqueue(R (T::*f)(const Item&)) {
    return this->adder("enqueue", f);
  }
  template <class F>
  Self& push(F f) {
    return this->adder("push", f);
  }
  template <class R = void>
  Self& push(R (T::*f)(const Item&)) {
    return this->adder("push", f);
  }
  template <class F>
  Self& push_back(F f) {
    return this->adder("push_back", f);
  }
  template <class R = void>
  Self& push_back(R (T::*f)(const Item&)) {
    return this->adder("push_back", f);
  }
  template <class F>
  Self& push_front(F f) {
    return this->adder("push_front", f);
  }
  template <class R = void>
  Self& push_front(R (T::*f)(const Item&)) {
    return this->adder("push_front", f);
  }
  /// For a map, this is `bool(key, value)`, and must not change a key that is already there.
  template <class F>
  Self& insert(F f) {
    if constexpr (Base::template has_key_besides<F, 1>()) {
      return this->template map<detail::kSuccess, Domain::key, Domain::stored>("insert",
                                                                               {Role::change}, f);
    } else {
      return this->adder("insert", f);
    }
  }
  template <class R = void>
  Self& insert(R (T::*f)(const Item&)) {
    return this->adder("insert", f);
  }

  template <class F>
  Self& dequeue(F f) {
    return this->taker("dequeue", Role::take, f);
  }
  template <class F>
  Self& pop(F f) {
    return this->taker("pop", Role::take, f);
  }
  template <class F>
  Self& pop_back(F f) {
    return this->taker("pop_back", Role::take, f);
  }
  template <class F>
  Self& pop_front(F f) {
    return this->taker("pop_front", Role::take, f);
  }
  template <class F>
  Self& poll(F f) {
    return this->taker("poll", Role::take, f);
  }
  template <class F>
  Self& peek(F f) {
    return this->taker("peek", Role::look, f);
  }

  // ---- Containers whose calls wait for room or for a value ----
  // A take is `Item()` or `void(Item&)`.

  template <class F>
  Self& blocking_enqueue(F f) {
    return this->adder("blocking_enqueue", f, true);
  }
  template <class R = void>
  Self& blocking_enqueue(R (T::*f)(const Item&)) {
    return this->adder("blocking_enqueue", f, true);
  }
  template <class F>
  Self& blocking_push(F f) {
    return this->adder("blocking_push", f, true);
  }
  template <class R = void>
  Self& blocking_push(R (T::*f)(const Item&)) {
    return this->adder("blocking_push", f, true);
  }
  template <class F>
  Self& blocking_dequeue(F f) {
    return this->waiting_taker("blocking_dequeue", f);
  }
  template <class F>
  Self& blocking_pop(F f) {
    return this->waiting_taker("blocking_pop", f);
  }

  // A wait with a timeout is an ordinary add or take. These names let a subject map both.

  template <class F>
  Self& timed_enqueue(F f) {
    return this->adder("timed_enqueue", f);
  }
  template <class F>
  Self& timed_push(F f) {
    return this->adder("timed_push", f);
  }
  template <class F>
  Self& timed_dequeue(F f) {
    return this->taker("timed_dequeue", Role::take, f);
  }
  template <class F>
  Self& timed_pop(F f) {
    return this->taker("timed_pop", Role::take, f);
  }

  // ---- Batches ----
  // An add takes a `std::vector<Item>`, or a pointer and a count. It returns nothing, how many went
  // in, or bool for all or none. A take is given the most to take and returns a container, or is
  // `count(Item* out, most)`.

  template <class F>
  Self& enqueue_many(F f) {
    return this->batch_adder("enqueue_many", f);
  }
  template <class F>
  Self& push_many(F f) {
    return this->batch_adder("push_many", f);
  }
  template <class F>
  Self& dequeue_many(F f) {
    return this->batch_taker("dequeue_many", f);
  }
  template <class F>
  Self& pop_many(F f) {
    return this->batch_taker("pop_many", f);
  }
  template <class F>
  Self& dequeue_all(F f) {
    return this->taker_of_all("dequeue_all", f);
  }
  template <class F>
  Self& pop_all(F f) {
    return this->taker_of_all("pop_all", f);
  }

  // ---- Containers, sets and maps ----

  template <class F>
  Self& empty(F f) {
    return this->template map<detail::kSuccess>("empty", {.role = Role::look, .counts = true}, f);
  }
  template <class F>
  Self& size(F f) {
    return this->template map<detail::kCount>("size", {.role = Role::look, .counts = true}, f);
  }

  // ---- Sets: each takes a key, and returns whether it succeeded. A map has `remove` too. ----

  template <class F>
  Self& add(F f) {
    return this->template map<detail::kSuccess, Domain::key>("add", {Role::change}, f);
  }
  template <class F>
  Self& remove(F f) {
    return this->template map<detail::kSuccess, Domain::key>("remove", {Role::change}, f);
  }
  template <class F>
  Self& contains(F f) {
    return this->template map<detail::kSuccess, Domain::key>("contains", {Role::look}, f);
  }

  // ---- Counters and registers ----

  template <class F>
  Self& increment(F f) {
    return this->template map<detail::kNothing>("increment", {Role::change}, f);
  }
  template <class F>
  Self& read(F f) {
    return this->template map<detail::kItem>("read", {Role::look}, f);
  }
  template <class F>
  Self& write(F f) {
    return this->template map<detail::kNothing, Domain::stored>("write", {Role::change}, f);
  }
  /// `bool(expected, desired)`; for a map, `bool(key, expected, desired)`.
  template <class F>
  Self& cas(F f) {
    if constexpr (Base::template has_key_besides<F, 2>()) {
      return this->template map<detail::kSuccess, Domain::key, Domain::expected, Domain::stored>(
          "cas", {Role::change}, f);
    } else {
      return this->template map<detail::kSuccess, Domain::expected, Domain::stored>(
          "cas", {Role::change}, f);
    }
  }
  template <class F>
  Self& swap(F f) {
    return this->template map<detail::kItem, Domain::stored>("swap", {Role::change}, f);
  }
  template <class F>
  Self& fetch_add(F f) {
    return this->template map<detail::kItem, Domain::addend>("fetch_add", {Role::change}, f);
  }
  template <class F>
  Self& fetch_max(F f) {
    return this->template map<detail::kItem, Domain::stored>("fetch_max", {Role::change}, f);
  }

  // ---- Maps: get returns an optional or a pointer, or is `bool(key, Value&)` ----

  template <class F>
  Self& get(F f) {
    return this->lookup(f);
  }
  template <class F>
  Self& put(F f) {
    return this->template map<detail::kNothing, Domain::key, Domain::stored>("put", {Role::change},
                                                                             f);
  }
  /// Removes a key from a map, and ignores the result. Use `remove` to have the result checked.
  template <class F>
  Self& erase(F f) {
    return this->template map<detail::kNothing, Domain::key>("delete", {Role::change}, f);
  }

  // ---- Mutexes: each thread acquires and releases in turn. A try returns true on success. ----

  template <class F>
  Self& acquire(F f) {
    return this->template map<detail::kNothing>("acquire", {Role::lock}, f);
  }
  template <class F>
  Self& try_acquire(F f) {
    return this->template map<detail::kSuccess>("try_acquire", {Role::lock}, f);
  }
  template <class F>
  Self& release(F f) {
    return this->template map<detail::kNothing>("release", {Role::unlock}, f);
  }
  template <class F>
  Self& acquire_shared(F f) {
    return this->template map<detail::kNothing>("acquire_shared",
                                                {.role = Role::lock, .shared = true}, f);
  }
  template <class F>
  Self& try_acquire_shared(F f) {
    return this->template map<detail::kSuccess>("try_acquire_shared",
                                                {.role = Role::lock, .shared = true}, f);
  }
  template <class F>
  Self& release_shared(F f) {
    return this->template map<detail::kNothing>("release_shared",
                                                {.role = Role::unlock, .shared = true}, f);
  }

 private:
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
auto deque(std::string_view name) {
  return detail::start<T, Item>(name, "deque");
}

/// Values come out in any order, as from a pool or a free list.
template <class T, class Item = typename detail::ItemOf<T>::type>
auto bag(std::string_view name) {
  return detail::start<T, Item>(name, "bag");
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
