#include <bit>
#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Replay final : public Strategy {
 public:
  explicit Replay(Schedule turns) : turns_(std::move(turns)) {}

  bool begin() override { return std::exchange(first_, false); }

  Turn next(const Moment& moment) override {
    while (next_ < turns_.size()) {
      const Turn turn = turns_[next_++];
      if ((moment.ready & only(turn.thread)) != 0) return turn;
    }
    return {std::countr_zero(moment.ready)};
  }

 private:
  Schedule turns_;
  std::size_t next_ = 0;
  bool first_ = true;
};

}  // namespace

std::unique_ptr<Strategy> make_replay(Schedule turns) {
  return std::make_unique<Replay>(std::move(turns));
}

}  // namespace linpoint::detail
