#include "harness/record/journal.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace linpoint::detail {
namespace {

constexpr std::size_t kHeaderBytes = 8192;

}  // namespace

Journal::Journal(int threads, std::size_t operations)
    : most_threads_(threads),
      capacity_(3 * (operations + kMostPrefill + static_cast<std::size_t>(threads))),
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
