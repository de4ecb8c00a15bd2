// Jepsen's files name no model, and its workloads share names: a :read may be a register's, a
// counter's, a set's or a transaction. The shapes of the values tell them apart.
#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "checker/base/text.hpp"
#include "checker/formats/jepsen/events.hpp"
#include "checker/formats/jepsen/models.hpp"
#include "checker/formats/shared/import_notes.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

bool is_list(Value value) { return value.type() == Value::Type::array; }
bool is_pair(Value value) { return value.items().size() == 2; }

/// [[:r 1 nil] [:w 2 6]]
bool lists_micro_operations(Value value) {
  const auto is_step = [](Value step) {
    if (step.items().size() != 3) return false;
    const std::string verb = keyword_name(step.items()[0]);
    return verb == "r" || verb == "w" || verb == "read" || verb == "write" || verb == "append";
  };
  return !value.items().empty() && std::ranges::all_of(value.items(), is_step);
}

class Workload {
 public:
  Workload(std::vector<JepsenCall>& calls, const Input& input, const ReadOptions& options,
           HistoryData& history)
      : calls_(calls), input_(input), options_(options), history_(history) {
    const std::vector<Signature> registers = make_model("register", {})->signatures();
    for (const std::string& name : history.methods) {
      const Signature* signature = find_signature(registers, name);
      swaps_.push_back(signature != nullptr && signature->name == "cas");
      unchecked_.push_back(is_unchecked(options.params, name));
    }
  }

  void settle() {
    bool keyed = any([](const JepsenCall& call) { return call.key.has_value(); });
    if (!keyed && options_.independent && (!options_.where_they_fit || all_have_keys())) {
      split_keys();
      keyed = true;
    }
    history_.model = choose_model();
    history_.model_applied = true;
    const std::string_view keyed_model = import_rules(history_.model).keyed_model;
    if (!keyed_model.empty() && keyed) history_.model = keyed_model;
    if (!keyed_model.empty() && !keyed) refuse_unsplit_keys();
    if (keyed) require_keys();
    if (history_.model == "counter") name_amounts();
    if (history_.model == "set") adapt_set();
  }

 private:
  bool checked(const JepsenCall& call) const {
    return call.method >= unchecked_.size() || !unchecked_[call.method];
  }
  bool swaps(const JepsenCall& call) const {
    return call.method < swaps_.size() && swaps_[call.method];
  }
  bool named(const JepsenCall& call, std::string_view name) const {
    return history_.methods[call.method] == name;
  }
  bool uses(std::string_view name) const { return std::ranges::count(history_.methods, name) != 0; }

  template <class Test>
  const JepsenCall* first(Test test) const {
    const auto found = std::ranges::find_if(
        calls_, [&](const JepsenCall& call) { return checked(call) && test(call); });
    return found == calls_.end() ? nullptr : &*found;
  }
  template <class Test>
  bool any(Test test) const {
    return first(test) != nullptr;
  }

  /// [key value], or for a cas [key [old new]] or [key old new].
  bool has_key(const JepsenCall& call) const {
    const std::span<const Value> parts = call.given.items();
    if (swaps(call)) return parts.size() == 3 || (parts.size() == 2 && is_pair(parts[1]));
    return parts.size() == 2 && !lists_micro_operations(call.given);
  }
  /// A read may learn its key only as it returns.
  static bool keyed_by_return(const JepsenCall& call) {
    return call.given.is_null() && (call.status != JepsenCall::ok || is_pair(call.returned));
  }
  bool all_have_keys() const {
    return any([&](const JepsenCall& call) { return has_key(call); }) &&
           !any([&](const JepsenCall& call) { return !has_key(call) && !keyed_by_return(call); });
  }

  void split_key(JepsenCall& call, Value& value, Index line) const {
    const std::span<const Value> parts = value.items();
    const bool flat = parts.size() == 3 && swaps(call);
    if (parts.size() != 2 && !flat) {
      input_.fail(line,
                  fmt::format("with --independent a value is [key value], not {}", brief(value)));
    }
    if (call.key && call.key != parts[0])
      input_.fail(line, "this event has another key than its :invoke");
    call.key = parts[0];
    value = flat ? Value::array(parts.subspan(1)) : parts[1];
  }

  void split_keys() {
    // A call that was given nothing and returned nothing has no key, and tells nothing.
    if (any([&](const JepsenCall& call) { return has_key(call); })) {
      std::erase_if(calls_, [&](const JepsenCall& call) {
        return call.given.is_null() && call.status != JepsenCall::ok &&
               (call.status == JepsenCall::failed || named(call, "read"));
      });
    }
    for (JepsenCall& call : calls_) {
      if (!checked(call)) continue;
      const bool ok = call.status == JepsenCall::ok;
      if (!ok || !keyed_by_return(call)) split_key(call, call.given, call.line);
      if (ok) split_key(call, call.returned, call.end_line);
    }
  }

  void require_keys() const {
    if (import_rules(history_.model).key == ImportRules::Key::unsupported) {
      input_.fail(1, fmt::format("independent keys are not supported for a {}; give each key a "
                                 "file of its own",
                                 history_.model));
    }
    const auto lacks = [](const JepsenCall& call) {
      return !call.key && call.status != JepsenCall::failed;
    };
    if (const JepsenCall* call = first(lacks))
      input_.fail(call->line, "this event has no :key, though others do");
  }

  /// One register that holds pairs is possible, but far less likely than a forgotten flag.
  void refuse_unsplit_keys() {
    const bool all_pairs = all_have_keys();
    const auto gives_away = [&](const JepsenCall& call) {
      const std::span<const Value> parts = call.given.items();
      if (!has_key(call)) return false;
      if (!swaps(call)) return parts[1].is_null() && (named(call, "read") || named(call, "get"));
      return parts.size() == 3 ||
             (!is_list(parts[0]) && parts[0] != options_.params["initial"] && all_pairs);
    };

    if (const JepsenCall* call = first(gives_away)) {
      input_.fail(
          call->line,
          fmt::format("a {}'s value is {}, which looks like [key value]; give --independent",
                      history_.methods[call->method], brief(call->given)));
    }
    if (all_pairs) {
      add_import_note(history_, ImportNote::warning,
                      "every value is a pair, and all were taken for values of one register. If "
                      "they are [key value], give --independent.");
    }
  }

  void rename(std::string_view to, const std::function<bool(const JepsenCall&)>& test) {
    for (JepsenCall& call : calls_) {
      if (checked(call) && test(call)) call.method = history_.method_index(to);
    }
  }

  std::string choose_model() {
    std::string given = options_.model.empty() ? "" : find_model(options_.model)->name;
    const auto transacts = [](const JepsenCall& call) {
      return lists_micro_operations(call.given) || lists_micro_operations(call.returned);
    };
    const auto accesses = [&](const JepsenCall& call) {
      return named(call, "read") || named(call, "write");
    };
    if (const JepsenCall* call = uses("enqueue") || uses("add") ? nullptr : first(transacts)) {
      if (given == "register") {
        input_.fail(call->line,
                    "this value lists micro-operations, which one register does not "
                    "have; give --model multi-register");
      }
      if (given.empty() || given == "multi-register") {
        rename("txn", [&](const JepsenCall& other) { return accesses(other) || transacts(other); });
      }
    }
    if (uses("drain")) name_drains();
    if (!given.empty()) return given;
    const auto other = [&](const JepsenCall& call) {
      return !named(call, "add") && !named(call, "read");
    };
    if (uses("add") && uses("read") && !any(other)) return counts() ? "counter" : "set";
    // A map has a CAS too, but a register that turns out to have keys becomes one.
    if (!any([&](const JepsenCall& call) { return !swaps(call); })) return "register";
    return infer_model(history_, operation_uses());
  }

  std::vector<OperationUse> operation_uses() const {
    std::vector<bool> used(history_.methods.size());
    for (const JepsenCall& call : calls_) used[call.method] = checked(call);
    std::vector<OperationUse> names;
    for (std::size_t method = 0; method < used.size(); ++method) {
      if (used[method]) names.push_back({history_.methods[method], kAnyArity});
    }
    return names;
  }

  /// Whether :add and :read are a counter's, and not a set's.
  bool counts() const {
    if (const JepsenCall* read = first([&](const JepsenCall& call) {
          return named(call, "read") && !call.returned.is_null();
        }))
      return !is_list(read->returned);
    std::unordered_set<Value, ValueHash> added;
    return any([&](const JepsenCall& call) {
      return int_of(call.given) && !added.insert(call.given).second;
    });
  }

  /// Jepsen's :drain takes until the queue is empty. Under a contract that doubts empty results,
  /// the model has a `drain` of its own, which takes one value.
  void name_drains() {
    const auto drains = [&](const JepsenCall& call) { return named(call, "drain"); };
    const Value params = normalized_params(options_.params);
    const bool doubts = params["spurious"] == true || params["spurious_empty"] == true ||
                        params["approximate"] == true;
    if (!doubts) return rename("dequeue_all", drains);
    if (any([&](const JepsenCall& call) { return drains(call) && is_list(call.returned); }))
      rename("drain_all", drains);
  }

  /// An :increment that is given a number adds that number.
  void name_amounts() {
    const std::vector<Signature> signatures = make_model("counter", {})->signatures();
    for (const auto& [unit, by_amount] :
         {std::pair("increment", "add"), std::pair("decrement", "subtract")}) {
      std::vector<bool> means_unit;
      for (const std::string& name : history_.methods) {
        const Signature* signature = find_signature(signatures, name);
        means_unit.push_back(signature != nullptr && signature->name == unit);
      }
      rename(by_amount, [&](const JepsenCall& call) {
        return means_unit[call.method] && call.given.type() == Value::Type::number;
      });
    }
  }

  /// In the set workload, an :ok does not say that the element was new.
  void adapt_set() {
    const auto answers = [&](const JepsenCall& call) {
      return !named(call, "contains") && call.returned.type() == Value::Type::boolean &&
             call.returned != call.given;
    };
    const bool only_adds = !any([&](const JepsenCall& call) { return !named(call, "add"); });
    if ((uses("read") || only_adds) && !any(answers))
      history_.params = make_object({{"returns", "nothing"}});
    rename("read_under", [&](const JepsenCall& call) { return call.key && named(call, "read"); });
  }

  std::vector<JepsenCall>& calls_;
  const Input& input_;
  const ReadOptions& options_;
  HistoryData& history_;
  std::vector<bool> swaps_;  // By method, for the file's own names, as is the next.
  std::vector<bool> unchecked_;
};

}  // namespace

void settle_workload(std::vector<JepsenCall>& calls, const Input& input, const ReadOptions& options,
                     HistoryData& history) {
  Workload(calls, input, options, history).settle();
}

}  // namespace linpoint::detail
