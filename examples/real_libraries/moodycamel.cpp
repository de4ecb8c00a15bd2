#include <concurrentqueue/concurrentqueue.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include <linpoint/linpoint.hpp>

namespace {

using Queue = moodycamel::ConcurrentQueue<int>;
using Channel = moodycamel::ReaderWriterQueue<int>;

constexpr auto enqueue = [](auto& queue, int value) { return queue.enqueue(value); };
constexpr auto dequeue = [](auto& queue, int& out) { return queue.try_dequeue(out); };

auto concurrent_queue(std::string_view name) {
  return linpoint::queue<Queue>(name).enqueue(enqueue).dequeue(dequeue);
}

const linpoint::Subject subjects[] = {
    concurrent_queue("strict/ConcurrentQueue"),
    concurrent_queue("moodycamel/ConcurrentQueue").spurious().per_producer_order(),
    linpoint::queue<Queue>("moodycamel/ConcurrentQueue-tokens")
        .per_thread([](Queue& queue) { return moodycamel::ProducerToken(queue); })
        .enqueue([](Queue& queue, moodycamel::ProducerToken& token, int value) {
          return queue.enqueue(token, value);
        })
        .dequeue([](Queue& queue, int& out) { return queue.try_dequeue(out); })
        .spurious()
        .per_producer_order(),
    linpoint::queue<Channel>("moodycamel/ReaderWriterQueue")
        .construct(std::size_t{2})
        .producers(1)
        .consumers(1)
        .enqueue(enqueue)
        .dequeue(dequeue),
};

}  // namespace
