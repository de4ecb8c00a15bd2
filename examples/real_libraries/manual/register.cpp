#include <atomic>
#include <linpoint/linpoint.hpp>

using Cell = std::atomic<int>;
const linpoint::Subject subject = linpoint::atomic_register<Cell>("std/atomic").wait_free()
    .read([](Cell& c) { return c.load(); })
    .write([](Cell& c, int v) { c = v; })
    .cas([](Cell& c, int from, int to) { return c.compare_exchange_strong(from, to); });
