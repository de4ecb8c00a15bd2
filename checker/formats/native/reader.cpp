// Reads format version 1: one document, or a header and then an operation a line. The header may be
// left out, and bare operations may be in an array.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "checker/formats/native/plain_operations.hpp"
#include "checker/formats/shared/json_scanner.hpp"
#include "checker/formats/shared/stamps.hpp"

namespace linpoint::detail {
namespace {

enum Field : unsigned { kThread, kOp, kArgs, kResult, kInvoke, kResponse, kMeta, kWaiting };
constexpr std::array<std::string_view, 8> kFields = {"thread", "op",       "args", "result",
                                                     "invoke", "response", "meta", "waiting"};

constexpr std::string_view kPorcupineAdvice =
    "this is the form of Porcupine's operations (ClientId, Input, Call, Output, Return), whose "
    "Input and Output only your Go model can read. Write ClientId as \"thread\", Call as "
    "\"invoke\", "
    "Return as \"response\", Input as \"op\" and \"args\", and Output as \"result\", as in "
    R"({"thread": 0, "op": "get", "args": ["k"], "result": "v", "invoke": 1, "response": 2})";

bool starts_with_porcupine_operation(std::string_view text) {
  const auto has = [&](std::initializer_list<std::string_view> keys) {
    return !first_json_key_among(text.substr(0, 1 << 16), keys).empty();
  };
  if (has({"invoke", "version", "model", "operations"})) return false;
  return has({"clientid", "client_id"}) || (has({"input"}) && has({"call"}));
}

/// JSON has no comments, but a text that starts with one is still ours to explain.
std::string_view after_comments(std::string_view text) {
  for (;;) {
    text = trimmed(text);
    const bool block = text.starts_with("/*");
    if (!block && !text.starts_with("//") && !text.starts_with('#')) return text;
    const std::size_t end = text.find(block ? "*/" : "\n");
    if (end == std::string_view::npos) return text;
    text.remove_prefix(end + (block ? 2 : 1));
  }
}

class NativeReader {
 public:
  NativeReader(Input& input, HistoryData& history, std::size_t chunk)
      : input_(input),
        json_(input, input.text()),
        history_(history),
        plain_(input, history, chunk) {}

  void read() {
    const std::string first = first_json_key_among(
        input_.text().substr(0, 1 << 16), {"op", "invoke", "version", "model", "operations"});
    if (json_.peek(); starts_with_porcupine_operation(json_.rest())) json_.fail(kPorcupineAdvice);
    if (json_.peek() == '[') {
      operation_array();
    } else if (first == "op" || first == "invoke" || !header()) {
      operation_lines();
    }
    json_.expect_end();
    stamps_.finish(history_);
    unanswered_.warn(history_);
    if (!strays_.empty()) {
      history_.warnings.push_back(fmt::format(
          R"(the format has no key {}, so that was ignored. A model's parameters go under "params", )"
          R"(and your own fields under "meta".)",
          shortened(listed(strays_, "or"), 200)));
    }
  }

 private:
  /// Returns whether it held the operations.
  bool header() {
    std::vector<std::string> seen;
    const Index line = json_.line();
    json_.object([&](std::string_view spelt) {
      const std::string key = lowercase(spelt);
      if (std::ranges::count(seen, key) != 0) json_.fail(fmt::format("\"{}\" is given twice", key));
      if (header_member(key)) seen.push_back(key);
    });
    if (std::ranges::count(seen, "operations") != 0) return true;
    // Only the header of JSON Lines may lack "operations". Such a header fits on one line, and has
    // no keys but the format's own.
    const bool header_line = json_.line() == line && !seen.empty() && strays_.empty();
    if (json_.peek(), json_.at_end() && !header_line)
      input_.fail(line, "there is no \"operations\" array");
    return false;
  }

  void operation_array() {
    json_.array([&] {
      operation();
      plain_operations(true);
    });
  }

  void plain_operations(bool needs_commas) {
    if (!stamps_.takes_numbers()) return;
    const TextPlace end = plain_.read({json_.position(), json_.line()}, needs_commas);
    json_.skip_to(end.at, end.line);
  }

  void operation_lines() {
    while (json_.peek(), !json_.at_end()) {
      const Index line = json_.line();
      const std::string_view rest = json_.rest();
      try {
        operation();
      } catch (const Error&) {
        const std::string_view last = trimmed(rest);
        const bool whole = !last.starts_with('{') || last.ends_with('}') || last.ends_with("},");
        if (whole || last.find('\n') != std::string_view::npos) throw;
        input_.fail(line,
                    "the last line is cut short, as by a crash. Its operation may have taken "
                    "effect: complete the line without a \"response\" to make it pending");
      }
      plain_operations(false);
      json_.accept(',');
    }
  }

  /// Returns whether the key is one of the format's.
  bool header_member(const std::string& key) {
    if (key == "operations") {
      operation_array();
    } else if (key == "version") {
      version(json_.value());
    } else if (key == "model") {
      history_.model = json_.string();
    } else if (key == "params") {
      params();
    } else if (key == "meta") {
      history_.meta = json_.value();
    } else {
      // Other keys are harmless, but a slip in one of these would change the verdict.
      const std::string hint = suggestion(key, {"version", "model", "params", "operations"});
      if (!hint.empty()) json_.fail(fmt::format("unknown key \"{}\"{}", key, hint));
      json_.skip();
      strays_.push_back(brief(key));
      return false;
    }
    return true;
  }

  void params() {
    if (json_.peek() != '{') {
      if (!json_.value().is_null()) json_.fail("\"params\" must be an object");
      return;
    }
    Members members;
    json_.object([&](std::string_view spelt) {
      const Value key = spelt;
      members.emplace_back(key, json_.value());
    });
    const std::size_t given = members.size();
    history_.params = make_object(std::move(members));
    if (members_of(history_.params).size() < given)
      history_.warnings.emplace_back("\"params\" has a key twice, and only the later one counts.");
  }

  void version(Value given) {
    if (given == 1 || given == "1") return;
    json_.fail(
        int_of(given) > 1
            ? fmt::format("format version {} is newer than this linpoint, which reads version 1",
                          brief(given))
            : fmt::format("\"version\" must be 1, not {}", brief(given)));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    json_.fail(fmt::format("operation {}: {}", history_.ops.size(), cause));
  }

  Field field() {
    // The usual spellings, which spare most of a large file the general path.
    json_.peek();
    if (json_.accept("\"thread\":")) return kThread;
    if (json_.accept("\"invoke\":")) return kInvoke;
    if (json_.accept("\"response\":")) return kResponse;
    if (json_.accept("\"op\":")) return kOp;
    if (json_.accept("\"args\":")) return kArgs;
    if (json_.accept("\"result\":")) return kResult;
    const std::string key = lowercase(json_.string());
    json_.expect(':');
    const auto* found = std::ranges::find(kFields, key);
    if (found != kFields.end()) return static_cast<Field>(found - kFields.begin());
    if (starts_with_porcupine_operation({start_, json_.position() + json_.rest().size()}))
      fail(kPorcupineAdvice);
    const std::string hint = suggestion(key, {kFields.begin(), kFields.end()});
    fail(fmt::format("unknown key \"{}\"{}", shortened(key, 40),
                     hint.empty() ? "; your own fields go under \"meta\"" : hint));
  }

  void operation() {
    json_.expect('{');
    start_ = json_.position() - 1;
    const Index line = json_.line();
    Op op;
    unsigned seen = 0;
    if (json_.peek() != '}') {
      do {
        const Field which = field();
        if ((seen >> which & 1) != 0) fail(fmt::format("\"{}\" is given twice", kFields[which]));
        seen |= 1U << which;
        member(which, op);
      } while (json_.accept(','));
    }
    if (!json_.accept('}')) json_.unexpected("',' or '}'");
    for (const Field needed : {kOp, kInvoke}) {
      if ((seen >> needed & 1) == 0) fail(fmt::format("\"{}\" is missing", kFields[needed]));
    }
    if (op.pending && !op.result.is_null()) unanswered_.note(line);
    append(history_, op, line, input_, json_.position());
  }

  void member(Field which, Op& op) {
    switch (which) {
      case kThread:
        op.thread = history_.thread_index(json_.value());
        break;
      case kOp:
        op.method = history_.method_index(json_.string());
        break;
      case kArgs:
        arguments(op);
        break;
      case kResult:
        op.set_result(json_.value());
        break;
      case kInvoke:
        op.invoke = stamp(which);
        break;
      case kResponse:
        if ((json_.peek() | 32) == 'n') {
          json_.value();
        } else {
          op.complete(stamp(which));
        }
        break;
      case kMeta:
        history_.op_meta.emplace_back(count(history_.ops), json_.skip());
        break;
      case kWaiting:
        op.waiting = flag(which);
        break;
    }
  }

  bool flag(Field which) {
    const Value given = json_.value();
    if (given == true || given == 1) return true;
    if (given != false && given != 0 && !given.is_null())
      fail(fmt::format("\"{}\" must be true or false, not {}", kFields[which], brief(given)));
    return false;
  }

  void arguments(Op& op) {
    if (json_.peek() != '[') {
      const Value given = json_.value();
      if (!given.is_null())
        fail(fmt::format("\"args\" must be an array, such as [{}]", brief(given)));
      return;
    }
    const char* const start = json_.position();
    args_.clear();
    json_.array([&] {
      args_.push_back(json_.value());
      if (args_.size() > 1) json_.check_limits(start, 0);
    });
    op.set_args(args_);
  }

  std::int64_t stamp(Field which) {
    std::int64_t number = 0;
    json_.peek();
    if (stamps_.takes_numbers() && json_.accept_small_int(number)) return number;
    const std::string_view text = json_.peek() == '"' ? trimmed(json_.string()) : json_.skip();
    const auto read = stamps_.read(text, count(history_.ops), which == kResponse);
    if (!read.problem.empty()) fail(fmt::format("\"{}\" {}", kFields[which], read.problem));
    return read.stamp;
  }

  Input& input_;
  JsonScanner json_;
  HistoryData& history_;
  std::vector<Value> args_;
  PlainOperations plain_;
  StampReader stamps_;
  PendingResults unanswered_;
  const char* start_ = nullptr;      // Of the operation that is being read.
  std::vector<std::string> strays_;  // The header's keys that are not the format's.
};

}  // namespace

bool recognizes_native(std::string_view start) {
  start = after_comments(start);
  if (start.starts_with('[')) start = after_comments(start.substr(1));
  if (!start.starts_with('{')) return false;
  start = after_comments(start.substr(1));
  return start.empty() || start.starts_with('"') || start.starts_with('}');
}

void read_native_in_chunks(Input& input, HistoryData& history, std::size_t chunk) {
  NativeReader(input, history, chunk).read();
}

void read_native(Input& input, const ReadOptions& /*options*/, HistoryData& history) {
  read_native_in_chunks(input, history, kPlainChunk);
}

}  // namespace linpoint::detail
