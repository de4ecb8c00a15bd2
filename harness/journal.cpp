#include "harness/journal.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>

#include <linpoint/detail/encode.hpp>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kHeaderBytes = 8192;
constexpr std::size_t kPrefillRoom = 1024;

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

void Reply::json(std::string_view piece) {
  if (record_.kind != Record::Kind::text) {
    record_.kind = Record::Kind::text;
    record_.result = static_cast<std::int64_t>(text_.used);
    record_.text_size = 0;
  }
  if (piece.size() > text_.bytes.size() - text_.used) {
    throw Error("one thread's results in a round exceed 1 MiB of JSON; lower --ops");
  }
  std::ranges::copy(piece, text_.bytes.data() + text_.used);
  text_.used += piece.size();
  record_.text_size += static_cast<std::uint32_t>(piece.size());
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

Value result_of(const Record& record, const TextArea& text) {
  switch (record.kind) {
    case Record::Kind::boolean:
      return record.result != 0;
    case Record::Kind::number:
      return record.result;
    case Record::Kind::text:
      return Value::parse({text.bytes.data() + record.result, record.text_size});
    default:
      return {};
  }
}

Journal::Journal(int threads, std::size_t operations)
    : most_threads_(threads),
      capacity_(2 * (operations + kPrefillRoom + static_cast<std::size_t>(threads))),
      bytes_(kHeaderBytes + sizeof(TextArea) * static_cast<std::size_t>(threads) +
             sizeof(Record) * capacity_) {
  static_assert(sizeof(Header) <= kHeaderBytes);
  void* memory = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) {
    throw Error(
        fmt::format("cannot map {} MiB for recording: {}", bytes_ >> 20, std::strerror(errno)));
  }
  header_ = new (memory) Header{};
  texts_ = reinterpret_cast<TextArea*>(static_cast<char*>(memory) + kHeaderBytes);
  records_ = reinterpret_cast<Record*>(texts_ + threads);
}

Journal::~Journal() { munmap(header_, bytes_); }

void Journal::lay_out(const Scenario& scenario) {
  header_->threads = static_cast<int>(scenario.threads.size());
  std::uint32_t next = 0;
  std::size_t lanes = 0;
  const auto add_lane = [&](const Steps& steps, int thread) {
    if (steps.size() > capacity_ - next || thread >= most_threads_)
      throw Error("the scenario is too large");
    for (const Step& step : steps) {
      records_[next++] = {step.args,
                          Record::kUnset,
                          Record::kUnset,
                          0,
                          0,
                          step.method,
                          static_cast<std::uint16_t>(thread),
                          Record::Kind::nothing};
    }
    header_->starts[++lanes] = next;
    if (texts_[thread].used != 0) texts_[thread].used = 0;
  };
  add_lane(scenario.prefill, 0);
  for (int t = 0; t < header_->threads; ++t)
    add_lane(scenario.threads[static_cast<std::size_t>(t)], t);
  add_lane(scenario.closing, scenario.closer);
}

void Journal::rewind() {
  for (Record& record : std::span(records_, records().size())) {
    if (record.kind == Record::Kind::text) texts_[record.thread].used = 0;
    record.invoke = record.response = Record::kUnset;
    record.result = 0;
    record.kind = Record::Kind::nothing;
  }
}

std::span<const Record> Journal::records() const {
  // The parent reads this while the child rewrites it, or after it has run wild.
  const auto lanes = static_cast<std::size_t>(std::clamp(header_->threads, 0, most_threads_)) + 2;
  return {records_, std::min<std::size_t>(header_->starts[lanes], capacity_)};
}

std::uint64_t Journal::pulse() const {
  const auto returned = std::ranges::count_if(
      records(), [](const Record& r) { return r.response != Record::kUnset; });
  return combine(combine(tally().rounds, tally().heartbeat),
                 static_cast<std::uint64_t>(2 * returned + (tally().checking ? 1 : 0)));
}

void Journal::prepare(const Definition& subject, HistoryData& history) const {
  history.model = subject.model_name;
  history.params = subject.params;
  for (const Method& method : subject.methods) history.methods.push_back(method.name);
}

void Journal::read(const Definition& subject, HistoryData& history) const {
  while (std::ssize(history.threads) < std::min(threads(), most_threads_)) {
    history.thread_index(history.threads.size());
  }
  history.ops.clear();
  const bool bounded = !subject.params["capacity"].is_null();
  std::int64_t origin = kNever;
  for (const Record& record : records()) {
    if (record.invoke == Record::kUnset) continue;
    origin = std::min(origin, record.invoke);
    const Method& method = subject.methods.at(record.method);
    std::array<Value, kMostArgs> args;
    std::copy_n(record.args.begin(), method.domains.size(), args.begin());
    Op& op = history.ops.emplace_back();
    op.invoke = record.invoke;
    op.thread = record.thread;
    op.method = static_cast<std::uint16_t>(record.method);
    op.set_args({args.data(), method.domains.size()});
    if (record.response == Record::kUnset) continue;
    op.complete(record.response);
    if (record.kind != Record::Kind::nothing) op.set_result(result_of(record, text(record.thread)));
    if (bounded && method.role == Role::add && !method.has_result) op.set_result(true);
  }
  for (Op& op : history.ops) {
    op.invoke -= origin;
    if (!op.pending) op.response -= origin;
  }
}

}  // namespace linpoint::detail
