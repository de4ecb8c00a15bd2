// Reads format version 1: one document, or a header and then an operation a line. The header may be
// left out, and bare operations may be in an array.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "checker/formats/json_scanner.hpp"
#include "checker/formats/stamps.hpp"

namespace linpoint::detail {
namespace {

enum Field : unsigned { kThread, kOp, kArgs, kResult, kInvoke, kResponse, kMeta, kWaiting };
constexpr std::array<std::string_view, 8> kFields = {"thread", "op",       "args", "result",
                                                     "invoke", "response", "meta", "waiting"};

class NativeReader {
 public:
  NativeReader(Input& input, HistoryData& history)
      : input_(input), json_(input, input.text()), history_(history) {}

  void read() {
    const std::string first = first_json_key_among(
        input_.text().substr(0, 1 << 16), {"op", "invoke", "version", "model", "operations"});
    if (json_.peek() == '[') {
      json_.array([&] { operation(); });
    } else if (first == "op" || first == "invoke" || !header()) {
      operation_lines();
    }
    json_.expect_end();
    non_integer_stamps_.make_integers(history_);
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
    const bool header_line = json_.line() == line && !seen.empty() && !strays_;
    if (json_.peek(), json_.at_end() && !header_line)
      input_.fail(line, "there is no \"operations\" array");
    return false;
  }

  void operation_lines() {
    while (json_.peek(), !json_.at_end()) {
      const Index line = json_.line();
      const std::string_view rest = json_.rest();
      try {
        operation();
      } catch (const Error&) {
        const std::string_view last = trimmed(rest);
        if (last.find('\n') != std::string_view::npos || last.ends_with('}')) throw;
        input_.fail(line,
                    "the last line is cut short, as by a crash. Its operation may have taken "
                    "effect: complete the line without a \"response\" to make it pending");
      }
      json_.accept(',');
    }
  }

  /// Returns whether the key is one of the format's.
  bool header_member(const std::string& key) {
    if (key == "operations") {
      json_.array([&] { operation(); });
    } else if (key == "version") {
      version(json_.value());
    } else if (key == "model") {
      history_.model = json_.string();
    } else if (key == "params") {
      history_.params = json_.value();
      if (!history_.params.is_null() && history_.params.type() != Value::Type::object) {
        json_.fail("\"params\" must be an object");
      }
    } else if (key == "meta") {
      history_.meta = json_.value();
    } else {
      // Other keys are harmless, but a slip in one of these would change the verdict.
      const std::string hint = suggestion(key, {"version", "model", "params", "operations"});
      if (!hint.empty()) json_.fail(fmt::format("unknown key \"{}\"{}", key, hint));
      json_.skip();
      strays_ = true;
      return false;
    }
    return true;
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
    const std::string hint = suggestion(key, {kFields.begin(), kFields.end()});
    fail(fmt::format("unknown key \"{}\"{}", shortened(key, 40),
                     hint.empty() ? "; your own fields go under \"meta\"" : hint));
  }

  void operation() {
    json_.expect('{');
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
    if (json_.accept_small_int(number)) return number;
    const std::string_view text = json_.peek() == '"' ? trimmed(json_.string()) : json_.skip();
    std::optional<Decimal> exact = Decimal::parse(text);
    if (!exact)
      fail(fmt::format("\"{}\" must be a number, not '{}'", kFields[which], shortened(text, 40)));
    if (const auto whole = exact->to_int()) return *whole;
    non_integer_stamps_.add(count(history_.ops), which == kResponse, std::move(*exact));
    return 0;
  }

  Input& input_;
  JsonScanner json_;
  HistoryData& history_;
  std::vector<Value> args_;
  NonIntegerStamps non_integer_stamps_;
  bool strays_ = false;  // The header has keys that are not the format's.
};

}  // namespace

bool recognizes_native(std::string_view start) {
  if (start.starts_with('[')) start = trimmed(start.substr(1));
  if (!start.starts_with('{')) return false;
  start = trimmed(start.substr(1));
  return start.empty() || start.starts_with('"') || start.starts_with('}');
}

void read_native(Input& input, const ReadOptions& /*options*/, HistoryData& history) {
  NativeReader(input, history).read();
}

}  // namespace linpoint::detail
