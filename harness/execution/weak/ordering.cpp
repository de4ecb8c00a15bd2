// The part of the memory model that orders threads by other means than loads and stores: thread
// starts, locks, fences, and the invokes and responses of calls.
#include "harness/execution/weak/memory_model.hpp"

namespace linpoint::detail {
namespace {

std::size_t width_for(int threads) { return round_up(column_of(threads), 2); }

}  // namespace

void MemoryModel::restart(int threads, bool total_store_order, bool any_seq_cst_order,
                          const std::optional<FutureRead>& future_read) {
  total_store_order_ = total_store_order;
  any_order_ = any_seq_cst_order && !total_store_order;
  if (any_order_) order_.restart();
  has_reordered_stores_ = false;
  threads_ = threads;
  width_ = width_for(threads);
  locations_.restart(width_);
  real_time_.restart(width_);
  views_.restart(width_);
  views_.ensure(first_row(threads));
  for (std::size_t row = 0; row < first_row(threads); ++row) views_.clear(row);
  static constexpr ThreadState kFresh;
  for (int thread = 0; thread < threads; ++thread) state(thread) = kFresh;
  responses_.clear();
  future_read_ = future_read;
  unsettled_ = false;
  patches_.clear();
  spans_.clear();
  plain_write_.reset();
}

void MemoryModel::add_thread(int thread) {
  if (width_for(thread + 1) > width_) {
    // Growing by half makes the copying of all rows cost a constant for each thread.
    const std::size_t width = std::max(width_for(thread + 1), width_ / 4 * 2 + width_);
    width_ = width;
    locations_.widen(width);
    real_time_.widen(responses_.size(), width, {});
    views_.widen(first_row(threads_), width, {});
  }
  threads_ = thread + 1;
  views_.ensure(first_row(threads_));
  std::fill(view(thread), views_[first_row(threads_)], Known{});
  state(thread) = {};
}

void MemoryModel::synchronize(int from, int to) {
  tick(from);
  views::join(view(to), view(from), width_);
  hear_all_responses(to);
  come_to_the_present(to);
}

void MemoryModel::release(int thread, std::uintptr_t object) {
  tick(thread);
  views::join(locations_.released(locations_.object(object)), view(thread), width_);
  come_to_the_present(thread);
}

void MemoryModel::acquire(int thread, std::uintptr_t object) {
  views::join(view(thread), locations_.released(locations_.object(object)), width_);
  hear_all_responses(thread);
  come_to_the_present(thread);
}

void MemoryModel::order_everything() {
  for (int thread = 1; thread < threads_; ++thread) synchronize(thread, 0);
  views::join_visible(views_[kSeqCstView], view(0), width_);
  for (int thread = 0; thread < threads_; ++thread) {
    synchronize(0, thread);
    views::copy(fenced(thread), view(thread), width_);
  }
}

void MemoryModel::catch_up(int thread) {
  come_to_the_present(thread);
  for (int other = 0; other < threads_; ++other)
    views::join_visible(view(thread), view(other), width_);
}

void MemoryModel::begin_call(int thread) {
  state(thread).in_call = true;
  state(thread).first_missed_response = INT64_MAX;
  state(thread).responses_before_call = static_cast<std::uint32_t>(responses_.size());
}

void MemoryModel::end_call(int thread, std::int64_t response) {
  state(thread).in_call = false;
  views::join_visible(views_[kRealTimeView], view(thread), width_);
  views::join_visible(view(thread), views_[kRealTimeView], width_);
  real_time_.ensure(responses_.size());
  views::copy(real_time_[responses_.size()], views_[kRealTimeView], width_);
  responses_.push_back(response);
  if (any_order_) order_.add_response(view(thread), threads_);
}

void MemoryModel::fence(int thread, Order order) {
  const Time time = tick(thread);
  if (acquires(order)) {
    state(thread).responses_acquired = state(thread).responses_heard;
    views::join(view(thread), unacquired(thread), width_);
  }
  if (order == Order::seq_cst) {
    come_to_the_present(thread);
    views::join_visible(views_[kSeqCstView], view(thread), width_);
    if (any_order_) {
      order_.add_fence(seq_cst_actor(thread), time);
    } else {
      views::join_visible(view(thread), views_[kSeqCstView], width_);
    }
  }
  if (releases(order)) views::copy(fenced(thread), view(thread), width_);
  if (any_order_ && order_.is_full()) use_running_order();
}

// ---- Any order of seq_cst events ----

SeqCstOrder::Actor MemoryModel::seq_cst_actor(int thread) {
  const ThreadState& own = state(thread);
  return {thread, view(thread), threads_,
          own.in_call ? std::max(own.responses_before_call, own.responses_acquired)
                      : responses_.size()};
}

SeqCstOrder::AccessId MemoryModel::add_to_order(int thread, Time time, LocationId id, bool seq_cst,
                                                bool writes, StoreId missed) {
  return order_.add_access(seq_cst_actor(thread), time, locations_[id].range, seq_cst, writes,
                           missed != 0 ? locations_.store(missed).in_order : 0);
}

/// From now on, seq_cst events follow all the earlier ones. No access may miss what those have
/// seen, since that could put a fence of the past before them.
void MemoryModel::use_running_order() {
  any_order_ = false;
  for (int thread = 0; thread < threads_; ++thread)
    views::join_visible(view(thread), views_[kSeqCstView], width_);
}

}  // namespace linpoint::detail
