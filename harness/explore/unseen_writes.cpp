#include "harness/explore/unseen_writes.hpp"

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kLongestVisit = 1024;
constexpr std::size_t kMostUnseenBytes = 100'000;
constexpr int kSeveralThreads = -1;
constexpr std::size_t kMostBytesCompared = std::size_t{8} << 30;

/// Of one byte.
struct UnseenWrite {
  std::uintptr_t address;
  char before;
  char after;
  int thread;
  std::uint64_t number;  // These two are of the access before it.
  const void* pc;
};

/// The accesses to one byte that the hooks saw.
struct Visits {
  int thread;
  bool has_atomic_store = false;
  bool has_other_use = false;  // Allocating and freeing are not uses.
};

class Auditor final : public Observer {
 public:
  explicit Auditor(const Memory& memory) : memory_(memory) {}

  /// Those to bytes that no other thread was seen to touch.
  std::vector<UnseenWrite> private_writes() const {
    std::vector<UnseenWrite> writes = writes_;
    std::erase_if(writes, [&](const UnseenWrite& write) {
      const auto known = visitors_.find(write.address);
      return known != visitors_.end() && known->second.thread != write.thread;
    });
    return writes;
  }

  /// An unseen write to an atomic that the hooks saw stored but never read, or null. An example is
  /// a lock that is released in C++ and taken in assembly.
  const UnseenWrite* write_to_unread_atomic() const {
    const auto found = std::ranges::find_if(writes_, [&](const UnseenWrite& write) {
      const auto known = visitors_.find(write.address);
      return known != visitors_.end() && known->second.has_atomic_store &&
             !known->second.has_other_use;
    });
    return found == writes_.end() ? nullptr : &*found;
  }

  void on_call(int /*thread*/, int /*record*/) override {
    excused_ = false;
    announced_ = {};  // The access before the call does not explain a write in it.
  }
  void on_access(const ObservedAccess& seen) override {
    const Access& access = seen.access;
    if (solo_ && !seen.solo) compare(false);
    solo_ = seen.solo;
    latest_ = {0, 0, 0, seen.thread, seen.number, access.pc};
    const std::size_t size =
        seen.solo && visitors_.empty() ? 0 : std::clamp<std::size_t>(access.size, 1, kLongestVisit);
    for (std::uintptr_t byte = access.at(); byte < access.at() + size; ++byte) {
      Visits& visits = visitors_.try_emplace(byte, Visits{seen.thread}).first->second;
      if (visits.thread != seen.thread) visits.thread = kSeveralThreads;
      if (access.kind == Access::store) {
        visits.has_atomic_store = true;
      } else if (access.kind != Access::allocate && access.kind != Access::free) {
        visits.has_other_use = true;
      }
    }
    // Hooks for locks and the like write for themselves, and so does a CAS to its `expected`.
    excused_ = access.kind > Access::update && access.kind != Access::fence;
    // A struct copy is announced as a write and then a read, and happens after both.
    Range& written = written_[static_cast<std::size_t>(seen.thread)];
    announced_ = {written, {access.at(), access.size}, unpublished_block(seen)};
    written = access.kind == Access::write ? announced_[1] : Range{};
  }
  void on_start() override {
    if (std::exchange(solo_, false)) compare(false);
    excused_ = false;
    newest_blocks_.fill({});
  }
  void on_prebuilt_call() override { excused_ = true; }
  void on_switch(int thread) override { latest_.thread = thread; }
  bool wants_done() const override { return true; }
  void on_done() override {
    if (!solo_ && compared_ < kMostBytesCompared && writes_.size() < kMostUnseenBytes)
      compare(!excused_);
  }

 private:
  /// The block that the thread has just allocated, as long as no other thread can know of it. A
  /// write there passes nothing on, and GCC does not report some, such as of a pointer to a member.
  Range unpublished_block(const ObservedAccess& seen) {
    const Access& access = seen.access;
    Range& block = newest_blocks_[static_cast<std::size_t>(seen.thread)];
    if (access.kind == Access::allocate) {
      block = {access.at(), memory_.heap()[seen.block].size};
    } else if (access.kind != Access::read &&
               (access.kind != Access::write || !block.holds(access.at()))) {
      block = {};
    }
    return block;
  }

  /// Brings the copies up to date.
  void compare(bool suspect) {
    const std::vector<Range> ranges = memory_.ranges();
    copies_.resize(ranges.size());
    for (std::size_t i = 0; i < ranges.size(); ++i) {
      std::string& copy = copies_[i];
      const std::string_view now(ranges[i].data(), ranges[i].size);
      compared_ += now.size();
      if (now == copy) continue;
      const std::size_t common = suspect ? std::min(copy.size(), now.size()) : 0;
      for (std::size_t at = 0; at < common; ++at) {
        const auto covers = [&](Range range) { return range.holds(ranges[i].begin + at); };
        if (now[at] == copy[at] || std::ranges::any_of(announced_, covers)) continue;
        UnseenWrite& write = writes_.emplace_back(latest_);
        write.address = ranges[i].begin + at;
        write.before = copy[at];
        write.after = now[at];
      }
      copy = now;
    }
  }

  const Memory& memory_;
  std::vector<std::string> copies_;
  std::size_t compared_ = 0;
  bool solo_ = true;
  bool excused_ = false;
  std::array<Range, 3> announced_;
  std::array<Range, kMostLogicalThreads> newest_blocks_;
  std::array<Range, kMostLogicalThreads>
      written_;  // By thread, its last access if that was a plain write.
  UnseenWrite latest_{};
  std::vector<UnseenWrite> writes_;
  std::unordered_map<std::uintptr_t, Visits> visitors_;  // By byte.
};

/// Shows each write only to the thread that made it.
class Hider final : public Observer {
 public:
  explicit Hider(std::span<const UnseenWrite> writes) : writes_(writes) {}

  void on_access(const ObservedAccess& seen) override { number_ = seen.number; }
  void on_switch(int thread) override {
    for (const UnseenWrite& write : writes_) {
      if (write.thread == thread && write.number <= number_)
        replace(write.address, write.before, write.after);
    }
    for (auto write = writes_.rbegin(); write != writes_.rend(); ++write) {
      if (write->thread != thread && write->number <= number_)
        replace(write->address, write->after, write->before);
    }
  }

 private:
  static void replace(std::uintptr_t address, char from, char to) {
    if (char& byte = *reinterpret_cast<char*>(address); byte == from) byte = to;
  }

  std::span<const UnseenWrite> writes_;
  std::uint64_t number_ = 0;
};

}  // namespace

std::optional<const void*> find_unseen_write(Runner& runner, const Trial& trial) {
  Auditor auditor(runner.state().memory);
  Tracer as_it_was;
  const RunResult result = runner.repeat(trial, {.observers = {&auditor, &as_it_was}});
  const std::uint64_t steps = as_it_was.fingerprint(runner.state().memory.heap());
  if (const UnseenWrite* const write = auditor.write_to_unread_atomic()) return write->pc;
  const std::vector<UnseenWrite> writes = auditor.private_writes();
  if (writes.empty()) return std::nullopt;

  std::unordered_map<std::uintptr_t, int> writers;
  for (const UnseenWrite& write : writes) {
    if (writers.try_emplace(write.address, write.thread).first->second != write.thread)
      return write.pc;
  }
  Hider hider(writes);
  Tracer hidden;
  const bool alike = runner.repeat(trial, {.observers = {&hider, &hidden}}).like(result) &&
                     hidden.fingerprint(runner.state().memory.heap()) == steps;
  if (alike) return std::nullopt;
  return writes[0].pc;
}

}  // namespace linpoint::detail
