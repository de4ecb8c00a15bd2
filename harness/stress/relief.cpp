#include "harness/stress/relief.hpp"

#include "harness/process/pause.hpp"

namespace linpoint::detail {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;
constexpr int kMostRefusals = 10'000;  // In a row. After that, the round is left to hang.

}  // namespace

/// Each spare call but the last is used up by a call of the other side.
std::size_t Relief::calls_that_need_relief(const Scenario& scenario, Role role) const {
  std::size_t calls = 0;
  bool waits = false;
  for (const Steps& steps : scenario.threads) {
    for (const Step& step : steps) {
      const Method& method = subject_.methods[step.method];
      if (method.role != role) continue;
      ++calls;
      waits |= method.waits;
    }
  }
  return waits ? calls + 1 : 0;
}

void Relief::plan(Scenario& scenario) {
  needed_ = false;
  if (!subject_.any_method(&Traits::waits) || scenario.threads.size() < 2) return;
  const auto filler = subject_.filler();
  const auto taker = subject_.taker();
  const auto spare_adds = [&] { return calls_that_need_relief(scenario, Role::take); };
  const auto spare_takes = [&] {
    return subject_.capacity() ? calls_that_need_relief(scenario, Role::add) : 0;
  };
  const auto values_left = [&] {
    if (!filler) return std::int64_t{0};
    return subject_.methods[*filler].domains[0].high -
           static_cast<std::int64_t>(count_values(subject_, scenario));
  };
  while (std::cmp_greater(spare_adds(), values_left()) || (!taker && spare_takes() != 0)) {
    for (Steps& steps : scenario.threads) steps.resize(steps.size() / 2);
  }
  renumber_values(subject_, scenario);
  team(false).spares = spare_adds();
  team(true).spares = spare_takes();
  needed_ = team(false).spares + team(true).spares != 0;

  consumes_.clear();
  for (const Steps& steps : scenario.threads) {
    consumes_.push_back(std::ranges::any_of(
        steps, [&](const Step& step) { return subject_.methods[step.method].role == Role::take; }));
  }
  consumes_.back() = true;
  auto value = static_cast<std::int64_t>(count_values(subject_, scenario));
  for (std::size_t i = 0; i < team(false).spares; ++i)
    scenario.threads.front().push_back({{++value}, *filler});
  for (std::size_t i = 0; i < team(true).spares; ++i)
    scenario.threads.back().push_back(plain_step(subject_, *taker));
  close(subject_, scenario);
}

void Relief::start(const Journal& journal) {
  if (!needed_) return;
  held_.store(values_held(subject_, journal), kRelaxed);
  for (const bool consumers : {false, true}) {
    team(consumers).working.store(
        static_cast<int>(std::count(consumes_.begin(), consumes_.end(), consumers)), kRelaxed);
    team(consumers).waiting.store(0, kRelaxed);
  }
}

std::span<Record> Relief::planned(const Journal& journal, int thread) const {
  const std::span<Record> all = journal.parallel(thread);
  const std::size_t spares = !needed_                          ? 0
                             : thread == 0                     ? teams_[0].spares
                             : thread == journal.threads() - 1 ? teams_[1].spares
                                                               : 0;
  return all.first(all.size() - spares);
}

void Relief::before(const Record& record) {
  const Method& method = subject_.methods[record.method];
  if (method.waits) team(method.consumer).waiting.fetch_add(1, kRelaxed);
}

void Relief::after(const Record& record) {
  const Method& method = subject_.methods[record.method];
  if (method.waits) team(method.consumer).waiting.fetch_sub(1, kRelaxed);
  held_.fetch_add(values_moved(method, record), kRelaxed);
}

void Relief::finish(const Journal& journal, int thread, const std::function<void(Record&)>& call) {
  const bool consumes = consumes_[static_cast<std::size_t>(thread)];
  Team& own = team(consumes);
  const Team& other = team(!consumes);
  own.working.fetch_sub(1, kRelaxed);
  // While the rest of its side works, the container could change under a spare call, and that call
  // could then be left waiting itself.
  const auto is_called_for = [&] {
    if (own.working.load(kRelaxed) != 0) return false;
    const std::int64_t held = held_.load(kRelaxed);
    return (consumes ? held >= subject_.capacity() : held <= 0) &&
           other.waiting.load(kRelaxed) != 0;
  };
  std::span<Record> spares = journal.parallel(thread).subspan(planned(journal, thread).size());
  for (int refusals = 0;
       !spares.empty() && refusals < kMostRefusals && other.working.load(kRelaxed) != 0;) {
    if (!is_called_for()) {
      give_way();
      continue;
    }
    // A call that gave up changed nothing, so its record can be used again.
    Record& spare = spares.front();
    spare.clear();
    call(spare);
    const bool helped = values_moved(subject_.methods[spare.method], spare) != 0;
    refusals = helped ? 0 : refusals + 1;
    spares = spares.subspan(helped ? 1 : 0);
  }
}

}  // namespace linpoint::detail
