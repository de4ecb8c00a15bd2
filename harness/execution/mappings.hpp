// The memory that the subject gets from mmap. Like the heap, it is put back between schedules.
#pragma once

#include <sys/types.h>

#include <string>
#include <utility>
#include <vector>

#include "harness/execution/range.hpp"

namespace linpoint::detail {

class Mappings {
 public:
  /// As mmap, munmap, mprotect and mremap. Where the subject leaves the address open, it is the
  /// same in every run.
  void* map(void* address, std::size_t size, int protection, int flags, int file, off_t offset);
  int unmap(void* address, std::size_t size);
  int protect(void* address, std::size_t size, int protection);
  void* remap(void* address, std::size_t size, std::size_t new_size, int flags, void* target);

  /// Makes the present mappings, with their contents, what `restore` goes back to.
  void snapshot();
  void restore() {
    if (!mappings_.empty() || used_ != saved_used_) put_back();
  }

  bool holds(std::uintptr_t address) const;

 private:
  struct Mapping {
    Range range;
    int protection;
    bool zero_pages;  // Private and anonymous, so that a page which is dropped comes back as zeros.
    bool lasting = false;                                // It is part of the snapshot.
    std::vector<std::pair<Range, std::string>> saved{};  // Its pages, but for those of zeros.
  };

  void* next_address(std::size_t size);
  bool is_lasting(const void* address) const;
  void forget(Range range);
  void put_back();

  std::vector<Mapping> mappings_;
  struct Protection {
    Range range;
    int protection;
  };
  std::vector<Protection> protections_;  // What the subject has set, in order.
  std::size_t saved_protections_ = 0;
  std::size_t used_ = 0;
  std::size_t saved_used_ = 0;
};

}  // namespace linpoint::detail
