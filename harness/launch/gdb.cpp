#include "harness/launch/gdb.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>

#include <linpoint/error.hpp>

#include "harness/explore/debuggee.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/descriptors.hpp"

namespace linpoint::detail {
namespace {

constexpr int kShellFoundNothing = 127;

// The fatal signals go to our handler, which then stops in the same way as for any other failure.
// The program is left at its first instruction, so that both `run` and `continue` start it.
constexpr std::string_view kScript = R"(set breakpoint pending on
set print thread-events off
set confirm off
handle SIGSYS SIGSEGV SIGBUS SIGFPE SIGILL SIGABRT SIGPIPE nostop noprint pass
unset environment LINES
unset environment COLUMNS
set exec-wrapper env{0}
define hook-stop
  if $_thread != 0
    if {2} == {1:#x} && {3} != 0
      set $linpoint_pc = {3}
      set $linpoint_inlined = {4}
      while $pc != $linpoint_pc
        up-silently
      end
      up-silently $linpoint_inlined
    end
  end
end
starti
echo \nlinpoint: set your breakpoints, and then "continue". It stops at the failure by itself.\n
)";

}  // namespace

int run_gdb(const std::string& gdb, const CommandLine& settings, const CommandLine& program) {
  const Descriptor script = Descriptor::in_memory();
  const auto& [mark, pc, inlined] = platform::kLastSystemCallArguments;
  write_all(script.number(),
            fmt::format(kScript, quoted_words(settings), kMarkOfOurStop, mark, pc, inlined));
  // The user's own options come last, so that their -ex commands follow our script.
  const std::string command =
      fmt::format("set -- {}; gdb=$1; shift; exec \"$gdb\" -q -x {} \"$@\" --args{}", gdb,
                  script.path(), quoted_words(program));
  // This leaves an interrupt from the terminal to gdb.
  const int status = std::system(command.c_str());  // NOLINT(cert-env33-c)
  if (status < 0 || (WIFEXITED(status) && WEXITSTATUS(status) == kShellFoundNothing))
    throw Error(fmt::format("cannot start '{}'. Install gdb, or name it with --gdb", gdb));
  return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

}  // namespace linpoint::detail
