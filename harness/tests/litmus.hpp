// Litmus programs: a few threads of a few accesses each, with no branches. This is all that the
// oracle in axioms.hpp and the driver in litmus_runs.hpp have in common.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace linpoint::litmus {

using Value = std::uint64_t;

/// Locations are adjacent 32-bit words, which start at 0.
inline constexpr int kLocations = 4;

enum Mode : std::uint8_t { plain, relaxed, acquire, release, acq_rel, seq_cst };

struct Instruction {
  enum Kind : std::uint8_t { load, store, swap, add, cas, fence };

  Kind kind = load;
  Mode mode = relaxed;
  int location = 0;
  Value value = 0;     // What it stores or adds.
  Value expected = 0;  // This and `failure_mode` are for a CAS, which is strong.
  Mode failure_mode = relaxed;
  bool wide = false;  // It also covers the next location. RC11 has no such accesses.

  bool reads() const { return kind != store && kind != fence; }
};

using Thread = std::vector<Instruction>;
using Program = std::vector<Thread>;

/// The values read, thread by thread, and then the final value of each location.
using Outcome = std::vector<Value>;

/// Two to four threads of atomic accesses and fences.
Program random_program(std::uint64_t seed);
/// The same, with some loads and stores made plain.
Program random_program_with_plain_accesses(std::uint64_t seed);

std::string describe(const Program& program);

}  // namespace linpoint::litmus
