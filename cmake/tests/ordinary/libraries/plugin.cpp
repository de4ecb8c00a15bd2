#include <increments.hpp>

namespace {

struct Registration {
  Registration() {
    plugin() = [](int* count) { *count = *count + 1; };
  }
} registration;

}  // namespace
