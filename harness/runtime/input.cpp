#include "harness/runtime/input.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "harness/process/descriptors.hpp"

namespace linpoint::detail {

void take_piped_input(const std::string& path, ino_t pipe) {
  struct stat status {};
  if (fstat(STDIN_FILENO, &status) != 0 || S_ISREG(status.st_mode) || status.st_ino != pipe) return;
  const int file = open(path.c_str(), O_RDWR | O_CLOEXEC);
  flock(file, LOCK_EX);  // Other jobs may be at it too.
  lseek(file, 0, SEEK_END);
  std::array<char, 4096> buffer;
  for (pollfd watched{STDIN_FILENO, POLLIN, 0};;) {
    poll(&watched, 1, -1);
    const ssize_t got = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (got == 0 || (got < 0 && errno != EINTR && errno != EAGAIN)) break;
    if (got > 0) write_all(file, {buffer.data(), static_cast<std::size_t>(got)});
  }
  flock(file, LOCK_UN);
  lseek(file, 0, SEEK_SET);
  dup2(file, STDIN_FILENO);
  close(file);
}

}  // namespace linpoint::detail
