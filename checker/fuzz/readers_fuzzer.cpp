// libFuzzer's entry to the readers. LINPOINT_FUZZ_FORMAT picks one; without it, content decides.
//
// Any text must be refused with an Error, or else survive being written and read again, and get a
// verdict whose evidence holds. The JSON reader must make the same of it with and without its fast
// path.
#include <cstdlib>

#include "checker/check/check.hpp"
#include "checker/formats/format.hpp"
#include "checker/report/json.hpp"
#include "checker/report/text.hpp"
#include "checker/semantics/verify.hpp"
#include "checker/tests/gzipped.hpp"
#include "checker/tests/read_outcome.hpp"

namespace linpoint::detail {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void try_text(std::string_view text, const ReadOptions& options) {
  Report report;
  try {
    Input input("fuzz", text);
    const auto history = std::make_shared<const HistoryData>(read_history(input, options));
    report = check_history(history, model_of(*history),
                           {.max_memory = 1 << 20, .jobs = 1, .linearization = true});
  } catch (const Error&) {
    return;
  }
  require(!text_report(report).empty() && !json_report(report).empty());
  if (report.linearization)
    require(
        verify(*report.model, bind(*report.history, *report.model), *report.linearization).empty());
  const std::string written = history_text(*report.history);
  Input again("written", written);
  require(history_text(read_history(again)) == written);
}

void compare_json_paths(std::string_view text) {
  const unsigned jobs = text.size() % 8 == 0 ? 2 : 1;
  require(testing::read_outcome(text, 1 + text.size() % 97, jobs) ==
          testing::read_outcome(text, 0, 1));
}

}  // namespace
}  // namespace linpoint::detail

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const format = std::getenv("LINPOINT_FUZZ_FORMAT");
  linpoint::detail::ReadOptions options;
  options.format = format != nullptr ? format : "";
  options.independent = size % 5 == 0;
  options.nil_matches_any = size % 7 == 0;
  linpoint::detail::try_text({data, size}, options);
  if (options.format == "json") linpoint::detail::compare_json_paths({data, size});
  // A mutated gzip file seldom passes its checksum, so some texts are packed here.
  if (options.format.empty() && size % 11 == 0)
    linpoint::detail::try_text(linpoint::detail::testing::gzipped({data, size}), options);
  return 0;
}
