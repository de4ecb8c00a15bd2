#include <fmt/core.h>

#include <unordered_set>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/toggle.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kAcquire, kRelease };

class MutexReference final : public Reference {
 public:
  bool apply(const Call& call, Index /*thread*/) override {
    latest_ = call.args;
    return (call.verb == kAcquire ? held_.insert(call.args).second : held_.erase(call.args) == 1) ||
           call.pending;
  }
  std::string describe() const override { return held_.contains(latest_) ? "held" : "free"; }

 private:
  std::unordered_set<Value, ValueHash> held_;
  Value latest_;
};

/// Any thread may release. An argument, if there is one, names one of several mutexes.
class MutexModel final : public ToggleModel {
 public:
  std::string name() const override { return "mutex"; }
  std::vector<Signature> signatures() const override {
    return {{"acquire", kAcquire, kAnyArity, Returns::nothing, {"lock"}},
            {"release", kRelease, kAnyArity, Returns::nothing, {"unlock"}}};
  }
  std::unique_ptr<Reference> reference() const override {
    return std::make_unique<MutexReference>();
  }
  std::string call_error(const Call& call) const override {
    return call.arity > 1 ? "it takes no argument, or the name of a mutex" : "";
  }
  ImportRules import_rules() const override { return {.key = ImportRules::Key::first_argument}; }
  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return call.args; }
  Toggle toggle(const Call& call) const override {
    return {.needs = call.verb == kRelease, .flips = true};
  }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider /*decide*/) const override {
    const Narrator say(*this, history, witness);
    const Call culprit = history.call(witness.culprit);
    if (!say.where([&](const Call& call) { return call.args != culprit.args; }).empty())
      return say.no_order_fits();
    Indices same =
        say.where([&](const Call& call) { return call.verb == culprit.verb && !call.pending; });
    std::erase_if(same, [&](Index id) {
      return id == witness.culprit || history.op(id).response > witness.cut;
    });
    const bool acquires = culprit.verb == kAcquire;
    if (same.empty()) {
      if (acquires) return say.no_order_fits();
      return {"phantom",
              "the mutex was released while it was free",
              {fmt::format("No acquire fits before {}.", say.op(witness.culprit))}};
    }
    return {"duplicated",
            acquires ? "the mutex had two holders at once" : "the mutex was released twice",
            {fmt::format("{} and {} both succeeded.", say.op(same.back()), say.op(witness.culprit)),
             fmt::format("No {} is left to fit between them.", acquires ? "release" : "acquire")}};
  }
};

}  // namespace

std::unique_ptr<Model> make_mutex(Value /*params*/) { return std::make_unique<MutexModel>(); }

}  // namespace linpoint::detail
