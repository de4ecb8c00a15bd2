#include "harness/launch/executable.hpp"

#include <elf.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace linpoint::detail {
namespace {

bool can_be_run(const std::string& path) {
  std::error_code unused;
  return access(path.c_str(), X_OK) == 0 && std::filesystem::is_regular_file(path, unused);
}

std::string find_in_path(const std::string& command) {
  if (command.find('/') != std::string::npos) return can_be_run(command) ? command : "";
  const char* const variable = std::getenv("PATH");
  std::istringstream folders(variable != nullptr ? variable : "/bin:/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (std::string path = std::filesystem::path(folder) / command; can_be_run(path)) return path;
  }
  return {};
}

template <class T>
bool read_at(std::ifstream& file, std::uint64_t offset, T* out, std::size_t bytes = sizeof(T)) {
  return file.seekg(static_cast<std::streamoff>(offset))
      .read(reinterpret_cast<char*>(out), static_cast<std::streamsize>(bytes))
      .good();
}

}  // namespace

Executable::Executable(const std::string& command) {
  const std::string path = find_in_path(command);
  missing_ = path.empty();
  std::ifstream file(path, std::ios::binary);
  Elf64_Ehdr header{};
  if (!read_at(file, 0, &header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
      header.e_ident[EI_CLASS] != ELFCLASS64)
    return;
  is_static_ = true;
  const std::uintmax_t file_size = std::filesystem::file_size(path);
  Elf64_Phdr segment{};
  for (unsigned i = 0;
       i < header.e_phnum && read_at(file, header.e_phoff + i * sizeof segment, &segment); ++i) {
    if (segment.p_type == PT_INTERP) is_static_ = false;
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) != 0 || segment.p_filesz > file_size)
      continue;
    const std::size_t used = constants_.size();
    constants_.resize(used + segment.p_filesz);
    read_at(file, segment.p_offset, &constants_[used], segment.p_filesz);
  }
}

}  // namespace linpoint::detail
