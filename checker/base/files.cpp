#include "checker/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include <linpoint/error.hpp>

namespace linpoint::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const std::string& path) {
  throw Error(fmt::format("{}: cannot write: {}", path, std::strerror(errno)));
}

void write_through(const std::string& file, const std::string& shown, const Content& content) {
  const std::unique_ptr<FILE, int (*)(FILE*)> out(std::fopen(file.c_str(), "we"), &std::fclose);
  if (!out) fail(shown);
  content([&](std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), out.get()) != text.size()) fail(shown);
  });
  if (std::fflush(out.get()) != 0) fail(shown);
  if (fsync(fileno(out.get())) != 0 && errno != EINVAL && errno != EROFS) fail(shown);
}

/// A name beside `path` that is gone again at the end of the scope.
class Draft {
 public:
  explicit Draft(const std::string& path) {
    static std::atomic<unsigned> serial;
    name_ = fmt::format("{}.{}-{}.tmp", path, getpid(), serial++);
    std::error_code reported_on_writing;
    fs::create_directories(fs::path(path).parent_path(), reported_on_writing);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() { unlink(name()); }
  const char* name() const { return name_.c_str(); }

 private:
  std::string name_;
};

/// Fails with EEXIST rather than replace a file. File systems offer one way or the other.
bool move_without_replacing(const char* from, const char* to) {
  if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return true;
  return errno != EEXIST && link(from, to) == 0;
}

}  // namespace

void write_file(const std::string& path, const Content& content) {
  std::error_code error;
  // Renaming onto a device or a pipe would replace it.
  if (fs::is_other(path, error)) return write_through(path, path, content);
  const fs::path linked = fs::is_symlink(path, error) ? fs::canonical(path, error) : fs::path();
  const std::string target = linked.empty() ? path : linked.string();
  const Draft draft(target);
  write_through(draft.name(), path, content);
  if (std::rename(draft.name(), target.c_str()) != 0) fail(path);
}

void write_file(const std::string& path, std::string_view text) {
  write_file(path, [&](const Sink& sink) { sink(text); });
}

std::string write_new_file(const std::string& folder, const std::string& stem,
                           const Content& content) {
  const std::string base = fs::path(folder) / stem;
  std::string path = base + ".json";
  const Draft draft(path);
  write_through(draft.name(), path, content);
  for (int copy = 2; !move_without_replacing(draft.name(), path.c_str()); ++copy) {
    if (errno != EEXIST) fail(path);
    path = fmt::format("{}-{}.json", base, copy);
  }
  return path;
}

}  // namespace linpoint::detail
