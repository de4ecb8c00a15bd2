// Guards are not tied to threads, so one thread can play the reader and the remover in turn.

#include <gtest/gtest.h>

#include <atomic>
#include <optional>
#include <set>

#include "impls/reclaim/epoch.hpp"
#include "impls/reclaim/hazard.hpp"
#include "impls/reclaim/record_list.hpp"

namespace impls::tests {
namespace {

struct Node {
  bool* freed = nullptr;

  ~Node() {
    if (freed != nullptr) *freed = true;
  }
};
using Hazards = HazardDomain<Node, 2>;
using Epochs = EpochDomain<Node>;

template <typename Domain>
void retire(Domain& domain, Node* node) {
  typename Domain::Guard guard(domain);
  guard.retire(node);
}

// Retires enough other nodes to force a collection.
template <typename Domain>
void churn(Domain& domain) {
  for (int i = 0; i < 8; ++i) retire(domain, new Node);
}

template <typename Domain>
class Reclaim : public testing::Test {
 protected:
  static void read(Hazards::Guard& guard, const std::atomic<Node*>& link) {
    guard.protect(1, link);
  }
  static void read(Epochs::Guard&, const std::atomic<Node*>&) {}  // The guard alone is enough.
};
using Domains = testing::Types<Hazards, Epochs>;
TYPED_TEST_SUITE(Reclaim, Domains, );

TYPED_TEST(Reclaim, FreesAtOnceWithoutConcurrency) {
  bool freed = false;
  TypeParam domain;
  retire(domain, new Node{&freed});
  EXPECT_TRUE(freed);
}

TYPED_TEST(Reclaim, HoldsBackAProtectedNodeAndFreesItLater) {
  bool freed = false;
  TypeParam domain;
  std::atomic<Node*> link = new Node{&freed};
  // Leaves the first record to the remover, which then gets the same one every time.
  std::optional<typename TypeParam::Guard> placeholder(domain);
  {
    typename TypeParam::Guard reader(domain);
    placeholder.reset();
    this->read(reader, link);
    retire(domain, link.exchange(nullptr));
    churn(domain);
    EXPECT_FALSE(freed);
  }
  churn(domain);
  EXPECT_TRUE(freed);
}

TYPED_TEST(Reclaim, DestructorFreesWhatIsLeft) {
  bool freed = false;
  {
    TypeParam domain;
    std::atomic<Node*> link = new Node{&freed};
    typename TypeParam::Guard reader(domain);
    this->read(reader, link);
    retire(domain, link.exchange(nullptr));
    EXPECT_FALSE(freed);
  }
  EXPECT_TRUE(freed);
}

TEST(HazardTest, AStalledReaderHoldsBackOnlyItsOwnNode) {
  bool protected_freed = false;
  bool other_freed = false;
  Hazards domain;
  std::atomic<Node*> link = new Node{&protected_freed};
  Hazards::Guard reader(domain);
  reader.protect(0, link);
  retire(domain, new Node{&other_freed});
  retire(domain, link.exchange(nullptr));
  EXPECT_FALSE(protected_freed);
  EXPECT_TRUE(other_freed);
}

TEST(RecordListTest, GrowsOnlyWhenEveryRecordIsClaimed) {
  struct Empty {};
  RecordList<Empty> list;
  std::set<RecordList<Empty>::Record*> claimed;
  for (int i = 0; i < 300; ++i) claimed.insert(&list.claim());
  EXPECT_EQ(claimed.size(), 300U);

  auto* record = *claimed.begin();
  list.release(*record);
  EXPECT_EQ(&list.claim(), record);
  EXPECT_EQ(list.size(), 300U);
}

}  // namespace
}  // namespace impls::tests
