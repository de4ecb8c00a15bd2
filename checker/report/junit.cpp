// JUnit XML. A violation is a failure. An undecided input is an error, not a skip, because CI
// systems show a skip as fine.
#include <fmt/core.h>

#include <map>

#include "checker/report/document.hpp"
#include "checker/report/text.hpp"

namespace linpoint::detail {
namespace {

class Junit final : public Document {
 public:
  void add(const Report& report) override {
    ++tests_;
    seconds_ += report.seconds;
    cases_ += fmt::format(R"(    <testcase classname="linpoint.{}" name="{}" time="{:.3f}">)"
                          "\n",
                          report.is_subject
                              ? markup_escaped(report.engine.empty() ? "subject" : report.engine)
                              : "check",
                          markup_escaped(unique_name(report)), report.seconds);
    std::string text = text_report(report);
    if (!report.rerun.empty()) text += "  Repeat it with:\n    " + report.rerun + "\n";
    if (report.verdict == Verdict::linearizable) {
      cases_ += fmt::format("      <system-out>{}</system-out>\n", markup_escaped(text));
    } else {
      const bool failed = report.verdict == Verdict::violation;
      ++(failed ? failures_ : errors_);
      cases_ += fmt::format(
          "      <{0} type=\"{1}\" message=\"{2}\">{3}</{0}>\n", failed ? "failure" : "error",
          markup_escaped(failed ? report.explanation.kind : verdict_name(report.verdict)),
          markup_escaped(report.explanation.headline), markup_escaped(text));
    }
    cases_ += "    </testcase>\n";
  }

  std::string text() const override {
    // Jenkins rejects a report with no case.
    constexpr std::string_view kSkipped =
        "    <testcase classname=\"linpoint\" name=\"nothing to do\" time=\"0\">\n"
        "      <skipped message=\"this shard has nothing to do\"/>\n    </testcase>\n";
    const std::string totals = fmt::format(
        R"(name="linpoint" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")",
        std::max(tests_, 1), failures_, errors_, tests_ == 0 ? 1 : 0, seconds_);
    return fmt::format(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n{1}  "
        "</testsuite>\n</testsuites>\n",
        totals, tests_ == 0 ? kSkipped : cases_);
  }

 private:
  /// GitLab keeps only the first of two cases with one name.
  std::string unique_name(const Report& report) {
    const std::string name =
        report.name + (report.variant.empty() ? "" : " [" + report.variant + "]");
    const int count = ++names_[name];
    return count == 1 ? name : fmt::format("{} #{}", name, count);
  }

  std::map<std::string, int> names_;
  std::string cases_;
  int tests_ = 0;
  int failures_ = 0;
  int errors_ = 0;
  double seconds_ = 0;
};

}  // namespace

std::unique_ptr<Document> make_junit() { return std::make_unique<Junit>(); }

}  // namespace linpoint::detail
