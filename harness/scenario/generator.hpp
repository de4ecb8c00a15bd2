// Draws the calls of a scenario: their mix, their keys and their values.
#pragma once

#include <algorithm>
#include <optional>

#include "harness/scenario/scenario.hpp"
#include "harness/scenario/sizes.hpp"

namespace linpoint::detail {

enum class Side { both, producer, consumer };

inline std::optional<std::uint32_t> first_with(const Definition& subject, Role role) {
  const auto found = std::ranges::find(subject.methods, role, &Method::role);
  if (found == subject.methods.end()) return std::nullopt;
  return static_cast<std::uint32_t>(found - subject.methods.begin());
}

class Generator {
 public:
  Generator(const Definition& subject, Shape shape, Random& random)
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
      weights_.push_back(method.role == Role::drain  ? 0
                         : method.role == Role::look ? weight
                                                     : 2 * weight);
      if (method.role != Role::add) continue;
      largest_ = std::min(largest_, method.domains[0].high);
      // An add with no way to refuse would block in a full container.
      const auto capacity = int_of(subject.params["capacity"]);
      if (capacity && !method.has_result) largest_ = std::min(largest_, *capacity);
    }
  }

  void fill(Steps& steps, int size, Side side) {
    steps.clear();
    latest_ = initial_;
    if (const auto lock = first_with(subject_, Role::lock)) return fill_pairs(steps, size, *lock);
    while (std::ssize(steps) < size) {
      const auto method = pick(side);
      if (!method) return;
      steps.push_back(step(*method));
    }
  }

  /// Puts in about `size` values or keys, as far as the subject has room. Values may be taken out
  /// again, to reach a wrap-around. The keys that follow are mostly new, so that it grows further.
  void fill_deeply(Steps& steps, int size, std::uint32_t filler) {
    steps.clear();
    const bool keyed = subject_.methods[filler].keyed();
    const auto take = first_with(subject_, Role::take);
    const bool churns = take && !subject_.has_sides() && random_.percent(50);
    while (std::ssize(steps) <
           std::min<std::int64_t>(size, keyed ? subject_.keys - 1 : largest_ / 2)) {
      steps.push_back(step(filler));
      if (keyed) steps.back().args[0] = std::ssize(steps);
      if (churns) steps.push_back(step(*take));
    }
    if (!keyed) return;
    first_key_ = std::max(1, static_cast<int>(steps.size()) - random_.below(2));
    keys_ = std::min(subject_.keys, first_key_ + keys_);
  }

  Step step(std::uint32_t method) {
    Step made{.method = method};
    const std::vector<Domain>& domains = subject_.methods[method].domains;
    for (std::size_t i = 0; i < domains.size(); ++i) made.args[i] = argument(domains[i]);
    return made;
  }

  bool may_call(std::uint32_t method) const {
    return subject_.methods[method].role != Role::add || next_value_ <= largest_;
  }
  void use_keys(int first, int last) { first_key_ = first, keys_ = std::max(first, last); }
  /// From now on values are distinct but not rising, if their type has room for that.
  void scatter_values() { scattered_ = largest_ >= kScatterPrime; }
  /// Goes on from the calls of a scenario: values are new, and sums do not wrap.
  void follow(const Scenario& scenario) {
    for_each_step(scenario, [&](const Step& made) {
      const std::vector<Domain>& domains = subject_.methods[made.method].domains;
      if (domains.empty()) return;
      if (domains[0].kind == Domain::distinct)
        next_value_ = std::max(next_value_, made.args[0] + 1);
      if (domains[0].kind == Domain::addend) added_ += made.args[0];
    });
  }

 private:
  static constexpr std::int64_t kScatterPrime = 32'749;

  void fill_pairs(Steps& steps, int size, std::uint32_t lock) const {
    const auto unlock = first_with(subject_, Role::unlock);
    while (unlock && std::ssize(steps) < size)
      steps.insert(steps.end(), {{{}, lock}, {{}, *unlock}});
  }

  std::optional<std::uint32_t> pick(Side side) {
    const auto weight = [&](std::uint32_t m) {
      if (side != Side::both && subject_.methods[m].consumer != (side == Side::consumer)) return 0;
      return may_call(m) ? weights_[m] : 0;
    };
    int total = 0;
    for (std::uint32_t m = 0; m < weights_.size(); ++m) total += weight(m);
    if (total == 0) return std::nullopt;
    std::uint32_t method = 0;
    for (int rest = random_.below(total); (rest -= weight(method)) >= 0;) ++method;
    return method;
  }

  std::int64_t argument(const Domain& domain) {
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
      default:
        return random_.between(domain.low, domain.high);
    }
  }

  /// A few values make operations meet. In a wide round they would leave too many orders open, so
  /// there a value all but names its writer.
  std::int64_t value(const Domain& domain) {
    const std::int64_t most = wide_ ? std::max(values_, domain.high / 4) : values_;
    return random_.between(std::int64_t{0}, std::min(most, domain.high));
  }

  /// The model does not know the width of the subject's type, so the sum must not wrap around.
  std::int64_t addend(const Domain& domain) {
    const std::int64_t room = (domain.high - std::max<std::int64_t>(initial_, 0)) / 4 - added_;
    const std::int64_t most = std::clamp<std::int64_t>(room, 0, wide_ ? 1000 : values_);
    const std::int64_t drawn = random_.between(std::int64_t{0}, most);
    added_ += drawn;
    return drawn;
  }

  const Definition& subject_;
  Random& random_;
  bool wide_;
  bool scattered_ = false;
  std::int64_t initial_;
  std::int64_t latest_ = 0;  // What this thread stored last.
  std::int64_t added_ = 0;
  std::vector<int> weights_;
  int first_key_ = 1;
  int keys_;
  std::int64_t values_;
  std::int64_t next_value_ = 1;
  std::int64_t largest_ = INT32_MAX;
};

/// The first thread produces and the last consumes.
inline std::vector<Side> choose_sides(const Definition& subject, int threads, Random& random) {
  std::vector<Side> sides(static_cast<std::size_t>(threads),
                          subject.has_sides() ? Side::consumer : Side::both);
  if (!subject.has_sides()) return sides;
  const int most =
      std::min(threads - 1, subject.most_producers != 0 ? subject.most_producers : threads);
  const int least = subject.most_consumers != 0 ? std::max(1, threads - subject.most_consumers) : 1;
  std::fill_n(sides.begin(), least >= most ? least : random.between(least, most), Side::producer);
  return sides;
}

}  // namespace linpoint::detail
