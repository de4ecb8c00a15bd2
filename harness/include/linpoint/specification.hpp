// Subjects that fit none of the shipped models. See docs/your-structure.md.
//
//   const linpoint::Subject bank = linpoint::specified<Bank, PlainBank>("bank")
//       .op("deposit", &Bank::deposit, &PlainBank::deposit, linpoint::range(1, 5))
//       .op("balance", &Bank::balance, &PlainBank::balance);
#pragma once

#include <cstdint>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include <linpoint/detail/encode.hpp>
#include <linpoint/model.hpp>
#include <linpoint/subject.hpp>

namespace linpoint {

/// An argument's values, both ends included. Small ranges make operations meet.
inline detail::Domain range(std::int64_t low, std::int64_t high) {
  return {detail::Domain::range, low, high};
}

namespace detail {

template <class F>
struct Parameters {};
template <class R, class C, class... A, bool N>
struct Parameters<R (C::*)(A...) noexcept(N)> {
  using type = std::tuple<std::remove_cvref_t<A>...>;
};
template <class R, class C, class... A, bool N>
struct Parameters<R (C::*)(A...) const noexcept(N)> : Parameters<R (C::*)(A...)> {};
template <class F>
requires requires { &F::operator(); }
struct Parameters<F> : Parameters<decltype(&F::operator())> {};

/// The `i`-th of F's last `n` arguments, in the type that F shows for it, or as an int.
template <class F, std::size_t i, std::size_t n>
auto argument(std::int64_t number) {
  if constexpr (requires {
                  requires std::tuple_size_v<typename Parameters<F>::type>
                  >= n;
                }) {
    using All = typename Parameters<F>::type;
    return to_item<std::tuple_element_t<std::tuple_size_v<All> - n + i, All>>(number);
  } else {
    return static_cast<int>(number);
  }
}

/// Calls `f` with `n` arguments, and `use` with its result if it has one.
template <std::size_t n, class Target, class F, class Use>
void call_with(Target target, F& f, const std::int64_t* args, Use use) {
  [&]<std::size_t... i>(std::index_sequence<i...>) {
    constexpr bool fits = Target::template accepts<F, decltype(argument<F, i, n>(0))...>();
    static_assert(fits,
                  "linpoint cannot call this operation. Give op() one linpoint::range for each of "
                  "its arguments, and a member function or a lambda that takes the object first.");
    if constexpr (fits) {
      if constexpr (std::is_void_v<decltype(target(f, argument<F, i, n>(args[i])...))>) {
        target(f, argument<F, i, n>(args[i])...);
      } else {
        use(target(f, argument<F, i, n>(args[i])...));
      }
    }
  }
  (std::make_index_sequence<n>());
}

/// A sequential class as a model: a step copies the object, calls it, and compares the result.
template <class Spec>
struct ClassModel {
  using State = Spec;
  struct Entry {
    std::string_view name;
    Value (*run)(void* callable, Spec& spec, const std::int64_t* args);
    void* callable;
  };

  const Spec* start;  // Never freed.
  std::vector<Entry> entries = {};

  Spec initial() const { return *start; }
  std::optional<Spec> step(Spec spec, const Operation& operation) const {
    std::int64_t args[kMostArgs] = {};
    for (std::size_t i = 0; i < operation.args.size() && i < kMostArgs; ++i)
      args[i] = operation.args[i].as_int();
    for (const Entry& entry : entries) {
      if (entry.name == operation.op && operation.may_return(entry.run(entry.callable, spec, args)))
        return spec;
    }
    return std::nullopt;
  }
  std::size_t hash(const Spec& spec) const requires requires { spec.hash(); }
  { return spec.hash(); }
  std::string describe(const Spec& spec) const requires requires { spec.describe(); }
  { return spec.describe(); }
};

template <class M>
const UserModel* keep_model(M model) {
  return static_cast<ModelAdapter<M>*>(keep(ModelAdapter<M>(std::move(model))));
}

/// Whether G is a const member function.
template <class G>
inline constexpr bool kOnlyLooks = false;
template <class R, class C, class... A, bool N>
inline constexpr bool kOnlyLooks<R (C::*)(A...) const noexcept(N)> = true;

}  // namespace detail

template <class T, class M, class Handle = detail::NoHandle>
class CustomBuilder : public detail::Builder<CustomBuilder<T, M, Handle>, T> {
  using Base = detail::Builder<CustomBuilder, T>;
  friend Base;

 public:
  using Base::Base;

  /// For `specified`: the structure's operation, the specification's, and a range for each
  /// argument. Both must return the same. A const member function of the specification counts as
  /// read-only.
  template <class F, class G, class... Ranges>
  requires(!std::is_same_v<G, detail::Domain>) CustomBuilder& op(std::string_view name, F f, G g,
                                                                 Ranges... ranges) {
    static_assert(
        requires(M model) { model.entries; },
        "With linpoint::modelled, op() takes one callable, and then ranges.");
    using Spec = typename M::State;
    const auto run = [](void* callable, Spec& spec, const std::int64_t* args) {
      Value value;
      detail::call_with<sizeof...(Ranges)>(
          detail::Target<Spec, detail::NoHandle>{&spec, nullptr}, *static_cast<G*>(callable), args,
          [&](const auto& result) { value = detail::to_value(result); });
      return value;
    };
    // Copies of this builder, and subjects made from it, keep the model as it was.
    M model = static_cast<const detail::ModelAdapter<M>*>(this->writer_.custom())->model();
    model.entries.push_back({Value(name).as_string(), run, detail::keep(g)});
    this->writer_.custom(detail::keep_model(std::move(model)));
    return map(name, detail::kOnlyLooks<G> ? detail::Role::look : detail::Role::change, f,
               ranges...);
  }

  /// For `modelled`: the structure's operation, and a range for each argument.
  template <class F, class... Ranges>
  requires(std::is_same_v<Ranges, detail::Domain>&&...) CustomBuilder& op(std::string_view name,
                                                                          F f, Ranges... ranges) {
    static_assert(
        !requires(M model) { model.entries; },
        "With linpoint::specified, op() takes the structure's operation and then the "
        "specification's.");
    return map(name, detail::Role::change, f, ranges...);
  }

  /// With `producers` or `consumers`: this operation is the consumers', and those never named here
  /// are the producers'. By default consumers have the read-only ones.
  CustomBuilder& consumer_op(std::string_view name) {
    return this->writer_.consumer_method(name), this->chain();
  }

 private:
  template <class F, class... Ranges>
  CustomBuilder& map(std::string_view name, detail::Role role, F f, Ranges... ranges) {
    static_assert(
        sizeof...(Ranges) <= detail::kMostArgs && (std::is_same_v<Ranges, detail::Domain> && ...),
        "An operation takes up to three arguments, each given as linpoint::range(low, high).");
    const auto body = [f](detail::Target<T, Handle> target, const std::int64_t* args,
                          detail::Reply& reply) mutable {
      detail::call_with<sizeof...(Ranges)>(
          target, f, args, [&](const auto& result) { detail::encode(reply, result); });
    };
    this->writer_.method(name, role, {ranges...}, true, detail::invoker<T, Handle>(body));
    return this->chain();
  }

  template <class Own>
  using WithHandle = CustomBuilder<T, M, Own>;
};

/// A subject judged by a model with a pure step, as in <linpoint/model.hpp>.
template <class T, class M>
auto modelled(std::string_view name, M model) {
  detail::DefinitionWriter writer(detail::DefinitionWriter::start(name, "custom"));
  writer.custom(detail::keep_model(std::move(model)));
  CustomBuilder<T, M> builder(writer.state());
  if constexpr (std::is_default_constructible_v<T>) builder.construct();
  return builder;
}

/// A subject judged by a plain sequential class, which starts as `start`. If that has `operator==`,
/// `hash()` or `describe()`, they make checks faster and failures clearer.
template <class T, class Spec>
auto specified(std::string_view name, Spec start = Spec()) {
  static_assert(std::is_copy_constructible_v<Spec>,
                "A specification must be copyable: the search tries each operation on a copy.");
  const auto* kept = static_cast<const Spec*>(detail::keep(std::move(start)));
  return modelled<T>(name, detail::ClassModel<Spec>{kept});
}

}  // namespace linpoint
