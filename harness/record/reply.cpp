// How an operation's result gets into its record, and out again.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include <linpoint/detail/encode.hpp>

#include "checker/base/text.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {
namespace {

/// Starts a result that is kept in the thread's area, unless that has been done.
void begin(Record::Kind kind, Record& record, const TextArea& text) {
  if (std::exchange(record.kind, kind) == kind) return;
  record.result = static_cast<std::int64_t>(text.used);
  record.size = 0;
}

void append(std::string_view bytes, TextArea& text) {
  if (bytes.size() > text.bytes.size() - text.used)
    throw Error("one thread's results in a round exceed 1 MiB; lower --ops");
  std::ranges::copy(bytes, text.bytes.data() + text.used);
  text.used += bytes.size();
}

}  // namespace

void Reply::null() { record_.kind = Record::Kind::null; }

void Reply::boolean(bool value) {
  record_.kind = Record::Kind::boolean;
  record_.result = value ? 1 : 0;
}

void Reply::number(std::int64_t value) {
  record_.kind = Record::Kind::number;
  record_.result = value;
}

void Reply::list() { begin(Record::Kind::list, record_, text_); }

void Reply::item(std::int64_t value) {
  append({reinterpret_cast<const char*>(&value), sizeof value}, text_);
  ++record_.size;
}

std::size_t Reply::items() const { return record_.kind == Record::Kind::list ? record_.size : 0; }

void Reply::discard(const void* /*result*/) { record_.kind = Record::Kind::nothing; }

void Reply::json(std::string_view piece) {
  begin(Record::Kind::text, record_, text_);
  append(piece, text_);
  record_.size += static_cast<std::uint32_t>(piece.size());
}

void Reply::json_string(std::string_view text) {
  json("\"");
  while (!text.empty()) {
    // A byte that is not UTF-8 goes to the private use area, so that different strings stay
    // different.
    const std::size_t length = utf8_length(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    const char* const hex = "0123456789abcdef";
    const std::array<char, 6> escape{'\\',           'u',           length == 0 ? 'e' : '0', '0',
                                     hex[byte / 16], hex[byte % 16]};
    const bool plain = length != 0 && byte >= ' ' && byte != '"' && byte != '\\';
    json(plain ? text.substr(0, length) : std::string_view(escape.data(), escape.size()));
    text.remove_prefix(plain ? length : 1);
  }
  json("\"");
}

void Reply::json_number(double value) {
  std::array<char, 32> digits{};
  const std::string_view text(
      digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
  std::isfinite(value) ? json(text) : json_string(text);
}

bool Reply::is_null() const { return record_.kind == Record::Kind::null; }

Value value_replied(void (*write)(const void* result, Reply& reply), const void* result) {
  thread_local const std::unique_ptr<TextArea> text(new TextArea);
  text->used = 0;
  Record record{};
  Reply reply(record, *text);
  write(result, reply);
  return result_of(record, *text);
}

std::int64_t item_of(const Record& record, const TextArea& text, std::size_t i) {
  std::int64_t value = 0;
  std::memcpy(&value, text.bytes.data() + record.result + i * sizeof value, sizeof value);
  return value;
}

Value result_of(const Record& record, const TextArea& text) {
  switch (record.kind) {
    case Record::Kind::boolean:
      return record.result != 0;
    case Record::Kind::number:
      return record.result;
    case Record::Kind::text:
      return Value::parse({text.bytes.data() + record.result, record.size});
    case Record::Kind::list: {
      boost::container::small_vector<Value, 8> items;
      for (std::size_t i = 0; i < record.size; ++i) items.emplace_back(item_of(record, text, i));
      return Value::array({items.data(), items.size()});
    }
    default:
      return {};
  }
}

}  // namespace linpoint::detail
