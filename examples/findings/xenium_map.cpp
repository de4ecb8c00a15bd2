// xenium (github.com/mpoeter/xenium), commit 3f08cea: vyukov_hash_map. Release 0.0.2 has all of
// these bugs too. Lines are those of impl/vyukov_hash_map.hpp. The first three need only one
// thread.
//
// explore bug/xenium-map-erase-absent --scenario 'remove(1)' --seed 1
//   FAIL the subject was killed by SIGSEGV (Segmentation fault) at hazard_pointer.hpp:383 (crash),
//     needs sc
//   With string keys, erase reclaims the key's node even if it found none (line 306).
//
// explore bug/xenium-map-find-erase --seed 1
//     --scenario 'insert(1, 1) insert(2, 2) insert(3, 3) insert(4, 0) remove(4)'
//   FAIL the subject was killed by SIGSEGV (Segmentation fault) at vyukov_hash_map.hpp:430 (crash),
//     needs sc
//   For a key in an extension list, find leaves the iterator's prev null (line 768), and erase
//   writes through it.
//
// explore bug/xenium-map-collision --seed 1
//     --scenario 'insert(1, 1) insert(2, 2) insert(3, 3) insert(4, 0) get(5)'
//   FAIL the subject runs on, but no operation returns (livelock), needs sc
//   If an item in an extension list has the same hash but another key, a lookup tries that item
//   again (line 580), and never the next.
//
// explore bug/xenium-map-version --seed 1
//     --scenario 'insert(1, 1) insert(2, 2) insert(3, 3) insert(4, 0); remove(1) | get(4)'
//   FAIL key 4 was inserted, then went missing (lost), needs sc
//   Erasing through an iterator moves a key, and raises the bucket's version. The iterator's unlock
//   puts the old version back (line 900), so a reader that missed the key does not retry.
//
// explore bug/xenium-map-unlock --scenario 'insert(1, 1) | insert(1, 2) | insert(1, 3)' --seed 1
//   FAIL key 1 was inserted twice (duplicated, by weak memory), needs c++
//   An insert that finds its key unlocks the bucket with a relaxed store (line 252). So the next
//   holder of the lock may not see that key.
//
// explore bug/xenium-map-moved-key --scenario 'insert(1, 1) insert(2, 2); remove(1) | get(2)'
//     --seed 1
//   FAIL 1 was seen, but never written (phantom, by weak memory), needs c++
//   Erase moves the last key into the free slot with a relaxed store (line 385). A reader sees that
//   key but not the slot's deletion mark, and returns the erased key's value.

#include <cassert>  // xenium uses assert without including it.
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/vyukov_hash_map.hpp>

#include <linpoint/linpoint.hpp>

namespace {

/// Puts all keys in one bucket. A bucket holds three, and any more go in its extension list.
struct SameHash {
  std::size_t operator()(const auto& /*key*/) const { return 0; }
};

template <class Key>
using Map =
    xenium::vyukov_hash_map<Key, int, xenium::policy::hash<SameHash>,
                            xenium::policy::reclaimer<xenium::reclamation::hazard_pointer<>>>;

// A smaller map has no extension lists, and grows instead.
constexpr std::size_t with_extensions = 128;

template <class Key>
bool erase_by_key(Map<Key>& map, const Key& key) {
  return map.erase(key);
}

bool erase_by_iterator(Map<int>& map, const int& key) {
  auto position = map.find(key);
  if (position == map.end()) return false;
  map.erase(position);
  return true;
}

template <class Key>
linpoint::Subject subject(std::string_view name, std::size_t buckets,
                          bool (*erase)(Map<Key>&, const Key&) = erase_by_key<Key>) {
  return linpoint::kv<Map<Key>>(name)
      .construct(buckets)
      .keys(with_extensions == buckets ? 5 : 3)
      .get([](Map<Key>& map, const Key& key) -> std::optional<int> {
        typename Map<Key>::accessor found;
        if (!map.try_get_value(key, found)) return std::nullopt;
        return *found;
      })
      .insert([](Map<Key>& map, const Key& key, int value) { return map.emplace(key, value); })
      .remove(erase);
}

const linpoint::Subject subjects[] = {
    subject<std::string>("bug/xenium-map-erase-absent", 1),
    subject<int>("bug/xenium-map-find-erase", with_extensions, erase_by_iterator),
    subject<std::string>("bug/xenium-map-collision", with_extensions),
    subject<int>("bug/xenium-map-version", with_extensions, erase_by_iterator),
    subject<int>("bug/xenium-map-unlock", 1),
    subject<int>("bug/xenium-map-moved-key", 1),
};

}  // namespace
