#include "harness/explore/runner.hpp"

#include "harness/hooks/hook.hpp"
#include "harness/hooks/twins.hpp"

extern "C" [[gnu::weak]] void* __tsan_get_current_fiber();

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kFinalPatience = 300;
constexpr std::size_t kMostCacheBytes = std::size_t{32} << 20;

Range unshared_range(const Journal& journal) {
  if (__tsan_get_current_fiber != nullptr)
    throw Error("explore cannot run in a ThreadSanitizer build; use stress");
  const std::span<const char> bytes = journal.bytes();
  return Range::of(bytes.data(), bytes.data() + bytes.size());
}

}  // namespace

Runner::Runner(const Definition& subject, const Model& model, Journal& journal)
    : subject_(subject),
      model_(model),
      journal_(journal),
      scheduler_(twins_need_thread_storage(), twin_globals(), unshared_range(journal)),
      checker_(subject, model, journal) {
  if (scheduler_.initialize([&] { twin_ = load_twin(subject); }) != Fault::none) {
    throw Error("a static initializer failed in the instrumented build");
  }
  keep_thread_keys();
  if (twin_ == nullptr) {
    throw Error(
        "explore needs an instrumented build of it. Define the subject at namespace scope, in a "
        "source of a target given to linpoint_add_test or linpoint_instrument");
  }
  for (const Method& method : subject.methods)
    claims_.push_back(subject.progress(method) != Progress::blocking ? 1 : 0);
}

void Runner::load(const Scenario& scenario) {
  scenario_ = &scenario;
  if (histories_ && scenario == loaded_) return;
  loaded_ = scenario;
  journal_.lay_out(scenario);
  key_.resize(2 * journal_.records().size() + 1);
  histories_.emplace(key_.size());
  known_.clear();
}

Outcome Runner::search(Trial& trial, Strategy& strategy, const std::function<bool()>& more) {
  load(trial.scenario);
  while (more() && strategy.begin()) {
    const Outcome outcome = run(trial, strategy, {.patience = patience_});
    if (!outcome.failed()) continue;
    trial.schedule = scheduler_.schedule();
    return outcome;
  }
  return {};
}

Outcome Runner::repeat(const Trial& trial, RunSettings settings) {
  load(trial.scenario);
  settings.patience = std::max(settings.patience, patience_);
  return run(trial, *make_replay(trial.schedule), settings);
}

bool Runner::confirm(const Trial& trial, const Outcome& outcome) {
  const bool stuck = outcome.fault == Fault::livelock || outcome.fault == Fault::blocking;
  if (outcome.illegal || !stuck || patience_ == kFinalPatience) return true;
  if (repeat(trial, {.patience = kFinalPatience}).like(outcome)) return true;
  patience_ = std::min(patience_ * 10, kFinalPatience);
  return false;
}

Outcome Runner::run(const Trial& trial, Strategy& strategy, RunSettings settings) {
  settings.reuse_memory = trial.reuse_memory;
  settings.test_claims = trial.test_claims;
  settings.heartbeat = &journal_.tally().heartbeat;
  journal_.rewind();
  stamp_ = 0;
  const Fault fault =
      scheduler_.run(static_cast<int>(trial.scenario.threads.size()), play_, strategy, settings);
  forget_thread_keys();
  return {fault, history_is_illegal()};
}

void Runner::play(int thread) {
  void* handle = nullptr;
  if (thread == 0) {
    object_ = twin_->new_object();
    handle = twin_->new_handle(object_);
    for (Record& record : journal_.prefill()) call(record, handle);
    scheduler_.release();
  } else {
    handle = twin_->new_handle(object_);
  }
  for (Record& record : journal_.parallel(thread)) call(record, handle);
  if (thread != scenario_->closer) return twin_->delete_handle(handle);
  scheduler_.await_others();
  play_closing(subject_, journal_, [&](Record& record) { call(record, handle); });
  twin_->delete_handle(handle);
  twin_->destroy(object_);
}

void Runner::call(Record& record, void* handle) {
  scheduler_.begin_operation(claims_[record.method] != 0);
  Tracer* const tracer = scheduler_.tracer();
  if (tracer != nullptr)
    tracer->set_operation(record.thread, static_cast<int>(&record - journal_.records().data()));
  const std::uint64_t accesses = scheduler_.accesses();
  record.invoke = stamp_++;
  perform(*twin_, object_, handle, record, journal_.text(record.thread));
  record.response = stamp_++;
  saw_switch_point_ |= scheduler_.accesses() != accesses;
  if (tracer != nullptr) tracer->set_operation(record.thread, Event::kNoOperation);
  scheduler_.end_operation();
}

bool Runner::history_is_illegal() {
  std::size_t i = 0;
  for (const Record& record : journal_.records()) {
    if (record.kind == Record::Kind::text) return checker_.check() == Verdict::violation;
    key_[i++] = static_cast<std::uint64_t>(record.invoke + 1) << 36 |
                static_cast<std::uint64_t>(record.response + 1) << 8 |
                static_cast<std::uint64_t>(record.kind);
    key_[i++] = static_cast<std::uint64_t>(record.result);
  }
  if (histories_->bytes() > kMostCacheBytes) {
    histories_.emplace(key_.size());
    known_.clear();
  }
  Tally& tally = journal_.tally();
  const auto [id, added] = histories_->intern(key_.data());
  if (!added) {
    tally.count(known_[id].operations, known_[id].overlapping);
    return known_[id].illegal;
  }
  const std::uint64_t operations = tally.operations;
  const std::uint64_t overlapping = tally.overlapping;
  const bool illegal = checker_.check() == Verdict::violation;
  known_.push_back({illegal, static_cast<std::uint32_t>(tally.operations - operations),
                    static_cast<std::uint32_t>(tally.overlapping - overlapping)});
  return illegal;
}

}  // namespace linpoint::detail
