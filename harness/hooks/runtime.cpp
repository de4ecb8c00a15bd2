#include "harness/hooks/runtime.hpp"

#include <algorithm>
#include <climits>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kSecond = 1'000'000'000;
constexpr std::int64_t kLatest = 4'000'000'000 * kSecond;
constexpr std::int64_t kClockTick = 10'000;

/// People use a timeout this long only to catch a hang. It is true that any thread could be paused
/// for longer, but a failure that needs such a pause would be a false alarm to them.
constexpr std::int64_t kWatchdog = 600 * kSecond;

/// A destructor may add more.
void call_in_reverse(std::vector<std::pair<Runtime::Destructor, void*>>& destructors) {
  while (!destructors.empty()) {
    const auto [destructor, object] = destructors.back();
    destructors.pop_back();
    destructor(object);
  }
}

}  // namespace

Runtime& runtime() {
  static auto* const one = new Runtime;
  return *one;
}

void Runtime::snapshot() { lasting_keys_ = keys_; }

void Runtime::restore() {
  dice_.reset();
  library_mutex = {};
  statics_.clear();
  keys_ = lasting_keys_;
  for_each_thread(in_use_, [&](int thread) {
    own(thread).locals.clear();
    own(thread).values.clear();
    own(thread).spawned = {};
  });
  in_use_ = 0;
}

Runtime::Thread& Runtime::own(int thread) {
  in_use_ |= only(thread);
  return threads_[static_cast<std::size_t>(thread)];
}

void Runtime::finish_thread() {
  if ((in_use_ & only(execution().thread())) == 0) return;
  Thread& thread = own(execution().thread());
  call_in_reverse(thread.locals);
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
    for (std::size_t i = 0; i < thread.values.size(); ++i) {
      void* const value = std::exchange(thread.values[i], nullptr);
      if (value != nullptr && keys_[i] != nullptr) keys_[i](value);
    }
  }
}

void Runtime::finish_process() {
  for_each_thread(in_use_, [&](int thread) {
    if (spawned(thread).detached) execution().abandon(thread);
  });
  call_in_reverse(statics_);
}

void Runtime::at_thread_exit(Destructor destructor, void* object) {
  own(execution().thread()).locals.emplace_back(destructor, object);
}

pthread_key_t Runtime::create_key(Destructor destructor) {
  keys_.push_back(destructor);
  return kFirstKey + static_cast<pthread_key_t>(keys_.size() - 1);
}

void*& Runtime::value_of(pthread_key_t key) {
  std::vector<void*>& values = own(execution().thread()).values;
  values.resize(keys_.size());
  return values[key - kFirstKey];
}

/// The clock starts at a random time too, since programs seed their generators from it.
void Runtime::seed() {
  execution().note_effect(this, 1, Access::write);  // All threads share the dice and the clock.
  if (dice_) return;
  const std::uint64_t seed = execution().ask_for_seed();
  dice_.emplace(seed);
  clock_ = kSecond + static_cast<std::int64_t>(seed % (1'000'000 * kSecond));
}

Random& Runtime::dice() { return seed(), *dice_; }
std::int64_t& Runtime::clock() { return seed(), clock_; }
std::int64_t Runtime::read_clock() { return clock() += kClockTick; }

std::int64_t Runtime::at(const timespec& time) {
  return std::clamp<std::int64_t>(time.tv_sec, 0, kLatest / kSecond) * kSecond + time.tv_nsec;
}

std::int64_t Runtime::after(const timespec& duration) {
  return std::min(kLatest, clock() + at(duration));
}

Wait Runtime::wait_until(const volatile void* object, std::int64_t deadline) {
  if (deadline == Wait::kForever) return {.object = object};
  return {.object = object, .deadline = deadline, .distant = deadline - clock() > kWatchdog};
}

}  // namespace linpoint::detail
