#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "checker/models/model.hpp"

namespace linpoint::detail {

struct ModelType {
  std::string name;
  std::vector<std::string> aliases;
  std::vector<std::string> params;
  std::unique_ptr<Model> (*make)(Value params);
  bool inferred_last = false;  // Any model that is listed earlier wins, if it fits too.
};

/// `ModelType::make` for a class whose constructor takes the params.
template <class M>
std::unique_ptr<Model> make_from_params(Value params) {
  return std::make_unique<M>(params);
}

const std::vector<ModelType>& model_types();

/// The model with this name or alias, in any letter case; null if there is none.
const ModelType* find_model(std::string_view name);

struct OperationUse {
  std::string name;
  int arity;
};

/// Finds the model of a history that names none: the one model that has all these operations. A
/// model that has them under its own names for them beats models that know them only as aliases,
/// and a likely loser is noted in `history.rival_models`. Throws `Error` if no model fits, or
/// several do.
std::string infer_model(HistoryData& history, const std::vector<OperationUse>& usages);

/// The params as the models spell them: a value that is a word, such as "MIN" or "True", may be in
/// any letter case.
Value normalized_params(Value params);

/// Throws `Error` for an unknown name, or a parameter that is unknown or out of range.
std::unique_ptr<Model> make_model(std::string_view name, Value params);

}  // namespace linpoint::detail
