#pragma once

#include <linpoint/subject.hpp>

namespace impls {

extern const linpoint::Subject kMichaelScott;
extern const linpoint::Subject kTreiber;
extern const linpoint::Subject kUnreclaimedQueue;
extern const linpoint::Subject kUnreclaimedStack;
/// Programs in which so many threads each lock one mutex.
extern const linpoint::Subject kLockers6;
extern const linpoint::Subject kLockers63;

}  // namespace impls
