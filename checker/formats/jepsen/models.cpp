#include "checker/formats/jepsen/models.hpp"

#include "checker/models/counter/model.hpp"
#include "checker/models/kv/model.hpp"
#include "checker/models/multi_register/model.hpp"
#include "checker/models/register/model.hpp"
#include "checker/models/set/model.hpp"

namespace linpoint::detail {
namespace {

/// Makes a read that returned nil pending. A read that never returned matches any value too.
template <Verb... Reads>
void make_pending_if_nil(Op& op, Verb verb) {
  if (((verb != Reads) && ...) || !op.has_result || !op.result.is_null()) return;
  op.response = kNever;
  op.pending = true;
  op.has_result = false;
}

/// Makes a txn's steps its arguments, without the reads that returned nil.
void drop_nil_steps(Op& op, Verb verb) {
  const Call call = Call::of(op, verb, false);
  std::vector<Value> args;
  if (const auto steps = steps_of(call)) {
    for (const TxnStep& step : *steps) {
      if (step.writes || !step.value.is_null())
        args.push_back(make_array({step.writes ? "write" : "read", step.key, step.value}));
    }
  } else {
    args = {call.args};
  }
  op.set_args(args);
  op.result = {};
  op.has_result = false;
}

}  // namespace

ImportRules import_rules(std::string_view model) {
  using Key = ImportRules::Key;
  static const ImportRules all[] = {
      {.model = "counter", .forget_nil_reads = make_pending_if_nil<CounterModel::kRead>},
      {.model = "kv",
       .key = Key::first_argument,
       .needs_key = true,
       .forget_nil_reads = make_pending_if_nil<KvModel::kGet>},
      {.model = "multi-register", .key = Key::in_each_step, .forget_nil_reads = drop_nil_steps},
      {.model = "mutex", .key = Key::first_argument},
      // Independent registers are the keys of a map.
      {.model = "register",
       .keyed_model = "kv",
       .forget_nil_reads = make_pending_if_nil<RegisterModel::kRead>},
      {.model = "set",
       .key = Key::paired_with_value,
       .forget_nil_reads = make_pending_if_nil<SetModel::kReadAll, SetModel::kReadUnder>},
  };
  for (const ImportRules& rules : all) {
    if (rules.model == model) return rules;
  }
  return {};
}

}  // namespace linpoint::detail
