// Guesses the type of what one heap block holds, from one allocation of it to the next. Debug
// information gives no type for a `new` expression, so we use clues from the code that allocates
// the block and the code that touches it.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "harness/debuginfo/types.hpp"
#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

class Allocation {
 public:
  using Type = debuginfo::Type;

  /// `event` is null for a block from before the run, such as a static initializer's.
  Allocation(const Heap::Block& block, const Event* event)
      : memory_{block.address, block.size}, event_(event) {}

  const Range& memory() const { return memory_; }
  void add_access(const Event& event);

  struct Requested {
    const Type* type;
    bool array;
  };
  /// What `std::allocator<T>` or `make_unique<T>` asked for, which is certain.
  std::optional<Requested> requested() const;
  /// The class whose constructor made the first access; null if there is none that fits.
  const Type* constructed() const;
  /// Looks at the pointer variables in scope where the block is allocated, or else where it is
  /// touched. Returns the class that they point to, if exactly one such class fits the block. This
  /// is the weakest clue.
  const Type* in_scope() const;

  /// How many `type`s lie in the block from `address` on, given that the first does.
  std::size_t length(const Type& type, std::uintptr_t address, bool known_array) const;
  /// Whether a request for `bytes` gets a block of this size.
  bool is_size_of(std::size_t bytes) const;
  /// Whether every access could be to a field, if `type`s lie in a row from `address` on.
  bool accesses_match(const Type& type, std::uintptr_t address) const;

 private:
  bool could_be(const Type& type) const;
  bool one_instruction_spans(std::uintptr_t boundary) const;

  Range memory_;
  const Event* event_;
  std::vector<const Event*> accesses_;  // The first of each instruction at each address.
  std::set<std::pair<const void*, std::uintptr_t>> seen_;
};

}  // namespace linpoint::detail
