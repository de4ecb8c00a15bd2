#include <gtest/gtest.h>

#include <atomic>
#include <optional>

#include "impls/buggy/map_stale_bucket.hpp"
#include "impls/map/striped.hpp"
#include "impls/tests/threads.hpp"

namespace impls::tests {
namespace {

template <typename Map>
class AnyMap : public testing::Test {};
using AllMaps = testing::Types<StripedMap<int, int>, buggy::StaleBucketMap<int, int>>;
TYPED_TEST_SUITE(AnyMap, AllMaps, );

TYPED_TEST(AnyMap, KeepsItsKeysAsItGrows) {
  TypeParam map;
  for (int key = 0; key < 100; ++key) ASSERT_TRUE(map.insert(key, -key));
  EXPECT_EQ(map.size(), 100U);
  for (int key = 0; key < 100; ++key) {
    ASSERT_FALSE(map.insert(key, 1));
    ASSERT_FALSE(map.compare_and_set(key, 1, 2));
    ASSERT_TRUE(map.compare_and_set(key, -key, 3));
    ASSERT_EQ(map.get(key), 3);
    ASSERT_TRUE(map.remove(key));
    ASSERT_FALSE(map.remove(key));
    ASSERT_EQ(map.get(key), std::nullopt);
  }
  EXPECT_EQ(map.size(), 0U);
}

TEST(CorrectMap, EachKeyIsInsertedOnce) {
  constexpr int kKeys = 5000;
  StripedMap<int, int> map;
  std::atomic<int> wins{0};
  run_threads(4, [&](int id) {
    for (int key = 0; key < kKeys; ++key) {
      if (map.insert(key, id)) ++wins;
      ASSERT_NE(map.get(key), std::nullopt);
    }
  });
  EXPECT_EQ(wins, kKeys);
}

}  // namespace
}  // namespace impls::tests
