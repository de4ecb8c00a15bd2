#pragma once

#include <linpoint/subject.hpp>

namespace impls {

extern const linpoint::Subject kMichaelScott;
extern const linpoint::Subject kTreiber;

}  // namespace impls
