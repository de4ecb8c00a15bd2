// An oracle for the memory model, with which it shares no code. It lists every candidate execution
// of a program, and keeps those that meet the axioms of RC11 (Lahav, Vafeiadis, Kang, Hur and
// Dreyer, "Repairing sequential consistency in C/C++11", 2017). As in C++20, only
// read-modify-writes continue a release sequence, and the order of seq_cst operations follows
// coherence even through weaker accesses. For x86 the axioms are those of x86-TSO (Owens,
// Sarkar and Sewell, 2009), in the form of Alglave, Maranget and Tautschnig ("Herding cats", 2014).
#pragma once

#include <map>

#include "harness/tests/litmus.hpp"

namespace linpoint::litmus {

/// Whether some execution with a given outcome is so.
struct Allowed {
  bool sequentially_consistent = false;
  bool racy = false;
};

/// Takes exponential time. A race does not make the program undefined here: a plain access is
/// coherent like a relaxed one, but never synchronizes.
std::map<Outcome, Allowed> allowed_by_rc11(const Program& program);
/// For the usual compilation, in which a seq_cst store and every CAS are locked instructions.
std::map<Outcome, Allowed> allowed_by_x86(const Program& program);

}  // namespace linpoint::litmus
