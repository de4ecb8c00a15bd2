#include "checker/formats/format.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"

namespace linpoint {
namespace detail {

Recognizer recognizes_native, recognizes_fastlin, recognizes_edn, recognizes_jepsen_json,
    recognizes_jepsen_log, recognizes_jepsen_txt, recognizes_csv;
Reader read_native, read_fastlin, read_edn, read_jepsen_json, read_jepsen_lines, read_csv;

namespace {

constexpr std::size_t kSniffed = 4 << 20;
constexpr std::size_t kMostOperations = 1'000'000'000;

bool never(std::string_view /*start*/) { return false; }

const Format& format_of(const Input& input, const std::string& named) {
  std::vector<std::string> names;
  if (const Format* format = named.empty() ? recognized_format(input) : nullptr) return *format;
  for (const Format& format : formats()) {
    if (format.name == named) return format;
    names.push_back(format.name);
  }
  if (!named.empty())
    throw Error(fmt::format("there is no format '{}', only {}", named, listed(names)));
  input.fail(1, fmt::format("this is not a history in a known format ({}); --format picks one and "
                            "shows what is wrong",
                            joined(names, ", ")));
}

}  // namespace

/// The first that recognizes a text gets it.
const std::vector<Format>& formats() {
  static const std::vector<Format> all = {
      {"fastlin", recognizes_fastlin, read_fastlin},
      {"jepsen-json", recognizes_jepsen_json, read_jepsen_json},
      {"json", recognizes_native, read_native},
      {"jsonl", never, read_native},
      {"jepsen-log", recognizes_jepsen_log, read_jepsen_lines},
      {"jepsen-txt", recognizes_jepsen_txt, read_jepsen_lines},
      {"csv", recognizes_csv, read_csv},
      {"edn", recognizes_edn, read_edn},
  };
  return all;
}

const Format* recognized_format(const Input& input) {
  const std::string_view start = trimmed(input.text()).substr(0, kSniffed);
  for (const Format& format : formats()) {
    if (format.recognizes(start)) return &format;
  }
  return nullptr;
}

void append(HistoryData& history, const Op& op, Index line, Input& input, const char* position) {
  if (history.ops.size() == history.ops.capacity() && history.ops.size() >= 4096) {
    if (history.ops.size() >= kMostOperations) input.fail(line, "too many operations");
    // Size the table by the share of the text read so far, so that it is seldom copied.
    const double growth = static_cast<double>(input.text().size()) /
                          static_cast<double>(position - input.text().data());
    const auto size =
        static_cast<std::size_t>(static_cast<double>(history.ops.size()) * (growth + 0.25));
    history.ops.reserve(size);
    history.lines.reserve(size);
  }
  history.ops.push_back(op);
  history.lines.push_back(line);
  input.done_with(position);
}

HistoryData read_history(Input& input, const ReadOptions& options) {
  input.decode();
  if (trimmed(input.text()).empty()) input.fail(1, "the file is empty");
  // This is how a spreadsheet saves an empty table. As EDN it would pass, with no operations.
  if (input.text().find_first_not_of(",; \t\r\n") == std::string_view::npos)
    input.fail(1, "the file has nothing but separators");
  HistoryData history;
  history.file = input.name();
  format_of(input, options.format).read(input, options, history);
  apply_model(history, options);
  return history;
}

HistoryData read_history(const std::string& path, const ReadOptions& options) {
  try {
    Input input(path);
    return read_history(input, options);
  } catch (const std::bad_alloc&) {
    throw Error(path + ": cannot read: it does not fit in the memory that this process may use");
  }
}

}  // namespace detail

History History::load(const std::string& path) {
  History history("");
  *history.data_ = detail::read_history(path);
  return history;
}

void History::save(const std::string& path) const {
  detail::write_file(path, [&](const detail::Sink& sink) { detail::write_history(*data_, sink); });
}

}  // namespace linpoint
