// Works out which object, of which type, lay at an address at each moment of a run.
//
// It starts from what is certain: the subject's own object, variables, and heap blocks whose type
// shows in a standard allocator or a constructor. From those it follows typed pointers, using the
// values that the events show and that memory still holds. The moment matters because heap blocks
// and stack slots are reused for other types. Where clues conflict, the memory stays untyped.
#pragma once

#include <deque>
#include <map>
#include <set>
#include <span>
#include <string>
#include <tuple>

#include "harness/debuginfo/fields.hpp"
#include "harness/trace/allocation.hpp"

namespace linpoint::detail {

/// The object that the subject's operations work on. A whole program has none.
struct Root {
  const void* object = nullptr;
  void (*destroy)(void*) = nullptr;  // The twin's `destroy<T>`, which tells its type.
};

struct Object {
  /// How its type is known, the most certain way first.
  enum Clue : std::uint8_t { root, global, local, allocator, constructor, pointer, scope };

  Range memory;
  const debuginfo::Type* type;  // Of the elements, if it is an array. Null if it is in doubt.
  bool array;
  Clue clue;
  std::size_t since;      // The index of the first event at which it exists.
  std::string name = {};  // Of its variable, or of the field that owns an array; or empty.

  /// `path` is the whole way from the object, with the index in an array.
  debuginfo::Field field_at(std::uintptr_t address, std::size_t size) const;
};

class Objects {
 public:
  /// The heap's memory must still be as the run left it.
  Objects(const std::vector<Event>& events, const Heap& heap, const Origins& origins,
          const Root& root);

  /// In the order in which they were found, which is the same in every process. Some have no type.
  const std::deque<Object>& all() const { return objects_; }
  /// The innermost object at an address when the event with index `time` happened; or null.
  const Object* at(std::uintptr_t address, std::size_t time) const;
  /// The outermost object in a heap block. Null if the block has none, or several side by side.
  const Object* in_block(std::uint32_t block, std::size_t time) const;
  /// The indices of the events at an address.
  std::span<const std::size_t> events_at(std::uintptr_t address) const;

 private:
  /// A heap block from one allocation to the next.
  struct Life {
    Allocation allocation;
    std::size_t since;
    std::vector<Object*> objects = {};
  };
  /// A typed pointer's value.
  struct Link {
    const Object* holder;
    debuginfo::Field field;
    std::uintptr_t target;
    std::size_t time;
  };

  Life& life_at(std::uint32_t block, std::size_t time);
  const Life* find_life(std::uint32_t block, std::size_t time) const;

  void find_variable(std::uintptr_t address, std::size_t time);
  void find_local(std::uintptr_t address, const debuginfo::StackFrame& frame, std::size_t time);
  void propose(Life& life, std::uintptr_t address, const debuginfo::Type& type, Object::Clue clue,
               bool known_array = false);
  void follow_pointers();
  void follow_events(const Object& holder);
  void follow_memory(const Object& holder);
  void follow(Link link);
  void name_arrays();

  const std::vector<Event>& events_;
  const Heap& heap_;
  const Origins& origins_;
  std::deque<Event> early_allocations_;  // Made up from the origins of blocks.
  std::deque<Object> objects_;
  std::size_t followed_ = 0;  // How many objects have had their pointers followed.
  std::map<std::uint32_t, std::vector<Life>> lives_;
  std::vector<Object*> outside_heap_;
  std::map<std::uintptr_t, std::vector<std::size_t>> touches_;
  std::map<std::uintptr_t, int> threads_;  // By thread pointer.
  std::vector<Link> links_;
  std::set<std::tuple<const Life*, std::uintptr_t, const debuginfo::Type*, bool>> proposed_;
};

}  // namespace linpoint::detail
