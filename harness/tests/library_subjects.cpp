// Races that happen inside calls to the standard library.
#include <array>
#include <atomic>
#include <cstring>
#include <list>

#include <linpoint/subject.hpp>

namespace linpoint::testing {
namespace {

/// One writer copies two equal words in, with nothing to keep a reader out.
struct Torn {
  void write(int value) {
    const std::array<long, 2> both{value, value};
    std::memcpy(words.data(), both.data(), sizeof both);
  }
  long read() const {
    std::array<long, 2> both{};
    std::memcpy(both.data(), words.data(), sizeof both);
    return both[0] == both[1] ? both[0] : -1;
  }
  std::array<long, 2> words{};
};

/// Its count is right, but the two ends share the list's links.
struct SharedList {
  void push(int value) {
    items.push_back(value);
    ++count;
  }
  bool try_pop(int& out) {
    if (count == 0) return false;
    out = items.front();
    items.pop_front();
    --count;
    return true;
  }
  std::list<int> items;
  std::atomic<int> count = 0;
};

/// Moves each value to the list in constant time, and takes no lock for that.
struct Spliced {
  void push(int value) {
    std::list<int> one{value};
    items.splice(items.end(), one);
  }
  bool try_pop(int& out) {
    if (items.empty()) return false;
    std::list<int> one;
    one.splice(one.end(), items, items.begin());
    out = one.front();
    return true;
  }
  std::list<int> items;
};

const Subject kSubjects[] = {
    queue<Spliced>("library/splice").enqueue(&Spliced::push).dequeue(&Spliced::try_pop),
    atomic_register<Torn>("library/memcpy").producers(1).write(&Torn::write).read(&Torn::read),
    queue<SharedList>("library/list")
        .producers(1)
        .consumers(1)
        .enqueue(&SharedList::push)
        .dequeue(&SharedList::try_pop),
};

}  // namespace
}  // namespace linpoint::testing
