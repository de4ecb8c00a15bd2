// C's streams and formatting. A FILE is a lock, and a format reads its strings.
#include <cstdarg>
#include <cstdio>
#include <cstring>

#include "harness/hooks/library_accesses.hpp"
#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

pthread_mutex_t* lock_of(const FILE* stream) {
  const pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  return &runtime().tables().stream_locks.try_emplace(stream, recursive).first->second;
}

/// Makes a call that locks the stream. That is no switch point, unless flockfile holds it.
template <class Use>
auto with_stream(const Interception& call, FILE* stream, Use use) {
  runtime().process.has_printed = true;
  if (stream != nullptr && !call.run.setting_up) {
    const auto address = reinterpret_cast<std::uintptr_t>(stream);
    if (Heap::holds(address) && call.run.memory.heap().is_freed(address))
      announce_for_library(call.run, stream, 1, Access::read, call.pc);
    pthread_mutex_t* const lock = lock_of(stream);
    if (is_held_by_another(call.run, lock)) {
      lock_mutex(call, lock);
      unlock_mutex(call, lock);
    }
    call.waits().acquire(lock);
    call.waits().release(lock);
  }
  call.accesses().prebuilt_code();
  return call.hooked(use);
}

/// A stream of the C++ library may be given bytes that it has ordered in ways that we cannot see.
void read_text(const Interception& call, const void* text, std::size_t size) {
  if (call.from == Code::instrumented)
    announce_for_library(call.run, text, size, Access::read, call.pc);
}

/// Announces the strings that a format prints. It gives up at anything unusual.
void read_arguments(const Interception& call, const char* format, std::va_list given) {
  if (call.run.setting_up) return;
  std::va_list list;
  va_copy(list, given);
  for (const char* at = format; (at = std::strchr(at, '%')) != nullptr; ++at) {
    const char* const letter = at + 1 + std::strspn(at + 1, "#0123456789-+ '.*hlLqjzt");
    const std::string_view modifiers(at + 1, letter);
    const std::size_t dot = modifiers.find('.');
    int last_star = -1;
    for (const char modifier : modifiers)
      last_star = modifier == '*' ? va_arg(list, int) : last_star;
    at = letter;
    if (*letter == 's' && !modifiers.ends_with('l')) {
      const long most = dot == std::string_view::npos ? -1
                        : modifiers.ends_with('*')    ? last_star
                                                   : std::strtol(&modifiers[dot] + 1, nullptr, 10);
      announce_string(call.run, va_arg(list, const char*), call.pc, static_cast<std::size_t>(most));
    } else if (*letter == '\0' || std::strchr("%mdiouxXcpsnaAeEfFgG", *letter) == nullptr) {
      break;
    } else if (std::strchr("aAeEfFgG", *letter) != nullptr) {
      // NOLINTNEXTLINE(bugprone-branch-clone): the types differ.
      modifiers.ends_with('L') ? void(va_arg(list, long double)) : void(va_arg(list, double));
    } else if (*letter != '%' && *letter != 'm') {
      va_arg(list, long);
    }
  }
  va_end(list);
}

int print_to_stream(const void* pc, FILE* stream, const char* format, std::va_list list) {
  if (!exploring()) return std::vfprintf(stream, format, list);
  const Interception call(*running().run, pc, __builtin_dwarf_cfa());
  read_arguments(call, format, list);
  return with_stream(call, stream, [&] { return std::vfprintf(stream, format, list); });
}

int print_to_buffer(const void* pc, char* out, std::size_t size, const char* format,
                    std::va_list list) {
  if (exploring() && !running().run->setting_up) {
    const Interception call(*running().run, pc, __builtin_dwarf_cfa());
    read_arguments(call, format, list);
    call.accesses().prebuilt_code();
    std::va_list again;
    va_copy(again, list);
    const auto length = static_cast<std::size_t>(std::vsnprintf(nullptr, 0, format, again));
    va_end(again);
    announce_for_library(call.run, out, std::min(length + 1, size), Access::write, pc);
  }
  return size == SIZE_MAX ? std::vsprintf(out, format, list)
                          : std::vsnprintf(out, size, format, list);
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_PRINT(name, v_name, print, arguments, ...)                          \
  LINPOINT_HOOK(int, v_name, __VA_ARGS__, std::va_list list) {                       \
    return print(LINPOINT_CALLER, LINPOINT_ALL arguments, format, list);             \
  }                                                                                  \
  LINPOINT_HOOK(int, name, __VA_ARGS__, ...) {                                       \
    std::va_list list;                                                               \
    va_start(list, format);                                                          \
    const int result = print(LINPOINT_CALLER, LINPOINT_ALL arguments, format, list); \
    va_end(list);                                                                    \
    return result;                                                                   \
  }
#define LINPOINT_ALL(...) __VA_ARGS__
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_PRINT(printf, vprintf, print_to_stream, (stdout), const char* format)
LINPOINT_PRINT(fprintf, vfprintf, print_to_stream, (stream), FILE* stream, const char* format)
LINPOINT_PRINT(sprintf, vsprintf, print_to_buffer, (out, SIZE_MAX), char* out, const char* format)
LINPOINT_PRINT(snprintf, vsnprintf, print_to_buffer, (out, size), char* out, std::size_t size,
               const char* format)
// What _FORTIFY_SOURCE makes of those.
LINPOINT_PRINT(__printf_chk, __vprintf_chk, print_to_stream, (stdout), int, const char* format)
LINPOINT_PRINT(__fprintf_chk, __vfprintf_chk, print_to_stream, (stream), FILE* stream, int,
               const char* format)
LINPOINT_PRINT(__sprintf_chk, __vsprintf_chk, print_to_buffer, (out, room), char* out, int,
               std::size_t room, const char* format)
LINPOINT_PRINT(__snprintf_chk, __vsnprintf_chk, print_to_buffer, (out, size), char* out,
               std::size_t size, int, std::size_t, const char* format)

LINPOINT_INTERCEPT(std::size_t, fwrite, const void* bytes, std::size_t size, std::size_t count,
                   FILE* stream) {
  read_text(*this, bytes, size * count);
  return with_stream(*this, stream, [&] { return real(bytes, size, count, stream); });
}

LINPOINT_INTERCEPT(int, fputs, const char* text, FILE* stream) {
  read_text(*this, text, std::strlen(text) + 1);
  return with_stream(*this, stream, [&] { return real(text, stream); });
}

LINPOINT_INTERCEPT(int, puts, const char* text) {
  read_text(*this, text, std::strlen(text) + 1);
  return with_stream(*this, stdout, [&] { return real(text); });
}

LINPOINT_INTERCEPT(int, fputc, int byte, FILE* stream) {
  return with_stream(*this, stream, [&] { return real(byte, stream); });
}

LINPOINT_INTERCEPT(int, putc, int byte, FILE* stream) {
  return with_stream(*this, stream, [&] { return real(byte, stream); });
}

LINPOINT_INTERCEPT(int, putchar, int byte) {
  return with_stream(*this, stdout, [&] { return real(byte); });
}

LINPOINT_INTERCEPT(int, fflush, FILE* stream) {
  return with_stream(*this, stream, [&] { return real(stream); });
}

LINPOINT_INTERCEPT(std::size_t, fread, void* out, std::size_t size, std::size_t count,
                   FILE* stream) {
  return with_stream(*this, stream, [&] { return real(out, size, count, stream); });
}

LINPOINT_INTERCEPT(char*, fgets, char* out, int size, FILE* stream) {
  return with_stream(*this, stream, [&] { return real(out, size, stream); });
}

LINPOINT_INTERCEPT(int, fgetc, FILE* stream) {
  return with_stream(*this, stream, [&] { return real(stream); });
}

LINPOINT_INTERCEPT(void, flockfile, FILE* stream) { lock_mutex(*this, lock_of(stream)); }
LINPOINT_INTERCEPT(int, ftrylockfile, FILE* stream) {
  return lock_mutex(*this, lock_of(stream), kNoWait);
}
LINPOINT_INTERCEPT(void, funlockfile, FILE* stream) { unlock_mutex(*this, lock_of(stream)); }

}  // namespace linpoint::detail
