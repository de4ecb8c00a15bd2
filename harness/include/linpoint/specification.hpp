// Subjects that fit none of the shipped models. See docs/your-structure.md.
//
//   const linpoint::Subject bank = linpoint::specified<Bank, PlainBank>("bank")
//       .op("deposit", &Bank::deposit, &PlainBank::deposit, linpoint::range(1, 5))
//       .op("balance", &Bank::balance, &PlainBank::balance);
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <linpoint/detail/encode.hpp>
#include <linpoint/model.hpp>
#include <linpoint/subject.hpp>

namespace linpoint {

namespace detail {

/// A sequential class as a model: a step copies the object, calls it, and compares the result.
template <class Spec>
struct ClassModel {
  using State = Spec;
  struct Entry {
    std::string_view name;
    Value (*run)(void* callable, Spec& spec, Args args);
    void* callable;
    std::size_t arity;
    bool shows_state;
  };

  const Spec* start;  // Never freed.
  std::vector<Entry> entries = {};

  Spec initial() const { return *start; }
  std::optional<Spec> step(Spec spec, const Operation& operation) const {
    const std::optional<Value> result = call(spec, operation);
    if (!result || !operation.may_return(*result)) return std::nullopt;
    return spec;
  }
  Value expected(Spec spec, const Operation& operation) const {
    return call(spec, operation).value_or(Value());
  }
  std::size_t hash(const Spec& spec) const requires requires { spec.hash(); }
  { return spec.hash(); }
  /// Without a description of its own, a class is shown by what its const operations return.
  std::string describe(const Spec& spec) const {
    if constexpr (requires { spec.describe(); }) return spec.describe();
    std::string text = default_describe(spec);
    if (!text.empty()) return text;
    for (const Entry& entry : entries) {
      if (!entry.shows_state) continue;
      Spec copy = spec;
      text.append(text.empty() ? "{" : ", ").append(entry.name).append(": ");
      text.append(entry.run(entry.callable, copy, {}).dump());
    }
    return text.empty() ? text : text + "}";
  }

  std::optional<Value> call(Spec& spec, const Operation& operation) const {
    std::vector<std::int64_t> args;
    for (const Value arg : operation.args) args.push_back(arg.as_int());
    for (const Entry& entry : entries) {
      if (entry.name == operation.op && entry.arity == args.size())
        return entry.run(entry.callable, spec, args);
    }
    return std::nullopt;
  }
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
class CustomBuilder : public detail::Builder<CustomBuilder<T, M, Handle>, T, Handle> {
  using Base = detail::Builder<CustomBuilder, T, Handle>;
  friend Base;

 public:
  using Base::Base;

  /// Adds an operation to a subject made by `specified`. `f` is the structure's operation and `g`
  /// the specification's, which must return the same results. A range follows for each argument. If
  /// `g` is a const member function, the operation counts as read-only.
  template <class F, class G, class... Ranges>
  requires(!std::is_same_v<G, detail::Domain>) CustomBuilder& op(std::string_view name, F f, G g,
                                                                 Ranges... ranges) {
    static_assert(
        requires(M model) { model.entries; },
        "With linpoint::modelled, op() takes one callable, and then ranges.");
    using Spec = typename M::State;
    const auto run = [](void* callable, Spec& spec, detail::Args args) {
      Value value;
      detail::call_with<sizeof...(Ranges)>(
          detail::Target<Spec, detail::NoHandle>{&spec, nullptr}, *static_cast<G*>(callable), args,
          [&](const auto& result) { value = detail::to_value(result); });
      return value;
    };
    // Copies of this builder, and subjects made from it, keep the model as it was.
    M model = static_cast<const detail::ModelAdapter<M>*>(this->writer_.custom())->model();
    model.entries.push_back({Value(name).as_string(), run, detail::keep(g), sizeof...(Ranges),
                             detail::kOnlyLooks<G> && sizeof...(Ranges) == 0});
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

  /// Names an operation, added with `op`, for the closing phase: when all threads have ended, one
  /// thread calls it, so that any lost value shows. If it has arguments, it is called for each
  /// combination of their ranges. If it has none and is `const`, it is called once. Otherwise it is
  /// called until it returns null or false, and at most once more than `distinct()` gave values.
  CustomBuilder& finally(std::string_view name) {
    this->writer_.final_method(name, false);
    return this->chain();
  }
  /// Adds an operation that is called only in the closing phase. The arguments are those of `op`.
  template <class F, class... Rest>
  CustomBuilder& finally(std::string_view name, F f, Rest... rest) {
    this->writer_.final_method(name, true);
    return op(name, f, rest...);
  }

  /// For use with `producers` or `consumers`: gives this operation to the consumers. Operations
  /// that are never named here go to the producers. If none is named, the consumers get the
  /// read-only ones.
  CustomBuilder& consumer_op(std::string_view name) {
    this->writer_.consumer_method(name);
    return this->chain();
  }

 private:
  template <class F, class... Ranges>
  CustomBuilder& map(std::string_view name, detail::Role role, F f, Ranges... ranges) {
    const auto body = [f](detail::Target<T, Handle> target, detail::Args args,
                          detail::Reply& reply) mutable {
      detail::call_with<sizeof...(Ranges)>(
          target, f, args, [&](const auto& result) { detail::encode(reply, result); });
    };
    return this->template method<F>(name, role, body, ranges...);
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
