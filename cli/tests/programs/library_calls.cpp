// Threads that meet inside the prebuilt C and C++ libraries. The argument picks a case, and
// run_test.py has the verdicts. This is C++17.
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <future>
#include <iostream>
#include <list>
#include <map>
#include <mutex>
#include <sstream>
#include <string>
#include <thread>

namespace {

constexpr const char* kLong = "a text that is too long to lie inside its string\n";

std::string text = kLong;
std::mutex text_lock;
std::atomic<bool> ready{false};

template <class First, class Second>
void side_by_side(First first, Second second) {
  std::thread other(first);
  second();
  other.join();
}

void use_every_way(std::string& own) {
  own += kLong;
  own.insert(0, own.substr(3, 40));
  own.replace(1, 2, "xyz");
  std::string other = std::move(own);
  own.assign(other).swap(other);
  own.resize(own.find('\n'));
}

void locks_a_string() {
  const auto work = [] {
    const std::lock_guard<std::mutex> hold(text_lock);
    use_every_way(text);
  };
  side_by_side(work, work);
}

void shares_a_constant_string() {
  const auto work = [] {
    std::string own = text;
    use_every_way(own);
    std::cout << text << text.size() << text[1] << (own < text) << *text.begin();
  };
  side_by_side(work, work);
  side_by_side([] { text[0] = 'A'; }, [] { text[text.size() - 1] = '.'; });
}

void hand_over_a_string(std::memory_order store, std::memory_order load) {
  side_by_side(
      [&] {
        text += kLong;
        ready.store(true, store);
      },
      [&] { assert(!ready.load(load) || text.size() > 60); });
}

void appends() {
  const auto work = [] { text += kLong; };
  side_by_side(work, work);
}

void reads_a_line() {
  std::istringstream lines(std::string(99, 'x'));
  side_by_side([&] { std::getline(lines, text); }, [] { std::cout << text.size(); });
}

void closes_a_stream() {
  std::ofstream log("/dev/null");
  side_by_side([&] { log << 1; }, [&] { log.close(); });
}

void reverses_a_list() {
  static std::list<int> numbers{1, 2, 3};
  side_by_side([] { numbers.reverse(); }, [] { std::cout << numbers.front(); });
}

void print_path() { std::cout << (std::getenv("PATH") != nullptr); }

int year_of(std::time_t time) { return std::gmtime(&time)->tm_year; }

void makes_a_folder() {
  bool too_early = false;
  side_by_side(
      [] {
        mkdir("folder", 0700);
        ready = true;
      },
      [&] { too_early = access("folder", F_OK) == 0 && !ready; });
  rmdir("folder");
  assert(!too_early);
}

void count_on_the_stack() {
  std::atomic<int> count{0};
  std::thread([&] { ++count; }).join();
}

void keeps_a_promise_late() {
  auto promise = std::make_unique<std::promise<int>>();
  const std::future<int> future = promise->get_future();
  side_by_side(
      [kept = promise.get()] {
        if (!ready) kept->set_value(1);  // late
      },
      [&] {
        if (future.wait_for(std::chrono::milliseconds(10)) == std::future_status::ready) return;
        ready = true;
        promise.reset();
      });
}

}  // namespace

int main(int, char** argv) {
  using std::memory_order_relaxed;
  const std::map<std::string, void (*)()> cases = {
      {"locks-a-string", locks_a_string},
      {"shares-a-constant-string", shares_a_constant_string},
      {"releases-a-string",
       [] { hand_over_a_string(std::memory_order_release, std::memory_order_acquire); }},
      {"uses-other-variables-of-libc",
       [] {
         side_by_side(print_path, [] {
           print_path();
           year_of(0);
         });
       }},
      {"uses-its-stack-twice",
       [] {
         count_on_the_stack();
         count_on_the_stack();
       }},
      {"appends", appends},
      {"prints-a-string",
       [] { side_by_side([] { text = kLong + 1; }, [] { std::cout << text; }); }},
      {"reads-a-line", reads_a_line},
      {"closes-a-stream", closes_a_stream},
      {"reverses-a-list", reverses_a_list},
      {"sets-a-variable", [] { side_by_side([] { setenv("NAME", "value", 1); }, print_path); }},
      {"shares-gmtime",
       [] {
         side_by_side([] { assert(year_of(0) == 70); },
                      [] { assert(year_of(1'000'000'000) == 101); });
       }},
      {"makes-a-folder", makes_a_folder},
      {"publishes-a-string",
       [] { hand_over_a_string(memory_order_relaxed, memory_order_relaxed); }},
      {"keeps-a-promise-late", keeps_a_promise_late}};
  cases.at(argv[1])();
}
