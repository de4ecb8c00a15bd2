// The relations have their usual names: sb is sequenced-before, rf reads-from, mo modification
// order, rb reads-before, and hb happens-before.
#include "harness/tests/axioms.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace linpoint::litmus {
namespace {

using EventSet = std::uint32_t;
constexpr std::size_t kMostEvents = 32;

template <class Visit>
void for_each_in(EventSet set, Visit visit) {
  for (; set != 0; set &= set - 1) visit(static_cast<std::size_t>(std::countr_zero(set)));
}

/// `|`, `&` and `-` are those of sets of pairs, and `*` is composition.
class Relation {
 public:
  void add(std::size_t from, std::size_t to) { rows_[from] |= 1U << to; }

  Relation operator|(Relation other) const {
    for (std::size_t i = 0; i < kMostEvents; ++i) other.rows_[i] |= rows_[i];
    return other;
  }
  Relation operator&(Relation other) const {
    for (std::size_t i = 0; i < kMostEvents; ++i) other.rows_[i] &= rows_[i];
    return other;
  }
  Relation operator-(Relation other) const {
    for (std::size_t i = 0; i < kMostEvents; ++i) other.rows_[i] = rows_[i] & ~other.rows_[i];
    return other;
  }
  Relation operator*(const Relation& other) const {
    Relation both;
    for (std::size_t i = 0; i < kMostEvents; ++i)
      for_each_in(rows_[i], [&](std::size_t via) { both.rows_[i] |= other.rows_[via]; });
    return both;
  }

  Relation inverse() const {
    Relation turned;
    for (std::size_t i = 0; i < kMostEvents; ++i)
      for_each_in(rows_[i], [&](std::size_t to) { turned.add(to, i); });
    return turned;
  }
  /// The transitive closure.
  Relation plus() const {
    Relation closed = *this;
    for (EventSet& row : closed.rows_) {
      for (EventSet followed = 0; followed != row;) {
        const EventSet fresh = row & ~followed;
        followed = row;
        for_each_in(fresh, [&](std::size_t via) { row |= rows_[via]; });
      }
    }
    return closed;
  }

  bool empty() const { return rows_ == decltype(rows_){}; }
  bool irreflexive() const {
    for (std::size_t i = 0; i < kMostEvents; ++i) {
      if ((rows_[i] >> i & 1) != 0) return false;
    }
    return true;
  }
  bool acyclic() const { return plus().irreflexive(); }

 private:
  std::array<EventSet, kMostEvents> rows_{};
};

/// A read-modify-write is two events, a read and then a write.
struct Event {
  enum Type : std::uint8_t { read, write, fence };

  Type type;
  Mode mode;
  int location;
  const Thread* thread = nullptr;  // This and `source` are null for an initial write.
  const Instruction* source = nullptr;
  bool in_update = false;
};

/// The executions of a program in which a given set of CASes succeed.
class Candidates {
 public:
  /// Bit i of `successes` is for the program's ith CAS.
  Candidates(const Program& program, unsigned successes, bool on_x86) : on_x86_(on_x86) {
    for (int location = 0; location < kLocations; ++location)
      events_.push_back({Event::write, relaxed, location});
    for (const Thread& thread : program) {
      for (const Instruction& step : thread) {
        add_events(thread, step, (successes & 1) != 0);
        if (step.kind == Instruction::cas) successes >>= 1;
      }
    }
    if (events_.size() > kMostEvents) throw std::length_error("the program is too long");
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if (events_[i].type == Event::read) reads_.push_back(i);
      if (events_[i].type == Event::write) writes_at(events_[i].location).push_back(i);
    }
    relate_events();
  }

  void add_allowed(std::map<Outcome, Allowed>& allowed) { choose_write_order(0, allowed); }

 private:
  void add_events(const Thread& thread, const Instruction& step, bool cas_succeeds) {
    const auto add = [&](Event::Type type, Mode mode, bool in_update = false) {
      events_.push_back({type, mode, step.location, &thread, &step, in_update});
    };
    if (step.kind == Instruction::fence) return add(Event::fence, step.mode);
    if (step.kind == Instruction::load) return add(Event::read, step.mode);
    if (step.kind == Instruction::store) return add(Event::write, step.mode);
    if (step.kind == Instruction::cas && !cas_succeeds) return add(Event::read, step.failure_mode);
    add(Event::read, step.mode, true);
    add(Event::write, step.mode, true);
  }

  template <class Test>
  Relation pairs(Test test) const {
    Relation related;
    for (std::size_t a = 0; a < events_.size(); ++a) {
      for (std::size_t b = 0; b < events_.size(); ++b) {
        if (test(events_[a], events_[b])) related.add(a, b);
      }
    }
    return related;
  }
  /// The identity on the events that pass the test.
  template <class Test>
  Relation only(Test test) const {
    return pairs([&](const Event& a, const Event& b) { return &a == &b && test(a); });
  }

  /// Sets the relations that follow from the program's text.
  void relate_events() {
    using E = const Event&;
    sb_ = pairs([](E a, E b) {
      return &a < &b && b.thread != nullptr && (a.thread == nullptr || a.thread == b.thread);
    });
    rmw_ = pairs([](E a, E b) { return &a < &b && a.in_update && a.source == b.source; });
    same_location_ = pairs([](E a, E b) {
      return a.type != Event::fence && b.type != Event::fence && a.location == b.location;
    });
    conflicts_ = same_location_ & pairs([](E a, E b) {
                   return &a != &b && (a.type == Event::write || b.type == Event::write) &&
                          (a.mode == plain || b.mode == plain);
                 });
    id_ = only([](E) { return true; });
    const Relation fences = only([](E e) { return e.type == Event::fence; });
    sc_ = only([](E e) { return e.mode == seq_cst; });
    sc_fences_ = sc_ & fences;
    const Relation releases =
        sc_ | only([](E e) { return e.mode == release || e.mode == acq_rel; });
    const Relation acquires =
        sc_ | only([](E e) { return e.mode == acquire || e.mode == acq_rel; });
    release_to_write_ = releases * (id_ | fences * sb_) *
                        only([](E e) { return e.type == Event::write && e.mode != plain; });
    read_to_acquire_ = only([](E e) { return e.type == Event::read && e.mode != plain; }) *
                       (id_ | sb_ * fences) * acquires;
    const Relation locked = only([](E e) {
      return e.in_update || (e.type == Event::write && e.mode == seq_cst) ||
             (e.source != nullptr && e.source->kind == Instruction::cas);
    });
    const Relation accesses = (id_ - fences) * sb_ * (id_ - fences);
    const Relation write_then_read =
        pairs([](E a, E b) { return a.type == Event::write && b.type == Event::read; });
    kept_by_x86_ = (accesses - write_then_read) | locked * accesses | accesses * locked |
                   (accesses & sb_ * sc_fences_ * sb_);
  }

  std::vector<std::size_t>& writes_at(int location) {
    return writes_.at(static_cast<std::size_t>(location));
  }

  // The search drops a candidate as soon as the part that has been chosen breaks an axiom. That is
  // sound because no further edge can repair one.

  void choose_write_order(int location, std::map<Outcome, Allowed>& allowed) {
    if (location == kLocations) {
      mo_ = {};
      for (const std::vector<std::size_t>& order : writes_) {
        for (std::size_t i = 1; i < order.size(); ++i) mo_.add(order[i - 1], order[i]);
      }
      mo_ = mo_.plus();
      if ((sb_ * mo_).irreflexive()) choose_source(0, {}, allowed);
      return;
    }
    std::vector<std::size_t>& order = writes_at(location);
    do {
      choose_write_order(location + 1, allowed);
    } while (std::next_permutation(order.begin() + 1, order.end()));
  }

  void choose_source(std::size_t index, const Relation& rf, std::map<Outcome, Allowed>& allowed) {
    if (index == reads_.size()) return judge(rf, allowed);
    const std::size_t read = reads_[index];
    for (const std::size_t write : writes_at(events_[read].location)) {
      source_.at(read) = write;
      Relation extended = rf;
      extended.add(write, read);
      const Relation rb = extended.inverse() * mo_;
      const bool atomic = (rmw_ & (rb * mo_)).empty();
      if (atomic && (sb_ * (extended | rb)).irreflexive())
        choose_source(index + 1, extended, allowed);
    }
  }

  void judge(const Relation& rf, std::map<Outcome, Allowed>& allowed) const {
    const bool out_of_thin_air = !(sb_ | rf).acyclic();
    if (out_of_thin_air || !cas_results_fit()) return;

    const Relation rb = rf.inverse() * mo_;
    const Relation eco = (rf | mo_ | rb).plus();
    if (on_x86_) {
      // A thread may read its own store before others can.
      if (((sb_ & same_location_) | eco).acyclic() &&
          (kept_by_x86_ | (rf - sb_) | rb | mo_).acyclic())
        allowed[outcome()].sequentially_consistent |= (sb_ | eco).acyclic();
      return;
    }
    const Relation release_sequence = id_ | (rf * rmw_).plus();
    const Relation synchronizes = release_to_write_ * release_sequence * rf * read_to_acquire_;
    const Relation hb = (sb_ | synchronizes).plus();
    const bool coherent = (hb * (id_ | eco)).irreflexive();
    if (!coherent) return;

    const Relation elsewhere = sb_ - same_location_;
    const Relation scb = sb_ | elsewhere * hb * elsewhere | (hb & same_location_) | mo_ | rb;
    const Relation psc_base = (sc_ | sc_fences_ * hb) * scb * (sc_ | hb * sc_fences_);
    const Relation psc_fences = sc_fences_ * (hb | hb * eco * hb) * sc_fences_;
    // C++20 asks more of the same order. There, a read-modify-write is one event.
    const Relation later = sb_ - rmw_;
    const Relation of_cxx20 = sc_ * later * (id_ | hb * later) * sc_ |
                              (sc_ | sc_fences_ * hb) * (eco - rmw_) * (sc_ | hb * sc_fences_);
    const Relation halves = id_ | rmw_ | rmw_.inverse();
    if (!(((psc_base | psc_fences | of_cxx20) - halves) * halves).acyclic() ||
        !(psc_base | psc_fences).irreflexive() || !of_cxx20.irreflexive())
      return;

    Allowed& entry = allowed[outcome()];
    if ((sb_ | eco).acyclic()) entry.sequentially_consistent = true;
    if (!(conflicts_ - hb - hb.inverse()).empty()) entry.racy = true;
  }

  Value value_of(std::size_t index) const {
    const Event& event = events_[index];
    if (event.type == Event::read) return value_of(source_.at(index));
    if (event.source == nullptr) return 0;
    return event.source->value + (event.source->kind == Instruction::add ? value_of(index - 1) : 0);
  }

  bool cas_results_fit() const {
    return std::ranges::all_of(reads_, [&](std::size_t read) {
      const Event& event = events_[read];
      return event.source->kind != Instruction::cas ||
             event.in_update == (value_of(read) == event.source->expected);
    });
  }

  Outcome outcome() const {
    Outcome values;
    values.reserve(reads_.size() + writes_.size());
    for (const std::size_t read : reads_) values.push_back(value_of(read));
    for (const std::vector<std::size_t>& order : writes_) values.push_back(value_of(order.back()));
    return values;
  }

  bool on_x86_;
  std::vector<Event> events_;
  std::vector<std::size_t> reads_;
  Relation id_, sb_, rmw_, same_location_, conflicts_, sc_, sc_fences_;
  Relation release_to_write_, read_to_acquire_, kept_by_x86_;

  // The present candidate.
  std::array<std::vector<std::size_t>, kLocations> writes_;  // In modification order.
  std::array<std::size_t, kMostEvents> source_{};            // By read, the write that it reads.
  Relation mo_;
};

std::map<Outcome, Allowed> allowed_by_axioms(const Program& program, bool on_x86) {
  std::ptrdiff_t cases = 0;
  for (const Thread& thread : program)
    cases += std::ranges::count(thread, Instruction::cas, &Instruction::kind);
  std::map<Outcome, Allowed> allowed;
  for (unsigned successes = 0; successes < 1U << cases; ++successes)
    Candidates(program, successes, on_x86).add_allowed(allowed);
  return allowed;
}

}  // namespace

std::map<Outcome, Allowed> allowed_by_rc11(const Program& program) {
  return allowed_by_axioms(program, false);
}
std::map<Outcome, Allowed> allowed_by_x86(const Program& program) {
  return allowed_by_axioms(program, true);
}

}  // namespace linpoint::litmus
