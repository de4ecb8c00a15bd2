#include "checker/formats/shared/import_notes.hpp"

namespace linpoint::detail {
namespace {

const char* meta_key(ImportNote kind) {
  return kind == ImportNote::warning ? "import_warnings" : "import_doubts";
}

}  // namespace

void add_import_note(HistoryData& history, ImportNote kind, const std::string& text) {
  const std::span<const Value> earlier = history.meta[meta_key(kind)].items();
  std::vector<Value> notes(earlier.begin(), earlier.end());
  notes.emplace_back(text);
  history.meta = with_member(history.meta, meta_key(kind), Value::array(notes));
}

std::vector<std::string> import_notes(const HistoryData& history, ImportNote kind) {
  std::vector<std::string> notes;
  for (const Value note : history.meta[meta_key(kind)].items()) notes.push_back(string_of(note));
  return notes;
}

}  // namespace linpoint::detail
