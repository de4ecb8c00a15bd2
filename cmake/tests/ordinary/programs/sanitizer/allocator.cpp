#include <atomic>
#include <cstddef>

#include <linpoint/linpoint.hpp>

void delete_sized(void* block, std::size_t size);
void delete_array(int* block);

namespace {

struct Allocating {
  void increment() {
    delete_sized(::operator new(24), 24);
    delete_array(new int[3]);
    ++count;
  }
  int read() const { return count; }

  std::atomic<int> count = 0;
};

const linpoint::Subject kSubject = linpoint::counter<Allocating>("ok/allocating")
                                       .increment(&Allocating::increment)
                                       .read(&Allocating::read);

}  // namespace
