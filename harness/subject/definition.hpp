// A subject as the harness sees it.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <linpoint/subject.hpp>

#include "checker/models/model.hpp"

namespace linpoint::detail {

inline constexpr int kMostThreads = 1024;
inline constexpr int kUsualKeys = 12;

struct Method : Traits {
  std::string name;
  std::vector<Domain> domains;
  bool has_result;
  Invoke invoke;
  /// Where threads are producers or consumers, whether the consumers call it.
  bool consumer;
  bool either_side = false;  // Both may call it.
  bool closing_only = false;

  bool keyed() const { return !domains.empty() && domains[0].kind == Domain::key; }
  bool adds_batch() const { return batch && role == Role::add; }
  const Domain& domain(std::size_t argument) const { return domains[adds_batch() ? 0 : argument]; }
  bool is_for(bool consumers) const { return either_side || consumer == consumers; }
};

/// How often the closing phase tries to take before it believes that nothing is left.
inline constexpr int kEmptiesToBelieve = 32;

struct Definition {
  std::string name;
  std::string model_name;
  Value params;
  const UserModel* custom = nullptr;
  std::string fault;
  std::string memory = "c++";
  bool is_program = false;     // Its one method starts threads of its own, and has no model.
  bool is_executable = false;  // That program is a process of its own, under `run`.
  bool baseline = false;
  bool optimized = true;
  bool has_pointer_items = false;
  int keys = kUsualKeys;
  bool declares_keys = false;
  int most_keys = INT32_MAX;  // How far explore may go past `keys` by itself.

  Create create;
  Destroy* destroy = nullptr;
  Attach attach;
  Destroy* detach = nullptr;
  std::vector<Method> methods;

  int least_threads = 1;
  int most_threads = kMostThreads;
  int most_producers = 0;  // 0 for no limit.
  int most_consumers = 0;
  std::vector<std::string> consumer_methods;  // If the user has named them.
  std::vector<std::string> owner_methods;
  /// The methods of the closing phase, each with whether it is called only there.
  std::vector<std::pair<std::string, bool>> final_methods;
  std::vector<std::pair<std::string, Progress>> claims;

  static const Definition& of(const Subject& subject) { return *subject.definition_; }

  /// Throws `Error` if the definition is incomplete or does not fit the model.
  std::shared_ptr<const Model> model() const;
  std::string shown_model() const { return is_program ? "program" : model_name; }
  Progress progress(const Method& method) const;
  /// "lock-free; wait-free contains"
  std::string progress_text() const;
  /// The nearest thread count that the subject allows.
  int allowed_threads(int wanted) const;
  /// The method that puts in a value or a key, if there is one.
  std::optional<std::uint32_t> filler() const;
  /// The method that takes values out, if there is one. With sides, it is a consumer's.
  std::optional<std::uint32_t> taker() const;
  std::optional<std::int64_t> capacity() const { return int_of(params["capacity"]); }
  /// Whether the contract lets an add be refused, or a take find nothing, for no reason.
  bool excuses_full() const {
    return params["spurious"] == true || params["spurious_full"] == true;
  }
  bool excuses_empty() const {
    return params["spurious"] == true || params["spurious_empty"] == true;
  }
  bool any_method(bool Traits::*trait) const { return std::ranges::any_of(methods, trait); }
  /// The most arguments of a call, where a batch counts as one.
  std::size_t arity() const;
  bool has_sides() const { return most_producers != 0 || most_consumers != 0; }

  void* new_object() const { return create.run(create.callable); }
  void* new_handle(void* object) const {
    return attach.run != nullptr ? attach.run(attach.callable, object) : nullptr;
  }
  void delete_handle(void* handle) const {
    if (handle != nullptr) detach(handle);
  }
};

}  // namespace linpoint::detail
