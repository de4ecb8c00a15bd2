// What a model's operations are, and what they do when they run one at a time. This is the part of
// a model that the layers below the models can ask about. `Model` adds how to search and explain.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

enum class Returns : std::uint8_t { nothing, boolean, value, unchecked };
inline constexpr int kAnyArity = -1;

struct Signature {
  std::string_view name;
  Verb verb;
  int arity;
  Returns returns;
  std::vector<std::string_view> aliases = {};
  bool late = false;  // See `added_later`.
};

/// Marks a call that was added to a model in a later release. When we infer a file's model, such
/// calls count only if no model fits without them, so that an old file keeps the model it always
/// had.
inline Signature added_later(Signature signature) {
  signature.late = true;
  return signature;
}

/// A plain sequential object that behaves as the model says. It is written to be obviously right,
/// not fast, and shares no code with the engines. The verifier, the tests' oracle and the reports
/// use it.
class Reference {
 public:
  virtual ~Reference() = default;
  /// Runs the call, and returns false if it could not have given its recorded result. A pending
  /// call has no result to compare, so it just takes effect.
  virtual bool apply(const Call& call, Index thread) = 0;
  /// The state, for a reader.
  virtual std::string describe() const = 0;
};

class Semantics {
 public:
  virtual ~Semantics() = default;

  virtual std::string name() const = 0;
  virtual std::vector<Signature> signatures() const = 0;
  virtual std::unique_ptr<Reference> reference() const = 0;

  /// What to call the object in a sentence, as in "the queue starts as []".
  virtual std::string noun() const { return name(); }
  /// What is wrong with a call that has the right number of arguments; empty if nothing is.
  virtual std::string call_error(const Call& /*call*/) const { return {}; }
  /// Whether the call's meaning depends on its thread, so that a history must name the thread.
  virtual bool needs_thread(const Call& /*call*/) const { return false; }
  /// Whether the call never changes the state.
  virtual bool read_only(const Call& /*call*/) const { return false; }
  /// Whether calls with different keys act on independent objects.
  virtual bool keyed() const { return false; }
  virtual Value key(const Call& /*call*/) const { return {}; }
  /// Whether calls of this verb read all keys at once, as `size` does, and so belong to none.
  virtual bool spans_keys(Verb /*verb*/) const { return false; }
  /// For each id, `Call::contended`. Empty if no call's meaning depends on that.
  virtual std::vector<bool> contended(const BoundHistory& /*history*/) const { return {}; }

  /// Whether a history may mark this call as `waiting`, which means blocked for ever. If so, the
  /// model's `lower` must turn the mark into steps that check it, because the engines treat a
  /// waiting call as merely pending.
  virtual bool can_wait(const Call& /*call*/) const { return false; }
  /// Rewrites the calls as the steps that the engines and the `Reference` know, if they are not
  /// such steps already. The steps are linearizable exactly if the calls are.
  virtual BoundHistory lower(BoundHistory calls) const { return calls; }
  /// Whether nothing may come between the steps of one completed call.
  virtual bool atomic_calls() const { return false; }
};

/// The parameter, of every model, that names the operations which a check ignores.
inline constexpr const char* kUncheckedParam = "unchecked";

/// Whether `params` says to ignore the operation. Throws `Error` if that parameter is ill-formed.
bool is_unchecked(Value params, std::string_view name);

/// Looks up operations' names in a model once, for any number of histories with the same names.
class Binder {
 public:
  /// `params` says which operations are unchecked.
  Binder(const std::vector<std::string>& methods, const Semantics& model, Value params);
  /// Throws `Error` for an operation that does not fit.
  BoundHistory bind(const HistoryData& history) const;

 private:
  std::string objection(const HistoryData& history, const Op& op) const;

  const Semantics& model_;
  std::vector<std::optional<Signature>> signatures_;  // By method, as are the next two.
  std::vector<Verb> verbs_;
  std::vector<bool> unchecked_;
  bool any_unchecked_ = false;
};

/// Looks up a history's operations in a model, leaves out the unchecked ones, and lowers the rest.
/// Throws `Error` for one that does not fit.
BoundHistory bind(const HistoryData& history, const Semantics& model);

/// The message for a name that the model lacks.
std::string unknown_operation(const Semantics& model, std::string_view name);

/// The signature that `name` means, in any letter case; null if there is none.
const Signature* find_signature(const std::vector<Signature>& signatures, std::string_view name);

}  // namespace linpoint::detail
