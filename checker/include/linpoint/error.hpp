#pragma once

#include <stdexcept>

namespace linpoint {

/// Bad input or bad usage. The message names the file, the place and the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace linpoint
