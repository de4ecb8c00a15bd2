// The subjects of this program.
#pragma once

#include "harness/subject/definition.hpp"

namespace linpoint::detail {

/// The model that a history names. For a custom one, that is the model of the subject which
/// recorded it.
std::shared_ptr<const Model> model_for(const HistoryData& history);

/// Null if no subject has this name.
const Definition* subject_named(std::string_view name);

/// In the order of registration.
std::vector<const Definition*>& registered_subjects();

/// The subject that stands for a program under `run`. It is not registered.
Definition executable_subject(const std::string& name);

/// By name, with the buggy ones last.
std::vector<const Definition*> sorted_subjects();

/// The subjects that a name or a glob means. Throws `Error`, with a suggestion, if there is none.
std::vector<const Definition*> find_subjects(const std::string& pattern);

}  // namespace linpoint::detail
