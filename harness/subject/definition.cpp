#include "harness/subject/definition.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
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
  if (subject.keys < 1) throw Error("keys() must be at least 1");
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
  for (const std::string& name : subject.consumer_methods) {
    if (std::ranges::count(subject.methods, name, &Method::name) == 0)
      throw Error(fmt::format("'{}' is given to consumers, but is not mapped", name));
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

std::optional<std::uint32_t> Definition::filler() const {
  const auto found = std::ranges::find_if(methods, [](const Method& m) {
    return m.role == Role::add || (m.keyed() && (m.name == "add" || m.name == "put"));
  });
  if (found == methods.end()) return std::nullopt;
  return static_cast<std::uint32_t>(found - methods.begin());
}

int Definition::allowed_threads(int wanted) const {
  if (most_producers != 0 && most_consumers != 0) {
    wanted = std::min(wanted, most_producers + most_consumers);
  }
  return std::clamp(std::max(wanted, has_sides() ? 2 : 1), least_threads, most_threads);
}

}  // namespace linpoint::detail
