#include <unistd.h>

#include <increments.hpp>

namespace {

const int kProcess = getpid();

}  // namespace

int process_that_initialized() { return kProcess; }
