#include "checker/report/report.hpp"

namespace linpoint::detail {

Report or_error(const std::string& name, bool is_subject, const std::function<Report()>& make) {
  Report report;
  report.name = name;
  report.is_subject = is_subject;
  try {
    return make();
  } catch (const std::bad_alloc&) {
    report.explanation.headline = "ran out of memory";
  } catch (const std::exception& error) {
    report.verdict = Verdict::error;
    report.explanation.headline = error.what();
  }
  return report;
}

const char* verdict_name(Verdict verdict) {
  constexpr const char* kNames[] = {"linearizable", "violation", "unknown", "error"};
  return kNames[static_cast<std::size_t>(verdict)];
}

}  // namespace linpoint::detail
