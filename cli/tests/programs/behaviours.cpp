// Ways in which a whole program starts, ends and uses its surroundings. The argument picks one, and
// run_test.py has the verdicts.
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sanitizer/tsan_interface.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <fstream>
#include <future>
#include <iostream>
#include <latch>
#include <map>
#include <mutex>
#include <sstream>
#include <thread>
#include <vector>

namespace {

using std::jthread;
using std::memory_order_relaxed;
using namespace std::chrono_literals;

const char* argument = "";
std::atomic<int> count{0};

void lose_update() { count = count + 1; }
void two_threads(void (*work)()) { const jthread first(work), second(work); }
void idle() {}

/// Its thread starts before main, and is joined after it.
struct Background {
  ~Background() {
    if (!thread.joinable()) return;
    thread.join();
    assert(count == 2);
  }
  std::thread thread =
      std::getenv("BACKGROUND") != nullptr ? std::thread(lose_update) : std::thread();
} background;

struct Counted {
  ~Counted() { ++count; }
};

void use_plugin(const char* function) {
  void* const plugin = dlopen(argument, RTLD_NOW);
  assert(plugin != nullptr);
  two_threads(reinterpret_cast<void (*)()>(dlsym(plugin, function)));
  assert(reinterpret_cast<int (*)()>(dlsym(plugin, "plugin_count"))() == 2);
}

int sum_of_input() {
  int sum = 0;
  for (int number = 0; std::cin >> number;) sum += number;
  return sum;
}

int status_of_child(void (*work)()) {
  const pid_t child = fork();
  if (child == 0) {
    work();
    std::exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status;
}

const std::map<std::string_view, void (*)()> kBehaviours = {
    // ---- Correct ----
    {"no-thread", [] { std::puts("alone"); }},
    {"exit-in-thread", [] { jthread([] { std::exit(0); }).join(); }},
    {"main-exits-first",
     [] {
       std::atexit([] { assert(count == 1); });
       std::thread([] { ++count; }).detach();
       pthread_exit(nullptr);
     }},
    {"left-running",
     [] {
       std::thread([] {
         for (;;) std::this_thread::sleep_for(1s);
       }).detach();
     }},
    {"left-busy",
     [] {
       static std::atomic<unsigned> laps;
       for (int i = 0; i < 3; ++i) {
         std::thread([] {
           for (;;) ++laps;
         }).detach();
       }
       for (int i = 0; i < 10; ++i) ++laps;
     }},
    {"thread-locals",
     [] {
       two_threads([] { thread_local const Counted counted; });
       assert(count == 2);
     }},
    {"fresh-libc",
     [] {
       two_threads(idle);
       assert(std::getenv("ONCE") == nullptr && std::cout.width() == 0);
       setenv("ONCE", "1", 1);
       std::cout.width(9);
     }},
    {"300-threads",
     [] {
       std::latch all(300);
       std::vector<jthread> threads(300);
       for (jthread& thread : threads) thread = jthread([&] { all.arrive_and_wait(); });
     }},
    {"annotated",
     [] {
       int data = 0;
       const jthread writer([&] {
         data = 1;
         __tsan_release(&count);
         count.store(1, memory_order_relaxed);
       });
       if (count.load(memory_order_relaxed) == 0) return;
       __tsan_acquire(&count);
       assert(data == 1);
     }},
    {"input", [] { const jthread reader([] { assert(sum_of_input() == 6); }); }},
    {"open-file",
     [] {
       const int file = open(argument, O_RDONLY);
       two_threads(idle);
       char first = 0;
       assert(read(file, &first, 1) == 1 && first == '1');
     }},
    {"child-dies",
     [] {
       assert(WIFSIGNALED(status_of_child(std::abort)));
       two_threads(idle);
     }},
    {"plugin", [] { use_plugin("plugin_add"); }},
    {"sleeps-then-looks",
     [] {
       const jthread other([] { count.store(1, memory_order_relaxed); });
       std::this_thread::sleep_for(1s);
       assert(count.load(memory_order_relaxed) == 1);
     }},
    {"ready-at-exit",
     [] {
       std::promise<int> promise;
       std::future<int> future = promise.get_future();
       const jthread other([&] { promise.set_value_at_thread_exit(3); });
       assert(future.get() == 3);
     }},
    {"shares-cout", [] { two_threads([] { std::cout << "line " << 1 << std::endl; }); }},
    {"switches-stacks",
     [] {
       two_threads([] {
         std::vector<char> stack(1 << 20);
         ucontext_t outer;
         ucontext_t inner;
         getcontext(&inner);
         inner.uc_stack = {stack.data(), 0, stack.size()};
         inner.uc_link = &outer;
         makecontext(
             &inner, [] { ++count; }, 0);
         swapcontext(&outer, &inner);
       });
       assert(count == 2);
     }},
    {"long-sleep", [] { two_threads([] { std::this_thread::sleep_for(24h); }); }},

    // ---- Wrong ----
    {"static-thread", lose_update},
    {"at-exit",
     [] {
       std::atexit([] { assert(count == 2); });
       two_threads(lose_update);
     }},
    {"racy-plugin", [] { use_plugin("plugin_lose"); }},
    {"late-plugin",
     [] {
       two_threads(idle);
       use_plugin("plugin_lose");
     }},
    {"in-child",
     [] {
       status_of_child([] {
         two_threads(lose_update);
         assert(count == 2);
       });
     }},
    {"prints",
     [] {
       std::cout << "before\n";
       two_threads(lose_update);
       std::cout << "count is " << count << "\n";
       std::exit(2 - count);
     }},
    {"throws", [] { two_threads([] { throw std::runtime_error("uncaught"); }); }},
    {"fails-alone", [] { assert(count == 1); }},
    {"waits-alone", [] { std::latch(1).wait(); }},
    {"foreign-unlock",
     [] {
       std::mutex mutex;
       mutex.lock();
       jthread([&] { mutex.unlock(); }).join();
     }},
    {"empty-pipe",
     [] {
       int ends[2];
       assert(pipe(ends) == 0);
       jthread([&] { assert(read(ends[0], ends, 1) == 1); }).join();
     }},
    {"reads-into-freed",
     [] {
       char* const buffer = new char[8];
       const int file = open("/dev/zero", O_RDONLY);
       jthread([&] { delete[] buffer; }).join();
       assert(read(file, buffer, 8) == 8);
     }},
    {"writes-to-deleted",
     [] {
       std::ostream* const stream = new std::ostringstream;
       const jthread other([&] { stream->put('x'); });
       delete stream;
     }},
    {"shares-a-stream",
     [] {
       static std::ofstream log("/dev/null");
       two_threads([] { log << "line\n"; });
     }},
    {"spins",
     [] {
       two_threads([] {
         while (count == 0) continue;
       });
     }},
    {"short-sleep",
     [] {
       const jthread other([] { ++count; });
       std::this_thread::sleep_for(10ms);
       assert(count == 1);
     }},

    // ---- Beyond us ----
    {"counts-its-runs",
     [] {
       two_threads(idle);
       std::ofstream log(argument, std::ios::app | std::ios::ate);
       for (auto left = (log << 'x').tellp(); left > 0; left -= 1) ++count;
     }},
    {"leaves-a-file",
     [] {
       two_threads(idle);
       assert(open(argument, O_CREAT | O_EXCL | O_WRONLY, 0600) >= 0);
     }},
    {"forks-late",
     [] {
       two_threads(idle);
       status_of_child(idle);
     }},
    {"never-ends",
     [] {
       two_threads([] {
         for (;;) ++count;
       });
     }},
};

}  // namespace

int main(int words, char** word) {
  if (words > 2) argument = word[2];
  kBehaviours.at(word[1])();
}
