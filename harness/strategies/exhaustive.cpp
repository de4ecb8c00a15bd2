// Every schedule with at most so many preemptions (Musuvathi and Qadeer, "Iterative context
// bounding", 2007) and so many unusual answers, depth first.
//
// Each turn is first run to its natural end, which shows its length, and then cut short at every
// earlier step. With k steps and p preemptions that makes on the order of k^p schedules.
#include <algorithm>
#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Exhaustive final : public Strategy {
 public:
  explicit Exhaustive(const StrategyOptions& options) : options_(options) {}

  bool begin() override {
    depth_ = 0;
    open_turn_ = kNoTurn;
    preemptions_ = unusual_ = 0;
    if (std::exchange(first_, false)) return true;
    while (!path_.empty() && !advance(path_.back())) path_.pop_back();
    return !path_.empty();
  }

  Turn next(const SwitchPoint& point) override {
    end(point.ran);
    ThreadSet threads = point.ready;
    if (point.preempted >= 0) {
      ++preemptions_;
      threads.remove(point.preempted);
      if (threads.empty()) threads = point.ready;
    }
    if (!on_path([&](const Branch& b) { return b.is_turn && threads.has(b.turn.thread); })) {
      path_.push_back({.is_turn = true,
                       .turn = {threads.lowest()},
                       .untried = threads.without(threads.lowest()),
                       .may_cut = preemptions_ < options_.preemptions && !point.alone});
    }
    open_turn_ = depth_;
    return path_[depth_++].turn;
  }

  std::uint64_t answer(const Question& question) override {
    if (question.kind == ChoiceKind::random_seed) return options_.seed % question.options;
    if (unusual_ >= options_.unusual_answers) return 0;
    if (!on_path([&](const Branch& b) { return !b.is_turn && b.options == question.options; }))
      path_.push_back({.options = question.options});
    const std::uint64_t answer = path_[depth_++].answer;
    unusual_ += answer != 0 ? 1 : 0;
    return answer;
  }

  void end(std::uint32_t ran) override {
    if (open_turn_ == kNoTurn) return;
    Branch& branch = path_[open_turn_];
    if (branch.turn.steps == Turn::kUnlimited) branch.length = std::max(branch.length, ran);
  }

 private:
  static constexpr std::size_t kNoTurn = SIZE_MAX;

  /// A turn or a question on the path, with what is left to try there.
  struct Branch {
    bool is_turn = false;
    Turn turn = {};
    ThreadSet untried = {};
    bool may_cut = false;
    std::uint32_t length = 0;  // The longest that the turn has been when it was not cut.
    std::uint64_t options = 0;
    std::uint64_t answer = 0;
  };

  /// Whether the path goes on from here. A subject that does not repeat itself can leave it.
  template <class Fits>
  bool on_path(Fits fits) {
    if (depth_ < path_.size() && !fits(path_[depth_])) path_.resize(depth_);
    return depth_ < path_.size();
  }

  static bool advance(Branch& branch) {
    if (!branch.is_turn) return ++branch.answer < branch.options;
    const std::uint32_t longer = branch.turn.steps == Turn::kUnlimited ? 1 : branch.turn.steps + 1;
    if (branch.may_cut && longer < branch.length) {
      branch.turn.steps = longer;
      return true;
    }
    if (branch.untried.empty()) return false;
    branch.turn = {branch.untried.lowest()};
    branch.untried.remove(branch.turn.thread);
    branch.length = 0;
    return true;
  }

  StrategyOptions options_;
  bool first_ = true;
  std::vector<Branch> path_;
  std::size_t depth_ = 0;
  std::size_t open_turn_ = kNoTurn;
  int preemptions_ = 0;
  int unusual_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_exhaustive(const StrategyOptions& options) {
  return std::make_unique<Exhaustive>(options);
}

}  // namespace linpoint::detail
