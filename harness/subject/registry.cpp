#include "harness/subject/registry.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>

#include <linpoint/program.hpp>

#include "checker/base/text.hpp"
#include "checker/check/check.hpp"
#include "checker/models/custom/model.hpp"

namespace linpoint::detail {

std::vector<const Definition*>& registered_subjects() {
  static std::vector<const Definition*> subjects;
  return subjects;
}

const Definition* subject_named(std::string_view name) {
  const auto found = std::ranges::find(registered_subjects(), name, &Definition::name);
  return found != registered_subjects().end() ? *found : nullptr;
}

std::shared_ptr<const Model> model_for(const HistoryData& history) {
  if (history.meta["executable"] == true) return executable_subject("").model();
  const Definition* subject = subject_named(string_of(history.meta["subject"]));
  return history.model == kCustomModel && subject != nullptr ? subject->model() : model_of(history);
}

Definition executable_subject(const std::string& name) {
  Definition subject = Definition::of(program("executable", [] {}));
  registered_subjects().pop_back();
  subject.name = name;
  subject.is_executable = true;
  return subject;
}

std::vector<const Definition*> sorted_subjects() {
  std::vector<const Definition*> subjects = registered_subjects();
  std::ranges::stable_sort(subjects, {}, [](const Definition* s) {
    return std::pair(!s->fault.empty(), std::string_view(s->name));
  });
  return subjects;
}

std::vector<const Definition*> find_subjects(const std::string& pattern) {
  std::vector<const Definition*> found;
  std::vector<std::string> names;
  for (const Definition* subject : sorted_subjects()) {
    names.push_back(subject->name);
    if (subject->name != pattern && fnmatch(pattern.c_str(), subject->name.c_str(), 0) != 0)
      continue;
    if (!found.empty() && found.back()->name == subject->name) {
      throw Error(fmt::format("two subjects are named '{}'; rename one", subject->name));
    }
    found.push_back(subject);
  }
  if (!found.empty()) return found;
  const bool family = std::ranges::any_of(
      names, [&](const std::string& n) { return n.starts_with(pattern + "/"); });
  const std::string hint =
      family ? fmt::format("; did you mean '{}/*'?", pattern) : suggestion(pattern, names);
  throw Error(fmt::format("there is no subject '{}'{}", pattern,
                          hint.empty() ? "; 'list' shows them all" : hint));
}

}  // namespace linpoint::detail
