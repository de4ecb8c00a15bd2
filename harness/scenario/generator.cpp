#include "harness/scenario/generator.hpp"

#include "harness/scenario/sizes.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kScatterPrime = 32'749;

bool needs_new_value(const Method& method) {
  return std::ranges::count(method.domains, Domain::distinct, &Domain::kind) != 0;
}

}  // namespace

Generator::Generator(const Definition& subject, Shape shape, Random& random)
    : subject_(subject),
      random_(random),
      wide_(shape.threads > kMostWidth),
      initial_(int_of(subject.params["initial"]).value_or(0)) {
  keys_ = random.between(1, std::min(subject.keys, shape.ops <= 8     ? 4
                                                   : shape.ops <= 100 ? kUsualKeys
                                                                      : subject.keys));
  values_ = random.between(2, 5);
  const bool even = random.percent(40);
  for (const Method& method : subject.methods) {
    const int weight = even ? 3 : random.between(1, 6);
    const bool only_looks = method.role == Role::look || method.role == Role::unchecked;
    weights_.push_back(method.role == Role::drain || method.closing_only ? 0
                       : only_looks                                      ? weight
                                                                         : 2 * weight);
    for (const Domain& domain : method.domains) {
      if (domain.kind == Domain::distinct) largest_ = std::min(largest_, domain.high);
    }
    // An add with no way to refuse or to wait would overrun a full container.
    if (method.role == Role::add && !method.has_result && !method.waits)
      largest_ = std::min(largest_, subject.capacity().value_or(largest_));
  }
  // A long batch spans the blocks of a segmented structure.
  if (subject.any_method(&Traits::batch) && random.percent(shape.ops > 2 ? 25 : 8))
    longest_batch_ = random.between(kUsualBatch, kMostBatch);
}

void Generator::fill(Steps& steps, int size, Side side) {
  steps.clear();
  latest_ = initial_;
  if (first_with(subject_, Role::lock)) return fill_sections(steps, size);
  while (std::ssize(steps) < size) {
    const auto method = pick(side);
    if (!method) return;
    steps.push_back(step(*method));
  }
}

void Generator::fill_deeply(Steps& steps, int size, std::uint32_t filler) {
  steps.clear();
  const bool keyed = subject_.methods[filler].keyed();
  const auto take = subject_.taker();
  const bool churns = take && !subject_.has_sides() && random_.percent(50);
  while (std::ssize(steps) <
         std::min<std::int64_t>(size, keyed ? subject_.keys - 1 : largest_ / 2)) {
    steps.push_back(single_step(filler));
    if (keyed) steps.back().args[0] = std::ssize(steps);
    if (churns) steps.push_back(single_step(*take));
  }
  if (!keyed) return;
  first_key_ = std::max(1, static_cast<int>(steps.size()) - random_.below(2));
  keys_ = std::min(subject_.keys, first_key_ + keys_);
}

Step Generator::step(std::uint32_t index) {
  const Method& method = subject_.methods[index];
  Step made{.method = index};
  auto arguments = std::ssize(method.domains);
  if (method.adds_batch()) {
    arguments = std::min({batch_size(), largest_ - next_value_ + 1, batch_budget_ + 1});
    batch_budget_ -= arguments - 1;
  }
  for (std::size_t i = 0; std::cmp_less(i, arguments); ++i)
    made.args.push_back(argument(method.domain(i)));
  return made;
}

Step Generator::single_step(std::uint32_t method) {
  const int longest = std::exchange(longest_batch_, 1);
  Step made = step(method);
  longest_batch_ = longest;
  return made;
}

bool Generator::may_call(std::uint32_t index) const {
  const Method& method = subject_.methods[index];
  return !needs_new_value(method) || next_value_ + std::ssize(method.domains) - 1 <= largest_;
}

void Generator::avoid_waiting() {
  for (std::size_t m = 0; m < weights_.size(); ++m) {
    if (subject_.methods[m].waits) weights_[m] = 0;
  }
}

void Generator::scatter_values() { scattered_ = largest_ >= kScatterPrime; }

void Generator::follow(const Scenario& scenario) {
  for_each_step(scenario, [&](const Step& made) {
    for (std::size_t i = 0; i < made.args.size(); ++i) {
      const Domain::Kind kind = subject_.methods[made.method].domain(i).kind;
      if (kind == Domain::distinct) next_value_ = std::max(next_value_, made.args[i] + 1);
      if (kind == Domain::addend) added_ += made.args[i];
    }
  });
}

void Generator::fill_sections(Steps& steps, int size) {
  const std::vector<Steps> sections = lock_moves(subject_);
  while (std::ssize(steps) < size) {
    const Steps& section = sections[sections.size() == 1 ? 0 : random_.below(sections.size())];
    for (const Step& call : section) steps.push_back(step(call.method));
  }
}

std::optional<std::uint32_t> Generator::pick(Side side) {
  const auto weight = [&](std::uint32_t m) {
    if (side != Side::both && !subject_.methods[m].is_for(side == Side::consumer)) return 0;
    return may_call(m) ? weights_[m] : 0;
  };
  int total = 0;
  for (std::uint32_t m = 0; m < weights_.size(); ++m) total += weight(m);
  if (total == 0) return std::nullopt;
  std::uint32_t method = 0;
  for (int rest = random_.below(total); (rest -= weight(method)) >= 0;) ++method;
  return method;
}

std::int64_t Generator::argument(const Domain& domain) {
  switch (domain.kind) {
    case Domain::distinct:
      return scattered_ ? next_value_++ * 20'241 % kScatterPrime : next_value_++;
    case Domain::key:
      return random_.between(first_key_, keys_);
    case Domain::stored:
      return latest_ = value(domain);
    case Domain::expected:
      return wide_ ? latest_ : value(domain);
    case Domain::addend:
      return addend(domain);
    case Domain::batch_size:
      return batch_size();
    default:
      return random_.between(domain.low, domain.high);
  }
}

std::int64_t Generator::batch_size() {
  return random_.between(
      1, random_.percent(50) ? std::min(usual_batch_, longest_batch_) : longest_batch_);
}

/// A few values make operations meet. In a wide round they would leave too many orders open, so
/// there a value all but names its writer.
std::int64_t Generator::value(const Domain& domain) {
  const std::int64_t most = wide_ ? std::max(values_, domain.high / 4) : values_;
  return random_.between(std::int64_t{0}, std::min(most, domain.high));
}

/// The model does not know the width of the subject's type, so the sum must not wrap around.
std::int64_t Generator::addend(const Domain& domain) {
  const std::int64_t room = (domain.high - std::max<std::int64_t>(initial_, 0)) / 4 - added_;
  const std::int64_t most = std::clamp<std::int64_t>(room, 0, wide_ ? 1000 : values_);
  const std::int64_t drawn = random_.between(std::int64_t{0}, most);
  added_ += drawn;
  return drawn;
}

std::vector<Side> choose_sides(const Definition& subject, int threads, Random& random, bool split) {
  split |= subject.has_sides();
  std::vector<Side> sides(static_cast<std::size_t>(threads), split ? Side::consumer : Side::both);
  if (!split) return sides;
  const int most =
      std::min(threads - 1, subject.most_producers != 0 ? subject.most_producers : threads);
  const int least = subject.most_consumers != 0 ? std::max(1, threads - subject.most_consumers) : 1;
  std::fill_n(sides.begin(), least >= most ? least : random.between(least, most), Side::producer);
  return sides;
}

}  // namespace linpoint::detail
