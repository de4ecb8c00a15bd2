// What a reader has to say about a file that it accepts. The notes are kept in the history's
// `meta`, so that they outlive `convert`.
#pragma once

#include <string>
#include <vector>

#include "checker/history/history.hpp"

namespace linpoint::detail {

/// A warning is shown with any verdict. A doubt is shown only with a violation, which it may
/// explain.
enum class ImportNote : std::uint8_t { warning, doubt };

void add_import_note(HistoryData& history, ImportNote kind, const std::string& text);
std::vector<std::string> import_notes(const HistoryData& history, ImportNote kind);

}  // namespace linpoint::detail
