#include "checker/formats/shared/input.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <memory>

#include <linpoint/error.hpp>

#include "checker/engine/budget.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kWorthMapping = 1 << 20;

[[noreturn]] void cannot_read(const std::string& name, std::string_view cause) {
  throw Error(fmt::format("{}: cannot read: {}", name, cause));
}

void check_size(const std::string& name, std::size_t size, std::size_t limit) {
  if (size > limit) cannot_read(name, fmt::format("it is over the limit of {} GiB", limit >> 30));
}

}  // namespace

Input::Input(const std::string& path) : name_(path) {
  int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) cannot_read(name_, std::strerror(errno));
  const std::unique_ptr<int, void (*)(int*)> closer(&descriptor, [](int* fd) { close(*fd); });
  struct stat status {};
  if (fstat(descriptor, &status) != 0) cannot_read(name_, std::strerror(errno));
  const auto size = static_cast<std::size_t>(status.st_size);
  check_size(name_, size, kLargestFile);
  if (S_ISDIR(status.st_mode)) cannot_read(name_, "it is a folder with no history in it");
  if (S_ISREG(status.st_mode) && size >= kWorthMapping && lseek(descriptor, 0, SEEK_CUR) == 0) {
    void* mapping = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (mapping == MAP_FAILED) cannot_read(name_, std::strerror(errno));
    mapped_ = released_ = static_cast<char*>(mapping);
    mapped_size_ = size;
    text_ = {mapped_, size};
  } else {
    buffer_.reserve(size + 1);
    read_all(descriptor);
  }
}

Input::Input(std::string name, std::string_view text) : name_(std::move(name)), text_(text) {}

Input::~Input() {
  if (mapped_ != nullptr) munmap(mapped_, mapped_size_);
}

void Input::read_all(int descriptor) {
  for (std::size_t size = 0;;) {
    if (size == buffer_.size()) buffer_.resize(std::max(buffer_.capacity(), size * 2 + 4096));
    const ssize_t got = read(descriptor, buffer_.data() + size, buffer_.size() - size);
    if (got < 0 && (errno != EINTR || interrupted)) cannot_read(name_, std::strerror(errno));
    if (got > 0) size += static_cast<std::size_t>(got);
    check_size(name_, size, kLargestStream);
    text_ = {buffer_.data(), size};
    if (text_.starts_with(std::string_view("\0\0\0\0", 4))) cannot_read(name_, "it is not text");
    if (got == 0) return;
  }
}

void Input::decode() {
  if (is_gzip(text_)) {
    buffer_ = gunzipped(name_, text_, kLargestStream);
    text_ = {buffer_.data(), buffer_.size()};
    if (mapped_ != nullptr) munmap(mapped_, mapped_size_);
    mapped_ = released_ = nullptr;
  }
  text_ = decoded(*this, decoded_);
  if (!decoded_.empty()) released_ = nullptr;
}

void Input::release(const char* position) {
  const std::ptrdiff_t length = (position - released_) / kReleaseStep * kReleaseStep;
  madvise(released_, static_cast<std::size_t>(length), MADV_DONTNEED);
  released_ += length;
}

void Input::fail(std::size_t line, std::string_view cause) const {
  throw Error(fmt::format("{}:{}: {}", name_, line, cause));
}

}  // namespace linpoint::detail
