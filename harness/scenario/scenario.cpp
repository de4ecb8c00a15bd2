#include "harness/scenario/scenario.hpp"

#include <algorithm>
#include <set>

#include "harness/scenario/sizes.hpp"

namespace linpoint::detail {
namespace {

enum class Side { both, producer, consumer };

std::optional<std::uint32_t> first_with(const Definition& subject, Role role) {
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

 private:
  void fill_pairs(Steps& steps, int size, std::uint32_t lock) const {
    const auto unlock = first_with(subject_, Role::unlock);
    while (unlock && std::ssize(steps) < size)
      steps.insert(steps.end(), {{{}, lock}, {{}, *unlock}});
  }

  std::optional<std::uint32_t> pick(Side side) {
    const auto weight = [&](std::uint32_t m) {
      const Role role = subject_.methods[m].role;
      if (side != Side::both && subject_.methods[m].consumer != (side == Side::consumer)) return 0;
      return role == Role::add && next_value_ > largest_ ? 0 : weights_[m];
    };
    int total = 0;
    for (std::uint32_t m = 0; m < weights_.size(); ++m) total += weight(m);
    if (total == 0) return std::nullopt;
    std::uint32_t method = 0;
    for (int rest = random_.below(total); (rest -= weight(method)) >= 0;) ++method;
    return method;
  }

  Step step(std::uint32_t method) {
    Step made{.method = method};
    const std::vector<Domain>& domains = subject_.methods[method].domains;
    for (std::size_t i = 0; i < domains.size(); ++i) made.args[i] = argument(domains[i]);
    return made;
  }

  std::int64_t argument(const Domain& domain) {
    switch (domain.kind) {
      case Domain::distinct:
        return next_value_++;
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

int producer_count(const Definition& subject, int threads, Random& random) {
  const int most =
      std::min(threads - 1, subject.most_producers != 0 ? subject.most_producers : threads);
  const int least = subject.most_consumers != 0 ? std::max(1, threads - subject.most_consumers) : 1;
  return least >= most ? least : random.between(least, most);
}

template <class Visit>
void for_each_step(Scenario& scenario, Visit visit) {
  std::ranges::for_each(scenario.prefill, visit);
  for (Steps& steps : scenario.threads) std::ranges::for_each(steps, visit);
}

/// Looks at every key that the round used, or at the whole object.
void look_everywhere(const Definition& subject, std::uint32_t method, Scenario& scenario) {
  const std::vector<Domain>& domains = subject.methods[method].domains;
  if (domains.empty()) return scenario.closing.push_back({{}, method});
  if (domains.size() > 1) return;
  std::set<std::int64_t> keys;
  for_each_step(scenario, [&](const Step& step) {
    const std::vector<Domain>& own = subject.methods[step.method].domains;
    const std::int64_t key = step.args[0];
    const bool usable = !own.empty() && own[0].kind == domains[0].kind && key >= domains[0].low &&
                        key <= domains[0].high;
    if (usable && (domains[0].kind == Domain::key || keys.size() < 32)) keys.insert(key);
  });
  for (const std::int64_t key : keys) scenario.closing.push_back({{key}, method});
}

}  // namespace

std::vector<std::int64_t*> added_values(const Definition& subject, Scenario& scenario) {
  std::vector<std::int64_t*> values;
  for_each_step(scenario, [&](Step& step) {
    if (subject.methods[step.method].role == Role::add) values.push_back(step.args.data());
  });
  return values;
}

void generate(const Definition& subject, Shape shape, Random& random, Scenario& scenario) {
  if (subject.is_program) {
    scenario = {.prefill = {}, .threads = {{Step{}}}, .closing = {}};
    return;
  }
  const auto [threads, ops, prefill, shuffled] = shape;
  Generator generator(subject, shape, random);
  // Most bugs live near empty or near full.
  const int shallow = random.percent(85) ? 3 : std::clamp(2 * ops, 4, 40);
  int depth = random.between(0, prefill != 0 ? prefill : shallow);
  const std::int64_t capacity = int_of(subject.params["capacity"]).value_or(kNever);
  if (capacity <= 256 && random.percent(25))
    depth = std::max(0, static_cast<int>(capacity) - depth % 3);
  if (const auto filler = subject.filler(); filler && prefill != 0) {
    generator.fill_deeply(scenario.prefill,
                          static_cast<int>(std::min<std::int64_t>(depth, capacity)), *filler);
  } else {
    generator.fill(scenario.prefill, depth, Side::producer);
  }

  const int producers = subject.has_sides() ? producer_count(subject, threads, random) : 0;
  scenario.threads.resize(static_cast<std::size_t>(threads));
  for (int t = 0; t < threads; ++t) {
    const Side side = !subject.has_sides() ? Side::both
                      : t < producers      ? Side::producer
                                           : Side::consumer;
    generator.fill(scenario.threads[static_cast<std::size_t>(t)], ops, side);
  }
  if (shuffled) {
    const std::vector<std::int64_t*> values = added_values(subject, scenario);
    for (std::size_t i = values.size(); i > 1; --i)
      std::swap(*values[i - 1], *values[random.below(i)]);
  }
  close(subject, scenario);
}

void close(const Definition& subject, Scenario& scenario) {
  scenario.closer = subject.has_sides() ? static_cast<int>(scenario.threads.size()) - 1 : 0;
  scenario.closing.clear();
  if (const auto take = first_with(subject, Role::take)) {
    // One more than was added, so that even a cyclic list ends, and shows a duplicate.
    std::size_t takes = 1;
    for_each_step(scenario, [&](const Step& step) {
      if (subject.methods[step.method].role == Role::add) ++takes;
    });
    return scenario.closing.assign(takes, {{}, first_with(subject, Role::drain).value_or(*take)});
  }
  for (const Role role : {Role::look, Role::change}) {
    for (std::uint32_t m = 0; m < subject.methods.size(); ++m) {
      const Method& method = subject.methods[m];
      const bool allowed = !subject.has_sides() || method.consumer;
      if (method.role == role && method.has_result && allowed)
        look_everywhere(subject, m, scenario);
    }
    if (!scenario.closing.empty()) return;
  }
}

}  // namespace linpoint::detail
