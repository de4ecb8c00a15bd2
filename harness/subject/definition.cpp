#include "harness/subject/definition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "checker/base/text.hpp"
#include "checker/models/custom/model.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

const char* progress_name(Progress progress) {
  return progress == Progress::wait_free   ? "wait-free"
         : progress == Progress::lock_free ? "lock-free"
                                           : "blocking";
}

/// A model knows its plain operations by several names, but a subject must use the model's own:
/// `push` on a queue is more likely a mistake than a spelling.
void validate_against(const std::vector<Signature>& signatures, const Model& model,
                      const Method& method) {
  const bool has_aliases = method.waits || method.batch || method.name.starts_with("timed_");
  const Signature* found = find_signature(signatures, method.name);
  if (found == nullptr || (found->name != method.name && !has_aliases)) {
    std::vector<std::string> names;
    for (const Signature& signature : signatures) {
      if (!signature.name.starts_with("drain")) names.emplace_back(signature.name);
    }
    throw Error(fmt::format("the {} model has no operation {}(), only {}", model.name(),
                            method.name, listed(names)));
  }
  if (found->arity != kAnyArity && found->arity != std::ssize(method.domains)) {
    throw Error(fmt::format(
        "{}() of the {} model takes {} after the structure, not {}", method.name, model.name(),
        counted(static_cast<std::size_t>(found->arity), "argument"), method.domains.size()));
  }
}

/// The method that passes `test` and is the plainest of its kind: it does not wait, and moves one
/// value.
template <class Test>
std::optional<std::uint32_t> plainest(const std::vector<Method>& methods, Test test) {
  const auto rank = [&](const Method& m) { return std::tuple(!test(m), m.waits, m.batch); };
  const auto best = std::ranges::min_element(methods, {}, rank);
  if (best == methods.end() || !test(*best)) return std::nullopt;
  return static_cast<std::uint32_t>(best - methods.begin());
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
  if (subject.keys < 1) throw Error("keys() must be at least 1");
  const std::vector<Signature> signatures = model.signatures();
  for (const Method& method : subject.methods) {
    if (std::ranges::count(subject.methods, method.name, &Method::name) > 1)
      throw Error(fmt::format("{}() is mapped twice", method.name));
    for (const Domain& domain : method.domains) {
      if (domain.low > domain.high)
        throw Error(fmt::format("a range of {}() is empty", method.name));
    }
    if (method.role != Role::unchecked) validate_against(signatures, model, method);
    const auto releases = [&](const Method& other) {
      return other.role == Role::unlock && other.shared == method.shared;
    };
    if (method.role == Role::lock && std::ranges::none_of(subject.methods, releases)) {
      throw Error(fmt::format("{}() needs {}() to be mapped too", method.name,
                              method.shared ? "release_shared" : "release"));
    }
    if (method.waits && subject.capacity() == 0)
      throw Error("calls that wait need a capacity of at least 1; a direct hand-off has no model");
  }
  const auto mapped = [&](const std::string& name, const char* use) -> const Method& {
    const auto found = std::ranges::find(subject.methods, name, &Method::name);
    if (found == subject.methods.end())
      throw Error(fmt::format("'{}' is given to {}, but is not mapped", name, use));
    return *found;
  };
  for (const std::string& name : subject.consumer_methods) mapped(name, "consumers");
  for (const std::string& name : subject.owner_methods) mapped(name, "owner()");
  for (const auto& [name, only] : subject.final_methods) {
    if (std::ranges::count(mapped(name, "finally()").domains, Domain::distinct, &Domain::kind) != 0)
      throw Error(fmt::format("'{}' is given to finally(), so its arguments need ranges", name));
  }
  for (const auto& [name, claim] : subject.claims) {
    if (!name.empty() && std::ranges::count(subject.methods, name, &Method::name) == 0) {
      throw Error(fmt::format("'{}' is claimed {}, but is not mapped", name, progress_name(claim)));
    }
  }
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
    // A claim for all operations cannot mean those whose job is to wait.
    if ((op.empty() && !method.waits) || op == method.name) strongest = std::max(strongest, claim);
  }
  return strongest;
}

std::string Definition::progress_text() const {
  Progress weakest = methods.empty() ? Progress::blocking : Progress::wait_free;
  for (const Method& method : methods) {
    if (method.role != Role::drain && method.role != Role::unchecked)
      weakest = std::min(weakest, progress(method));
  }
  std::string text = progress_name(weakest);
  for (const Method& method : methods) {
    if (progress(method) > weakest) {
      text += fmt::format("; {} {}", progress_name(progress(method)), method.name);
    }
  }
  return text;
}

std::optional<std::uint32_t> Definition::filler() const {
  return plainest(methods, [&](const Method& m) {
    const bool fills = m.role == Role::add ||
                       (m.keyed() && (m.name == "add" || m.name == "put" || m.name == "insert"));
    return fills && (!has_sides() || !m.consumer);
  });
}

std::optional<std::uint32_t> Definition::taker() const {
  return plainest(methods, [&](const Method& m) {
    return m.role == Role::take && (!has_sides() || m.consumer);
  });
}

std::size_t Definition::arity() const {
  std::size_t most = 0;
  for (const Method& method : methods) most = std::max(most, method.domains.size());
  return most;
}

int Definition::allowed_threads(int wanted) const {
  if (most_producers != 0 && most_consumers != 0) {
    wanted = std::min(wanted, most_producers + most_consumers);
  }
  return std::clamp(std::max(wanted, has_sides() ? 2 : 1), least_threads, most_threads);
}

}  // namespace linpoint::detail
