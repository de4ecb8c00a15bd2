// The running thread's loads, stores, fences and allocations.
#pragma once

#include <cstring>

#include "harness/execution/run.hpp"

namespace linpoint::detail {

class Accesses {
 public:
  explicit Accesses(Run& run) : run_(run) {}

  /// A quick test that lets most plain accesses skip all other work: those to the thread's own
  /// stack. One in `kLongPrivateStreak` still takes the slow path, which looks for a spin.
  [[gnu::always_inline]] static bool can_skip(const volatile void* address) {
    return running().skipped.holds(reinterpret_cast<std::uintptr_t>(address)) &&
           (++running().private_accesses % kLongPrivateStreak) != 0;
  }
  /// A plain read or write, which the subject's own code then makes.
  [[gnu::always_inline]] void plain(const Access& access) {
    const bool writes = access.kind == Access::write;
    if (!run_.memory.is_shared(run_.thread(), access.at())) return note_private(run_, access);
    submit(access);
    if (writes) run_.scheduler.memory_changed();
    if (run_.modelling) model_plain(run_, access);
  }

  // The functions below copy `access.size` before `submit`. The compiler then still knows it as a
  // constant afterwards.
  [[gnu::always_inline]] void load(const Access& access, void* out) {
    const std::size_t size = access.size;
    submit(access);
    if (run_.modelling) return run_.model.load(run_.actor(), adjusted(access), out);
    copy_bytes(out, access.data(), size);
  }
  [[gnu::always_inline]] void store(const Access& access, const void* value) {
    const std::size_t size = access.size;
    submit(access);
    if (run_.modelling) return model_store(access, value);
    overwrite(access, value, size, 0);
  }
  /// Replaces the value by the one that `next(old value)` points to.
  template <class Next>
  [[gnu::always_inline]] void update(const Access& access, Next next) {
    const std::size_t size = access.size;
    submit(access);
    const MemoryModel::Source source = source_of(access, nullptr);
    if (source.is_stale())
      return run_.model.update_stale(run_.actor(), adjusted(access), source,
                                     next(run_.model.value_of(source)));
    overwrite(access, next(access.data()), size, source.location);
  }
  /// On failure, `expected` gets the value that was found.
  [[gnu::always_inline]] bool compare_exchange(const Access& access, void* expected,
                                               const void* desired) {
    const std::size_t size = access.size;
    submit(access);
    run_.has_seen_cas = true;
    const MemoryModel::Source source = source_of(access, expected);
    if (source.is_stale()) return model_stale_cas(access, source, expected, desired);
    const bool matched = same_bytes(access.data(), expected, size);
    if (run_.observed) run_.note_effect(expected, size, matched ? Access::read : Access::write);
    const ForcedFailure& forced = run_.instruments->forced_failure;
    const bool suspect = access.weak || run_.accesses == forced.access;
    if (matched && !(suspect && fails_anyway(access))) {
      overwrite(access, desired, size, source.location);
      return true;
    }
    if (!matched) run_.note_failure(Access::failed_cas);
    run_.modelling ? model_failed_cas(access, expected) : copy_bytes(expected, access.data(), size);
    if (matched && run_.accesses == forced.access && forced.reports_found)
      std::memcpy(expected, forced.found.data(), size);
    return false;
  }
  [[gnu::always_inline]] void fence(const Access& access) {
    submit(access);
    if (run_.modelling) run_.model.fence(run_.thread(), adjusted(access).order);
  }
  /// A store or a load that is part of the present step, and so no switch point. The load is never
  /// stale.
  void store_at_once(const Access& access, const void* value);
  void load_at_once(const Access& access, void* out);

  // ---- What we cannot see into ----

  /// A locked instruction or a fence in inline assembly, which the subject's own code then makes.
  void assembly(const void* pc);
  /// Prebuilt code is about to run, and may change memory without any access being seen.
  void prebuilt_code();
  void order_everything(Opaque why, OpaqueSite site);

  // ---- The heap and mappings ----

  /// Null if the system would refuse that much.
  void* allocate(std::size_t size, std::size_t alignment, const void* pc, bool zeroed = false);
  void free(void* pointer, const void* pc);
  /// The kernel is about to take these addresses away, or has just given them a new use.
  void forget(Range range);

 private:
  /// A thread that makes this many accesses to its own memory with no switch point between them may
  /// be spinning on a flag there, which no other thread has had the chance to set. From then on we
  /// treat such memory as shared.
  static constexpr std::uint32_t kLongPrivateStreak = 1 << 20;

  // A 16-byte value often arrives in two registers, and is stored in two halves. Loading it whole
  // would defeat the processor's store forwarding, so these two functions go word by word.
  [[gnu::always_inline]] static bool same_bytes(const void* a, const void* b, std::size_t size) {
    return __builtin_constant_p(size) && size == sizeof(Contents)
               ? same(contents_of(a, size), contents_of(b, size))
               : std::memcmp(a, b, size) == 0;
  }
  [[gnu::always_inline]] static void copy_bytes(void* to, const void* from, std::size_t size) {
    if (!__builtin_constant_p(size) || size != sizeof(Contents))
      return void(std::memcpy(to, from, size));
    Contents words = contents_of(from, size);
    asm("" : "+r"(words[0]), "+r"(words[1]));
    std::memcpy(to, words.data(), size);
  }

  [[gnu::always_inline]] void submit(const Access& access) {
    run_.self().stack_pointer = reinterpret_cast<std::uintptr_t>(__builtin_dwarf_cfa());
    run_.submit(access);
  }
  [[gnu::always_inline]] MemoryModel::Source source_of(const Access& update, const void* expected) {
    return run_.modelling ? run_.model.choose_source(run_.thread(), adjusted(update), expected)
                          : MemoryModel::Source{};
  }
  [[gnu::always_inline]] void overwrite(const Access& access, const void* value, std::size_t size,
                                        LocationId location) {
    if (!same_bytes(access.data(), value, size)) {
      copy_bytes(access.data(), value, size);
      run_.scheduler.memory_changed();
    }
    if (run_.modelling) run_.model.stored(run_.actor(), adjusted(access), location);
  }
  [[gnu::always_inline]] const Access& adjusted(const Access& access) {
    return run_.adjusts ? apply_policies(run_, access) : access;
  }

  static const Access& apply_policies(Run& run, const Access& access);
  static void note_private(Run& run, const Access& access);
  static void model_plain(Run& run, const Access& access);
  bool fails_anyway(const Access& access);
  void model_store(const Access& access, const void* value);
  void model_failed_cas(const Access& access, void* expected, MemoryModel::Source source = {});
  bool model_stale_cas(const Access& access, MemoryModel::Source source, void* expected,
                       const void* desired);

  Run& run_;
};

}  // namespace linpoint::detail
