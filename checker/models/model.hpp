// A sequential specification, with its parameters. To add one, derive from Model and list it in
// registry.cpp. Only the first four methods are needed for a verdict and a witness.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "checker/decision.hpp"
#include "checker/explain/witness.hpp"
#include "checker/timeline.hpp"

namespace linpoint::detail {

enum class Returns : std::uint8_t { nothing, boolean, value, unchecked };
inline constexpr int kAnyArity = -1;

struct Signature {
  std::string_view name;
  Verb verb;
  int arity;
  Returns returns;
  std::vector<std::string_view> aliases = {};
};

/// The model as an ordinary object, written for plainness and sharing no code with the engines.
/// The verifier, the tests' oracle and the reports use it.
class Reference {
 public:
  virtual ~Reference() = default;
  /// False if the call cannot return its result. A pending call has its effect, whatever it
  /// returns.
  virtual bool apply(const Call& call, Index thread) = 0;
  /// The state, for a reader.
  virtual std::string describe() const = 0;
};

/// What the time of a search can be exponential in.
enum class Hardness : std::uint8_t {
  none,
  width,   // The operations that are open at once. Their orders lead to few states.
  length,  // All that overlap another, since the state may remember every order.
};

class Model {
 public:
  virtual ~Model() = default;

  virtual std::string name() const = 0;
  virtual std::vector<Signature> signatures() const = 0;
  virtual std::unique_ptr<Reference> reference() const = 0;
  virtual Decision search(const Timeline& timeline, const Budget& budget) const = 0;

  /// What is wrong with a call that has the right number of arguments; empty if nothing is.
  virtual std::string objection(const Call& /*call*/) const { return {}; }
  virtual bool needs_thread(const Call& /*call*/) const { return false; }
  /// Whether the call leaves alone every state in which it is legal.
  virtual bool read_only(const Call& /*call*/) const { return false; }
  virtual Hardness hardness() const { return Hardness::length; }

  /// Whether calls with different keys act on independent objects.
  virtual bool keyed() const { return false; }
  virtual Value key(const Call& /*call*/) const { return {}; }

  /// Shrinks a violation by steps that would keep a linearizable history linearizable.
  virtual Witness reduce(const Violation& violation, Reducer& reducer) const;
  virtual Explanation explain(const BoundHistory& history, const Witness& witness) const;
  /// How to make histories like this easier to decide.
  virtual std::string advice() const { return {}; }
  /// Parameters that would promise less, the strongest first.
  virtual std::vector<Value> weaker_params() const { return {}; }
};

/// Looks up a history's operations in a model. Throws `Error` for one that does not fit.
BoundHistory bind(const HistoryData& history, const Model& model);

/// The message for a name that the model lacks.
std::string unknown_operation(const Model& model, std::string_view name);

/// The signature that `name` means, in any letter case; null if there is none.
const Signature* find_signature(const std::vector<Signature>& signatures, std::string_view name);

}  // namespace linpoint::detail
