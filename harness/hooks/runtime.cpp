#include "harness/hooks/runtime.hpp"

#include <unistd.h>

#include <climits>
#include <cstring>

namespace linpoint::detail {
namespace {

/// A destructor may add more.
void call_in_reverse(Runtime::Destructors& destructors) {
  while (!destructors.empty()) {
    const auto [destructor, object] = destructors.back();
    destructors.pop_back();
    destructor(object);
  }
}

}  // namespace

void Runtime::snapshot() {
  processors();
  saved_process_ = process;
  saved_process_.rand_is_seeded = saved_process_.has_printed = false;
  saved_tables_ = tables_;
  saved_affinity_ = threads_[0].affinity;
  lasting_locks_.clear();
  descriptors.clear();
}

void Runtime::restore() {
  process = saved_process_;
  if (std::exchange(tables_changed_, false)) tables_ = saved_tables_;
  spawned.clear();
  statics.clear();
  for (int thread = 0; thread < threads_in_use_; ++thread) threads_[thread] = {};
  threads_in_use_ = 0;
  if (saved_affinity_) of(0).affinity = saved_affinity_;
  for (const auto& [word, when_free] : lasting_locks_)
    std::memcpy(word, &when_free, sizeof when_free);
  lasting_locks_.clear();
  for (const int descriptor : descriptors) close(descriptor);
  descriptors.clear();
}

void Runtime::finish_thread(Run& run) {
  if (run.thread() >= threads_in_use_ && prebuilt_keys.empty()) return;
  Thread& thread = of(run.thread());
  call_in_reverse(thread.locals);
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
    for (std::size_t i = 0; i < thread.values.size(); ++i) {
      void* const value = std::exchange(thread.values[i], nullptr);
      if (value != nullptr && tables_.keys[i] != nullptr) tables_.keys[i](value);
    }
    // A destructor may make another key.
    for (std::size_t i = 0; i < prebuilt_keys.size(); ++i) {  // NOLINT(modernize-loop-convert)
      const auto [key, destructor] = prebuilt_keys[i];
      void* const value = pthread_getspecific(key);
      if (value == nullptr) continue;
      pthread_setspecific(key, nullptr);
      destructor(value);
    }
  }
}

void Runtime::finish_process(Run& run) {
  for (const Spawned& other : spawned) {
    if (other.detached && !other.ended && other.thread != run.thread())
      run.threads.end(other.thread);
  }
  call_in_reverse(statics);
}

Random& Runtime::dice(Run& run) {
  run.note_effect(this, 1, Access::write);  // All threads share the dice and the clock.
  if (!process.dice) {
    const std::uint64_t seed = run.choices.ask(
        {ChoiceKind::random_seed, run.thread(), run.self().steps, 0, INT64_MAX, nullptr});
    process.dice.emplace(seed);
    // The clock starts at a random time too, since programs seed their generators from it.
    if (!process.clock_start)
      process.clock_start = static_cast<std::int64_t>(seed % (1'000'000 * kSecond));
  }
  return *process.dice;
}

const cpu_set_t& Runtime::processors() {
  if (!first_affinity_) {
    const Unhooked unhooked;
    sched_getaffinity(0, sizeof(cpu_set_t), &first_affinity_.emplace());
  }
  return *first_affinity_;
}

int Runtime::processor_of(int thread) {
  const cpu_set_t& allowed = affinity_of(thread);
  int rank = thread % std::max(1, CPU_COUNT(&allowed));
  for (std::size_t processor = 0; processor < CPU_SETSIZE; ++processor) {
    if (CPU_ISSET(processor, &allowed) && rank-- == 0) return static_cast<int>(processor);
  }
  return 0;
}

void Runtime::note_lasting_lock(void* word, std::uint32_t when_free) {
  lasting_locks_.emplace_back(word, when_free);
}

}  // namespace linpoint::detail
