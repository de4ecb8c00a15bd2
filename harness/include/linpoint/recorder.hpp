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

#include <linpoint/detail/encode.hpp>
#include <linpoint/detail/standard_library.hpp>
#include <linpoint/history.hpp>

namespace linpoint {

/// One thread's operations.
class ThreadLog {
 public:
  /// Calls `call` between two fenced stamps, and returns what it does. If it throws, the operation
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

 private:
  friend class Recorder;
  void begin(std::string_view op, std::initializer_list<Value> args);
  void end();
  void set_result(Value result);

  History history_{""};
};

class Recorder {
 public:
  explicit Recorder(std::string_view model, Value params = {});
  ~Recorder();

  /// A log for the calling thread, with room for so many operations before it has to allocate.
  /// Any thread may call this.
  ThreadLog& thread(std::size_t room = 4096);

  /// All that was recorded, in order of invoke. No thread may be recording meanwhile.
  History history() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace linpoint
