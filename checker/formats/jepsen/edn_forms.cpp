#include "checker/formats/jepsen/edn_forms.hpp"

#include <fmt/core.h>

#include <array>

#include "checker/base/text.hpp"
#include "checker/formats/shared/import_notes.hpp"

namespace linpoint::detail {
namespace {

/// Such as "a keyword", or "a string tagged #inst".
std::string form_in_words(const EdnForm& form) {
  constexpr std::array kKinds = {"",      "a keyword",  "a symbol", "a character",
                                 "a set", "a map's key"};
  const Value::Type type = form.value.type();
  std::string kind = form.kind != EdnForm::plain   ? kKinds[form.kind]
                     : type == Value::Type::string ? "a string"
                     : type == Value::Type::array  ? "a list"
                     : type == Value::Type::object ? "a map"
                     : type == Value::Type::number ? "a number"
                                                   : "a constant";
  if (form.tags.is_null()) return kind;
  return kind + " tagged " + printable(shortened(form.tags.as_string(), 40));
}

}  // namespace

void EdnForms::add(std::span<const EdnForm> forms, Index line) {
  if (!warning_.empty()) return;
  for (const EdnForm& form : forms) {
    const std::uint64_t word = word_of(form.value);
    const auto [number, added] = values_.intern(&word);
    if (added) first_uses_.push_back({form.tags, form.kind, line});
    const FirstUse& first = first_uses_[number];
    if (first.kind == form.kind && first.tags == form.tags) continue;
    warning_ = fmt::format(
        "{} is {} on line {}, and {} on line {}. These differ in EDN, but were checked as one "
        "value, which can change the verdict. Write each value in one way.",
        brief(form.value), form_in_words({form.value, first.tags, first.kind}), first.line,
        form_in_words(form), line);
    return;
  }
}

void EdnForms::report(HistoryData& history) const {
  if (!warning_.empty()) add_import_note(history, ImportNote::warning, warning_);
}

}  // namespace linpoint::detail
