#include "checker/semantics/semantics.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

/// "tryPop", "try_pop" and "TRY-POP" are one name.
std::string folded(std::string_view name) {
  std::string out = lowercase(name);
  std::erase_if(out, [](char c) { return c == '_' || c == '-' || c == ' '; });
  return out;
}

std::string signature_error(const Op& op, const Signature& signature) {
  const std::size_t given = op.arguments().size();
  if (signature.arity != kAnyArity && given != static_cast<std::size_t>(signature.arity)) {
    return fmt::format("{} takes {}, not {}", signature.name,
                       counted(static_cast<std::size_t>(signature.arity), "argument"), given);
  }
  if (op.pending || signature.returns == Returns::unchecked) return {};
  if (signature.returns == Returns::nothing) {
    if (op.result != false) return {};
    return fmt::format("{} cannot fail in this model; leave out a call that had no effect",
                       signature.name);
  }
  if (!op.has_result) return fmt::format("a completed {} needs a \"result\"", signature.name);
  if (signature.returns == Returns::boolean && op.result != true && op.result != false) {
    return fmt::format("{} returns true or false, not {}", signature.name, brief(op.result));
  }
  return {};
}

}  // namespace

const Signature* find_signature(const std::vector<Signature>& signatures, std::string_view name) {
  const auto exact = std::ranges::find(signatures, name, &Signature::name);
  if (exact != signatures.end()) return &*exact;
  const auto same = [wanted = folded(name)](std::string_view n) { return folded(n) == wanted; };
  for (const Signature& signature : signatures) {
    if (same(signature.name) || std::ranges::any_of(signature.aliases, same)) return &signature;
  }
  return nullptr;
}

std::string unknown_operation(const Semantics& model, std::string_view name) {
  std::vector<std::string> names;
  for (const Signature& signature : model.signatures()) names.emplace_back(signature.name);
  return fmt::format("the {} model has no operation '{}', only {}{}", model.name(),
                     shortened(name, 40), listed(names), suggestion(name, names));
}

BoundHistory bind(const HistoryData& history, const Semantics& model) {
  const std::vector<Signature> signatures = model.signatures();
  std::vector<const Signature*> found;
  std::vector<Verb> verbs;
  for (const std::string& method : history.methods) {
    found.push_back(find_signature(signatures, method));
    verbs.push_back(found.back() != nullptr ? found.back()->verb : 0);
  }
  for (Index id = 0; id < history.ops.size(); ++id) {
    const Op& op = history.ops[id];
    const auto object = [&](const std::string& problem) {
      if (!problem.empty()) throw Error(fmt::format("{}: {}", history.place(id), problem));
    };
    if (found[op.method] == nullptr) object(unknown_operation(model, history.methods[op.method]));
    object(signature_error(op, *found[op.method]));
    const Call call = Call::of(op, verbs[op.method], op.pending);
    object(model.call_error(call));
    if (op.thread == kNone && model.needs_thread(call))
      object("this model needs to know its \"thread\"");
  }
  BoundHistory bound(history, std::move(verbs));
  bound.contended = model.contended(bound);
  return bound;
}

}  // namespace linpoint::detail
