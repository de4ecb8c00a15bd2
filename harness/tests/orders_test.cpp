// The audit of memory orders, on rings whose right orders are known.
#include <gmock/gmock.h>

#include <sstream>

#include "checker/tests/scratch.hpp"
#include "harness/orders/tables.hpp"
#include "harness/tests/explored.hpp"

namespace linpoint::testing {
namespace {

using namespace detail;
using ::testing::HasSubstr;
using ::testing::Not;

Audit audited(const std::string& name, const RunOptions& options = schedules(3'000)) {
  return audit_orders(*find_subjects("orders/" + name)[0], {options});
}

int line_of(const std::string& label) {
  std::istringstream lines(
      detail::testing::contents(LINPOINT_SOURCE_DIR "/harness/tests/orders_subjects.cpp"));
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (line.ends_with("// site: " + label)) return number;
  }
  throw Error("no site is labelled " + label);
}

SiteVerdict verdict_at(const Audit& audit, const std::string& label) {
  for (const SiteVerdict& verdict : audit.sites) {
    if (verdict.site.source.line == line_of(label)) return verdict;
  }
  throw Error(label + " is not among these sites:\n" + orders_text(audit));
}

TEST(Orders, AReleaseAndItsAcquireAreBothNeeded) {
  const Audit audit = audited("just-right");
  for (const char* label : {"right load", "right store"}) {
    const SiteVerdict verdict = verdict_at(audit, label);
    EXPECT_EQ(verdict.status, SiteVerdict::needed) << orders_text(audit);
    ASSERT_EQ(verdict.failures.size(), 1U);
    EXPECT_EQ(verdict.failures[0].order, Order::relaxed);
  }
  EXPECT_TRUE(audit.offered().empty());
}

TEST(Orders, SeqCstComesDownToReleaseAndAcquireAndNoFurther) {
  const Audit audit = audited("too-strong");
  EXPECT_EQ(verdict_at(audit, "strong load").weaker, Order::acquire);
  EXPECT_EQ(verdict_at(audit, "strong store").weaker, Order::release);
  EXPECT_EQ(audit.offered().size(), 2U);
  EXPECT_THAT(orders_text(audit), HasSubstr("no failure found with acquire"));
  EXPECT_THAT(orders_text(audit), Not(HasSubstr("safe")));
}

TEST(Orders, OfTwoOrdersThatCoverForEachOtherOnlyOneIsOffered) {
  const Audit audit = audited("released-twice");
  const SiteVerdict first = verdict_at(audit, "first release");
  const SiteVerdict second = verdict_at(audit, "second release");
  EXPECT_EQ(first.status, SiteVerdict::no_failure_found);
  EXPECT_EQ(second.status, SiteVerdict::no_failure_found);
  EXPECT_NE(first.offered, second.offered) << orders_text(audit);
}

TEST(Orders, AnOrderThatOnlyLoadBufferingNeedsIsNeeded) {
  const Audit audit = audited("atomic-slot");
  for (const char* label : {"reuse load", "reuse store"})
    EXPECT_EQ(verdict_at(audit, label).status, SiteVerdict::needed) << orders_text(audit);
}

TEST(Orders, ALineThatNeverRanIsNotJudged) {
  const Audit audit = audited("just-right");
  ASSERT_EQ(audit.unreached.size(), 1U) << orders_text(audit);
  EXPECT_EQ(audit.unreached[0].line, line_of("never"));
}

TEST(Orders, ASubjectThatAlreadyFailsIsNotAudited) {
  const Audit audit = audited("never-released");
  EXPECT_EQ(audit.baseline.verdict, Verdict::violation);
  EXPECT_TRUE(audit.sites.empty());
}

TEST(Orders, AnExhaustiveAuditGivesItsBound) {
  RunOptions options = schedules(3'000);
  options.strategy = "exhaustive";
  EXPECT_THAT(audited("too-strong", options).coverage, HasSubstr("all scenarios of 2 threads"));
}

TEST(Orders, AGivenScenarioIsAllThatIsTried) {
  RunOptions options = schedules(300);
  options.scenario = "enqueue(1); enqueue(2) | dequeue()";
  EXPECT_THAT(audited("too-strong", options).coverage, HasSubstr("1 scenario"));
}

TEST(Orders, ASubjectWithoutWeakMemoryIsRefused) { EXPECT_THROW(audited("declared-sc"), Error); }

}  // namespace
}  // namespace linpoint::testing
