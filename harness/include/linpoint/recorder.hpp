// Times operations in threads of your own.
//
//   linpoint::Recorder recorder("queue");
//   // In each thread:
//   linpoint::ThreadLog& log = recorder.thread();
//   log.record("enqueue", {1}, [&] { queue.push(1); });
//   log.record("dequeue", {}, [&] { return queue.pop(); });
//   // When all have ended:
//   linpoint::check(recorder.history());
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <linpoint/detail/encode.hpp>
#include <linpoint/detail/standard_library.hpp>
#include <linpoint/history.hpp>

namespace linpoint {

/// One thread's operations.
class ThreadLog {
 public:
  /// Runs `call` between two fenced timestamps, and returns its result. If it throws, the operation
  /// stays pending. An empty optional or a null pointer is recorded as null.
  template <class F>
  auto record(std::string_view op, std::initializer_list<Value> args, F&& call) {
    begin(op, args);
    if constexpr (std::is_void_v<decltype(call())>) {
      call();
      end();
    } else {
      auto result = call();
      end();
      set_result(detail::to_value(result));
      return result;
    }
  }
  /// For a call that adds a batch: the values are its one argument.
  template <class Item, class F>
  auto record(std::string_view op, const std::vector<Item>& batch, F&& call) {
    return record(op, {detail::to_value(batch)}, std::forward<F>(call));
  }

 private:
  friend class Recorder;
  void begin(std::string_view op, std::initializer_list<Value> args);
  void end();
  void set_result(Value result);

  History history_{""};
  mutable int published_ = 0;  // An atomic store here makes an open call visible to other threads.
};

class Recorder {
 public:
  explicit Recorder(std::string_view model, Value params = {});
  ~Recorder();

  /// A log for the calling thread, which can record `room` operations before it has to allocate.
  /// Any thread may call this.
  ThreadLog& thread(std::size_t room = 4096);

  /// All that was recorded, in order of invoke. No thread may be recording meanwhile.
  History history() const;
  /// Like `history`, for when every thread has either ended or is blocked for ever in a call such
  /// as "blocking_dequeue". The check then also asks whether the model would block those calls.
  History history_at_standstill() const;

 private:
  History merged(bool at_standstill) const;

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace linpoint
