// A thread's own state at an access: the registers and the stack that its code can still read.
//
// Two rounds of a loop leave different rubbish in registers and on the stack, such as the values
// that the last round loaded. liveness.hpp says which bytes are rubbish. The rest is found once for
// each place, by unwinding, and from then on is only copied.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "harness/execution/access.hpp"
#include "harness/execution/range.hpp"
#include "harness/proof/liveness.hpp"

namespace linpoint::detail {

class OwnStates {
 public:
  /// Appends the running thread's state, with `errno` and the access's operands, or nothing if that
  /// cannot be had. Call it from within the access's hook. `callers` are return addresses.
  void append(const Access& access, std::span<const void* const> callers, std::uintptr_t stack_top,
              std::vector<std::uint64_t>& out);
  /// Whether these bytes of the thread's stack are rubbish once the access has returned.
  bool is_dead(const Access& access, std::span<const void* const> callers, std::uintptr_t stack_top,
               Range bytes);

 private:
  struct Word {
    std::ptrdiff_t offset;  // From our outermost frame, which saves every register.
    std::uint64_t live;     // A mask.
  };
  struct Place {
    std::vector<Word> words;    // Empty if nothing is known.
    std::ptrdiff_t bottom = 0;  // Of the subject's frames.
    std::ptrdiff_t top = 0;
  };
  struct KnownPlace {
    const void* asker;  // In our own code.
    std::size_t depth;  // Of the stack.
    std::vector<const void*> callers;
    Place place;
  };
  struct Frame;

  const Place& place_at(const void* pc, std::span<const void* const> callers, const void* asker,
                        const char* frame, std::size_t depth);
  Place find_place(const void* pc, const char* frame);
  const std::optional<Liveness>& liveness_of(const Frame& frame, const Frame& caller);

  std::map<const void*, std::vector<KnownPlace>> places_;    // By the access's instruction.
  std::map<std::uintptr_t, std::optional<Liveness>> calls_;  // By return address.
};

}  // namespace linpoint::detail
