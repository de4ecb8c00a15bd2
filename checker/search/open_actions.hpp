// The operations that are open at one slot, indexed for the sweep.
//
// Each completed operation is given a bit for as long as it is open, so a set of open operations is
// one wide word. Stores that make the same test and store the same value share an *effect*. A
// pending store never closes, and those of one effect are interchangeable, so they get no bits:
// each effect only lists them in order of invoke. Opening or closing an operation costs O(1).
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "checker/search/action.hpp"
#include "checker/search/intern_table.hpp"

namespace linpoint::detail {

/// A set of open operations, by their bits.
__extension__ using OpenSet = unsigned __int128;
constexpr Index kMostOpen = 128;

inline OpenSet mask_at(Index bit) { return OpenSet{1} << bit; }
inline Index first_bit(OpenSet set) {
  const auto low = static_cast<std::uint64_t>(set);
  const auto high = static_cast<std::uint64_t>(set >> 64);
  return static_cast<Index>(low != 0 ? std::countr_zero(low) : 64 + std::countr_zero(high));
}
inline int count_bits(OpenSet set) {
  return std::popcount(static_cast<std::uint64_t>(set)) +
         std::popcount(static_cast<std::uint64_t>(set >> 64));
}

/// Values are numbered here from 0, which is the initial one.
class OpenActions {
 public:
  struct Effect {
    Index stored;
    bool blind;
    OpenSet open = 0;
    std::vector<Index> pending = {};
  };
  struct Occupant {
    Index position;
    Index effect;  // kNone for a reader.
    Index operand;
  };

  OpenActions(const Timeline& timeline, const Actions& actions);

  /// Returns false if too many operations are open already.
  bool open(Index p);
  void close(Index p);

  Index bit_of(Index p) const { return bit_of_[p]; }
  const Occupant& occupant_at(Index bit) const { return occupants_[bit]; }
  const Effect& effect(Index id) const { return effects_[id]; }
  Index effects() const { return count(effects_); }

  OpenSet readers() const { return readers_; }
  OpenSet writes() const { return writes_; }
  /// The stores that test first.
  OpenSet updates() const { return updates_; }
  /// The operations that have a test, and pass it on `value`.
  OpenSet passing(Index value) const {
    return values_[value].equal | (unequal_ & ~values_[value].unequal);
  }

  /// Calls `visit` with each effect that has pending stores and makes no test.
  template <class Visit>
  void for_each_pending_write(Visit visit) const {
    for (const Index id : pending_writes_) visit(id);
  }
  /// Calls `visit` with each effect that has pending stores, and a test that `value` passes.
  template <class Visit>
  void for_each_pending_update(Index value, Visit visit) const {
    for (const Index id : values_[value].pending_updates) visit(id);
    for (const auto& [id, refused] : pending_unequal_) {
      if (value != refused) visit(id);
    }
  }

  std::size_t bytes() const {
    return bytes_of(bit_of_) + values_.size() * sizeof(Testers) + effects_.size() * sizeof(Effect);
  }

 private:
  struct Testers {
    OpenSet equal = 0;
    OpenSet unequal = 0;
    std::vector<Index> pending_updates;
  };

  Index value_number(State state);
  Index effect_number(const Action& action);
  void add_pending(Index p, const Action& action);
  void toggle(Index bit);

  const Timeline& timeline_;
  const Actions& actions_;
  InternTable value_numbers_{1};
  InternTable effect_numbers_{3};
  std::vector<Testers> values_;
  std::vector<Effect> effects_;
  std::vector<Index> pending_writes_;
  std::vector<std::pair<Index, Index>> pending_unequal_;  // An effect, and the value it refuses.
  Indices bit_of_;
  std::array<Occupant, kMostOpen> occupants_{};
  OpenSet readers_ = 0;
  OpenSet writes_ = 0;
  OpenSet updates_ = 0;
  OpenSet unequal_ = 0;
};

}  // namespace linpoint::detail
