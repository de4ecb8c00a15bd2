#include "harness/feedback/feedback.hpp"

#include <algorithm>
#include <cstring>

namespace linpoint::detail {
namespace {

/// The first word of a behaviour's key.
enum Sight : std::uint8_t { site_reached, conflict, question_asked, unusual_answer, call_ended };

std::uint64_t key_of(Sight sight, std::uint64_t a, std::uint64_t b = 0) {
  return scramble((a << 32 | b) << 3 | sight);
}

/// Stand-ins for shared things that have no address.
constexpr Range kKernel{1, 1};
constexpr Range kWhatAssemblyTouches{2, 1};

}  // namespace

Move move_of(const Access& access) {
  using Use = Conflicts::Use;
  const Range range{access.at(), std::max<std::size_t>(access.size, 1)};
  switch (access.kind) {
    case Access::read:
    case Access::load:
      return {{}, range, Use::read};
    case Access::write:
    case Access::store:
    case Access::update:
    case Access::cas:
    case Access::wait:
    case Access::notify:
      return {{}, range, Use::write};
    case Access::lock:
      return {{}, range, Use::lock};
    case Access::unlock:
      return {{}, range, Use::unlock};
    case Access::input:
    case Access::output:
    case Access::file_system:
      return {{}, kKernel, Use::write};
    case Access::assembly:
      return {{}, kWhatAssemblyTouches, Use::write};
    default:
      return {};
  }
}

void Feedback::begin_run() {
  ++runs_;
  conflicts_.begin_run();
  leads_.begin_run();
  asked_.clear();
  if (states_.is_full()) states_ = Leads(runs_);
  states_.begin_run();
  state_.clear();
  watched_before_ = watched_;
  counts_ = {};
}

void Feedback::end_run(const PastRun* setting) {
  listener_ = nullptr;
  finish_step();
  if (run_.accesses != 0) before_ = {counts_.contended, asked_.size()};
  std::fill_n(threads_.data(), run_.threads.count(), Thread{});
  if (setting == nullptr || (!leads_.wants_run() && !states_.wants_run())) return;
  const auto past = std::make_shared<PastRun>(*setting);
  past->rules = run_.rules;
  past->schedule = run_.choices.schedule();
  past->effort = effort_of_a_run_ + run_.accesses;
  leads_.keep(past);
  states_.keep(past);
}

// ---- Sites ----

SiteId Feedback::site_ahead(int thread, const Access* pending) {
  if (pending != nullptr) return sites_.at(pending->pc, run_.own[thread].callers);
  const Thread& own = threads_[thread];
  const SiteId guess =
      after_blind_spots_.of_key(combine(own.blind_spot, static_cast<std::uint64_t>(thread)));
  return guess != kNoSite ? guess : own.latest;
}

std::uint32_t Feedback::usual_visits(SiteId id, int thread) const {
  const Site& site = sites_[id];
  const bool is_current = site.latest_run == runs_;
  const Site::Visits& earlier = is_current ? site.earlier_visits : site.visits;
  const std::size_t own = static_cast<std::size_t>(thread) % earlier.size();
  const auto visitors = static_cast<std::uint32_t>(
      std::ranges::count_if(earlier, [](std::uint32_t visits) { return visits != 0; }));
  return std::max(earlier[own], (is_current ? site.visits[own] : 0) + 1) * std::max(visitors, 1U);
}

Lead Feedback::lead_at(Lead::Kind kind, const Visit& at) const {
  const Site& site = sites_[at.site];
  return {.kind = kind, .at = at, .first = {at.site, site.first_visit, site.first_visitor}};
}

void Feedback::visit(const Visit& visit) {
  Site& site = sites_[visit.site];
  const bool is_first = site.latest_run != runs_;
  if (is_first) site.earlier_visits = std::exchange(site.visits, {});
  ++site.visits[static_cast<std::size_t>(visit.thread) % site.visits.size()];
  if (!is_first) return;
  if (site.first_run == 0) site.first_run = runs_;
  site.latest_run = runs_;
  site.first_visit = visit.number;
  site.first_visitor = visit.thread;
  counts_.contended += site.is_contended ? 1 : 0;
  const std::uint64_t key = key_of(site_reached, visit.site);
  if (leads_.see(key, key, lead_at(Lead::site, visit), tuning().handicap_of_a_site)) ++discoveries_;
}

void Feedback::mark_contended(SiteId site) {
  if (!std::exchange(sites_[site].is_contended, true)) ++counts_.contended;
}

// ---- Accesses ----

/// A thread is offered a switch before we hear which call it makes, so the call before stands for
/// it.
void Feedback::on_call(int thread, int record) {
  Thread& own = threads_[thread];
  if (record == kNoCall) own.blind_spot = key_of(call_ended, ++own.calls);
}

void Feedback::on_access(const ObservedAccess& seen) {
  const Access& access = seen.access;
  if (seen.solo || access.kind == Access::allocate) return;
  finish_step();
  Thread& own = threads_[seen.thread];
  const auto number = static_cast<std::uint32_t>(seen.number);
  if (access.kind == Access::join) conflicts_.order(seen.other_thread, seen.thread, number);
  if (access.kind == Access::spawn) {
    conflicts_.order(seen.thread, seen.other_thread, number);
    threads_[seen.other_thread] = {};
    own.latest = sites_.at(access.pc, seen.callers);
  }
  if (access.kind == Access::spawn || access.kind == Access::blocked ||
      access.kind == Access::sleep)
    own.blind_spot = key_of(site_reached, own.latest, access.kind);

  Move move = move_of(access);
  if (access.kind == Access::free && seen.block != 0) {
    const Heap::Block& block = run_.memory.heap()[seen.block];
    move = {{}, {block.address, block.size}, Conflicts::Use::write, 0, true};
  }
  if (move.range.size == 0) return;
  ++watched_;
  move.site = sites_.at(access.pc, seen.callers);
  move.number = number;
  move.thread = seen.thread;
  move.block = seen.block;
  move.is_cas = access.kind == Access::cas;
  open_ = move;
  if (move.frees) return;
  if (own.blind_spot != 0 || own.latest == kNoSite) {
    after_blind_spots_.of_key(combine(own.blind_spot, static_cast<std::uint64_t>(seen.thread))) =
        move.site;
    own.blind_spot = 0;
  }
  own.latest = move.site;
  visit(move);
}

void Feedback::on_failure(Access::Kind /*kind*/) {
  if (open_) open_->use = Conflicts::Use::read;
}

void Feedback::finish_step() {
  if (!open_) return;
  const Move move = *std::exchange(open_, std::nullopt);
  for (const Conflicts::Conflict& found :
       move.frees ? conflicts_.add_free(move, move.block)
                  : conflicts_.add(move, move.use, move.range.begin, move.block))
    see_conflict(found, move);
  if (tells_states_ && !move.frees) see_state(move);
  if (listener_ != nullptr) listener_->on_move(move);
}

void Feedback::see_conflict(const Conflicts::Conflict& found, const Move& later) {
  const Visit& earlier = found.earlier;
  const std::uint64_t key = key_of(conflict, earlier.site, later.site);
  if (!found.is_race) {
    if (leads_.see(key)) ++discoveries_;
    return;
  }
  mark_contended(earlier.site);
  if (!later.frees) mark_contended(later.site);
  Lead lead = lead_at(Lead::race, earlier);
  lead.rival = later;
  const int handicap = later.frees ? tuning().handicap_of_a_free : tuning().handicap_of_a_race;
  if (leads_.see(key, key_of(conflict, later.site, earlier.site), lead, handicap)) ++discoveries_;
}

void Feedback::see_state(const Move& move) {
  if (!run_.under_way ||
      std::cmp_greater(watched_ - watched_before_, tuning().accesses_with_states))
    return;
  const bool locks = move.use == Conflicts::Use::lock;
  std::uint32_t& progress = threads_[move.thread].progress;
  if (locks || (move.is_cas && move.writes())) ++progress;
  if (!sites_[move.site].is_contended) return;
  state_.move(move.thread, move.site, progress);
  if (!move.writes()) return;
  if (!locks && is_readable(move))
    state_.store(
        move.range.begin,
        contents_of(move.range.data(), std::min(move.range.size, sizeof(std::uint64_t)))[0]);
  states_.see(state_.value(), state_.value(), lead_at(Lead::state, move), 1);
}

void Feedback::on_stop(StopReason reason) {
  if (reason == StopReason::finished && run_.threads.able().several())
    sites_[threads_[run_.thread()].latest].ends_run = true;
}

void Feedback::on_answer(const Question& question, std::uint64_t answer) {
  if (question.kind == ChoiceKind::random_seed) return;
  const Visit at{threads_[question.thread].latest, static_cast<std::uint32_t>(run_.accesses),
                 question.thread};
  const auto kind = static_cast<std::uint64_t>(question.kind);
  const std::uint64_t usual = key_of(question_asked, at.site, kind);
  const std::uint64_t unusual = key_of(unusual_answer, at.site, kind);
  asked_.number_of(usual);
  Lead lead = lead_at(Lead::question, at);
  lead.asked = question.kind;
  if (leads_.see(answer == 0 ? usual : unusual, unusual, lead, tuning().handicap_of_a_question))
    ++discoveries_;
}

}  // namespace linpoint::detail
