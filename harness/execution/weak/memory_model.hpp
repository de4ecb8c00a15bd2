// The C++20 memory model, as RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017) with C++20's
// release sequences, run with vector clocks in the manner of Lidbury and Donaldson (2017). Each
// thread has a *view*: a vector clock that says which steps of the other threads it knows of.
//
// Loads. Memory always holds each location's newest store. A load may instead return an older one,
// but none older than a store that some step within the thread's view has written or read. Each
// store carries the view that a thread gains by acquiring it.
//
// Stores. A store may take effect before others that ran earlier, if a load by its thread could
// have missed those. So may a read-modify-write, which then reads the store that it comes just
// after.
//
// seq_cst. The total order of seq_cst accesses and fences is usually the order in which they run.
// Such an access marks its store in one global view, which every seq_cst load must respect. After a
// seq_cst fence, the thread must see all that is in the global view, and the global view has all
// that the thread must see; but the fence adds no happens-before. A run may instead use
// `SeqCstOrder`, which is slower and allows every legal order, until its tables are full.
//
// Real time. A second global view collects the view of each call as it returns. If a load misses a
// store that a returned call had seen, the invoke stamp of the load's own call moves back to before
// that response. The history is then that of a run in which the call began early and was delayed.
//
// x86. Total store order is the same model with fewer choices, in its dual form (Abdulla, Atig,
// Bouajjani and Ngo, 2016). Stores take effect in the order in which they run, and a load may read
// memory as it was at an earlier moment. That moment never goes back from one load of a thread to
// the next, and a locked instruction or a full fence brings it up to the present.
//
// The model departs from the standard only by leaving executions out. No atomic access reads a
// store that has yet to run, except through a `FutureRead` in an audit of orders. An access costs
// O(threads), and a location keeps a bounded number of stores.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "harness/execution/access.hpp"
#include "harness/execution/choices.hpp"
#include "harness/execution/observer.hpp"
#include "harness/execution/thread_set.hpp"
#include "harness/execution/weak/races.hpp"
#include "harness/execution/weak/seq_cst_order.hpp"

namespace linpoint::detail {

/// Makes one read return what a racing write is going to store later.
struct FutureRead {
  int thread;
  std::uint32_t step;
  std::uint32_t offset;  // Within the access.
  std::uint32_t size;
  Contents value;
};

/// Whether a plain access is meant to be used concurrently. With any value but `none`, it never
/// reads a stale value, and does not race with other such accesses.
enum class Trust : std::uint8_t {
  none,
  races_on_purpose,  // An annotation says so. It orders nothing.
  orders,            // It is meant as an atomic that acquires or releases.
};

class MemoryModel final : Locations::Past {
 public:
  /// What the model needs from the execution.
  class Host {
   public:
    /// Asks how many of the newest stores a load misses, or a store takes effect before.
    virtual std::uint64_t choose(ChoiceKind kind, const Access& access, std::uint32_t offset,
                                 std::uint64_t options) = 0;
    virtual void on_anomaly(const Anomaly& read) = 0;
    /// Memory that was about to be read has been changed by code that we cannot see.
    virtual void on_unseen_write(const Access& access) = 0;

   protected:
    ~Host() = default;
  };

  /// The thread that acts, and how many accesses it has made.
  struct Actor {
    int thread;
    std::uint32_t step;
  };

  /// The store that a read-modify-write or a CAS reads.
  struct Source {
    LocationId location;
    StoreId successor;  // The store after it, or 0 if it is the newest.

    bool is_stale() const { return successor != 0; }
  };

  MemoryModel(Host& host, Races& races) : host_(host), races_(races) {}

  /// Starts a run in which all earlier accesses happen before every thread's next step.
  void restart(int threads, bool total_store_order, bool any_seq_cst_order,
               const std::optional<FutureRead>& future_read);
  /// Null unless the run uses a `SeqCstOrder`, and that has not filled up.
  const SeqCstOrder* seq_cst_order() const { return any_order_ ? &order_ : nullptr; }
  bool has_reordered_stores() const { return has_reordered_stores_; }
  /// The thread's view, indexed by `column_of`. See views.hpp.
  const Known* view_of(int thread) const { return views_[first_row(thread)]; }
  /// The location that the latest question is about.
  Range asked_about() const { return locations_[asked_].range; }
  /// For a strategy that is being asked about a stale read or an overwritten store. Given an answer
  /// above 0, calls `visit` with each store that the access would miss, and returns the store that
  /// the access would come just after.
  template <class Visit>
  Anomaly::Step for_each_missed(std::uint64_t answer, Visit visit) const {
    for (StoreId at = locations_[asked_].newest;; at = locations_.store(at).previous) {
      visit(step_of(at));
      if (at == successors_[answer]) return step_of(locations_.store(at).previous);
    }
  }

  // ---- Threads, calls and locks ----

  void add_thread(int thread);
  /// All that `from` has done happens before what `to` does next.
  void synchronize(int from, int to);
  void release(int thread, std::uintptr_t object);
  void acquire(int thread, std::uintptr_t object);
  /// Synchronizes all threads with each other, which is the most that code we cannot see could do.
  void order_everything();
  /// Makes all stores so far visible to the thread, without adding any happens-before.
  void catch_up(int thread);

  void begin_call(int thread);
  void end_call(int thread, std::int64_t response);
  /// The invoke stamp of the thread's open call, moved back before any response that it has missed.
  std::int64_t invoke_of(int thread, std::int64_t invoke) const {
    const ThreadState& own = states_[thread];
    return own.in_call ? std::min(invoke, own.first_missed_response) : invoke;
  }

  /// Advances the thread's own clock and returns it, for a step that accesses no location.
  Time tick(int thread) {
    Known& own = view(thread)[column_of(thread)];
    return own.visible = ++own.happened;
  }
  bool happens_before(int from, Time time, int to) {
    return time <= view(to)[column_of(from)].happened;
  }

  // ---- Atomic accesses. The caller changes the memory, between `prepare` and `stored`. ----

  /// With `newest`, the load always returns the newest store.
  void load(Actor actor, const Access& access, void* out, bool newest = false);
  /// The first half of a read-modify-write. `expected` is null unless it is a CAS.
  Source choose_source(int thread, const Access& access, const void* expected);
  /// These three are for a source that is stale. `update_stale` and `load_stale` complete the
  /// access, and leave the location's memory as it is.
  const void* value_of(Source source) { return locations_.store(store_of(source)).value.data(); }
  void update_stale(Actor actor, const Access& access, Source source, const void* value);
  void load_stale(Actor actor, const Access& access, Source source, void* out);
  /// The first half of a store.
  LocationId prepare(const Access& access);
  /// Asks whether this store takes effect before some that its thread has not seen. If so, it
  /// returns true: the store is then complete, and memory must keep its newer value.
  bool store_behind_others(Actor actor, const Access& access, LocationId location,
                           const void* value);
  void stored(Actor actor, const Access& access, LocationId location);
  void fence(int thread, Order order);
  /// The fence before a thread sleeps on a futex. It precedes every later seq_cst event. Without
  /// that, libstdc++'s own `notify_one` could miss a waiter, through no fault of its caller's.
  void fence_before_sleep(int thread) {
    fence(thread, Order::seq_cst);
    if (any_order_) order_.pin_latest();
  }

  // ---- Plain accesses, which the subject's code makes between these calls and `settle` ----

  void read(Actor actor, const Access& access, Trust trust);
  void write(Actor actor, const Access& access, Trust trust);
  void settle() {
    if (unsettled_) settle_plain();
  }

  /// The run is over, perhaps in the middle of an access.
  void abandon() { unsettled_ = false; }

  void free(Actor actor, const Access& access);
  /// The memory has a new use, which has nothing to do with its old one.
  void forget(Range range);

 private:
  struct ThreadState {
    bool in_call = false;
    std::int64_t first_missed_response = INT64_MAX;  // By that call.
    std::uint32_t responses_before_call = 0;
    /// The thread must see what the first `responses_heard` calls to return did. It has read from a
    /// call that began after those responses, and that call's invoke stamp cannot be moved back.
    std::uint32_t responses_heard = 0;
    /// The same, counting only what the thread has learnt through an acquire. Its loads are bound
    /// only by this number, because a load may run ahead of an earlier relaxed load.
    std::uint32_t responses_acquired = 0;
    std::uint32_t moment = 0;  // Under total store order, it sees the stores up to this serial.
    /// Its last plain write. GCC announces a struct copy as a write and then a read, and only then
    /// copies, so a write may turn out to have been announced one access early.
    Access last_write{};
    std::uint32_t last_write_step = 0;
    Trust last_write_trust = Trust::none;
  };

  /// To make a plain read return a stale value, we put that value in memory until `settle`.
  struct Patch {
    Range range;
    Contents shown;
    Contents real;
  };

  struct PlainWrite {
    Actor actor;
    Access access;
    Trust trust;
    bool only_if_changed;
  };

  /// A long plain access. See spans.cpp.
  struct Span {
    Range range;
    int thread;
    Touch touch;
    bool writes;
    // For a write only.
    std::uint32_t responses = 0;
    std::uint32_t serial = 0;
    std::vector<Known> released = {};
    std::string before = {};
  };

  /// A longer plain access makes no locations, so that a large memset stays cheap.
  static constexpr std::size_t kLongestShortAccess = 256;

  // The rows of `views_`.
  static constexpr std::size_t kSeqCstView = 0;
  static constexpr std::size_t kRealTimeView = 1;
  static std::size_t first_row(int thread) { return 2 + 3 * static_cast<std::size_t>(thread); }
  Known* view(int thread) { return views_[first_row(thread)]; }
  /// The views released by the stores that the thread's relaxed loads have read. Its next acquire
  /// fence gains them.
  Known* unacquired(int thread) { return views_[first_row(thread) + 1]; }
  /// The thread's view at its last release fence, which is what its relaxed stores release.
  Known* fenced(int thread) { return views_[first_row(thread) + 2]; }
  ThreadState& state(int thread) { return states_[thread]; }

  void hear_all_responses(int thread) {
    state(thread).responses_heard = state(thread).responses_acquired =
        static_cast<std::uint32_t>(responses_.size());
  }
  void come_to_the_present(int thread) { state(thread).moment = locations_.serial(); }
  /// On x86 every atomic access acquires or releases.
  Order as_compiled(Order order, bool plain) const {
    return total_store_order_ && !plain ? std::max(order, Order::acq_rel) : order;
  }
  bool is_future_read(Actor actor, const Access& access) const {
    return future_read_ && future_read_->thread == actor.thread &&
           future_read_->step == actor.step &&
           future_read_->offset + future_read_->size <= access.size;
  }
  Anomaly::Step step_of(StoreId store) const {
    return {locations_.store(store).thread, locations_.store(store).touch.step};
  }
  SeqCstOrder::Actor seq_cst_actor(int thread);
  SeqCstOrder::AccessId add_to_order(int thread, Time time, LocationId id, bool seq_cst,
                                     bool writes, StoreId missed);
  void use_running_order();
  bool seq_cst_forbids_missing(int thread, StoreId store, bool seq_cst);
  StoreId ask(ChoiceKind kind, const Access& access, LocationId id, std::uint64_t options);
  bool is_visible(StoreId store, const Known* in) {
    const Time* const seen = locations_.seen(store);
    bool found = false;  // Without a branch for each column, which would often be mispredicted.
    for (std::size_t column = 0; column < width_; column += 2) {
      found |= seen[column] <= in[column].visible;
      found |= seen[column + 1] <= in[column + 1].visible;
      asm("");
    }
    return found;
  }
  void check_contents(LocationId id, const Access& access, bool reads);
  bool must_see(int thread, StoreId store, bool seq_cst, bool only_loads = false);
  Source choose(int thread, const Access& access, LocationId id, bool seq_cst);
  StoreId store_of(Source source) {
    return source.is_stale() ? locations_.store(source.successor).previous
                             : locations_[source.location].newest;
  }
  void read_stale(int thread, const Access& access, Source source);
  void missed(int thread, StoreId store);
  void observe(int thread, StoreId store, Order order, Time time);
  void read_location(Actor actor, const Access& access, Source source, Order order, bool plain);
  void add_store(Actor actor, const Access& access, LocationId id, const Contents& value,
                 Order order, bool plain, StoreId continued, StoreId successor = 0);
  void mark_seq_cst(StoreId store);
  void show(Range range, const Contents& value);
  void settle_plain();

  static Touch touch_of(Actor actor, const Access& access, Time time, bool plain) {
    return {access.pc,           time, actor.step & (INT32_MAX / 4), plain, access.is_suppressed,
            access.is_by_library};
  }
  template <class Visit>
  void for_each_location(const Access& access, Visit visit);

  // In spans.cpp.
  void make_locations(Range range);
  void expose_races(int thread, Range range, bool writes);
  void add_span(Actor actor, const Access& access, Trust trust);
  void drop_spans(Range range);
  std::uintptr_t end_of_like_bytes(std::uintptr_t at, std::uintptr_t end) const override;
  void fill_in(LocationId id) override;

  // In race_checks.cpp.
  void check_read(Actor actor, const Touch& read, LocationId id);
  void check_write(Actor actor, const Touch& write, LocationId id, const Contents& value);
  void check_free(Actor actor, const Touch& free, LocationId id);

  Host& host_;
  Races& races_;
  Locations locations_;
  Rows<Known> views_;
  std::size_t width_ = 0;
  int threads_ = 0;
  bool total_store_order_ = false;
  bool has_reordered_stores_ = false;
  bool any_order_ = false;
  SeqCstOrder order_;
  /// For each answer to the latest question, the oldest store that the access would miss.
  std::array<StoreId, Locations::kMostStores> successors_{};
  LocationId asked_ = 0;
  PerThread<ThreadState> states_;
  std::vector<std::int64_t> responses_;  // Their stamps.
  Rows<Known> real_time_;                // The real-time view after each of them.

  std::optional<FutureRead> future_read_;
  bool unsettled_ = false;
  std::vector<Patch> patches_;
  std::vector<Span> spans_;  // The oldest first.
  std::optional<PlainWrite> plain_write_;
};

}  // namespace linpoint::detail
