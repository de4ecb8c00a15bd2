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
};

const std::vector<ModelType>& model_types();

/// The model with this name or alias, in any letter case; null if there is none.
const ModelType* find_model(std::string_view name);

struct Usage {
  std::string name;
  int arity;
};

/// The one model that has all these operations. One that has them under their own names beats those
/// that know them as aliases, which are noted in the history. Throws `Error` if that leaves none or
/// several.
std::string infer_model(HistoryData& history, const std::vector<Usage>& usages);

/// Throws `Error` for an unknown name, or a parameter that is unknown or out of range.
std::unique_ptr<Model> make_model(std::string_view name, Value params);

}  // namespace linpoint::detail
