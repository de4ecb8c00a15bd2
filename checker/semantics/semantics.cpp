#include "checker/semantics/semantics.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/parallel.hpp"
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

bool is_unchecked(Value params, std::string_view name) {
  const Value names = params[kUncheckedParam];
  if (names.is_null()) return false;
  const auto is_name = [](Value item) { return item.type() == Value::Type::string; };
  if (names.type() != Value::Type::array || !std::ranges::all_of(names.items(), is_name)) {
    throw Error(fmt::format(R"(unchecked must be a list of names, such as ["size"], not {})",
                            brief(names)));
  }
  return std::ranges::any_of(names.items(),
                             [&](Value item) { return folded(item.as_string()) == folded(name); });
}

Binder::Binder(const std::vector<std::string>& methods, const Semantics& model, Value params)
    : model_(model) {
  const std::vector<Signature> all = model.signatures();
  for (const std::string& method : methods) {
    const bool ignored = is_unchecked(params, method);
    const Signature* found = ignored ? nullptr : find_signature(all, method);
    signatures_.push_back(found != nullptr ? std::optional(*found) : std::nullopt);
    verbs_.push_back(found != nullptr ? found->verb : 0);
    unchecked_.push_back(ignored);
    any_unchecked_ |= ignored;
  }
}

std::string Binder::objection(const HistoryData& history, const Op& op) const {
  if (op.waiting && !op.pending) return R"(it is "waiting" for good, so it can have no "response")";
  if (unchecked_[op.method]) return {};
  const std::optional<Signature>& signature = signatures_[op.method];
  if (!signature) return unknown_operation(model_, history.methods[op.method]);
  if (std::string problem = signature_error(op, *signature); !problem.empty()) return problem;
  const Call call = Call::of(op, signature->verb, op.pending);
  if (std::string problem = model_.call_error(call); !problem.empty()) return problem;
  if (op.waiting && !model_.can_wait(call)) {
    return fmt::format(
        R"({} never waits in the {} model, so it cannot be "waiting"; without that it is pending)",
        signature->name, model_.name());
  }
  if (op.thread == kNone && model_.needs_thread(call))
    return R"(this model needs to know its "thread")";
  return {};
}

BoundHistory Binder::bind(const HistoryData& history) const {
  for_each_index(count(history.ops), [&](Index id) {
    const std::string problem = objection(history, history.ops[id]);
    if (!problem.empty()) throw Error(fmt::format("{}: {}", history.place(id), problem));
  });
  BoundHistory bound(history, verbs_);
  if (any_unchecked_) {
    std::erase_if(bound.chronological,
                  [&](Index id) { return unchecked_[history.ops[id].method]; });
  }
  bound.contended = model_.contended(bound);
  return model_.lower(std::move(bound));
}

BoundHistory bind(const HistoryData& history, const Semantics& model) {
  return Binder(history.methods, model, history.params).bind(history);
}

}  // namespace linpoint::detail
