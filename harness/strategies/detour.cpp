// Repeats the start of an earlier run, and then lets another strategy go on from there.
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Detour final : public Strategy {
 public:
  Detour(const Schedule& start, std::uint64_t length, const std::uint64_t& accesses,
         std::unique_ptr<Strategy> then)
      : start_(start), length_(length), accesses_(accesses), then_(std::move(then)) {}

  bool begin() override {
    replay_ = make_replay(start_);
    return then_->begin();
  }

  /// A turn may go on past the end, so it is taken in pieces. Steps and accesses do not match
  /// exactly, so each piece goes only half of the way.
  Turn next(const SwitchPoint& point) override {
    if (accesses_ >= length_) replay_ = nullptr;
    if (replay_ == nullptr) return then_->next(point);
    if (point.preempted >= 0) left_.steps -= point.ran;
    if (point.preempted < 0 || left_.steps == 0) left_ = replay_->next(point);
    return {left_.thread, static_cast<std::uint32_t>(
                              std::min<std::uint64_t>(left_.steps, (length_ - accesses_ + 1) / 2))};
  }

  std::uint64_t answer(const Question& question) override {
    return (replay_ != nullptr ? replay_ : then_)->answer(question);
  }

 private:
  Schedule start_;
  std::uint64_t length_;
  const std::uint64_t& accesses_;
  std::unique_ptr<Strategy> then_;
  std::unique_ptr<Strategy> replay_;  // Null once the start is over.
  Turn left_{};                       // Of its present turn.
};

}  // namespace

std::unique_ptr<Strategy> make_detour(const Schedule& start, std::uint64_t length,
                                      const std::uint64_t& accesses,
                                      std::unique_ptr<Strategy> then) {
  return std::make_unique<Detour>(start, length, accesses, std::move(then));
}

}  // namespace linpoint::detail
