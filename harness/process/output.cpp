#include "harness/process/output.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <vector>

#include "checker/base/text.hpp"
#include "harness/process/descriptors.hpp"

extern "C" [[gnu::weak]] void __sanitizer_set_report_fd(void* file);

namespace linpoint::detail {
namespace {

constexpr std::size_t kLongestCheckText = 240;

int output_file = -1;

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1);
    lines.push_back(trimmed(text.substr(0, end + 1)));
    text.remove_prefix(end + 1);
  }
  return lines;
}

/// Where the place ends in a line that opens the report of a failed check, or `npos`.
std::size_t end_of_place(std::string_view line, bool from_doctest) {
  if (line.ends_with(": Failure") || line.ends_with(": FAILED:")) return line.rfind(": ");
  // doctest names its test case only once, and a log may have lines like its own.
  const bool is_check = from_doctest || line.ends_with(" is NOT correct!");
  return is_check ? std::min(line.find(": ERROR: "), line.find(": FATAL ERROR: "))
                  : std::string_view::npos;
}

}  // namespace

void send_output_to(int file) {
  // A sanitizer's report is too long to be shown as the output of a round.
  if (__sanitizer_set_report_fd != nullptr)
    __sanitizer_set_report_fd(reinterpret_cast<void*>(std::intptr_t{dup(STDERR_FILENO)}));
  dup2(file, STDOUT_FILENO);
  dup2(file, STDERR_FILENO);
  static std::array<char, BUFSIZ> buffer;
  setvbuf(stdout, buffer.data(), _IOLBF, buffer.size());  // A crash then loses no whole line.
  adopt_output(file);
}

void adopt_output(int file) { output_file = file; }

std::string output_so_far() {
  fflush_unlocked(stdout);  // A thread that has been stopped may hold the lock.
  return read_from(output_file);
}

std::size_t size_of_output() {
  return static_cast<std::size_t>(std::max<off_t>(lseek(output_file, 0, SEEK_END), 0));
}

void forget_output(std::size_t kept) {
  if (size_of_output() > kept && ftruncate(output_file, static_cast<off_t>(kept)) != 0)
    output_file = -1;
}

std::optional<std::string> failed_assert_in(std::string_view message) {
  // It reads "program: file:line: function: Assertion `condition' failed."
  constexpr std::string_view kOpening = ": Assertion `";
  const std::size_t start = message.find(kOpening);
  const std::size_t end = message.rfind("' failed.");
  if (start == std::string_view::npos || end == std::string_view::npos) return std::nullopt;
  std::string_view place = message.substr(message.find(": ") + 2);
  place = place.substr(0, place.find(": "));
  return fmt::format("{}{} at {}", kFailedAssertion,
                     message.substr(0, end).substr(std::min(start + kOpening.size(), end)),
                     place.substr(place.rfind('/') + 1));
}

std::optional<std::string> failed_check_in(std::string_view output) {
  const bool from_doctest = output.find("\nTEST CASE:  ") != std::string_view::npos;
  const std::vector<std::string_view> lines = lines_of(output);
  for (auto line = lines.begin(); line != lines.end(); ++line) {
    if (std::optional<std::string> assertion = failed_assert_in(*line)) return assertion;
    const std::size_t end = end_of_place(*line, from_doctest);
    if (end == std::string_view::npos) continue;
    const std::string_view place = line->substr(0, end);
    std::vector<std::string> parts;
    if (const std::size_t label = line->find("ERROR: ", end); label != std::string_view::npos)
      parts.emplace_back(line->substr(line->find(' ', label) + 1));
    while (++line != lines.end() && !line->empty() && !line->starts_with("[ ") &&
           end_of_place(*line, from_doctest) == std::string_view::npos)
      parts.emplace_back(*line);
    return fmt::format("{}at {}: {}", kFailedAssertion, place.substr(place.rfind('/') + 1),
                       shortened(joined(parts, " "), kLongestCheckText));
  }
  return std::nullopt;
}

}  // namespace linpoint::detail
