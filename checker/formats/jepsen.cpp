#include "checker/formats/jepsen.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

/// A keyword's name, whether or not an export has kept its colon.
std::string keyword(Value value) {
  const std::string text = string_of(value);
  return lowercase(text.starts_with(':') ? text.substr(1) : text);
}

ImportRules import_rules_of(const std::string& model) {
  return make_model(model, {})->import_rules();
}

/// Puts a key on each register of a transaction.
Value within_key(Value key, Value steps) {
  std::vector<Value> out;
  for (const Value step : steps.items()) {
    std::vector<Value> parts(step.items().begin(), step.items().end());
    if (parts.size() > 1) parts[1] = make_array({key, parts[1]});
    out.push_back(Value::array(parts));
  }
  return Value::array(out);
}

}  // namespace

void JepsenHistory::add(const JepsenEvent& event, const char* position) {
  input_.done_with(position);
  const auto need = [&](const std::optional<Value>& field, const char* name) {
    if (field.value_or(Value()).is_null())
      input_.fail(event.line, fmt::format("this event has no :{}", name));
    return *field;
  };
  const Value process = need(event.process, "process");
  if (keyword(process) == "nemesis") return;
  const std::string type = keyword(need(event.type, "type"));
  if (type != "invoke" && type != "ok" && type != "fail" && type != "info") {
    input_.fail(event.line, fmt::format("the type is {}, not :invoke, :ok, :fail or :info",
                                        brief(*event.type)));
  }
  const std::string f = keyword(need(event.f, "f"));
  if (f.empty()) input_.fail(event.line, fmt::format(":f is {}, not a name", brief(*event.f)));
  if (!event.value && !event.stray.empty()) {
    input_.fail(event.line, fmt::format("unknown key :{}; did you mean :value?", event.stray));
  }
  const Index thread = history_.thread_index(process);
  const std::uint16_t method = history_.method_index(f);
  ++clock_;
  keyed_ |= event.key.has_value();
  if (type != "invoke") return complete(event, type, thread, method);
  const auto [open, added] = open_.try_emplace(thread, pairs_.size());
  if (!added) {
    input_.fail(event.line,
                fmt::format("process {} invokes again, but its operation on line {} has not ended",
                            brief(process), pairs_[open->second].line));
  }
  pairs_.push_back({.method = method,
                    .thread = thread,
                    .line = event.line,
                    .invoke = clock_,
                    .given = event.value.value_or(Value()),
                    .key = event.key});
}

void JepsenHistory::complete(const JepsenEvent& event, const std::string& type, Index thread,
                             std::uint16_t method) {
  const auto open = open_.find(thread);
  if (open == open_.end()) {
    input_.fail(event.line, fmt::format("process {} has no open :invoke for this :{}",
                                        brief(*event.process), type));
  }
  EventPair& pair = pairs_[open->second];
  open_.erase(open);
  if (pair.method != method || (event.key && event.key != pair.key)) {
    input_.fail(event.line,
                fmt::format("this :{} has another :f or :key than its :invoke on line {}", type,
                            pair.line));
  }
  pair.end_line = event.line;
  if (type == "info") return;
  pair.status = type == "ok" ? EventPair::ok : EventPair::failed;
  pair.response = clock_;
  pair.returned = event.value.value_or(Value());
}

void JepsenHistory::split_key(EventPair& pair) const {
  for (Value* value : {&pair.given, &pair.returned}) {
    if (value == &pair.returned && pair.status != EventPair::ok) continue;
    const std::span<const Value> parts = value->items();
    const Index line = value == &pair.given ? pair.line : pair.end_line;
    if (parts.size() != 2)
      input_.fail(line,
                  fmt::format("with --independent a value is [key value], not {}", brief(*value)));
    if (value == &pair.returned && pair.key != parts[0])
      input_.fail(line, "this event has another key than its :invoke");
    pair.key = parts[0];
    *value = parts[1];
  }
}

Op JepsenHistory::translate(const EventPair& pair, const Signature& signature) const {
  const bool ok = pair.status == EventPair::ok;
  // An answer of true or false, as to contains, is no argument.
  const bool answered =
      ok && signature.returns == Returns::boolean && pair.returned.type() == Value::Type::boolean;
  const bool replaces =
      ok && !answered && signature.returns != Returns::value && !pair.returned.is_null();
  const Value value = replaces ? pair.returned : pair.given;

  std::vector<Value> args;
  const bool key_first = pair.key && rules_.key == ImportRules::Key::first_argument;
  if (key_first) args.push_back(*pair.key);
  const int wanted = signature.arity - static_cast<int>(args.size());
  if (rules_.key == ImportRules::Key::in_each_step) {
    const std::span<const Value> steps = (pair.key ? within_key(*pair.key, value) : value).items();
    if (steps.empty() && value != make_array({}))
      input_.fail(pair.line,
                  fmt::format("a txn's value is a list of reads and writes, not {}", brief(value)));
    args.assign(steps.begin(), steps.end());
  } else if (wanted == 1) {
    args.push_back(pair.key && !key_first ? make_array({*pair.key, value}) : value);
  } else if (wanted > 1) {
    if (std::ssize(value.items()) != wanted) {
      input_.fail(pair.line, fmt::format("the value of {} must have {} parts, but is {}",
                                         signature.name, wanted, brief(value)));
    }
    args.insert(args.end(), value.items().begin(), value.items().end());
  }

  Op op;
  op.set_args(args);
  op.method = pair.method;
  op.thread = pair.thread;
  op.invoke = pair.invoke;
  if (pair.status != EventPair::open) op.complete(pair.response);
  if (ok && signature.returns == Returns::value) op.set_result(pair.returned);
  if (ok && signature.returns == Returns::boolean) op.set_result(answered ? pair.returned : true);
  return op;
}

void JepsenHistory::finish() {
  const bool keyed = keyed_ || options_.independent;
  std::vector<OperationUse> usages;
  for (const std::string& name : history_.methods) usages.push_back({name, kAnyArity});
  history_.model =
      options_.model.empty() ? infer_model(history_, usages) : find_model(options_.model)->name;
  history_.model_applied = true;
  rules_ = import_rules_of(history_.model);
  if (keyed && !rules_.keyed_model.empty()) {
    history_.model = rules_.keyed_model;
    rules_ = import_rules_of(history_.model);
  }
  const std::string& model = history_.model;
  if (keyed && rules_.key == ImportRules::Key::unsupported) {
    input_.fail(
        1,
        fmt::format("independent keys are not supported for a {}; give each key a file of its own",
                    model));
  }
  // Only a capacity changes the signatures: it makes an add return whether it succeeded.
  const std::unique_ptr<Model> spec =
      make_model(model, options_.params["capacity"].is_null() ? Value() : options_.params);
  const std::vector<Signature> signatures = spec->signatures();
  std::vector<const Signature*> meanings;
  const Signature ignored{"", 0, kAnyArity, Returns::unchecked};
  for (const std::string& name : history_.methods)
    meanings.push_back(is_unchecked(options_.params, name) ? &ignored
                                                           : find_signature(signatures, name));

  for (EventPair& pair : pairs_) {
    const Signature* signature = meanings[pair.method];
    if (signature == nullptr && pair.status == EventPair::failed) continue;
    if (signature == nullptr)
      input_.fail(pair.line, unknown_operation(*spec, history_.methods[pair.method]));
    if (options_.independent && !keyed_) split_key(pair);
    if (keyed && !pair.key) input_.fail(pair.line, "this event has no :key, though others do");
    if (!rules_.keyed_model.empty() && signature->arity == 0 && pair.given.items().size() == 2 &&
        pair.given.items()[1].is_null()) {
      input_.fail(
          pair.line,
          fmt::format("a read's value is {}, which looks like [key value]; give --independent",
                      brief(pair.given)));
    }
    if (rules_.needs_key && !pair.key && signature->arity == 1) {
      input_.fail(pair.line,
                  "this event has no :key; if its value is [key value], give --independent");
    }
    const Op op = translate(pair, *signature);
    if (pair.status == EventPair::failed) {
      history_.failed.emplace_back(op, pair.end_line);
      continue;
    }
    history_.ops.push_back(op);
    history_.lines.push_back(pair.line);
    history_.end_lines.push_back(pair.end_line);
  }
}

}  // namespace linpoint::detail
