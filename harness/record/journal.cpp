#include "harness/record/journal.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace linpoint::detail {
namespace {

constexpr std::size_t kHeaderBytes = 8192;

}  // namespace

// Besides its planned calls, a round has spare ones, and a closing call for each value that it
// adds.
Journal::Journal(int threads, std::size_t operations, std::size_t arity, Descriptor file)
    : file_(std::move(file)),
      most_threads_(threads),
      capacity_((4 + arity) * (operations + kMostPrefill + static_cast<std::size_t>(threads)) +
                kMostBatchedValues),
      arg_capacity_(arity * capacity_ + kMostBatchedValues),
      bytes_(kHeaderBytes + sizeof(TextArea) * static_cast<std::size_t>(threads) +
             sizeof(Record) * capacity_ + sizeof(std::int64_t) * arg_capacity_) {
  static_assert(sizeof(Header) <= kHeaderBytes);
  const int number = file_.number();
  void* const memory =
      number >= 0 && ftruncate(number, static_cast<off_t>(bytes_)) != 0
          ? MAP_FAILED
          : mmap(nullptr, bytes_, PROT_READ | PROT_WRITE,
                 MAP_SHARED | MAP_NORESERVE | (number < 0 ? MAP_ANONYMOUS : 0), number, 0);
  if (memory == MAP_FAILED) {
    throw Error(
        fmt::format("cannot map {} MiB for recording: {}", bytes_ >> 20, std::strerror(errno)));
  }
  header_ = static_cast<Header*>(memory);  // A new one is all zeros.
  texts_ = reinterpret_cast<TextArea*>(static_cast<char*>(memory) + kHeaderBytes);
  records_ = reinterpret_cast<Record*>(texts_ + threads);
  args_ = reinterpret_cast<std::int64_t*>(records_ + capacity_);
}

Journal::~Journal() { munmap(header_, bytes_); }

void Journal::lay_out(const Scenario& scenario) {
  header_->threads = static_cast<int>(scenario.threads.size());
  std::uint32_t next = 0;
  std::size_t lists = 0;
  std::size_t args = 0;
  const auto add_list = [&](const Steps& steps, int thread) {
    if (steps.size() > capacity_ - next || thread >= most_threads_)
      throw Error("the scenario is too large");
    for (const Step& step : steps) {
      if (step.args.size() > arg_capacity_ - args) throw Error("the scenario is too large");
      records_[next++] = {args_ + args,
                          Record::kUnset,
                          Record::kUnset,
                          0,
                          0,
                          static_cast<std::uint32_t>(step.args.size()),
                          step.method,
                          static_cast<std::uint16_t>(thread),
                          Record::Kind::nothing};
      for (const std::int64_t arg : step.args) args_[args++] = arg;
    }
    header_->starts[++lists] = next;
    if (texts_[thread].used != 0) texts_[thread].used = 0;
  };
  add_list(scenario.prefill, 0);
  for (int t = 0; t < header_->threads; ++t)
    add_list(scenario.threads[static_cast<std::size_t>(t)], t);
  add_list(scenario.closing, scenario.closer);
}

void Journal::rewind() {
  for (Record& record : records()) {
    if (record.kind >= Record::Kind::text) texts_[record.thread].used = 0;
    record.clear();
  }
}

std::span<Record> Journal::records() const {
  // The parent reads this while the child rewrites it, or after it has run wild.
  const auto lists = static_cast<std::size_t>(std::clamp(header_->threads, 0, most_threads_)) + 2;
  return {records_, std::min<std::size_t>(header_->starts[lists], capacity_)};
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
  boost::container::small_vector<Value, 8> args;
  for (const Record& record : records()) {
    if (record.invoke == Record::kUnset) continue;
    origin = std::min(origin, record.invoke);
    const Method& method = subject.methods.at(record.method);
    // A subject that has run wild may have overwritten the record.
    const auto first = static_cast<std::size_t>(record.args - args_);
    args.clear();
    for (std::size_t i = first; i < arg_capacity_ && i - first < record.arity; ++i)
      args.emplace_back(args_[i]);
    if (method.adds_batch()) args = {Value::array({args.data(), args.size()})};
    Op& op = history.ops.emplace_back();
    op.invoke = record.invoke;
    op.thread = record.thread;
    op.method = static_cast<std::uint16_t>(record.method);
    op.set_args({args.data(), args.size()});
    op.waiting = record.kind == Record::Kind::waiting;
    if (record.response == Record::kUnset) continue;
    op.complete(record.response);
    if (record.kind != Record::Kind::nothing) op.set_result(result_of(record, text(record.thread)));
    if (bounded && method.role == Role::add && !method.has_result && !method.waits && !method.batch)
      op.set_result(true);
  }
  for (Op& op : history.ops) {
    op.invoke -= origin;
    if (!op.pending) op.response -= origin;
  }
}

}  // namespace linpoint::detail
