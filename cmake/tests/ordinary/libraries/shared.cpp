#include <arpa/nameser.h>

#include <increments.hpp>

#ifndef shared_EXPORTS
#error "The twin lacks the library's DEFINE_SYMBOL."
#endif

namespace {

const unsigned char kOne[] = {0, 1};
const int kStep = static_cast<int>(ns_get16(kOne));  // From the private dependency.

}  // namespace

int step_of_shared() { return kStep; }
void increment_in_shared(int* count) { *count = *count + 1; }
