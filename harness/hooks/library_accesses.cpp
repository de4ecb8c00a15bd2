// An entry is a list of accesses. Each is a letter and the positions of some arguments:
//
//   sP    reads the string at P               nPN   the same, but at most N bytes
//   rPN   reads N bytes at P                  wPN   writes them
//   cPS   writes to P a copy of string S      aPS   appends string S to the one at P
//   mPQ   compares two strings, and so reads both up to their first difference
//   bPQN  the same for at most N bytes        fPCN  searches N bytes at P for the byte C
//   iP    reads the first byte at P           oP    writes it
//
// An entry never claims a byte that the function might not touch, since that could be a false race.
#include "harness/hooks/library_accesses.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::pair<std::string_view, const char*> kEntries[] = {
    // clang-format off
    {"strlen", "s0"}, {"strnlen", "n01"}, {"strrchr", "s0"}, {"strchr", "i0"}, {"strchrnul", "i0"},
    {"strcmp", "m01"}, {"strncmp", "b012"}, {"strcasecmp", "m01"}, {"strncasecmp", "b012"},
    {"strcoll", "m01"}, {"strverscmp", "m01"}, {"strstr", "i0 s1"}, {"strcasestr", "i0 s1"},
    {"strspn", "i0 s1"}, {"strcspn", "i0 s1"}, {"strpbrk", "i0 s1"}, {"strtok", "i0 s1"},
    {"strtok_r", "i0 s1"}, {"strcpy", "s1 c01"}, {"stpcpy", "s1 c01"}, {"strncpy", "n12 w02"},
    {"stpncpy", "n12 w02"}, {"strcat", "s1 a01"}, {"strncat", "n12 s0"}, {"strxfrm", "s1"},
    {"memcmp", "r02 r12"}, {"bcmp", "r02 r12"}, {"memchr", "f012"}, {"memmem", "r23"},
    {"mempcpy", "r12 w02"}, {"bcopy", "r02 w12"}, {"bzero", "w01"}, {"explicit_bzero", "w01"},
    {"__memcpy_chk", "r12 w02"}, {"__memmove_chk", "r12 w02"}, {"__memset_chk", "w02"},
    {"__strcpy_chk", "s1 c01"}, {"__stpcpy_chk", "s1 c01"}, {"__strncpy_chk", "n12 w02"},
    {"__strcat_chk", "s1 a01"},
    {"atoi", "i0"}, {"atol", "i0"}, {"atoll", "i0"}, {"atof", "i0"}, {"strtol", "i0"},
    {"strtoll", "i0"}, {"strtoul", "i0"}, {"strtoull", "i0"}, {"strtod", "i0"}, {"strtof", "i0"},
    {"strtold", "i0"}, {"strtoimax", "i0"}, {"strtoumax", "i0"}, {"__isoc23_strtol", "i0"},
    {"__isoc23_strtoul", "i0"}, {"sscanf", "s0"}, {"__isoc99_sscanf", "s0"},
    {"__isoc23_sscanf", "s0"}, {"wcslen", "i0"}, {"mbstowcs", "i1"}, {"wcstombs", "i1"},
    {"strftime", "s2 i3"}, {"strptime", "i0 s1"}, {"mktime", "i0"}, {"localtime_r", "i0 o1"},
    {"gmtime_r", "i0 o1"}, {"ctime_r", "i0 o1"}, {"asctime_r", "i0 o1"},
    {"getenv", "s0"}, {"setenv", "s0 s1"}, {"open", "s0"}, {"open64", "s0"}, {"fopen", "s0"},
    {"fopen64", "s0"}, {"stat", "s0"}, {"access", "s0"}, {"unlink", "s0"}, {"mkdir", "s0"},
    {"rename", "s0 s1"}, {"opendir", "s0"}, {"realpath", "s0"}, {"perror", "s0"},
    {"_ZSt11_Hash_bytesPKvmm", "r01"},
    // clang-format on
};

std::size_t common_length(const char* a, const char* b, std::size_t most) {
  std::size_t length = 0;
  while (length < most && a[length] == b[length] && a[length] != '\0') ++length;
  return std::min(length + 1, most);
}

/// A block that has been freed may hold anything, so its strings have no length.
bool is_freed(Run& run, const void* address) {
  const auto at = reinterpret_cast<std::uintptr_t>(address);
  return Heap::holds(at) && run.memory.heap().is_freed(at);
}

}  // namespace

const char* accesses_of(std::string_view function) {
  const auto* const found =
      std::ranges::find(kEntries, function, &std::pair<std::string_view, const char*>::first);
  return found != std::end(kEntries) ? found->second : nullptr;
}

void announce_for_library(Run& run, const void* address, std::size_t size, Access::Kind kind,
                          const void* pc) {
  if (address == nullptr || size == 0 || run.rules.as_version_2 || Accesses::can_skip(address))
    return;
  Accesses(run).plain({address, size, kind, pc});
}

void announce_string(Run& run, const char* text, const void* pc, std::size_t most) {
  if (text == nullptr || run.setting_up) return;
  const std::size_t length = is_freed(run, text) ? 0 : strnlen(text, most);
  announce_for_library(run, text, std::min(length + 1, most), Access::read, pc);
}

void announce_accesses(Run& run, const char* entry, const std::array<long, 6>& arguments,
                       const void* pc) {
  if (run.setting_up) return;
  const auto argument = [&](int i) { return arguments[static_cast<std::size_t>(entry[i] - '0')]; };
  const auto text = [&](int i) { return reinterpret_cast<const char*>(argument(i)); };
  const auto number = [&](int i) { return static_cast<std::size_t>(argument(i)); };
  const auto read = [&](const void* address, std::size_t size) {
    announce_for_library(run, address, size, Access::read, pc);
  };
  const auto write = [&](const void* address, std::size_t size) {
    announce_for_library(run, address, size, Access::write, pc);
  };
  const auto compare = [&](std::size_t most) {
    const std::size_t length = common_length(text(1), text(2), most);
    read(text(1), length);
    read(text(2), length);
  };
  for (; *entry != '\0'; entry += std::strcspn(entry, " "), entry += *entry == ' ' ? 1 : 0) {
    switch (*entry) {
      // clang-format off
      case 's': announce_string(run, text(1), pc); break;
      case 'n': announce_string(run, text(1), pc, number(2)); break;
      case 'r': read(text(1), number(2)); break;
      case 'w': write(text(1), number(2)); break;
      case 'i': read(text(1), 1); break;
      case 'o': write(text(1), 1); break;
      case 'c': write(text(1), std::strlen(text(2)) + 1); break;
      case 'a': write(text(1) + std::strlen(text(1)), std::strlen(text(2)) + 1); break;
      case 'm': compare(SIZE_MAX); break;
      case 'b': compare(number(3)); break;
      // clang-format on
      default: {
        const void* const found = std::memchr(text(1), static_cast<int>(number(2)), number(3));
        read(text(1), found != nullptr ? Range::of(text(1), found).size + 1 : number(3));
      }
    }
  }
  // The call may write more than it has announced. This must not end an access that is under way.
  if (run.observed) run.tell_all([](Observer& observer) { observer.on_prebuilt_call(); });
}

}  // namespace linpoint::detail
