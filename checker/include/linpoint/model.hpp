// Checks a history against a model of your own. See docs/your-structure.md.
//
//   struct Model {
//     using State = int;
//     State initial() const;
//     // The states that can follow. Return std::optional<State> if there is at most one.
//     std::vector<State> step(const State&, const linpoint::Operation&) const;
//
//     // Each of these may be left out.
//     std::size_t hash(const State&) const;
//     linpoint::Value partition(const linpoint::Operation&) const;  // Independent objects, by key.
//     std::string describe(const State&) const;  // Numbers and standard containers need none.
//     // What the call returns in this state, for the text of a failure.
//     linpoint::Value expected(const State&, const linpoint::Operation&) const;
//   };
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <linpoint/check.hpp>
#include <linpoint/describe.hpp>

namespace linpoint {
namespace detail {

/// A user's model, with the type of its state hidden.
class UserModel {
 public:
  using State = std::shared_ptr<const void>;
  virtual ~UserModel() = default;
  virtual State initial() const = 0;
  virtual void step(const State& state, const Operation& operation,
                    std::vector<State>& next) const = 0;
  /// Always false for a state that has no `operator==`.
  virtual bool equal(const State& a, const State& b) const = 0;
  virtual std::size_t hash(const State& state) const = 0;
  /// An estimate of the memory that a state takes.
  virtual std::size_t bytes(const State& state) const = 0;
  virtual std::string describe(const State& state) const = 0;
  /// What the operation should return in this state. Nothing if the model has no `expected`.
  virtual std::optional<Value> expected(const State& state, const Operation& operation) const = 0;
  virtual bool partitioned() const = 0;
  virtual Value partition(const Operation& operation) const = 0;
};

template <class T>
std::size_t default_hash(const T& value) {
  if constexpr (requires { std::hash<T>()(value); }) {
    return std::hash<T>()(value);
  } else if constexpr (requires { value.begin() != value.end(); }) {
    std::size_t hash = 0;
    for (const auto& item : value) hash += default_hash(item) * 0x9e3779b9 + 1;  // Any order.
    return hash;
  } else {
    return 0;
  }
}

template <class M>
class ModelAdapter final : public UserModel {
  static_assert(
      requires(const M& m) {
        typename M::State;
        m.initial();
      },
      "A model needs 'using State = ...;' and 'State initial() const'.");
  using S = typename M::State;
  static_assert(
      requires(const M& m, const S& s, const Operation& op) { m.step(s, op); },
      "A model needs 'step(const State&, const linpoint::Operation&) const', which returns "
      "std::optional<State> or std::vector<State>.");

 public:
  explicit ModelAdapter(M model) : model_(std::move(model)) {}

  const M& model() const { return model_; }
  M& model() { return model_; }

  State initial() const override { return box(model_.initial()); }
  void step(const State& state, const Operation& operation,
            std::vector<State>& next) const override {
    auto result = model_.step(open(state), operation);
    if constexpr (std::is_same_v<decltype(result), std::optional<S>>) {
      if (result) next.push_back(box(std::move(*result)));
    } else {
      static_assert(std::is_same_v<decltype(result), std::vector<S>>,
                    "A model's step must return std::optional<State> or std::vector<State>: the "
                    "states that can follow, and none if the operation is illegal.");
      for (auto&& one : result) next.push_back(box(std::move(one)));
    }
  }
  bool equal(const State& a, const State& b) const override {
    if constexpr (requires { open(a) == open(b); }) return open(a) == open(b);
    return false;
  }
  std::size_t hash(const State& state) const override {
    if constexpr (requires { model_.hash(open(state)); }) return model_.hash(open(state));
    return default_hash(open(state));
  }
  std::size_t bytes(const State& state) const override {
    if constexpr (requires { open(state).size(); })
      return sizeof(S) + 256 + 48 * static_cast<std::size_t>(open(state).size());
    return sizeof(S) + (std::is_trivially_copyable_v<S> ? 64 : 1024);
  }
  std::string describe(const State& state) const override {
    if constexpr (requires { model_.describe(open(state)); }) {
      return model_.describe(open(state));
    } else {
      return default_describe(open(state));
    }
  }
  std::optional<Value> expected(const State& state, const Operation& operation) const override {
    if constexpr (requires { std::optional<Value>(model_.expected(open(state), operation)); })
      return std::optional<Value>(model_.expected(open(state), operation));
    return std::nullopt;
  }
  bool partitioned() const override {
    return requires(const Operation& op) { model_.partition(op); };
  }
  Value partition(const Operation& operation) const override {
    if constexpr (requires { model_.partition(operation); }) return model_.partition(operation);
    return {};
  }

 private:
  static State box(S state) { return std::make_shared<const S>(std::move(state)); }
  static const S& open(const State& state) { return *static_cast<const S*>(state.get()); }

  M model_;
};

Result check_with(const History& history, const UserModel& model, const CheckOptions& options);

}  // namespace detail

/// Checks a history against `model`, whichever model the history names. If `model` has `partition`,
/// the keys are checked on several threads.
template <class M>
requires(!std::is_same_v<M, CheckOptions>) Result
    check(const History& history, M model, const CheckOptions& options = {}) {
  return detail::check_with(history, detail::ModelAdapter<M>(std::move(model)), options);
}

}  // namespace linpoint
