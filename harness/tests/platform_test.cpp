// The processor's folder, against what the compiler and the kernel do.
#include "harness/platform/platform.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include "harness/execution/range.hpp"
#include "harness/platform/code.hpp"
#include "harness/platform/instruction.hpp"
#include "harness/proof/liveness.hpp"

namespace linpoint::testing {
namespace {

namespace platform = detail::platform;

int calls_of_the_hook = 0;
std::uintptr_t site_of_the_hook = 0;

[[gnu::noinline]] void counted_hook() {
  ++calls_of_the_hook;
  site_of_the_hook = reinterpret_cast<std::uintptr_t>(__builtin_return_address(0));
}

[[gnu::noinline]] int call_counted_hook() {
  counted_hook();
  asm volatile("" ::: "memory");
  return calls_of_the_hook;
}

/// From a function's start to its first return.
std::vector<platform::Instruction> instructions_of(int (*function)()) {
  const platform::Decoder decoder;
  std::vector all{decoder.decode(reinterpret_cast<std::uintptr_t>(function))};
  while (all.size() < 100 && all.back().kind != platform::Instruction::exit)
    all.push_back(decoder.decode(all.back().next));
  return all;
}

TEST(Platform, ASilencedCallIsSkippedAndStillDecoded) {
  calls_of_the_hook = 0;
  ASSERT_EQ(call_counted_hook(), 1);
  ASSERT_TRUE(platform::silence_call(site_of_the_hook, [] {}));
  ASSERT_EQ(call_counted_hook(), 2) << "It is no call of that hook.";
  ASSERT_TRUE(platform::silence_call(site_of_the_hook, counted_hook));
  EXPECT_EQ(call_counted_hook(), 2);

  const std::vector all = instructions_of(call_counted_hook);
  const auto call = std::ranges::find(all, site_of_the_hook, &platform::Instruction::next);
  ASSERT_NE(call, all.end());
  EXPECT_EQ(call->kind, platform::Instruction::call);
  EXPECT_EQ(call->destination, reinterpret_cast<std::uintptr_t>(counted_hook));
  EXPECT_EQ(platform::function_at(site_of_the_hook),
            reinterpret_cast<std::uintptr_t>(call_counted_hook));
}

/// Reads its array only through a pointer that walks down from the end.
[[gnu::noinline]] int scan_downwards() {
  volatile long numbers[16];
  for (std::size_t i = 0; i < 16; ++i) numbers[i] = static_cast<long>(i);
  counted_hook();
  int count = 0;
  for (const volatile long* at = numbers + 15; *at != 0; --at) ++count;
  return count;
}

volatile long from_the_end = -3;

/// Reads its array only at a negative index from the end.
[[gnu::noinline]] int index_from_the_end() {
  volatile long numbers[16];
#pragma GCC unroll 16
  for (std::size_t i = 0; i < 16; ++i) numbers[i] = static_cast<long>(i);
  counted_hook();
  const volatile long* const last = numbers + 15;
  return static_cast<int>(last[from_the_end]);
}

/// How much of its frame is live at the function's call of the hook, once it has run.
std::size_t live_bytes_of(int (*function)()) {
  // The frame's size is not ours to know, and the analysis answers only for the right one.
  for (std::size_t bytes = 0; bytes < 512; bytes += 8) {
    if (const std::optional<detail::Liveness> live = detail::live_after_call(
            reinterpret_cast<std::uintptr_t>(function), site_of_the_hook, bytes))
      return live->stack.count();
  }
  return 0;
}

TEST(Platform, AnArrayThatIsReadFromItsEndIsLive) {
  ASSERT_EQ(scan_downwards(), 15);
  EXPECT_GE(live_bytes_of(scan_downwards), 15 * sizeof(long));
  ASSERT_EQ(index_from_the_end(), 12);
  EXPECT_GE(live_bytes_of(index_from_the_end), 16 * sizeof(long));
}

TEST(Platform, TheRegionsFitInTheAddressSpace) {
  const std::size_t page = platform::page_bytes();
  for (const detail::Region region : {detail::Region::heap, detail::Region::large_blocks}) {
    const detail::Range got = detail::reserve(region, page);
    EXPECT_EQ(got.begin, detail::address_of(region));
    munmap(got.data(), page);
  }
  const auto own = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  EXPECT_EQ(own >> platform::address_bits(), 0U);
  EXPECT_EQ(platform::untagged(own | std::uintptr_t{0xabcd} << platform::first_tag_bit()), own);
}

}  // namespace
}  // namespace linpoint::testing
