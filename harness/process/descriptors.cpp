#include "harness/process/descriptors.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include <linpoint/error.hpp>

namespace linpoint::detail {

Descriptor::Descriptor(int made, const char* what) : number_(made) {
  if (made >= 0 && made <= STDERR_FILENO) {
    number_ = fcntl(made, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(made);
  }
  if (number_ < 0) throw Error(fmt::format("cannot open {}: {}", what, std::strerror(errno)));
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Descriptor Descriptor::in_memory() {
  Descriptor file(memfd_create("linpoint", MFD_CLOEXEC), "a file in memory");
  fcntl(file.number(), F_SETFL, O_APPEND);
  return file;
}

std::string Descriptor::path() const { return fmt::format("/proc/{}/fd/{}", getpid(), number_); }

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = write(descriptor, bytes.data(), bytes.size());
    if (sent < 0 && errno != EINTR) return false;
    if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
  }
  return true;
}

std::string read_from(int descriptor, std::size_t offset) {
  std::string bytes;
  std::array<char, 4096> buffer;
  for (ssize_t got = 0; (got = pread(descriptor, buffer.data(), buffer.size(),
                                     static_cast<off_t>(offset + bytes.size()))) > 0;)
    bytes.append(buffer.data(), static_cast<std::size_t>(got));
  return bytes;
}

std::string contents_of_file(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return {};
  std::string bytes = read_from(file);
  close(file);
  return bytes;
}

std::vector<int> open_descriptors() {
  std::vector<int> found;
  DIR* const folder = opendir("/proc/thread-self/fd");
  if (folder == nullptr) return found;
  while (const dirent* const entry = readdir(folder)) {
    const auto number = static_cast<int>(std::strtol(entry->d_name, nullptr, 10));
    if (entry->d_name[0] != '.' && number != dirfd(folder)) found.push_back(number);
  }
  closedir(folder);
  return found;
}

std::vector<int> members_of_epoll(int descriptor) {
  std::vector<int> members;
  const std::string text = contents_of_file(fmt::format("/proc/thread-self/fdinfo/{}", descriptor));
  constexpr std::string_view kLabel = "\ntfd:";
  for (std::size_t at = 0; (at = text.find(kLabel, at)) != std::string::npos;)
    members.push_back(static_cast<int>(std::strtol(&text[at += kLabel.size()], nullptr, 10)));
  return members;
}

}  // namespace linpoint::detail
