#include "harness/proof/call_watcher.hpp"

#include <algorithm>
#include <bit>

namespace linpoint::detail {

void CallWatcher::begin_run() {
  calls_.clear();
  // The steps that repeat the last run have their events already.
  while (!events_.empty() && events_.back().position >= search_.first_new()) events_.pop_back();
  views_.clear();
}

// ---- During the run ----

CallSet CallWatcher::begun_in(const Known* view) const {
  CallSet begun = 0;
  for (std::size_t i = 0; i < calls_.size(); ++i)
    begun |= CallSet{view[column_of(calls_[i].thread)].happened > calls_[i].time} << i;
  return begun;
}

void CallWatcher::on_call(int thread, int record) {
  const Known* const view = run_.modelling ? run_.model.view_of(thread) : nullptr;
  if (record >= first_ && record < end_) {
    calls_.push_back({.record = record,
                      .thread = thread,
                      .first = search_.length(),
                      .time = view != nullptr ? view[column_of(thread)].happened : 0});
    return;
  }
  const auto call = std::find_if(calls_.rbegin(), calls_.rend(),
                                 [&](const Call& one) { return one.thread == thread; });
  if (record != kNoCall || call == calls_.rend() || call->last != 0) return;
  call->last = search_.length();
  call->view = views_.size();
  call->threads = run_.threads.count();
  if (view != nullptr) views_.insert(views_.end(), view, view + column_of(call->threads));
}

void CallWatcher::on_access(const ObservedAccess& seen) {
  const Access::Kind kind = seen.access.kind;
  if (!is_watching() || kind > Access::notify) return;
  const Known* const view = run_.model.view_of(seen.thread);
  CallSet begun = begun_in(view);
  for (std::size_t i = 0; i < calls_.size(); ++i)
    begun |= CallSet{calls_[i].thread == seen.thread} << i;
  events_.push_back({seen.access.at(), search_.length(), seen.thread, seen.step,
                     view[column_of(seen.thread)].happened, begun,
                     kind != Access::read && kind != Access::load});
}

void CallWatcher::on_failure(Access::Kind kind) {
  if (!is_watching() || events_.empty()) return;
  events_.back().writes = false;
  // A wait for a lock is no step, and says nothing.
  if (kind == Access::failed_lock && search_.awaits_turn()) events_.pop_back();
}

void CallWatcher::on_anomaly(const Anomaly& anomaly) {
  if (is_watching() && !events_.empty() && anomaly.offset == 0)
    events_.back().missed = anomaly.missed;
}

// ---- After it ----

void CallWatcher::start_bounds(std::vector<CallBounds>& bounds) const {
  bounds.assign(calls_.size(), {});
  for (std::size_t i = 0; i < calls_.size(); ++i) {
    bounds[i].returns = calls_[i].last != 0;
    for (std::size_t j = 0; j < i; ++j) {
      if (calls_[j].thread == calls_[i].thread) bounds[i].previous = CallSet{1} << j;
    }
  }
}

void CallWatcher::bounds_of_run(std::vector<CallBounds>& bounds) const {
  start_bounds(bounds);
  for (std::size_t i = 0; i < calls_.size(); ++i) {
    if (!bounds[i].returns) continue;
    const std::vector<Reduction::Position>& clock = search_.step(calls_[i].last).clock;
    for (std::size_t j = 0; j < calls_.size(); ++j)
      bounds[i].begun |=
          CallSet{clock[static_cast<std::size_t>(calls_[j].thread)] >= calls_[j].first} << j;
  }
}

void CallWatcher::find_what_is_owed() {
  pasts_.assign(std::bit_ceil(2 * events_.size() + 1), {});
  for (auto event = events_.begin(); event != events_.end(); ++event) {
    event->owed = 0;
    if (event->address == 0) continue;
    std::size_t slot = event->address * 0x9e3779b97f4a7c15 >> 40;
    while (pasts_[slot &= pasts_.size() - 1].address != 0 && pasts_[slot].address != event->address)
      ++slot;
    Past& past = pasts_[slot];
    past.address = event->address;
    if (event->missed.thread < 0) {
      event->owed = event->writes ? past.of_all : past.up_to_last_write;
      if (event->writes) past.up_to_last_write = past.of_all | event->begun;
      past.of_all |= event->begun;
      continue;
    }
    // It comes before the store that it misses, and so before all that found that or a newer one.
    bool is_later = false;
    for (Event& other : std::span(events_.begin(), event)) {
      const bool is_missed =
          other.thread == event->missed.thread && other.step == event->missed.step;
      const bool is_usual = other.missed.thread < 0;
      is_later |= is_missed && is_usual;
      if (other.address == event->address && (is_missed || (is_later && is_usual)))
        other.owed |= event->begun;
    }
    past.up_to_last_write |= event->begun;
    past.of_all |= event->begun;
  }
}

void CallWatcher::bounds_of_execution(std::vector<CallBounds>& bounds) {
  if (!run_.rules.stale_reads) return bounds_of_run(bounds);
  start_bounds(bounds);
  find_what_is_owed();
  const SeqCstOrder* const seq_cst = run_.model.seq_cst_order();
  for (std::size_t i = 0; i < calls_.size(); ++i) {
    const Call& call = calls_[i];
    if (!bounds[i].returns) continue;
    const Known* const view = &views_[call.view];
    latest_.assign(static_cast<std::size_t>(run_.threads.count()), 0);
    if (seq_cst != nullptr) {
      seq_cst->for_each_before(view, call.threads, [&](int thread, Time time) {
        latest_[static_cast<std::size_t>(thread)] = time;
      });
    }
    CallSet begun = begun_in(view);
    for (const Event& event : events_) {
      if (event.thread < call.threads && event.time < view[column_of(event.thread)].visible)
        begun |= event.owed;
      if (event.time < latest_[static_cast<std::size_t>(event.thread)]) begun |= event.begun;
    }
    bounds[i].begun = begun;
  }
}

Schedule CallWatcher::schedule_for(const CallOrder& order, const Schedule& original) const {
  std::vector<std::size_t> by_response;
  for (std::size_t i = 0; i < calls_.size(); ++i) {
    if (calls_[i].last != 0) by_response.push_back(i);
  }
  std::ranges::sort(by_response, {}, [&](std::size_t i) { return order.response[i]; });
  Schedule schedule;
  std::vector<bool> done(search_.length() + 1);
  const auto run_up_to = [&](const std::vector<Reduction::Position>* clock) {
    for (Reduction::Position position = 1; position <= search_.length(); ++position) {
      const Reduction::Step& step = search_.step(position);
      const auto thread = static_cast<std::size_t>(step.thread);
      if (done[position] || step.is_void ||
          (clock != nullptr && (thread >= clock->size() || (*clock)[thread] < position)))
        continue;
      done[position] = true;
      schedule.push_back(Choice::of({step.thread, 1}));
    }
  };
  for (const std::size_t i : by_response) run_up_to(&search_.step(calls_[i].last).clock);
  run_up_to(nullptr);
  // An answer goes by its thread's count of accesses, in which the waits no longer are.
  for (const Choice& choice : original) {
    if (choice.is_turn()) continue;
    Choice& answer = schedule.emplace_back(choice);
    for (Reduction::Position position = 1; position <= search_.length(); ++position) {
      const Reduction::Step& step = search_.step(position);
      if (step.is_void && step.thread == choice.thread && step.facts.accesses < choice.step)
        --answer.step;
    }
  }
  return schedule;
}

}  // namespace linpoint::detail
