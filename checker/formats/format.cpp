#include "checker/formats/format.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

namespace linpoint {
namespace detail {

bool recognizes_native(std::string_view start);
void read_native(Input& input, const ReadOptions& options, HistoryData& history);
bool recognizes_fastlin(std::string_view start);
void read_fastlin(Input& input, const ReadOptions& options, HistoryData& history);

namespace {

constexpr std::size_t kSniffed = 1 << 20;
constexpr std::size_t kMostOperations = 1'000'000'000;

const Format& format_of(const Input& input, const std::string& named) {
  std::vector<std::string> names;
  for (const Format& format : formats()) {
    const bool chosen = named.empty() ? format.recognizes(trimmed(input.text().substr(0, kSniffed)))
                                      : format.name == named;
    if (chosen) return format;
    names.push_back(format.name);
  }
  if (!named.empty()) {
    throw Error(fmt::format("there is no format '{}', only {}", named, listed(names)));
  }
  input.fail(1, fmt::format("this is not a history in a known format ({}); --format picks one and "
                            "shows what is wrong",
                            joined(names, ", ")));
}

}  // namespace

const std::vector<Format>& formats() {
  static const std::vector<Format> all = {
      {"json", recognizes_native, read_native},
      {"fastlin", recognizes_fastlin, read_fastlin},
  };
  return all;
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
  if (input.text().size() < kSniffed && trimmed(input.text()).empty())
    input.fail(1, "the file is empty");
  HistoryData history;
  history.file = input.name();
  format_of(input, options.format).read(input, options, history);
  if (!options.model.empty()) {
    // The file's parameters belong to the file's model.
    if (!history.model.empty() && find_model(options.model) != find_model(history.model)) {
      history.params = {};
    }
    history.model = options.model;
  }
  for (const auto& [key, value] : members_of(options.params)) {
    history.params = with_member(history.params, key, value);
  }
  return history;
}

HistoryData read_history(const std::string& path, const ReadOptions& options) {
  Input input(path);
  return read_history(input, options);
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
