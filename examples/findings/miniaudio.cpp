// miniaudio (github.com/mackron/miniaudio), version 0.11.25, commit 9634bed.
//
// explore bug/miniaudio-seek --scenario 'write(1..4) read() read() seek(3)' --seed 1 --time 1m
//   FAIL bug/miniaudio-seek: no order explains read() -> 2 (other), needs sc
//   ma_rb_seek_read stops at the write pointer only if both pointers are on the same lap. A seek
//   that wraps (miniaudio.h:58407) can pass it, and old bytes are then read again. One thread is
//   enough.

// Only the ring buffer is needed.
#define MA_NO_DECODING
#define MA_NO_DEVICE_IO
#define MA_NO_ENCODING
#define MA_NO_ENGINE
#define MA_NO_GENERATION
#define MA_NO_NODE_GRAPH
#define MA_NO_RESOURCE_MANAGER
#define MINIAUDIO_IMPLEMENTATION
#include <miniaudio.h>

#include <cstddef>
#include <deque>
#include <linpoint/linpoint.hpp>
#include <linpoint/specification.hpp>
#include <optional>

namespace {

constexpr std::size_t kBytes = 4;

class Ring {
 public:
  Ring() { ma_rb_init(kBytes, bytes_, nullptr, &ring_); }
  ~Ring() { ma_rb_uninit(&ring_); }

  bool write(int value) {
    std::size_t size = 1;
    void* at = nullptr;
    ma_rb_acquire_write(&ring_, &size, &at);
    if (size == 0) return false;
    *static_cast<unsigned char*>(at) = value;
    ma_rb_commit_write(&ring_, size);
    return true;
  }
  std::optional<int> read() {
    std::size_t size = 1;
    void* at = nullptr;
    ma_rb_acquire_read(&ring_, &size, &at);
    if (size == 0) return std::nullopt;
    const int value = *static_cast<unsigned char*>(at);
    ma_rb_commit_read(&ring_, size);
    return value;
  }
  void seek(int count) { ma_rb_seek_read(&ring_, count); }

 private:
  unsigned char bytes_[kBytes]{};
  ma_rb ring_;
};

/// What the ring should do. A seek stops at the write pointer, as the ring's does within one lap.
struct PlainRing {
  bool write(int value) {
    if (values.size() == kBytes) return false;
    values.push_back(value);
    return true;
  }
  std::optional<int> read() {
    if (values.empty()) return std::nullopt;
    const int value = values.front();
    values.pop_front();
    return value;
  }
  void seek(int count) {
    for (; count > 0; --count) read();
  }

  std::deque<int> values;
};

const linpoint::Subject subject =
    linpoint::specified<Ring, PlainRing>("bug/miniaudio-seek")
        .op("write", &Ring::write, &PlainRing::write, linpoint::range(1, 9))
        .op("read", &Ring::read, &PlainRing::read)
        .op("seek", &Ring::seek, &PlainRing::seek, linpoint::range(1, kBytes))
        .finally("read")
        .threads(1);

}  // namespace
