// Subjects for the memory model. Those under "ordered/" are correct, though some order their data
// in ways that explore cannot see. Those under "weak/" are right in every interleaving, and wrong.
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <list>
#include <optional>
#include <utility>

#include "harness/tests/assembly.hpp"
#include "harness/tests/guarded.hpp"

extern "C" {
[[gnu::weak]] void __tsan_acquire(void*);
[[gnu::weak]] void __tsan_release(void*);
[[gnu::weak]] void AnnotateBenignRaceSized(const char*, int, const volatile void*, std::size_t,
                                           const char*);
}

namespace linpoint::testing {
namespace {

constexpr auto relaxed = std::memory_order_relaxed;
constexpr auto acquire = std::memory_order_acquire;
constexpr auto release = std::memory_order_release;

// ---- A ring of one slot, whose index is published in one way or another ----

template <class Index, class Slot = int>
struct OneSlot {
  bool push(int item) {
    const int at = tail.get();
    if (at != head.get()) return false;
    slot = Slot{item};
    tail.set(at + 1);
    return true;
  }
  std::optional<int> pop() {
    const int at = head.get();
    if (at == tail.get()) return std::nullopt;
    const Slot item = slot;
    head.set(at + 1);
    return static_cast<int>(item);
  }
  Slot slot{};
  Index head, tail;
};

template <std::memory_order loads, std::memory_order stores>
struct Ordered {
  int get() const { return index.load(loads); }
  void set(int next) { index.store(next, stores); }
  std::atomic<int> index = 0;
};
using Relaxed = Ordered<relaxed, relaxed>;

template <void (*after_load)(void*), void (*before_store)(void*)>
struct Helped : Relaxed {
  int get() {
    const int found = Relaxed::get();
    after_load(this);
    return found;
  }
  void set(int next) { before_store(this), Relaxed::set(next); }
};
void nothing(void* /*index*/) { std::atomic_signal_fence(std::memory_order_seq_cst); }
void acquire_fence(void* /*index*/) { std::atomic_thread_fence(acquire); }
void release_fence(void* /*index*/) { std::atomic_thread_fence(release); }
void assembly_fence(void* /*index*/) { assembly::fence(); }
void prebuilt_fence(void* /*index*/) { opaque_fence(); }
void barrier_everywhere(void* /*index*/) { syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0); }
void annotated_acquire(void* index) {
  if (__tsan_acquire != nullptr) __tsan_acquire(index);
}
void annotated_release(void* index) {
  if (__tsan_release != nullptr) __tsan_release(index);
}

struct Volatile {
  int get() const { return index; }
  void set(int next) { index = next; }
  volatile int index = 0;
};

/// The plain read keeps explore from finding the operation empty.
struct Moves {
  int get() const { return assembly::load(index) + zero; }
  void set(int next) { assembly::store(index, next); }
  int index = 0;
  int zero = 0;
};

/// GCC copies it with a write hook and then a read hook.
struct Triple {
  explicit Triple(int item = 0) : parts{item, item, item} {}
  explicit operator int() const { return parts[0] == parts[2] ? static_cast<int>(parts[1]) : -1; }
  std::array<long, 3> parts;
};

/// A slot that links a node into a list. The standard library does that in prebuilt code.
struct Listed {
  explicit Listed(int item = 0) : items{item} {}
  Listed(const Listed& other) : Listed(static_cast<int>(other)) {}
  Listed& operator=(const Listed& other) {
    items.push_back(static_cast<int>(other));
    return *this;
  }
  explicit operator int() const { return items.back(); }
  std::list<int> items;
};

/// What x86 needs and no more, which makes it a data race in C++.
struct CompilerBarriers {
  int get() const {
    nothing(nullptr);
    return index;
  }
  void set(int next) { nothing(nullptr), index = next; }
  int index = 0;
};

/// One line counts for both sides, so it runs in the reader too, where its order does not matter.
struct SharedLine {
  static void count(std::atomic<int>& calls) { calls.fetch_add(1, relaxed); }
  bool push(int item) {
    if (pushes.load(relaxed) != 0) return false;
    slot = item;
    count(pushes);
    return true;
  }
  std::optional<int> pop() {
    if (pushes.load(acquire) == pops.load(relaxed)) return std::nullopt;
    count(pops);
    return slot;
  }
  int slot = 0;
  std::atomic<int> pushes = 0, pops = 0;
};

/// A library's own atomic class, whose stores all share one line.
template <class T>
struct LooseAtomic {
  void operator=(T next) { value.store(next, relaxed); }
  T load() const { return value.load(acquire); }
  std::atomic<T> value{};
};

struct Wrapped {
  bool push(int item) {
    if (full.load()) return false;
    slot = item;
    full = true;  // It needs release.
    return true;
  }
  std::optional<int> pop() {
    if (!full.load() || taken.load()) return std::nullopt;
    taken = true;
    return slot;
  }
  int slot = 0;
  LooseAtomic<bool> full, taken;
};

/// Each of its two slots is published wrongly, on a line of its own.
struct TwoSlots {
  bool push(int item) {
    const int at = pushes.load(relaxed);
    if (at == 2) return false;
    slots[at] = item;
    if (at == 0) {
      pushes.store(1, relaxed);
      return true;
    }
    pushes.store(2, relaxed);
    return true;
  }
  std::optional<int> pop() {
    if (pops == pushes.load(acquire)) return std::nullopt;
    return slots[pops++];
  }
  int slots[2] = {};
  std::atomic<int> pushes = 0;
  int pops = 0;
};

/// Its pointer is published by a later call than the one that wrote what it points to.
template <std::memory_order loads>
struct PublishedLater {
  void write(int /*value*/) {
    if (++writes == 1) data = 1;
    if (writes == 2) pointer.store(&data, release);
  }
  void check() const {
    if (const int* const found = pointer.load(loads)) require(*found == 1);
  }
  int writes = 0;
  int data = 0;
  std::atomic<int*> pointer = nullptr;
};

template <std::memory_order loads>
auto published_later(const char* name) {
  using T = PublishedLater<loads>;
  return atomic_register<T, int>(name).producers(1).write(&T::write).unchecked("check", &T::check);
}

// ---- Races ----

/// A sequence lock over plain words, for one writer.
template <bool fenced>
struct PlainSequence {
  void write(int value) {
    const int version = sequence.load(relaxed);
    sequence.store(version + 1, relaxed);
    std::atomic_thread_fence(release);
    triple = Triple(value);
    sequence.store(version + 2, release);
  }
  int read() const {
    for (;;) {
      const int version = sequence.load(acquire);
      const Triple copy = triple;
      fenced ? acquire_fence(nullptr) : nothing(nullptr);
      if (version % 2 == 0 && version == sequence.load(relaxed)) return static_cast<int>(copy);
    }
  }
  std::atomic<int> sequence = 0;
  Triple triple;
};

/// Its read races on purpose, and then touches a counter that a later write touches first.
struct RacyCell {
  void write(int next) {
    calls.fetch_add(1, relaxed);
    value = next;
  }
  int read() {
    const int found = value;
    calls.fetch_add(1, relaxed);
    return found;
  }
  int value = 0;
  std::atomic<int> calls = 0;
};

/// A pop hands back the slot of the pop before it, and does so with no release.
struct LateHandBack {
  bool push(int item) {
    if (pushes - freed.load(acquire) == 1) return false;
    slot = item;
    filled.store(++pushes, release);
    return true;
  }
  std::optional<int> pop() {
    freed.store(pops, relaxed);
    if (pops == filled.load(acquire)) return std::nullopt;
    ++pops;
    return slot;
  }
  int slot = 0, pushes = 0, pops = 0;
  std::atomic<int> filled = 0, freed = 0;
};

/// Its results are right, but every increment overwrites `latest`.
template <bool annotated>
struct Noted {
  Noted() {
    if (annotated && AnnotateBenignRaceSized != nullptr)
      AnnotateBenignRaceSized("", 0, &latest, sizeof latest, "");
  }
  void increment() { latest = ++count; }
  int read() const { return count; }
  std::atomic<int> count = 0;
  int latest = 0;
};

/// It never follows its pointers, so only its callers suffer if it does not order them.
template <std::memory_order stores>
struct PointerBox {
  bool push(int* item) {
    int* none = nullptr;
    return slot.compare_exchange_strong(none, item, stores, relaxed);
  }
  int* pop() { return slot.exchange(nullptr, acquire); }
  std::atomic<int*> slot = nullptr;
};

struct UnorderedLock {
  void lock() {
    while (held.exchange(true, relaxed)) {
    }
  }
  void unlock() { held.store(false, release); }
  std::atomic<bool> held = false;
};

/// Only its release is instrumented. A thread never has to wait inside `lock`.
struct HalfSeenLock {
  void lock() {
    inner.lock();
    opaque_claim(held);
  }
  void unlock() {
    held = false;
    inner.unlock();
  }
  UnorderedLock inner;
  std::atomic<bool> held = false;
};

/// Returns a stale value only once in a process, so that its failure cannot be repeated.
struct WrongOnce : OneSlot<Relaxed> {
  std::optional<int> pop() {
    const std::optional<int> item = OneSlot::pop();
    return item == 0 && opaque_calls() > 1 ? slot : item;
  }
};

/// Computes for ever, and so is beyond the scheduler's reach.
void never_return(OneSlot<Relaxed>& /*ring*/) {
  for (;;) asm("");
}

template <class T>
auto ring(const char* name) {
  return queue<T, int>(name).capacity(1).producers(1).consumers(1).enqueue(&T::push).dequeue(
      &T::pop);
}
template <class T>
auto box(const char* name) {
  return queue<T, int*>(name).capacity(1).enqueue(&T::push).dequeue(&T::pop);
}
template <class T>
auto cell(const char* name) {
  return atomic_register<T, int>(name).producers(1).write(&T::write).read(&T::read);
}

const Subject kSubjects[] = {
    ring<OneSlot<Ordered<acquire, release>, Triple>>("ordered/release"),
    ring<OneSlot<Helped<acquire_fence, release_fence>>>("ordered/fences"),
    ring<OneSlot<Helped<assembly_fence, assembly_fence>>>("ordered/assembly"),
    ring<OneSlot<Helped<prebuilt_fence, prebuilt_fence>>>("ordered/prebuilt"),
    ring<OneSlot<Helped<nothing, barrier_everywhere>>>("ordered/membarrier"),
    ring<OneSlot<Helped<annotated_acquire, annotated_release>>>("ordered/annotations"),
    ring<OneSlot<Volatile>>("ordered/volatile"),
    ring<OneSlot<Moves>>("ordered/moves"),
    ring<OneSlot<Relaxed>>("ordered/declared-sc").memory("sc"),
    published_later<acquire>("ordered/published-later"),
    cell<RacyCell>("ordered/racy-cell"),
    cell<PlainSequence<true>>("ordered/sequence"),
    counter_of<Noted<true>>("ordered/benign"),
    box<PointerBox<release>>("ordered/pointers"),
    mutex<HalfSeenLock>("ordered/half-seen-lock")
        .acquire(&HalfSeenLock::lock)
        .release(&HalfSeenLock::unlock),

    ring<OneSlot<Ordered<acquire, relaxed>, Triple>>("weak/no-release"),
    ring<OneSlot<Ordered<relaxed, release>>>("weak/no-acquire"),
    ring<OneSlot<Ordered<acquire, relaxed>, Listed>>("weak/list"),
    ring<OneSlot<CompilerBarriers>>("weak/compiler-barriers"),
    ring<Wrapped>("weak/wrapped").spurious_full(),
    ring<TwoSlots>("weak/two-slots").capacity(2).spurious_full(),
    published_later<relaxed>("weak/published-later"),
    ring<LateHandBack>("weak/late-hand-back").spurious_full(),
    ring<SharedLine>("weak/shared-line").spurious_full(),
    cell<PlainSequence<false>>("weak/no-fence"),
    counter_of<Noted<false>>("weak/two-writes"),
    box<PointerBox<relaxed>>("weak/pointers"),
    mutex<UnorderedLock>("weak/lock").acquire(&UnorderedLock::lock).release(&UnorderedLock::unlock),

    ring<OneSlot<Relaxed>>("two-bugs/weak-and-endless").unchecked("compute", never_return),
    ring<WrongOnce>("once/weak"),
};

}  // namespace
}  // namespace linpoint::testing
