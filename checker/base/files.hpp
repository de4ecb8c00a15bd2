// Files are written whole or not at all: to a temporary name first, then moved into place.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace linpoint::detail {

using Sink = std::function<void(std::string_view)>;
using Content = std::function<void(const Sink&)>;

/// Creates or replaces `path`. Throws `Error`.
void write_file(const std::string& path, const Content& content);
void write_file(const std::string& path, std::string_view text);

/// Creates `folder/stem.json`, or `stem-2.json` and so on if that is taken, and returns its path.
std::string write_new_file(const std::string& folder, const std::string& stem,
                           const Content& content);

}  // namespace linpoint::detail
