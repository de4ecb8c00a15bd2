// What orders the memory model's threads apart from accesses: starts, locks, fences and calls.
#include "harness/execution/weak/memory_model.hpp"

namespace linpoint::detail {
namespace {

std::size_t width_for(int threads) { return round_up(lane_of(threads), 2); }

}  // namespace

void MemoryModel::restart(int threads, bool total_store_order,
                          const std::optional<FutureRead>& future_read) {
  total_store_order_ = total_store_order;
  threads_ = threads;
  width_ = width_for(threads);
  locations_.restart(width_);
  real_time_.restart(width_);
  views_.restart(width_);
  views_.ensure(first_row(threads));
  std::fill(views_[0], views_[first_row(threads)], Known{});
  std::fill_n(states_.data(), threads, ThreadState{});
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
  views::join(view(to), view(from), width_);
  hear_all_responses(to);
  come_to_the_present(to);
}

void MemoryModel::release(int thread, std::uintptr_t object) {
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
}

void MemoryModel::fence(int thread, Order order) {
  if (acquires(order)) {
    views::join(view(thread), unacquired(thread), width_);
    state(thread).responses_acquired = state(thread).responses_heard;
  }
  if (order == Order::seq_cst) {
    come_to_the_present(thread);
    views::join_visible(views_[kSeqCstView], view(thread), width_);
    views::join_visible(view(thread), views_[kSeqCstView], width_);
  }
  if (!releases(order)) return;
  views::copy(fenced(thread), view(thread), width_);
}

}  // namespace linpoint::detail
