// An entry is a list of accesses. Each is a letter and the positions of some arguments:
//
//   sP    reads the string at P               nPN   the same, but at most N bytes
//   rPN   reads N bytes at P                  wPN   writes them
//   cPS   writes to P a copy of string S      aPS   appends string S to the one at P
//   mPQ   compares two strings, and so reads both up to their first difference
//   bPQN  the same for at most N bytes        fPCN  searches N bytes at P for the byte C
//   iP    reads the first byte at P           oP    writes it
//   xPNM  writes N times M bytes at P         k     leaves its buffer to the system call's hook
//   tP    reads the std::string at P          uP    changes it
//   zP    changes the C++ stream at P         yP    the same, as inline code goes on to do
//   hV    reads libc's own variable V         gV    changes it
//   d     looks at the file system            e     changes it
//
// An entry never claims a byte that the function might not touch, since that could be a false race.
// But the standard says which calls on a string or a stream race, so one field stands for the
// whole.
#include "harness/hooks/library_accesses.hpp"

#include <dlfcn.h>
#include <fnmatch.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

/// Each entry, with the functions that have it. They cover the functions that ThreadSanitizer
/// intercepts for the memory that they touch, unless those have hooks.
constexpr std::pair<const char*, std::string_view> kEntries[] = {
    // clang-format off
    // Strings and bytes.
    {"s0", "strlen strrchr sscanf vsscanf __isoc99_sscanf __isoc99_vsscanf __isoc23_sscanf"},
    {"n01", "strnlen __strndup"},
    {"m01", "strcmp strcasecmp strcoll strverscmp"},
    {"b012", "strncmp strncasecmp"},
    {"i0 s1", "strstr strcasestr strspn strcspn strpbrk strtok_r strptime"},
    {"i0 s1 g0", "strtok"},
    {"s1 c01", "strcpy stpcpy __strcpy_chk __stpcpy_chk"},
    {"n12 w02", "strncpy stpncpy __strncpy_chk"},
    {"s1 a01", "strcat __strcat_chk"},
    {"n12 s0", "strncat"},
    {"s1", "strxfrm strxfrm_l __strxfrm_l regcomp regexec setlocale name_to_handle_at"},
    {"r02 r12", "memcmp bcmp"},
    {"f012", "memchr"},
    {"r23", "memmem"},
    {"r12 w02", "mempcpy __memcpy_chk __memmove_chk"},
    {"r02 w12", "bcopy"},
    {"w01", "bzero __bzero explicit_bzero"},
    {"w02", "__memset_chk"},
    {"r01", "_ZSt11_Hash_bytesPKvmm"},
    {"i0", "strchr strchrnul memrchr atoi atol atoll atof strtol strtoll strtoul strtoull strtod strtof "
           "strtold strtoimax strtoumax __isoc23_strtol __isoc23_strtoul wcslen wcsnlen wcsdup bsearch tsearch"},
    {"i1", "mbstowcs wcstombs mbsrtowcs mbsnrtowcs wcsrtombs wcsnrtombs wcsxfrm wcsxfrm_l iconv"},
    {"i1 o0", "wcscat wcsncat"},
    {"x012", "qsort qsort_r"},
    // Formatting, time and numbers.
    {"s2 i3", "strftime"},
    {"s1 o0", "asprintf vasprintf"},
    {"i0", "mktime ether_ntoa backtrace_symbols"},
    {"i0 g1", "gmtime localtime"},
    {"i0 g2", "asctime"},
    {"i0 g1 g2", "ctime"},
    {"i0 o1", "localtime_r gmtime_r ctime_r asctime_r random_r drand48_r lrand48_r ether_ntoa_r"},
    {"o0", "rand_r frexp frexpf frexpl modf modff modfl lgamma_r lgammaf_r lgammal_r remquo remquof remquol "
           "sincos sincosf sincosl wcrtomb wctomb backtrace times ftime uname sysinfo getloadavg getcwd "
           "getresuid getresgid ctermid tmpnam tmpnam_r getifaddrs regfree"},
    {"o1", "strerror_r __xpg_strerror_r clock_getres getitimer confstr getgroups ttyname_r ptsname_r tcgetattr "
           "if_indextoname sched_getparam"},
    // Names of files, users and hosts.
    {"s0", "perror dlopen sem_open sem_unlink getpwnam getpwnam_r getgrnam getgrnam_r getgrouplist initgroups "
           "gethostbyname gethostbyname2 gethostbyname_r gethostbyname2_r getaddrinfo getprotobyname "
           "getnetbyname if_nametoindex wordexp getxattr lgetxattr listxattr llistxattr textdomain tempnam "
           "getpass ether_aton"},
    {"s0 s1", "crypt crypt_r"},
    {"s0 o1", "statfs statfs64 statvfs statvfs64 inet_aton ether_aton_r"},
    {"s1 o2", "inet_pton"},
    {"s0 h3", "getenv"},
    {"s0 s1 g3", "setenv"},
    {"s0 g3", "unsetenv putenv"},
    {"s0 d", "access opendir realpath canonicalize_file_name glob glob64 scandir scandir64"},
    {"s1 d", "faccessat fstatat fstatat64 statx"},
    {"s0 d o1", "stat stat64 lstat lstat64 readlink"},
    {"s1 d o2", "readlinkat __xstat __xstat64 __lxstat __lxstat64"},
    {"s0 e", "open open64 __open_2 __open64_2 creat creat64 fopen fopen64 freopen freopen64 unlink remove mkdir "
             "rmdir mkfifo chmod truncate truncate64"},
    {"s1 e", "openat openat64 unlinkat mkdirat renameat renameat2 linkat"},
    {"s0 s1 e", "rename link symlink"},
    {"i1 o2", "inet_ntop"},
    {"o1", "fstat fstat64 fstatfs fstatfs64 fstatvfs fstatvfs64 readdir_r readdir64_r getpwuid_r getgrgid_r "
           "getsockname getpeername timerfd_gettime"},
    // Objects that a call sets up.
    {"o0", "pthread_mutex_init pthread_rwlock_init pthread_spin_init pipe pipe2 sigemptyset sigfillset "
           "sigandset sigorset sigpending open_memstream"},
    {"o3", "socketpair getsockopt"},
    // What a call that may wait writes, it writes later. So these only read.
    {"i0", "poll ppoll getline getdelim __getdelim wait getnameinfo gethostbyaddr gethostbyaddr_r"},
    {"i1", "epoll_wait epoll_pwait accept accept4 bind connect waitpid wait4 readv preadv preadv64 recvmsg "
           "recvmmsg writev pwritev pwritev64 sendmsg sendmmsg msgsnd eventfd_read sigaction sigprocmask "
           "pthread_sigmask setitimer"},
    {"r12", "write pwrite pwrite64 send sendto"},
    {"k", "read pread pread64 recv recvfrom __read_chk __recv_chk"},
    // clang-format on
};

/// The same for the parts of the C++ library that are not compiled with the program. The names are
/// patterns, in which @ stands for libstdc++'s std::string or std::wstring and % for libc++'s, and
/// the first match counts. T is the position of `this` in a method that returns an object.
constexpr std::pair<const char*, std::string_view> kEntriesOfCxx[] = {
    // clang-format off
    // Strings, before C++20.
    {"tT", "_ZNK@6substr*"},
    {"t0", "_ZNK@4size* _ZNK@6length* _ZNK@5empty* _ZNK@8capacity* _ZNK@5c_str* _ZNK@4copy* _ZNK@7compare* "
           "_ZNK@4find* _ZNK@5rfind* _ZNK@1?find_* _ZNK@6cbegin* _ZNK@4cend* _ZNK@cv* _Z*@ixEm _Z*@2atEm "
           "_Z*@4dataEv _Z*@5frontEv _Z*@4backEv _Z*@5beginEv _Z*@3endEv _ZN@D?Ev"},
    {"r12 u0", "_ZN@9_M_appendEPK?m _ZN@6appendEPK?m _ZN@6assignEPK?m _ZN@C?EPK?mRKS3_"},
    {"r34 u0", "_ZN@10_M_replaceE* _ZN@7replaceEmmPK?m"},
    {"s1 u0", "_ZN@6appendEPKc _ZN@6assignEPKc _ZN@aSEPKc _ZN@pLEPKc _ZN@C?EPKcRKS3_"},
    {"t1 u0", "_ZN@9_M_assignE* _ZN@6appendERKS4_* _ZN@6assignERKS4_* _ZN@aSERKS4_ _ZN@pLERKS4_ _ZN@C?ERKS4_*"},
    {"u1 u0", "_ZN@4swap* _ZN@6assignEOS4_ _ZN@aSEOS4_ _ZN@C?EOS4_*"},
    {"u0", "_ZN@C[12]* _ZN@aS* _ZN@pL* _ZN@6append* _ZN@6assign* _ZN@6insert* _ZN@5erase* _ZN@7replace* "
           "_ZN@5clear* _ZN@6resize* _ZN@7reserve* _ZN@9push_back* _ZN@8pop_back* _ZN@13shrink_to_fit* "
           "_ZN@8_M_erase* _ZN@9_M_mutate* _ZN@14_M_replace_aux* _ZN@12_M_construct* _ZN@13_M_set_length*"},
    // Streams.
    {"z0 u1", "_ZSt7getline*7__cxx1112basic_string* _ZStrsI*basic_istream*7__cxx1112basic_string*"},
    {"t1 z0", "_ZStlsI*basic_ostream*7__cxx1112basic_string*"},
    {"r12 z0", "_ZSt16__ostream_insert* _ZNSo5write*"},
    {"s1 z0", "_ZStlsISt11char_traitsIcEERSt13basic_ostream*PKc"},
    {"z0", "_ZNSols* _ZNSo9_M_insert* _ZNSo3put* _ZNSo5flush* _ZStlsISt11char_traitsIcEERSt13basic_ostream* "
           "_ZNSirs* _ZNSi10_M_extract* _ZNSi4read* _ZNSi3get* _ZSt7getline* _ZStrsI*basic_istream* "
           "_ZNSt14basic_[io]fstream*5closeEv"},
    {"iT", "_ZNKSt7__cxx1119basic_ostringstream*3strEv"},
    // Lists and files.
    {"o0", "_ZNSt8__detail15_List_node_base10_M_reverse*"},
    {"o1 o0", "_ZNSt8__detail15_List_node_base4swap*"},
    {"e", "_ZNSt10filesystem[0-9]*RKNS_7__cxx114pathE* _ZNSt1?basic_*fstream*C1E[PR]K* _ZNSt1?basic_f*4openE* "
          "_ZNSt14basic_[io]fstream*4openE*"},
    // libc++. The first byte of a string says where its characters are, so every use reads that.
    {"i0", "_ZNK%* _ZN%2atEm _ZN%D?Ev"},
    {"r12 o0 u0", "_ZN%6appendEPK?m _ZN%6assignEPK?m _ZN%*__assign_*EPK?m _ZN%*__assign_no_aliasI* _ZN%*__init*EPK?m*"},
    {"s1 o0 u0", "_ZN%6appendEPKc _ZN%6assignEPKc _ZN%17__assign_externalEPKc"},
    {"i1 o0 u0", "_ZN%aSERKS5_ _ZN%C?ERKS5_* _ZN%6appendERKS5_* _ZN%6assignERKS5_*"},
    {"o0 u0", "_ZN%*"},
    {"r12 z0", "_ZNSt3__113basic_ostreamI*5write*"},
    {"y1", "_ZNSt3__113basic_[io]streamI*6sentryC*"},
    {"z0", "_ZNSt3__113basic_ostreamI*EEls* _ZNSt3__113basic_ostreamI*EE3put* _ZNSt3__113basic_ostreamI*EE5flush* "
           "_ZNSt3__113basic_istreamI*EErs* _ZNSt3__113basic_istreamI*EE4read* _ZNSt3__113basic_istreamI*EE3get*"},
    {"e", "_ZNSt3__14__fs10filesystem[0-9]*__*RKNS1_4pathE* _ZNSt3__11?basic_*f*4openE*"},
    // clang-format on
};

std::size_t common_length(const char* a, const char* b, std::size_t most) {
  std::size_t length = 0;
  while (length < most && a[length] == b[length] && a[length] != '\0') ++length;
  return std::min(length + 1, most);
}

constexpr std::array kVariablesOfLibc{"the position of strtok",
                                      "the result of gmtime and localtime",
                                      "the result of asctime and ctime", "the environment"};
std::array<char, kVariablesOfLibc.size()> variables_of_libc{};  // A byte stands for each.

/// A string's length is its second word. In libc++ that holds only for a long string.
constexpr std::size_t kOffsetOfLength = sizeof(char*);

/// Threads may share these without a lock.
bool is_standard_stream(const void* stream) {
  static const auto standard = [] {
    std::vector<const void*> streams;
    for (const std::string name : {"4cout", "4cerr", "4clog", "3cin"}) {
      for (const std::string& symbol : {"_ZSt" + name, "_ZNSt3__1" + name + "E"})
        streams.push_back(dlsym(RTLD_DEFAULT, symbol.c_str()));
    }
    return streams;
  }();
  return std::ranges::count(standard, stream) != 0;
}

/// libc++ reads and resets the width of `std::cout` in the program's own code, with no lock.
void trust_stream(Run& run, const char* stream) {
  constexpr std::size_t kStreamBytes = 160;
  const Range whole = Range::of(stream, stream + kStreamBytes);
  if (std::ranges::count(run.trusted, whole.begin, &Range::begin) == 0)
    run.trusted.push_back(whole);
}

/// A block that has been freed may hold anything, so its strings have no length.
bool is_freed(Run& run, const void* address) {
  const auto at = reinterpret_cast<std::uintptr_t>(address);
  return Heap::holds(at) && run.memory.heap().is_freed(at);
}

/// It is a switch point, and orders no memory.
void use_files(Run& run, bool changes, const void* pc) {
  if (run.rules.as_version_2) return;
  run.step({nullptr, 0, Access::file_system, pc});
  if (changes) run.scheduler.memory_changed();  // A thread may be polling for a file.
}

const char* accesses_of_cxx(std::string name) {
  constexpr std::pair<std::string_view, const char*> kStrings[] = {
      {"St7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE", "@"},
      {"St7__cxx1112basic_stringIwSt11char_traitsIwESaIwEE", "@"},
      {"St3__112basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEE", "%"},
      {"St3__112basic_stringIwNS_11char_traitsIwEENS_9allocatorIwEEE", "%"}};
  for (const auto& [type, sign] : kStrings) {
    const std::size_t at = name.starts_with("_ZNK") ? 4 : 3;
    if (std::string_view(name).substr(at).starts_with(type)) name.replace(at, type.size(), sign);
  }
  for (const auto& [entry, patterns] : kEntriesOfCxx) {
    for (std::size_t at = 0, end = 0; at < patterns.size(); at = end + 1) {
      end = std::min(patterns.find(' ', at), patterns.size());
      if (fnmatch(std::string(patterns.substr(at, end - at)).c_str(), name.c_str(), 0) == 0)
        return entry;
    }
  }
  return nullptr;
}

}  // namespace

const char* accesses_of(std::string_view function) {
  const std::string word = " " + std::string(function) + " ";
  for (const auto& [entry, names] : kEntries) {
    if ((" " + std::string(names) + " ").find(word) != std::string::npos) return entry;
  }
  return function.starts_with("_ZN") || function.starts_with("_ZSt")
             ? accesses_of_cxx(std::string(function))
             : nullptr;
}

const char* variable_of_libc_at(std::uintptr_t address) {
  const std::uintptr_t index = address - reinterpret_cast<std::uintptr_t>(variables_of_libc.data());
  return index < kVariablesOfLibc.size() ? kVariablesOfLibc[index] : nullptr;
}

void announce_for_library(Run& run, const void* address, std::size_t size, Access::Kind kind,
                          const void* pc) {
  const bool is_too_large = size >> platform::address_bits() != 0;  // The call will refuse it.
  if (address == nullptr || size == 0 || is_too_large || run.rules.as_version_2 ||
      Accesses::can_skip(address))
    return;
  Accesses(run).plain(
      {.address = address, .size = size, .kind = kind, .pc = pc, .is_by_library = true});
}

void announce_string(Run& run, const char* text, const void* pc, std::size_t most) {
  if (text == nullptr || run.setting_up) return;
  const std::size_t length = is_freed(run, text) ? 0 : strnlen(text, most);
  announce_for_library(run, text, std::min(length + 1, most), Access::read, pc);
}

void announce_accesses(Run& run, const char* entry, const std::array<long, 6>& arguments,
                       const void* pc) {
  if (run.setting_up) return;
  const auto argument = [&](int i) {
    return arguments[entry[i] == 'T' ? platform::kThisAfterResult
                                     : static_cast<std::size_t>(entry[i] - '0')];
  };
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
      case 'x': write(text(1), number(2) * number(3)); break;
      case 'k': runtime().of(run.thread()).reader = pc; break;
      case 'z': if (!is_standard_stream(text(1))) write(text(1), 1); break;
      case 'y': is_standard_stream(text(1)) ? trust_stream(run, text(1)) : write(text(1), 1); break;
      case 't': read(text(1) + kOffsetOfLength, sizeof(std::size_t)); break;
      case 'u': write(text(1) + kOffsetOfLength, sizeof(std::size_t)); break;
      case 'h': read(variables_of_libc.data() + (entry[1] - '0'), 1); break;
      case 'g': write(variables_of_libc.data() + (entry[1] - '0'), 1); break;
      case 'd': case 'e': use_files(run, *entry == 'e', pc); break;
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
