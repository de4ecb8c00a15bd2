#include "harness/explore/unseen_writes.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostBytesCompared = std::size_t{8} << 30;

class Auditor final : public Observer {
 public:
  explicit Auditor(const Memory& memory) : memory_(memory) {}

  const void* found() const { return found_; }

  void on_call(int /*thread*/, int /*record*/) override { excused_ = false; }
  void on_access(const ObservedAccess& seen) override {
    const Access& access = seen.access;
    if (solo_ && !seen.solo) compare(false);
    solo_ = seen.solo;
    latest_ = access.pc;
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
  }
  void on_prebuilt_call() override { excused_ = true; }
  void on_done() override {
    if (!solo_ && found_ == nullptr && compared_ < kMostBytesCompared) compare(!excused_);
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
      for (std::size_t at = 0; suspect && at < copy.size(); ++at) {
        const auto covers = [&](Range range) { return range.holds(ranges[i].begin + at); };
        if (now[at] != copy[at] && std::ranges::none_of(announced_, covers)) found_ = latest_;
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
  const void* latest_ = nullptr;
  const void* found_ = nullptr;
};

}  // namespace

const void* find_unseen_write(Runner& runner, const Trial& trial) {
  Auditor auditor(runner.execution().memory());
  runner.repeat(trial, {.observers = {&auditor}});
  return auditor.found();
}

}  // namespace linpoint::detail
