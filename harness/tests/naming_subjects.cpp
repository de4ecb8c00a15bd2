// Counters that all lose an increment, each keeping its count in another kind of place.
#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

/// `Store::count()` returns the count.
template <class Store>
struct Lossy : Store {
  void increment() {
    auto& count = this->count();
    const int old = count.load();  // The racy load.
    count.store(old + 1);
  }
  int read() { return this->count().load(); }
};

using Count = std::atomic<int>;

struct Cell {
  long key = 0;
  Count item = 0;
};

struct InArray {
  Count& count() { return slots[1]; }
  std::array<Count, 4> slots{};
};

struct InGrid {
  Count& count() { return grid[1][2].item; }
  Cell grid[2][3];
};

struct InOptional {
  Count& count() { return cell->item; }
  std::optional<Cell> cell{std::in_place};
};

struct InVector {
  Count& count() { return nodes[3].item; }
  std::vector<Cell> nodes = std::vector<Cell>(5);
};

struct InUniqueArray {
  Count& count() { return slots[2]; }
  std::unique_ptr<Count[]> slots{new Count[3]{}};
};

struct InRawArray {
  ~InRawArray() { delete[] cells; }
  Count& count() { return cells[2].item; }
  Cell* cells = new Cell[4];
};

struct InShared {
  Count& count() { return cell->item; }
  std::shared_ptr<Cell> cell = std::make_shared<Cell>();
};

struct InList {
  struct Node {
    std::unique_ptr<Node> next;
    Count item = 0;
  };
  InList() { head->next = std::make_unique<Node>(); }
  Count& count() { return head->next->item; }
  std::unique_ptr<Node> head{new Node};
};

struct InPacked {
  InPacked() {
    Cell* const cell = new Cell;
    bits = reinterpret_cast<std::uintptr_t>(cell) | 1;
  }
  ~InPacked() { delete reinterpret_cast<Cell*>(bits - 1); }
  Count& count() { return reinterpret_cast<Cell*>(bits - 1)->item; }
  std::uintptr_t bits;
};

/// The block has room for two `Base`s, but is no array of them.
struct InDerived {
  struct Base {
    Count first = 0;
  };
  struct Derived : Base {
    Count second = 0;
  };
  ~InDerived() { delete static_cast<Derived*>(base); }
  Count& count() { return static_cast<Derived*>(base)->second; }
  Base* base = new Derived;
};

struct InBytes {
  ~InBytes() { ::operator delete(bytes); }
  InBytes() { new (bytes + 8) Count(0); }
  Count& count() { return *reinterpret_cast<Count*>(bytes + 8); }
  char* bytes = static_cast<char*>(::operator new(64));
};

struct InUnion {
  Count& count() { return either.one; }
  union Either {
    Either() : one(0) {}
    Count one;
    Count other;
  } either;
};

Cell global_cells[3];

struct InGlobal {
  Count& count() { return global_cells[2].item; }
};

struct InWrapper {
  struct Relaxed {
    int load() const { return value.load(std::memory_order_relaxed); }
    void store(int number) { value.store(number, std::memory_order_relaxed); }
    Count value = 0;
  };
  Relaxed& count() { return wrapped; }
  Relaxed wrapped;
};

/// In the manner of a C library.
int load_int(const Count* count) {
  std::atomic_signal_fence(std::memory_order_seq_cst);
  const int found = count->load();
  std::atomic_signal_fence(std::memory_order_seq_cst);
  return found;
}

struct ThroughFunction {
  void increment() {
    const int old = load_int(&count);  // The call that loads.
    count = old + 1;
    flags = UINT32_MAX - flags;
  }
  int read() const { return count; }
  Count count = 0;
  std::atomic<std::uint32_t> flags = 0;
};

/// Its alignment makes the compiler move the stack pointer by an amount known only at run time.
struct alignas(64) Request {
  int operand = 0;
};

/// Announces each increment with an object that is not on the heap, through an untyped pointer.
template <class T, bool on_stack>
struct Announcing {
  void increment() {
    static thread_local T own;
    T request{};
    T* const mine = on_stack ? &request : &own;
    current.store(mine);
    if (current.exchange(nullptr) == mine) count.fetch_add(1);
  }
  int read() const { return count.load(); }
  std::atomic<void*> current = nullptr;
  Count count = 0;
};

const Subject kNamingSubjects[] = {
    counter_of<Lossy<InArray>>("naming/array"),
    counter_of<Lossy<InGrid>>("naming/grid"),
    counter_of<Lossy<InOptional>>("naming/optional"),
    counter_of<Lossy<InVector>>("naming/vector"),
    counter_of<Lossy<InUniqueArray>>("naming/unique-array"),
    counter_of<Lossy<InRawArray>>("naming/raw-array"),
    counter_of<Lossy<InShared>>("naming/shared"),
    counter_of<Lossy<InList>>("naming/list"),
    counter_of<Lossy<InPacked>>("naming/packed"),
    counter_of<Lossy<InDerived>>("naming/derived"),
    counter_of<Lossy<InBytes>>("naming/bytes"),
    counter_of<Lossy<InUnion>>("naming/union"),
    counter_of<Lossy<InGlobal>>("naming/global"),
    counter_of<Lossy<InWrapper>>("naming/wrapper"),
    counter_of<ThroughFunction>("naming/function"),
    counter_of<Announcing<Request, true>>("naming/stack"),
    counter_of<Announcing<int, true>>("naming/scalar"),
    counter_of<Announcing<Request, false>>("naming/thread-local"),
};

}  // namespace
}  // namespace linpoint::testing
