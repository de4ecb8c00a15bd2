// Every schedule with at most so many preemptions (Musuvathi and Qadeer, "Iterative context
// bounding", 2007), depth first.
//
// Each turn is first run to its natural end, which shows its length, and then cut short at every
// earlier step. With k steps and p preemptions that makes on the order of k^p schedules.
#include <bit>
#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Exhaustive final : public Strategy {
 public:
  explicit Exhaustive(int bound) : bound_(bound) {}

  bool begin() override {
    depth_ = 0;
    preemptions_ = 0;
    if (std::exchange(first_, false)) return true;
    while (!path_.empty() && !advance(path_.back())) path_.pop_back();
    return !path_.empty();
  }

  Turn next(const Moment& moment) override {
    end(moment.ran);
    ThreadSet choices = moment.ready;
    if (moment.preempted >= 0) {
      ++preemptions_;
      choices &= ~only(moment.preempted);
      if (choices == 0) choices = moment.ready;
    }
    // A subject that does not repeat itself can leave the recorded path.
    if (depth_ < path_.size() && (choices & only(path_[depth_].turn.thread)) == 0)
      path_.resize(depth_);
    if (depth_ == path_.size()) {
      const bool may_cut = preemptions_ < bound_ && !moment.alone;
      path_.push_back({{std::countr_zero(choices)}, choices & (choices - 1), 0, may_cut});
    }
    return path_[depth_++].turn;
  }

  void end(std::uint32_t ran) override {
    if (depth_ != 0 && path_[depth_ - 1].turn.steps == Turn::kUnlimited)
      path_[depth_ - 1].length = ran;
  }

 private:
  struct Choice {
    Turn turn;
    ThreadSet untried;
    std::uint32_t length;  // When it is not cut.
    bool may_cut;
  };

  static bool advance(Choice& choice) {
    const std::uint32_t longer = choice.turn.steps == Turn::kUnlimited ? 1 : choice.turn.steps + 1;
    if (choice.may_cut && longer < choice.length) {
      choice.turn.steps = longer;
      return true;
    }
    if (choice.untried == 0) return false;
    choice.turn = {std::countr_zero(choice.untried)};
    choice.untried &= choice.untried - 1;
    return true;
  }

  int bound_;
  bool first_ = true;
  std::vector<Choice> path_;
  std::size_t depth_ = 0;
  int preemptions_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_exhaustive(const StrategyOptions& options) {
  return std::make_unique<Exhaustive>(options.preemptions);
}

}  // namespace linpoint::detail
