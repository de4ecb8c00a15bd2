#include "checker/models/register/model.hpp"

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

class RegisterReference final : public Reference {
 public:
  explicit RegisterReference(Value initial) : value_(initial) {}

  bool apply(const Call& call, Index /*thread*/) override {
    Value answer = value_;
    if (call.verb == RegisterModel::kCas) {
      answer = value_ == call.arg(0);
      if (answer == true) value_ = call.arg(1);
    } else if (call.verb == RegisterModel::kWrite || call.verb == RegisterModel::kSwap) {
      value_ = call.args;
    } else if (call.verb != RegisterModel::kRead) {
      const auto next = RegisterModel::computed(call, value_);
      if (!next) return false;
      value_ = *next;
    }
    return call.pending || call.verb == RegisterModel::kWrite || call.result == answer;
  }
  std::string describe() const override { return brief(value_); }

 private:
  Value value_;
};

}  // namespace

std::optional<Value> RegisterModel::computed(const Call& call, Value old) {
  if (old.is_null()) return call.args;
  if (old.type() != Value::Type::number) return std::nullopt;
  if (call.verb == kFetchMax) return std::max(old, call.args, value_less);
  std::int64_t sum = 0;
  if (!int_of(old)) return std::nullopt;
  __builtin_add_overflow(old.as_int(), call.args.as_int(), &sum);
  return sum;
}

std::vector<Signature> RegisterModel::signatures() const {
  return {{"read", kRead, 0, Returns::value, {"get", "load", "r"}},
          {"write", kWrite, 1, Returns::nothing, {"set", "store", "put", "w"}},
          {"cas",
           kCas,
           2,
           Returns::boolean,
           {"compare_and_set", "compare_and_swap", "compare_exchange"}},
          {"swap", kSwap, 1, Returns::value, {"exchange", "get_and_set"}},
          {"fetch_add", kFetchAdd, 1, Returns::value, {"get_and_add"}},
          {"fetch_max", kFetchMax, 1, Returns::value}};
}

std::unique_ptr<Reference> RegisterModel::reference() const {
  return std::make_unique<RegisterReference>(initial);
}

std::string RegisterModel::call_error(const Call& call) const {
  if (call.verb == kFetchAdd && !int_of(call.args)) return "fetch_add takes a 64-bit integer";
  if (call.verb == kFetchMax && call.args.type() != Value::Type::number) {
    return "fetch_max takes a number";
  }
  return {};
}

bool RegisterModel::read_only(const Call& call) const {
  return call.verb == kRead || (call.verb == kCas && call.result == false);
}

std::optional<Value> RegisterModel::observed(const Call& call) const {
  if (call.verb == kCas) return call.result == false ? std::nullopt : std::optional(call.arg(0));
  if (call.pending || call.verb == kWrite) return std::nullopt;
  return call.result;
}

ModelType register_type() {
  return {"register", {"cas-register"}, {"initial"}, make_from_params<RegisterModel>};
}

}  // namespace linpoint::detail
