// A library for behaviours.cpp to load.
#include <atomic>

namespace {

std::atomic<int> count{0};

}  // namespace

extern "C" void plugin_add() { ++count; }
extern "C" void plugin_lose() { count = count + 1; }
extern "C" int plugin_count() { return count; }
