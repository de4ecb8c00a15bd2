// Names for addresses and values: "top_", "Node#1.next", "Node#2".
//
// They are read off the source lines that allocate and touch the memory, so they are a guide and
// not a proof. Where a line leaves a name in doubt, an offset stands in for it.
#pragma once

#include <map>
#include <set>
#include <string>

#include "harness/trace/places.hpp"

namespace linpoint::detail {

class Names {
 public:
  Names(const std::vector<Event>& events, const Places& places, const Heap& heap);

  std::string location(std::uintptr_t address);
  std::string block(std::uint32_t id);
  /// `bytes` is the event's `before` or `after`.
  std::string value(const Event& event, const Event::Bytes& bytes);

 private:
  using Field = std::pair<std::string, std::uintptr_t>;  // A type and an offset.

  void name_field(const Field& field, const std::string& name);
  Field field_at(std::uintptr_t address) const;
  std::string word(std::uintptr_t address, std::uint64_t bits, std::size_t size);
  std::string numbered(const std::string& kind, std::uintptr_t key);

  const Heap& heap_;
  std::uint32_t object_ = 0;  // The structure's own block.
  std::map<std::uint32_t, std::string> types_;
  std::map<Field, std::string> fields_;
  std::map<std::pair<std::string, std::string>, std::uintptr_t> shown_;
  std::set<Field> pointers_;
  std::map<std::string, std::map<std::uintptr_t, std::size_t>> numbers_;
};

}  // namespace linpoint::detail
