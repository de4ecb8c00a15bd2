// Small helpers for file descriptors.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace linpoint::detail {

/// Owns a descriptor, or -1.
class Descriptor {
 public:
  Descriptor() = default;
  /// Takes a new descriptor, and moves it clear of standard input, output and error, which may be
  /// closed. Throws `Error`, which names `what`, if it is negative.
  Descriptor(int made, const char* what);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  /// An empty file in memory, to which every write appends.
  static Descriptor in_memory();

  int number() const { return number_; }
  /// A path by which another process can open it.
  std::string path() const;

 private:
  int number_ = -1;
};

/// False if not all could be written.
bool write_all(int descriptor, std::string_view bytes);
/// A file's bytes from `offset` on.
std::string read_from(int descriptor, std::size_t offset = 0);
/// Empty if it cannot be read.
std::string contents_of_file(const std::string& path);

std::vector<int> open_descriptors();
/// What an epoll descriptor watches. Empty for any other.
std::vector<int> members_of_epoll(int descriptor);

}  // namespace linpoint::detail
