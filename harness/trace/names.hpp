// Names for addresses and values: "top_", "Node#1.next", "slots[3]", "Node#2", "null".
//
// Members of the subject's object and variables go by their names. Other objects go by their type,
// numbered in order of appearance, and keep the number when their memory is used again for the same
// type. Where the type is in doubt, an offset stands in: "heap#1+8". No name holds an address, so
// a run has the same names in every process.
#pragma once

#include <map>
#include <set>
#include <string>

#include "harness/trace/objects.hpp"

namespace linpoint::detail {

class Names {
 public:
  /// The heap's memory must still be as the run left it.
  Names(const std::vector<Event>& events, const Heap& heap, const Origins& origins,
        const Root& root = {});

  // Each event must be an element of `events`, and not a copy: its index gives the time, and the
  // type of the memory may change with time.
  std::string location(const Event& event);
  std::string block(const Event& event);
  /// Whether `location` knows the type of the memory, and so can give more than an offset.
  bool knows(const Event& event) const {
    return objects_.at(event.address, time_of(event)) != nullptr;
  }
  /// What the source calls the object that an access of the standard library belongs to.
  struct Holder {
    std::string name;    // "cache", or empty for memory that only the library knows.
    bool whole = false;  // The access is to all of it, as with an atomic or a `unique_ptr`.
  };
  Holder holder(const Event& event);
  /// `bytes` is the event's `before` or `after`.
  std::string value(const Event& event, const Event::Bytes& bytes);

  // These two take no time, so they give no type to memory that had several types in the run.
  std::string location(std::uintptr_t address);
  std::string block(std::uint32_t id);

 private:
  using Field = std::pair<const debuginfo::Type*, std::uintptr_t>;

  std::size_t time_of(const Event& event) const;
  std::string kind_of(const Object& object) const;
  std::string label(const Object& object);
  std::string label_with(const Object& object, const std::string& path);
  std::string location_at(std::uintptr_t address, std::size_t size, std::size_t time);
  std::string block_at(std::uint32_t id, std::size_t time);
  std::string untyped_block(std::uint32_t id);
  std::string untyped_location(std::uintptr_t address);
  std::string pointer_to(std::uintptr_t target, const debuginfo::Field& from, std::size_t time);
  std::string word(std::uintptr_t address, std::uint64_t bits, std::size_t size, std::size_t time);
  Field field_key(std::uintptr_t address, std::size_t time) const;
  std::string numbered(const std::string& kind, std::uintptr_t key);

  const std::vector<Event>& events_;
  const Heap& heap_;
  const std::uint32_t root_block_;
  const Objects objects_;
  std::set<std::uint32_t> allocated_;  // The blocks that the run itself allocated.
  std::set<Field> pointers_;           // The fields that were seen to hold an address.
  std::map<std::string, std::map<std::uintptr_t, std::size_t>> numbers_;
};

}  // namespace linpoint::detail
