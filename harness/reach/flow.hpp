// The control flow of the twin's functions, read from their machine code, with what has run.
#pragma once

#include <map>
#include <vector>

#include "harness/debuginfo/symbols.hpp"
#include "harness/hooks/blocks.hpp"

namespace linpoint::detail {

/// Leaves out code that only an exception leads to, unless it ran, and code that can only end in an
/// abort or a throw: no passing run is expected there. Places are the ends of instructions, like
/// return addresses.
struct FunctionFlow {
  /// One way out of a conditional jump.
  struct Branch {
    std::uintptr_t fork;
    std::uintptr_t block;  // Where it leads.
    Marks marks;
  };
  struct Call {
    std::uintptr_t place;
    const debuginfo::CodeSymbol* callee;
    Marks marks;  // Of its block.
  };

  std::vector<Branch> branches;
  std::vector<Call> calls;
  bool instrumented = false;
  bool returns = true;
};

class Flows {
 public:
  /// Each function is read once. The flow of one that is not in a twin is empty.
  const FunctionFlow& of(const debuginfo::CodeSymbol& function);

 private:
  std::map<std::uintptr_t, FunctionFlow> known_;
};

}  // namespace linpoint::detail
