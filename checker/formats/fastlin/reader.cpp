// Reads fastlin's text format: "# type", then lines of "method value start end".
#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "checker/formats/shared/lines.hpp"
#include "checker/formats/shared/scanner.hpp"
#include "checker/models/registry.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kEmpty = -1;
constexpr std::int64_t kLargestStamp = kNever / 3 - 1;

const ModelType* type_named_by(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') ? find_model(line.substr(1, 100)) : nullptr;
}

class FastlinReader {
 public:
  FastlinReader(Input& input, const ReadOptions& options, HistoryData& history)
      : input_(input), history_(history), model_(options.model) {}

  void read(std::string_view line, Index number) {
    std::string_view rest = line;
    const std::string_view name = take_word(rest);
    if (name.empty()) return;
    if (name[0] == '#') return comment(line, number);

    const Meaning& meaning = meaning_of(name, number);
    Scanner fields(input_, rest, number);
    const std::int64_t value = integer(fields);
    const std::int64_t start = integer(fields);
    const std::int64_t end = integer(fields);
    if (fields.peek(), !fields.at_end()) fields.unexpected("the end of the line");
    if (end < start) fields.fail(fmt::format("the end ({}) is before the start ({})", end, start));
    if (start < -kLargestStamp || end > kLargestStamp) fields.fail("a stamp is out of range");

    Op op;
    op.method = meaning.method;
    if (meaning.takes_value) {
      op.args = value;
      op.arity = 1;
      if (!meaning.result.is_null()) op.set_result(meaning.result);
    } else {
      op.set_result(value == kEmpty ? Value() : Value(value));
    }
    // In this format an end at t precedes a start at t, whereas in ours equal stamps overlap. So
    // each instant becomes three stamps: one for ends, one for operations of no length, and one for
    // starts.
    op.invoke = 3 * start + (start == end ? 1 : 2);
    op.complete(3 * end + (start == end ? 1 : 0));
    append(history_, op, number, input_, line.data());
  }

 private:
  struct Meaning {
    std::string_view spelling;
    std::uint16_t method;
    bool takes_value;
    Value result;
  };

  void comment(std::string_view line, Index number) {
    const ModelType* type = type_named_by(line);
    if (type == nullptr) return;
    if (!history_.model.empty() || !history_.ops.empty()) {
      input_.fail(number, "a second history starts here; give each its own file");
    }
    history_.model = type->name;
    if (model_.empty()) model_ = type->name;
  }

  static std::int64_t integer(Scanner& fields) {
    std::int64_t number = 0;
    if (fields.peek(), fields.accept_small_int(number)) return number;
    std::string_view rest = fields.rest();
    const std::string_view word = take_word(rest);
    const auto large = parse_int(word);
    if (!large) fields.unexpected("an integer, as in 'method value start end'");
    fields.accept(word);
    return *large;
  }

  const Meaning& meaning_of(std::string_view spelling, Index number) {
    for (const Meaning& known : meanings_) {
      if (known.spelling == spelling) return known;
    }
    if (model_.empty()) input_.fail(number, "expected a first line such as '# queue'");
    if (meanings_.size() > 100) input_.fail(number, "too many different method names");
    // A set's line is always a success, but for its two spellings of contains.
    const std::string lower = lowercase(spelling);
    const bool lookup = lower == "contains_true" || lower == "contains_false";
    const std::vector<Signature> signatures = make_model(model_, {})->signatures();
    const Signature* signature = find_signature(signatures, lookup ? "contains" : spelling);
    if (signature == nullptr || signature->arity > 1 || signature->arity < 0 || signature->late) {
      input_.fail(number, fmt::format("a {} has no method '{}'", model_, shortened(spelling, 40)));
    }
    const Value result =
        signature->returns == Returns::boolean ? Value(lower != "contains_false") : Value();
    return meanings_.emplace_back(
        Meaning{spelling, history_.method_index(signature->name), signature->arity == 1, result});
  }

  Input& input_;
  HistoryData& history_;
  std::string model_;
  std::vector<Meaning> meanings_;
};

}  // namespace

bool recognizes_fastlin(std::string_view start) {
  for (; start.starts_with('#');
       start = trimmed(start.substr(std::min(start.find('\n'), start.size())))) {
    if (type_named_by(start.substr(0, start.find('\n'))) != nullptr) return true;
  }
  return false;
}

void read_fastlin(Input& input, const ReadOptions& options, HistoryData& history) {
  FastlinReader reader(input, options, history);
  for_each_line(input.text(),
                [&](std::string_view line, Index number) { reader.read(line, number); });
}

}  // namespace linpoint::detail
