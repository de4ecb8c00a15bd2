#include "harness/scenario/enumeration.hpp"

#include <cmath>

namespace linpoint::detail {
namespace {

constexpr std::size_t kPrefillMoves = 0;
constexpr std::size_t kProducerMoves = 1;
constexpr std::size_t kConsumerMoves = 2;

int calls_in_a_move(const Definition& subject) {
  return std::ranges::count(subject.methods, Role::lock, &Method::role) != 0 ? 2 : 1;
}

/// The lowest and the highest value that an argument takes.
std::pair<std::int64_t, std::int64_t> small_values(const Definition& subject,
                                                   const Domain& domain) {
  switch (domain.kind) {
    case Domain::distinct:
      return {0, 0};  // Numbered later.
    case Domain::key:
      return {1, std::min(2, subject.keys)};
    case Domain::stored:
    case Domain::expected:
      return {0, std::min<std::int64_t>(2, domain.high)};
    case Domain::addend:
    case Domain::batch_size:
      return {1, 2};
    default:
      return {domain.low, domain.low < domain.high ? domain.low + 1 : domain.low};
  }
}

/// Calls `visit` with each argument of the scenario that is of this kind, and with its domain.
template <class Visit>
void for_each_argument(const Definition& subject, Scenario& scenario, Domain::Kind kind,
                       Visit visit) {
  const auto visit_all = [&](Steps& steps) {
    for (Step& step : steps) {
      const Method& method = subject.methods[step.method];
      for (std::size_t i = 0; i < step.args.size(); ++i) {
        if (method.domain(i).kind == kind) visit(step.args[i], method.domain(i));
      }
    }
  };
  visit_all(scenario.prefill);
  std::ranges::for_each(scenario.threads, visit_all);
}

}  // namespace

std::vector<ScenarioSize> growing_sizes(const Definition& subject, int least_threads,
                                        ScenarioSize most) {
  std::vector<ScenarioSize> sizes;
  const int unit = calls_in_a_move(subject);
  for (int threads = least_threads; threads <= most.threads; ++threads) {
    if (subject.allowed_threads(threads) != threads) continue;
    for (int calls = unit; calls < most.calls + unit; calls += unit)
      sizes.push_back({threads, calls});
  }
  // T threads of N steps interleave in roughly T^(T N) ways.
  std::ranges::stable_sort(sizes, {}, [](ScenarioSize size) {
    return std::round(std::log2(size.threads) * size.threads * size.calls * 16);
  });
  return sizes;
}

Enumeration::Enumeration(const Definition& subject, ScenarioSize size, bool orders_by_value)
    : subject_(subject),
      size_(size),
      orders_by_value_(orders_by_value),
      most_moves_(static_cast<std::size_t>(size.calls / calls_in_a_move(subject))) {
  if (calls_in_a_move(subject) == 1) {
    for (std::uint32_t method = 0; method < subject.methods.size(); ++method) add_moves(method);
  } else {
    moves_[kConsumerMoves] = moves_[kProducerMoves] = lock_moves(subject);
  }
}

void Enumeration::add_moves(std::uint32_t index) {
  const Method& method = subject_.methods[index];
  if (method.role == Role::drain || method.closing_only) return;
  Steps calls{plain_step(subject_, index)};
  for (std::size_t i = 0; i < method.domains.size(); ++i) {
    const auto [low, high] = small_values(subject_, method.domains[i]);
    Steps longer;
    for (Step call : calls) {
      for (std::int64_t offset = 0; offset <= high - low; ++offset) {
        // Storing the initial 0 shows the least, so it comes last.
        call.args[i] = method.domains[i].kind == Domain::stored ? high - offset : low + offset;
        longer.push_back(call);
      }
    }
    calls = std::move(longer);
  }
  if (method.adds_batch()) calls.push_back({{0, 0}, index});
  const bool produces = !subject_.has_sides() || method.is_for(false);
  const bool consumes = subject_.has_sides() && method.is_for(true);
  const std::optional<std::uint32_t> filler = subject_.filler();
  const bool changes = method.role != Role::look && method.role != Role::unchecked;
  for (const Step& call : calls) {
    if (produces) moves_[kProducerMoves].push_back({call});
    if (consumes) moves_[kConsumerMoves].push_back({call});
    if (produces && (filler ? index == *filler : changes)) moves_[kPrefillMoves].push_back({call});
  }
}

bool Enumeration::next(Scenario& scenario) {
  bool found = orders_by_value_ && std::ranges::next_permutation(values_).found && build(scenario);
  while (!found) {
    values_.clear();
    if (!turn_wheels() && !split_sides()) return false;
    found = build(scenario) && fits(scenario);
    if (!found) continue;
    for_each_argument(subject_, scenario, Domain::distinct,
                      [&](auto&, const Domain&) { values_.push_back(std::ssize(values_) + 1); });
  }
  auto value = values_.begin();
  for_each_argument(subject_, scenario, Domain::distinct,
                    [&](std::int64_t& argument, const Domain&) { argument = *value++; });
  close(subject_, scenario);
  return true;
}

/// Moves on to the next number of producers, and to its first scenario.
bool Enumeration::split_sides() {
  wheels_.clear();
  const int threads = size_.threads;
  const auto allowed = [&](int count, int most) {
    return count > 0 && (most == 0 || count <= most);
  };
  do {
    if (producers_ == threads) return false;
    producers_ = subject_.has_sides() ? producers_ + 1 : threads;
  } while (subject_.has_sides() && !(allowed(producers_, subject_.most_producers) &&
                                     allowed(threads - producers_, subject_.most_consumers)));
  for (int thread = 0; thread < threads; ++thread) {
    const std::size_t side = thread < producers_ ? kProducerMoves : kConsumerMoves;
    wheels_.push_back({side, std::vector<std::size_t>(moves_[side].empty() ? 0 : 1, 0)});
  }
  wheels_.push_back({kPrefillMoves, {}});
  return true;
}

/// Shorter sequences come first. False after the last.
bool Enumeration::turn(Wheel& wheel) const {
  const std::size_t base = moves_[wheel.side].size();
  for (std::size_t i = wheel.digits.size(); i-- > 0;) {
    if (++wheel.digits[i] < base) return true;
    wheel.digits[i] = 0;
  }
  wheel.digits.push_back(0);
  return base != 0 && wheel.digits.size() <= most_moves_;
}

bool Enumeration::turn_wheels() {
  std::size_t turned = wheels_.size();
  do {
    if (turned == 0) return false;
  } while (!turn(wheels_[--turned]));
  for (std::size_t i = turned + 1; i < wheels_.size(); ++i) {
    Wheel& wheel = wheels_[i];
    if (wheel.side == wheels_[i - 1].side) {
      wheel.digits = wheels_[i - 1].digits;
    } else {
      wheel.digits.assign(wheel.side == kPrefillMoves || moves_[wheel.side].empty() ? 0 : 1, 0);
    }
  }
  return true;
}

/// False if the scenario belongs to a smaller size.
bool Enumeration::build(Scenario& scenario) const {
  scenario.threads.resize(wheels_.size() - 1);
  bool full = false;
  for (std::size_t i = 0; i < wheels_.size(); ++i) {
    Steps& steps = i < scenario.threads.size() ? scenario.threads[i] : scenario.prefill;
    steps.clear();
    for (const std::size_t digit : wheels_[i].digits) {
      const Steps& move = moves_[wheels_[i].side][digit];
      steps.insert(steps.end(), move.begin(), move.end());
    }
    full |= wheels_[i].digits.size() == most_moves_;
  }
  return full;
}

bool Enumeration::fits(Scenario& scenario) const {
  std::int64_t lowest_key = INT64_MAX;
  for_each_argument(subject_, scenario, Domain::key, [&](std::int64_t key, const Domain&) {
    lowest_key = std::min(lowest_key, key);
  });
  if (lowest_key == 2) return false;

  // The model does not know the width of the subject's type, so a sum must not wrap around.
  bool within = true;
  std::int64_t sum = std::max<std::int64_t>(int_of(subject_.params["initial"]).value_or(0), 0);
  for_each_argument(subject_, scenario, Domain::addend, [&](auto addend, const Domain& domain) {
    within = within && sum <= domain.high - addend;
    if (within) sum += addend;
  });

  const auto added = std::ssize(added_values(subject_, scenario));
  const auto capacity = int_of(subject_.params["capacity"]);
  return within && std::ranges::none_of(subject_.methods, [&](const Method& method) {
           // An add with no way to refuse would block in a full container.
           return method.role == Role::add &&
                  (added > method.domains[0].high ||
                   (capacity && !method.has_result && !method.waits && added > *capacity));
         });
}

}  // namespace linpoint::detail
