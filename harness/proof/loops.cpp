#include "harness/proof/loops.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

namespace linpoint::detail {
namespace {

std::uint64_t site_bit(const void* pc, std::uintptr_t address) {
  return std::uint64_t{1} << ((reinterpret_cast<std::uintptr_t>(pc) + address * 33) *
                                  0x9e3779b97f4a7c15 >>
                              58);
}

std::uint64_t digest(const Contents& value) { return value[0] ^ value[1] * 0x9e3779b97f4a7c15; }

bool is_update(Access::Kind kind) { return kind == Access::update || kind == Access::cas; }

bool finds_a_value(const Access& access) {
  return (access.kind == Access::read || access.kind == Access::load || is_update(access.kind)) &&
         access.size <= sizeof(Contents);
}

bool may_start_a_round(const Access& access) {
  return finds_a_value(access) && !access.is_by_library &&
         (!is_update(access.kind) || access.operand != nullptr);
}

bool is_mapped(const Run& run, std::uintptr_t address) {
  const auto page = static_cast<std::uintptr_t>(getpagesize());
  return Heap::holds(address) || run.memory.is_stack_or_static(address) ||
         msync(reinterpret_cast<void*>(address / page * page), 1, MS_ASYNC) == 0;
}

}  // namespace

void Loops::begin_run() {
  for (int thread = 0; thread < run_.threads.count(); ++thread) {
    Thread& own = threads_[static_cast<std::size_t>(thread)];
    own.visits.clear();
    own.sites = own.calm = own.releases = 0;
    own.scratch = {};
  }
  scratch_.begin_run();
  states_.clear();
  releases_ = 0;
  unsettled_ = nullptr;
}

void Loops::on_call(int thread, int /*record*/) {
  Thread& own = threads_[static_cast<std::size_t>(thread)];
  settle();
  note_change(own);
  own.visits.clear();
  own.sites = own.calm = 0;
}

void Loops::note_change(Thread& own) {
  ++own.changes;
  if (own.scratch.block.size != 0) scratch_.on_change(own.scratch);
}

/// Among the visits before `end`.
const Loops::Visit* Loops::latest_visit(const Thread& own, const void* pc, std::uintptr_t address,
                                        std::size_t end) const {
  const std::size_t first = own.visits.size() - std::min(own.visits.size(), kLongestRound);
  for (std::size_t i = end; i-- > first;) {
    if (own.visits[i].pc == pc && own.visits[i].range.begin == address) return &own.visits[i];
  }
  return nullptr;
}

void Loops::take_state(const Access& access) {
  own_states_.append(access, run_.own[run_.thread()].callers,
                     run_.memory.of_thread(run_.thread()).stack.end(), states_);
}

// ---- What the threads do ----

void Loops::on_access(const ObservedAccess& seen) {
  if (seen.solo) return;
  const Access& access = seen.access;
  Thread& own = self();
  if (access.kind == Access::yield || access.kind == Access::fence) return;
  settle();
  if (access.kind == Access::allocate || access.kind == Access::free) {
    note_change(own);
    const Heap& heap = run_.memory.heap();
    if (access.kind == Access::allocate && !heap.reuses())
      own.scratch.block = {access.at(), heap[seen.block].size};
    return;
  }
  if (own.scratch.block.size != 0) scratch_.on_access(own.scratch, seen);
  const bool writes = access.kind == Access::write || access.kind == Access::store;
  const bool is_scratch = writes && own.scratch.block.holds(access.at());
  const auto state = static_cast<std::uint32_t>(states_.size());
  if (std::ranges::count(heads_, access.pc) != 0 && may_start_a_round(access)) take_state(access);
  const bool has_value = finds_a_value(access);
  Visit& visit = own.visits.emplace_back();
  visit.pc = access.pc;
  visit.range = {access.at(), access.size};
  if (has_value) visit.value = contents_of(access.data(), access.size);
  visit.changes = changes();
  visit.releases = releases_ - own.releases;
  visit.state = state;
  visit.state_size = static_cast<std::uint32_t>(states_.size()) - state;
  visit.kind = access.kind;
  visit.has_value = has_value;
  visit.has_written = writes;
  visit.is_scratch = is_scratch;
  unsettled_ = &own;
  access_ = &access;
  values_.values = Footprint::Use::unknown;
  // What is on its stack counts as its own state.
  const bool is_own =
      access.kind == Access::write && !access.is_volatile && run_.is_on_own_stack(access.at());
  if (!has_value && !is_own && !is_scratch) note_change(own);
  if (access.kind == Access::unlock || access.kind == Access::notify) {
    ++releases_;
    ++own.releases;
  }
}

void Loops::on_effect(const Access& effect) {
  if (effect.kind == Access::assembly) settle();  // Memory may be about to go.
  if (effect.kind != Access::read && !run_.is_on_own_stack(effect.at())) note_change(self());
}

void Loops::on_failure(Access::Kind kind) {
  if (unsettled_ == nullptr || kind == Access::failed_lock) return;
  unsettled_->visits.back().kind = Access::load;
  unsettled_->visits.back().is_unlucky |= kind == Access::spurious_cas;
  if (kind != Access::failed_cas || heads_.empty() || access_->expected == nullptr ||
      !own_states_.is_dead(*access_, run_.own[run_.thread()].callers,
                           run_.memory.of_thread(run_.thread()).stack.end(),
                           {reinterpret_cast<std::uintptr_t>(access_->expected), access_->size}))
    return;
  values_ = {.range = unsettled_->visits.back().range,
             .values = Footprint::Use::awaits,
             .before = digest(contents_of(access_->expected, access_->size))};
}

void Loops::on_anomaly(const Anomaly& anomaly) {
  scratch_.on_missed(anomaly.missed);
  if (unsettled_ == nullptr) return;
  Visit& visit = unsettled_->visits.back();
  visit.is_unlucky = true;
  if (anomaly.kind == Anomaly::overwritten_store) {
    note_change(*unsettled_);
  } else if (anomaly.size == visit.range.size) {
    visit.value = anomaly.value;
  }
}

void Loops::settle() {
  Thread* const own = std::exchange(unsettled_, nullptr);
  if (own == nullptr) return;
  Visit& visit = own->visits.back();
  if (is_update(visit.kind) && visit.has_value) {
    const Contents after = contents_of(visit.range.data(), visit.range.size);
    visit.has_written = !same(visit.value, after);
    if (visit.has_written) note_change(*own);
    if (!visit.is_unlucky)
      values_ = {.range = visit.range,
                 .values = Footprint::Use::replaces,
                 .before = digest(visit.value),
                 .after = digest(after)};
  }
  const std::uint64_t site = site_bit(visit.pc, visit.range.begin);
  const bool is_new = (std::exchange(own->sites, own->sites | site) & site) == 0;
  if (!visit.has_value && visit.has_written) {
    ++own->calm;  // A store tells the thread nothing.
  } else if (is_new) {
    own->calm = 0;
  } else {
    note_calm(*own);
  }
}

/// A new value is no news if the thread has written it itself, as with a count of tries.
void Loops::note_calm(Thread& own) {
  const Visit& visit = own.visits.back();
  const Visit* const earlier =
      latest_visit(own, visit.pc, visit.range.begin, own.visits.size() - 1);
  const auto writes_it = [&](const Visit& other) {
    return other.range.begin == visit.range.begin && other.has_written;
  };
  const bool is_calm = earlier != nullptr && (same(earlier->value, visit.value) ||
                                              std::any_of(earlier, &visit, writes_it));
  own.calm = is_calm ? own.calm + 1 : 0;
}

// ---- Rounds ----

Loops::Round Loops::before(const Access& next, int most_rounds, bool finds_idle) {
  Thread& own = self();
  if ((own.sites & site_bit(next.pc, next.at())) == 0) return {};
  const auto earlier_than = [&](std::size_t end) {
    return latest_visit(own, next.pc, next.at(), end);
  };
  const auto index_of = [&](const Visit* visit) {
    return static_cast<std::uint32_t>(visit - own.visits.data());
  };
  const Visit* const latest = earlier_than(own.visits.size());
  if (latest == nullptr) return {};
  if (finds_idle && latest->changes == changes() && may_start_a_round(next)) {
    if (std::ranges::count(heads_, next.pc) == 0) heads_.push_back(next.pc);
    const std::size_t start = states_.size();
    take_state(next);
    const std::span now = std::span(states_).subspan(start);
    const Visit* like = latest;
    while (like != nullptr && like->changes == changes() &&
           !std::ranges::equal(now, std::span(states_).subspan(like->state, like->state_size)))
      like = earlier_than(index_of(like));
    const bool is_idle =
        !now.empty() && like != nullptr && like->changes == changes() && is_all_scratch(own, *like);
    states_.resize(start);
    if (is_idle) return {Round::idle, index_of(like)};
  }
  const std::size_t length = own.visits.size() - index_of(latest);
  return own.calm >= static_cast<std::size_t>(most_rounds) * length
             ? Round{Round::spinning, index_of(latest)}
             : Round{};
}

bool Loops::is_all_scratch(const Thread& own, const Visit& head) {
  return std::all_of(&head, own.visits.data() + own.visits.size(), [&](const Visit& visit) {
    return !visit.is_scratch ||
           scratch_.is_scratch(
               head.pc,
               {visit.pc, {visit.range.begin - own.scratch.block.begin, visit.range.size}});
  });
}

/// A CAS that fails, throws away what it found and so ends an idle round would do the same on any
/// value but the one that it expects.
void Loops::refine(Footprint& footprint, Round round) {
  const Footprint::Use& values = values_;
  if (values.values == Footprint::Use::replaces ||
      (values.values == Footprint::Use::awaits && round.kind == Round::idle))
    footprint.refine(values);
}

bool Loops::is_outdated(int thread, Round round) const {
  const Thread& own = threads_[static_cast<std::size_t>(thread)];
  const std::span visits = std::span(own.visits).subspan(round.start);
  return std::ranges::any_of(visits, [&](const Visit& visit) {
    if (!visit.has_value) return !visit.has_written && visit.releases != releases_ - own.releases;
    const auto changes_it = [&](const Visit& other) {
      return other.range.begin == visit.range.begin && other.has_written;
    };
    return visit.is_unlucky || !is_mapped(run_, visit.range.begin) ||
           (!same(visit.value, contents_of(visit.range.data(), visit.range.size)) &&
            std::ranges::none_of(visits, changes_it));
  });
}

}  // namespace linpoint::detail
