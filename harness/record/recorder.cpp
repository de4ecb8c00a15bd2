#include <linpoint/recorder.hpp>

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>

#include "checker/history/history.hpp"
#include "harness/record/stamp.hpp"

namespace linpoint {

using detail::HistoryData;
using detail::Op;

struct Recorder::State {
  std::string model;
  Value params;
  std::int64_t origin = detail::clock_nanoseconds();
  std::mutex mutex = {};
  std::deque<ThreadLog> logs = {};
};

void ThreadLog::begin(std::string_view op, std::initializer_list<Value> args) {
  HistoryData& data = HistoryData::of(history_);
  const std::uint16_t method = data.method_index(op);
  Op& started = data.ops.emplace_back();
  started.method = method;
  started.set_args(args);
  started.invoke = detail::invoke_stamp();
  std::atomic_ref(published_).store(1, std::memory_order_release);
}

void ThreadLog::end() {
  const std::int64_t stamp = detail::response_stamp();
  HistoryData::of(history_).ops.back().complete(stamp);
}

void ThreadLog::set_result(Value result) {
  HistoryData::of(history_).ops.back().set_result(result);
}

Recorder::Recorder(std::string_view model, Value params)
    : state_(new State{std::string(model), params}) {}
Recorder::~Recorder() = default;

ThreadLog& Recorder::thread(std::size_t room) {
  const std::lock_guard lock(state_->mutex);
  ThreadLog& log = state_->logs.emplace_back();
  HistoryData::of(log.history_).ops.reserve(room);
  return log;
}

History Recorder::history() const { return merged(false); }
History Recorder::history_at_standstill() const { return merged(true); }

History Recorder::merged(bool at_standstill) const {
  const std::lock_guard lock(state_->mutex);
  History history(state_->model, state_->params);
  HistoryData& all = HistoryData::of(history);
  for (const ThreadLog& log : state_->logs) {
    (void)std::atomic_ref(log.published_).load(std::memory_order_acquire);
    const HistoryData& own = HistoryData::of(log.history_);
    const detail::Index thread = all.thread_index(all.threads.size());
    for (Op op : own.ops) {
      op.thread = thread;
      op.method = all.method_index(own.methods[op.method]);
      op.invoke -= state_->origin;
      if (!op.pending) op.response -= state_->origin;
      all.ops.push_back(op);
    }
    if (at_standstill && !own.ops.empty()) all.ops.back().waiting = all.ops.back().pending;
  }
  std::ranges::stable_sort(all.ops, {}, &Op::invoke);
  return history;
}

}  // namespace linpoint
