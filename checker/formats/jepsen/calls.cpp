// From the values of Jepsen's events to arguments and results.
//
// An event has one value, and an :ok usually repeats its invoke's. A value that differs is a result
// if the operation has one, or if it cannot be the argument. Otherwise it replaces the argument, as
// in Knossos. Whatever ends up as neither argument nor result gets a warning.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "checker/formats/jepsen/events.hpp"
#include "checker/formats/jepsen/models.hpp"
#include "checker/formats/shared/import_notes.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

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

/// The model under those of the params that it has. Any others are reported by the check.
std::unique_ptr<Model> model_for_signatures(const HistoryData& history, Value overrides) {
  Members params = members_of(history.params);
  for (const auto& param : members_of(overrides)) {
    if (std::ranges::count(find_model(history.model)->params, param.first.as_string()) != 0)
      params.push_back(param);
  }
  try {
    return make_model(history.model, make_object(std::move(params)));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", history.file, error.what()));
  }
}

class CallTranslator {
 public:
  CallTranslator(const Input& input, const Model& model, HistoryData& history)
      : input_(input),
        history_(history),
        rules_(import_rules(model.name())),
        counter_(model.name() == "counter") {}

  Op translate(const JepsenCall& call, const Signature& signature) {
    Op op;
    op.method = call.method;
    op.thread = call.thread;
    op.invoke = call.invoke;
    if (call.status != JepsenCall::open) op.complete(call.response);
    if (signature.name.empty()) return op;

    if (rules_.needs_key && !call.key && signature.arity == 1) {
      input_.fail(call.line,
                  "this event has no :key; if its value is [key value], give --independent");
    }
    const bool key_first = call.key && (rules_.key == ImportRules::Key::first_argument ||
                                        signature.name == "read_under");
    const bool steps = rules_.key == ImportRules::Key::in_each_step;
    const int wanted = signature.arity - (key_first ? 1 : 0);
    const bool ok = call.status == JepsenCall::ok;
    const bool answered = ok && !steps && is_result(call, signature, wanted);
    const bool bare = !call.given.is_null() && is_acknowledgement(call.returned);
    const bool replaced = ok && !answered && !bare && !call.returned.is_null();
    const Value value = replaced ? call.returned : call.given;
    if (!steps) note_unused_value(call, wanted, value);

    args_.clear();
    if (key_first) args_.push_back(*call.key);
    steps ? add_steps(call, value) : add_arguments(call, signature, wanted, value, key_first);
    op.set_args(args_);
    if (answered) op.set_result(call.returned);
    if (ok && !answered && signature.returns == Returns::boolean) op.set_result(true);
    return op;
  }

 private:
  bool is_result(const JepsenCall& call, const Signature& signature, int wanted) const {
    if (signature.returns == Returns::value) return true;
    const Value returned = call.returned;
    const bool boolean = returned.type() == Value::Type::boolean;
    if (boolean && (signature.returns == Returns::boolean || wanted <= 0)) return true;
    if (returned.is_null() || returned == call.given || is_acknowledgement(returned)) return false;
    if (wanted <= 0) return true;
    // A counter's add may return the new count.
    return !call.given.is_null() && (counter_ || returned.type() != call.given.type());
  }

  static bool is_acknowledgement(Value value) {
    return value.type() == Value::Type::string && keyword_name(value) == "ok";
  }

  void note_unused_value(const JepsenCall& call, int wanted, Value value) {
    if (call.given.is_null() || call.status == JepsenCall::failed) return;
    // Knossos copies a read's result into its invoke.
    const bool copied = call.status != JepsenCall::ok || call.given == call.returned;
    const bool dropped = wanted < 0 || (wanted == 0 && !copied);
    if ((!dropped && (wanted <= 0 || value == call.given)) || !noted_.insert(call.method).second)
      return;
    const std::string name = shortened(history_.methods[call.method], 40);
    add_import_note(
        history_, ImportNote::warning,
        dropped ? fmt::format("the value of :{} on line {}, {}, was not checked. If it says which "
                              "object is meant, put it in :key, or give --independent for "
                              "[key value].",
                              name, call.line, brief(call.given))
                : fmt::format("the :{} on line {} was invoked with {}, but its :ok has {}, which "
                              "was taken for its argument.",
                              name, call.line, brief(call.given), brief(value)));
  }

  void add_steps(const JepsenCall& call, Value value) {
    if (value.is_null() && call.status != JepsenCall::ok) return;
    const std::span<const Value> steps = (call.key ? within_key(*call.key, value) : value).items();
    if (value.type() != Value::Type::array) {
      input_.fail(call.line,
                  fmt::format("a txn's value is a list of reads and writes, not {}", brief(value)));
    }
    for (const Value step : steps) {
      if (step.items().empty() || keyword_name(step.items()[0]) != "append") continue;
      input_.fail(call.line,
                  "this txn appends to a list, as in Elle's list-append workload, and "
                  "no model here has that; a txn may only read and write");
    }
    args_.assign(steps.begin(), steps.end());
  }

  void add_arguments(const JepsenCall& call, const Signature& signature, int wanted, Value value,
                     bool key_first) {
    if (wanted == 1)
      args_.push_back(call.key && !key_first ? make_array({*call.key, value}) : value);
    if (wanted <= 1) return;
    if (std::ssize(value.items()) != wanted) {
      const bool pair = !call.key && rules_.needs_key && value.items().size() == 2;
      input_.fail(
          call.line,
          fmt::format("the value of {} must have {} parts, but is {}{}", signature.name, wanted,
                      brief(value), pair ? "; if that is [key value], give --independent" : ""));
    }
    args_.insert(args_.end(), value.items().begin(), value.items().end());
  }

  const Input& input_;
  HistoryData& history_;
  ImportRules rules_;
  bool counter_;
  std::vector<Value> args_;
  std::set<std::uint16_t> noted_;  // The methods that have had their warning.
};

}  // namespace

void translate_calls(const std::vector<JepsenCall>& calls, const Input& input,
                     const ReadOptions& options, HistoryData& history) {
  const std::unique_ptr<Model> model = model_for_signatures(history, options.params);
  const std::vector<Signature> signatures = model->signatures();
  const Signature ignored{"", 0, kAnyArity, Returns::unchecked};
  std::vector<const Signature*> meanings;
  for (const std::string& name : history.methods)
    meanings.push_back(is_unchecked(options.params, name) ? &ignored
                                                          : find_signature(signatures, name));

  CallTranslator translator(input, *model, history);
  for (const JepsenCall& call : calls) {
    const Signature* signature = meanings[call.method];
    if (signature == nullptr && call.status == JepsenCall::failed) continue;
    if (signature == nullptr)
      input.fail(call.line, unknown_operation(*model, history.methods[call.method]));
    const Op op = translator.translate(call, *signature);
    if (call.status == JepsenCall::failed) {
      history.failed.emplace_back(op, call.end_line);
      continue;
    }
    history.ops.push_back(op);
    history.lines.push_back(call.line);
    history.end_lines.push_back(call.end_line);
  }
}

}  // namespace linpoint::detail
