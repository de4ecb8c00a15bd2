// One test suite, for whichever framework the build names. Only the case about a lost update fails.
#include <atomic>
#include <thread>

#if defined(WITH_CATCH_2)
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
#define CASE(name, words) TEST_CASE(words)
#elif defined(WITH_CATCH_3)
#include <catch2/catch_test_macros.hpp>
#define CASE(name, words) TEST_CASE(words)
#elif defined(WITH_DOCTEST)
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>
#define CASE(name, words) TEST_CASE(words)
#else
#include <gtest/gtest.h>
#define CASE(name, words) TEST(Suite, name)
#define CHECK EXPECT_TRUE
TEST(Suite, DISABLED_Wrong) { FAIL(); }
#endif

CASE(Alone, "alone, with <odd> [marks] & \"quotes\"") { CHECK(!std::thread().joinable()); }

CASE(Adds, "adds") {
  std::atomic<int> count{0};
  std::thread other([&] { ++count; });
  ++count;
  other.join();
  CHECK(count == 2);
}

CASE(Loses, "loses") {
  std::atomic<int> count{0};
  std::thread other([&] { count = count + 1; });
  count = count + 1;
  other.join();
  std::thread([&] { CHECK(count == 2); }).join();  // fails
}
