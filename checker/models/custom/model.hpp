#pragma once

#include <memory>
#include <string>
#include <vector>

#include <linpoint/model.hpp>

#include "checker/models/model.hpp"

namespace linpoint::detail {

/// The model name in histories that only a user's own program can check.
inline constexpr const char* kCustomModel = "custom";

struct CustomOperation {
  std::string name;
  bool read_only = false;
};

/// `user` must outlive the result. Throws `Error` for too many operations.
std::unique_ptr<Model> make_custom(const UserModel& user, std::vector<CustomOperation> operations);

}  // namespace linpoint::detail
