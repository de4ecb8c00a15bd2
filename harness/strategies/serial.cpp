#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Serial final : public Strategy {
 public:
  explicit Serial(std::vector<int> threads) : threads_(std::move(threads)) {}

  bool begin() override { return std::exchange(first_, false); }

  Turn next(const SwitchPoint& point) override {
    if (point.preempted >= 0 && point.pending[point.preempted] != nullptr)
      return {point.preempted, 1};
    while (next_ < threads_.size()) {
      const int thread = threads_[next_++];
      if (point.ready.has(thread)) return {thread, 1};
    }
    return {point.ready.lowest()};
  }

  std::uint64_t answer(const Question& /*question*/) override { return 0; }

 private:
  std::vector<int> threads_;
  std::size_t next_ = 0;
  bool first_ = true;
};

}  // namespace

std::unique_ptr<Strategy> make_serial(std::vector<int> threads) {
  return std::make_unique<Serial>(std::move(threads));
}

}  // namespace linpoint::detail
