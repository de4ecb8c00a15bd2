#include "harness/hooks/blocks.hpp"

#include <sys/mman.h>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/twins.hpp"
#include "harness/platform/platform.hpp"

extern "C" void linpoint_hook___sanitizer_cov_trace_pc();

namespace linpoint::detail {
namespace {

// A call is at least this long, so no two blocks share an entry.
constexpr std::size_t kCodeBytesPerEntry = 4;

struct BlockTable {
  std::uintptr_t code = 0;
  std::size_t code_size = 0;  // 0 unless recording.
  Marks* marks = nullptr;
  bool writable = true;

  bool covers(std::uintptr_t site) const { return site - code < code_size; }
  Marks& operator[](std::uintptr_t site) const { return marks[(site - code) / kCodeBytesPerEntry]; }
};

constinit BlockTable block_table;

/// Only one logical thread runs at a time, so none can be in the middle of the instruction.
[[gnu::noinline, gnu::cold]] void silence_block(std::uintptr_t site) {
  const Unhooked unhooked;
  block_table.writable =
      block_table.writable && platform::silence_call(site, linpoint_hook___sanitizer_cov_trace_pc);
}

}  // namespace

void record_blocks() {
  if (block_table.marks != nullptr) return;
  const auto [begin, size] = twin_code();
  void* const marks = mmap(nullptr, size / kCodeBytesPerEntry + 1, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (marks != MAP_FAILED) block_table = {begin, size, static_cast<Marks*>(marks)};
}

Marks marks_of_block(std::uintptr_t site) {
  return block_table.covers(site) ? block_table[site] : Marks{0};
}

std::vector<std::uintptr_t> blocks_with(Marks mark) {
  std::vector<std::uintptr_t> blocks;
  for (std::uintptr_t at = block_table.code; block_table.covers(at); at += kCodeBytesPerEntry) {
    if ((block_table[at] & mark) != 0) blocks.push_back(at - 1);
  }
  return blocks;
}

LINPOINT_HOOK(void, __sanitizer_cov_trace_pc, ) {
  const auto site = reinterpret_cast<std::uintptr_t>(LINPOINT_CALLER);
  if (!block_table.covers(site) || !exploring()) return;
  Marks& marks = block_table[site];
  if (marks == kEveryMark) return;
  const Scheduler& scheduler = running().run->scheduler;
  if (!scheduler.in_call()) {
    marks |= kRan;
  } else if (!scheduler.others_in_call()) {
    marks |= kRan | kRanInCall;
  } else {
    marks = kEveryMark;
    silence_block(site);
  }
}

}  // namespace linpoint::detail
