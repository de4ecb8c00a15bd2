#include "harness/definition.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <deque>
#include <memory_resource>

#include "checker/base/text.hpp"
#include "checker/check.hpp"
#include "checker/models/custom.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

const char* progress_name(Progress progress) {
  return progress == Progress::wait_free   ? "wait-free"
         : progress == Progress::lock_free ? "lock-free"
                                           : "blocking";
}

void validate(const Definition& subject, const Model& model) {
  if (subject.create.run == nullptr) {
    throw Error(
        "the structure has no default constructor; add construct(args...) or factory(make)");
  }
  if (subject.methods.empty()) throw Error("no operation is mapped");
  if (subject.least_threads < 1 || subject.least_threads > subject.most_threads ||
      subject.most_threads > kMostThreads || subject.most_producers < 0 ||
      subject.most_consumers < 0) {
    throw Error(fmt::format("thread limits must be in order, and from 1 to {}", kMostThreads));
  }
  const std::vector<Signature> signatures = model.signatures();
  std::vector<std::string> names;
  names.reserve(signatures.size());
  for (const Signature& signature : signatures) names.emplace_back(signature.name);
  for (const Method& method : subject.methods) {
    if (std::ranges::count(subject.methods, method.name, &Method::name) > 1)
      throw Error(fmt::format("{}() is mapped twice", method.name));
    for (const Domain& domain : method.domains) {
      if (domain.low > domain.high)
        throw Error(fmt::format("a range of {}() is empty", method.name));
    }
    if (std::ranges::count(names, method.name) == 0) {
      throw Error(fmt::format("the {} model has no operation {}(), only {}", model.name(),
                              method.name, listed(names)));
    }
  }
  for (const auto& [name, claim] : subject.claims) {
    if (!name.empty() && std::ranges::count(subject.methods, name, &Method::name) == 0) {
      throw Error(fmt::format("'{}' is claimed {}, but is not mapped", name, progress_name(claim)));
    }
  }
}

/// If every empty result were excused, no loss would show. So the closing phase, when nothing else
/// runs, insists for a while and then believes the answer.
void add_drain(Definition& subject) {
  const auto take = std::ranges::find(subject.methods, Role::take, &Method::role);
  if (take == subject.methods.end()) return;
  const auto insist = [](void* callable, void* object, void* handle, const std::int64_t* args,
                         Reply& reply) {
    const Invoke& once = *static_cast<Invoke*>(callable);
    int tries = 0;
    do {
      once.run(once.callable, object, handle, args, reply);
    } while (reply.is_null() && ++tries < 32);
  };
  const Invoke invoke{insist, keep(take->invoke)};
  subject.methods.push_back({"drain", Role::drain, {}, true, invoke});
}

}  // namespace

std::shared_ptr<const Model> Definition::model() const {
  try {
    std::vector<CustomOperation> operations;
    for (const Method& method : methods)
      operations.push_back({method.name, method.role == Role::look});
    std::shared_ptr<const Model> made =
        custom != nullptr ? make_custom(*custom, operations) : make_model(model_name, params);
    validate(*this, *made);
    return made;
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", name, error.what()));
  }
}

Progress Definition::progress(const Method& method) const {
  Progress strongest = Progress::blocking;
  for (const auto& [op, claim] : claims) {
    if (op.empty() || op == method.name) strongest = std::max(strongest, claim);
  }
  return strongest;
}

std::string Definition::progress_text() const {
  Progress weakest = methods.empty() ? Progress::blocking : Progress::wait_free;
  for (const Method& method : methods) {
    if (method.role != Role::drain) weakest = std::min(weakest, progress(method));
  }
  std::string text = progress_name(weakest);
  for (const Method& method : methods) {
    if (progress(method) > weakest) {
      text += fmt::format("; {} {}", progress_name(progress(method)), method.name);
    }
  }
  return text;
}

int Definition::allowed_threads(int wanted) const {
  if (most_producers != 0 && most_consumers != 0) {
    wanted = std::min(wanted, most_producers + most_consumers);
  }
  return std::clamp(std::max(wanted, has_sides() ? 2 : 1), least_threads, most_threads);
}

std::vector<const Definition*>& registered_subjects() {
  static std::vector<const Definition*> subjects;
  return subjects;
}

const Definition* subject_named(std::string_view name) {
  const auto found = std::ranges::find(registered_subjects(), name, &Definition::name);
  return found != registered_subjects().end() ? *found : nullptr;
}

std::shared_ptr<const Model> model_for(const HistoryData& history) {
  const Definition* subject = subject_named(string_of(history.meta["subject"]));
  return history.model == kCustomModel && subject != nullptr ? subject->model() : model_of(history);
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

void* callable_storage(std::size_t size, std::size_t alignment) {
  // Explore takes accesses to the program's own image for no business of the subject's.
  alignas(64) static std::array<char, 1 << 18> in_image;
  static auto* const storage =
      new std::pmr::monotonic_buffer_resource(in_image.data(), in_image.size());
  return storage->allocate(size, alignment);
}

Draft::Draft(std::string_view name, std::string_view model) {
  static auto* const drafts = new std::deque<Definition>;
  definition_ = &drafts->emplace_back();
  definition_->name = name;
  definition_->model_name = model;
}

void Draft::object(Create create, Destroy* destroy) {
  definition_->create = create;
  definition_->destroy = destroy;
}

void Draft::handle(Attach attach, Destroy* detach) {
  definition_->attach = attach;
  definition_->detach = detach;
}

void Draft::method(std::string_view name, Role role, std::initializer_list<Domain> domains,
                   bool has_result, Invoke invoke) {
  definition_->methods.push_back({std::string(name), role, domains, has_result, invoke});
}

void Draft::custom(const UserModel* model) { definition_->custom = model; }

void Draft::param(std::string_view key, std::string_view json) {
  definition_->params = with_member(definition_->params, key, Value::parse(json));
}

void Draft::param(std::string_view key, std::int64_t number) { param(key, std::to_string(number)); }

void Draft::threads(int least, int most) {
  definition_->least_threads = least;
  definition_->most_threads = most;
}

void Draft::producers(int most) { definition_->most_producers = most; }
void Draft::consumers(int most) { definition_->most_consumers = most; }
void Draft::progress(Progress claim, std::string_view method) {
  definition_->claims.emplace_back(method, claim);
}
void Draft::fault(std::string_view description) { definition_->fault = description; }

void Draft::baseline() { definition_->baseline = true; }

void Draft::unoptimized() { definition_->optimized = false; }

Subject Draft::finish() const {
  auto& subjects = registered_subjects();
  if (std::ranges::count(subjects, definition_) != 0) return Subject(definition_);
  subjects.push_back(definition_);
  if (definition_->params["spurious"] == true) add_drain(*definition_);
  return Subject(definition_);
}

}  // namespace linpoint::detail
