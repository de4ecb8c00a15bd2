// Each must fail. The racing access is a large one, or is made by the C or C++ library.
#undef NDEBUG
#include <array>
#include <atomic>
#include <cassert>
#include <cstdio>
#include <cstring>
#include <linpoint/linpoint.hpp>
#include <map>
#include <thread>
using enum std::memory_order;

template <class T, class Write, class Check>
void publish(Write write, Check check) {
  static T data;
  std::atomic<bool> ready{false};
  std::jthread writer([&] {
    write(data);
    ready.store(true, relaxed);
  });  // Needs release.
  if (ready.load(relaxed)) assert(check(data));
}
template <int N>
struct Bytes {
  char b[N];
};
template <int N>
Bytes<N> source{{1}};
template <int N>
void assign() {
  publish<Bytes<N>>([](auto& d) { d = source<N>; }, [](auto& d) { return d.b[0] == 1; });
}
char shared[512];
template <int N>
void two_writers() {
  std::jthread x([] { std::memset(shared, 1, N); }), y([] { std::memset(shared, 2, N); });
}
const char* text = "hello hello hello hello";

const linpoint::Subject subjects[] = {
    linpoint::program("bug/control-struct-256", assign<256>),
    linpoint::program("bug/struct-264", assign<264>),
    linpoint::program("bug/memcpy-1500",
                      [] {
                        publish<Bytes<1500>>([](auto& d) { std::memcpy(&d, &source<1500>, 1500); },
                                             [](auto& d) { return d.b[0] == 1; });
                      }),
    linpoint::program("bug/fill-of-bytes",
                      [] {
                        publish<std::array<char, 32>>([](auto& d) { d.fill(7); },
                                                      [](auto& d) { return d[5] == 7; });
                      }),
    linpoint::program("bug/control-memset-256", two_writers<256>),
    linpoint::program("bug/memset-512", two_writers<512>),
    linpoint::program("bug/std-map",
                      [] {
                        publish<std::map<int, int>>([](auto& m) { m[1] = 42; },
                                                    [](auto& m) { return m.at(1) == 42; });
                      }),
    linpoint::program("bug/snprintf",
                      [] {
                        publish<Bytes<32>>([](auto& d) { std::snprintf(d.b, 32, "<%s>", text); },
                                           [](auto& d) { return d.b[0] == '<'; });
                      }),
    linpoint::program("bug/strcpy-two-writers",
                      [] {
                        static char b[64];
                        std::jthread x([] { std::strcpy(b, text); }),
                            y([] { std::strcpy(b, text + 7); });
                      }),
    linpoint::program("bug/strcmp-after-free",
                      [] {
                        std::atomic<char*> name{strdup(text)};
                        std::jthread t([&] { std::free(name.exchange(nullptr)); });
                        if (char* p = name.load()) {
                          t.join();
                          assert(std::strcmp(p, text) == 0);
                        }
                      }),
};
