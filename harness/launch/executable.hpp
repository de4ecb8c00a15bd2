// What can be told of a program from its file.
#pragma once

#include <string>
#include <string_view>

namespace linpoint::detail {

class Executable {
 public:
  /// Finds the file as a shell would. It is `missing` if there is none that can be run.
  explicit Executable(const std::string& command);

  bool missing() const { return missing_; }
  bool is_static() const { return is_static_; }
  /// Whether the text is among its constants or the names of its imports. False for a script.
  bool mentions(std::string_view text) const { return constants_.find(text) != std::string::npos; }

 private:
  bool missing_ = true;
  bool is_static_ = false;
  std::string constants_;
};

}  // namespace linpoint::detail
