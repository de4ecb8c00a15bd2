// What a subject prints. A child's standard output and error go to a file in memory, which is
// emptied between rounds, so that only the failing round's output is shown.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace linpoint::detail {

/// How the text for a failed `assert` or check begins.
inline constexpr std::string_view kFailedAssertion = "failed the assertion ";

/// Sends this process's output to the file, which must be open for appending.
void send_output_to(int file);

/// What this process has printed since the file was last emptied. Empty if it is not captured.
std::string output_so_far();
/// Empties the file, but for its first `kept` bytes.
void forget_output(std::size_t kept = 0);
std::size_t size_of_output();
/// For a process that has inherited its output: `file` is where that goes.
void adopt_output(int file);

/// The first failed check that GoogleTest, Catch2, doctest or `assert` has reported in this output,
/// as "failed the assertion at file.cpp:12: ...".
std::optional<std::string> failed_check_in(std::string_view output);
/// The same for one message of `assert`.
std::optional<std::string> failed_assert_in(std::string_view message);

}  // namespace linpoint::detail
