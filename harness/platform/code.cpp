#include "harness/platform/code.hpp"

#include <sys/mman.h>
#include <unwind.h>

#include <cerrno>
#include <cstring>
#include <map>

#include "harness/platform/platform.hpp"

namespace linpoint::detail::platform {
namespace {

std::map<std::uintptr_t, std::uint8_t>& original_bytes() {
  static auto& bytes = *new std::map<std::uintptr_t, std::uint8_t>;
  return bytes;
}

}  // namespace

bool overwrite_code(std::uintptr_t address, std::span<const std::uint8_t> bytes) {
  const int subjects_errno = errno;
  const std::uintptr_t page = address & -page_bytes();
  const bool writable = mprotect(reinterpret_cast<void*>(page), address + bytes.size() - page,
                                 PROT_READ | PROT_WRITE | PROT_EXEC) == 0;
  errno = subjects_errno;
  if (!writable) return false;
  char* const code = reinterpret_cast<char*>(address);
  for (std::size_t i = 0; i < bytes.size(); ++i) original_bytes().try_emplace(address + i, code[i]);
  std::memcpy(code, bytes.data(), bytes.size());
  __builtin___clear_cache(code, code + bytes.size());
  return true;
}

[[gnu::no_sanitize_address]] void read_original_code(std::uintptr_t address,
                                                     std::span<std::uint8_t> out) {
  for (std::size_t i = 0; i < out.size(); ++i)
    out[i] = reinterpret_cast<const volatile std::uint8_t*>(address)[i];
  for (auto byte = original_bytes().lower_bound(address);
       byte != original_bytes().end() && byte->first < address + out.size(); ++byte)
    out[byte->first - address] = byte->second;
}

std::uintptr_t function_at(std::uintptr_t address) {
  // It expects a return address, and so looks one byte back.
  return reinterpret_cast<std::uintptr_t>(
      _Unwind_FindEnclosingFunction(reinterpret_cast<void*>(address + 1)));
}

}  // namespace linpoint::detail::platform
