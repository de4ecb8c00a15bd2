#include "harness/tests/litmus_runs.hpp"

#include <sstream>
#include <stdexcept>

#include "harness/execution/accesses.hpp"
#include "harness/execution/execution.hpp"
#include "harness/execution/fibers.hpp"
#include "harness/process/child.hpp"
#include "harness/proof/reduction.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::litmus {
namespace {

using detail::Access;
using detail::Order;
using Word = std::uint32_t;

/// Sampling ends after so many runs in a row with no new outcome.
constexpr int kMostIdleRuns = 600;

Order to_order(Mode mode) {
  static constexpr std::array kOrders = {Order::relaxed, Order::relaxed, Order::acquire,
                                         Order::release, Order::acq_rel, Order::seq_cst};
  return kOrders.at(mode);
}

class Runner {
 public:
  Runner() {
    execution_.initialize([&] {
      words_ = static_cast<Word*>(accesses_.allocate(sizeof(Word) * kLocations, 16, nullptr));
      std::fill_n(words_, kLocations, 0);
    });
  }

  std::map<Outcome, Reached> explore(const Program& program, std::uint64_t seed, Search search,
                                     bool on_x86) {
    std::vector<std::size_t> first_read;  // By thread, in the outcome.
    std::size_t reads = 0;
    for (const Thread& thread : program) {
      first_read.push_back(reads);
      reads += static_cast<std::size_t>(std::ranges::count_if(thread, &Instruction::reads));
    }
    Outcome outcome(reads + kLocations);
    const detail::Execution::Body body = [&](int number) {
      if (number == 0) detail::Calls(execution_.state()).start_the_rest();
      const auto thread = static_cast<std::size_t>(number);
      std::size_t next = first_read[thread];
      for (const Instruction& step : program[thread]) {
        const Value value = perform(step);
        if (step.reads()) outcome[next++] = value;
      }
    };

    detail::Rules rules{
        .stale_reads = true, .races = detail::RacePolicy::strict, .total_store_order = on_x86};
    detail::Instruments instruments;
    std::map<Outcome, Reached> reached;
    // Returns whether the outcome is new.
    const auto run = [&](detail::Strategy& strategy) {
      const detail::StopReason stop =
          execution_.run(static_cast<int>(program.size()), body, strategy, rules, instruments);
      if (stop == detail::StopReason::abandoned) return false;
      if (stop != detail::StopReason::finished)
        detail::end_child(detail::ChildExit::crashed, "a run stopped in" + describe(program));
      std::copy_n(words_, kLocations, &outcome[reads]);
      const auto [entry, is_new] = reached.try_emplace(outcome);
      entry->second.racy |= execution_.state().races.failure().has_value();
      return is_new;
    };
    if (search == Search::reduction) {
      rules = detail::Reduction::adapted(rules);
      detail::Reduction reduction(execution_.state(), rules, loops_, {seed, 1});
      instruments.observers = reduction.observers();
      while (reduction.begin()) run(reduction);
      return reached;
    }
    for (const auto make : {detail::make_random, detail::make_pct}) {
      const auto strategy = make({.seed = seed, .preemptions = 2});
      for (int idle = 0; idle < kMostIdleRuns && strategy->begin(); ++idle) {
        rules.any_seq_cst_order = !rules.any_seq_cst_order;
        if (run(*strategy)) idle = 0;
      }
    }
    return reached;
  }

 private:
  /// Returns the value read. The low bytes of a `Value` serve as a word.
  Value perform(const Instruction& step) {
    Word* const word = words_ + step.location;
    const std::size_t size = step.wide ? sizeof(Value) : sizeof(Word);
    const auto access = [&](Access::Kind kind) {
      return Access{word, size, kind, &step, to_order(step.mode), to_order(step.failure_mode)};
    };
    Value found = 0;
    Value next = step.value;
    switch (step.kind) {
      case Instruction::load:
        if (step.mode == plain) {
          accesses_.plain(access(Access::read));
          std::memcpy(&found, word, size);
        } else {
          accesses_.load(access(Access::load), &found);
        }
        break;
      case Instruction::store:
        if (step.mode == plain) {
          accesses_.plain(access(Access::write));
          std::memcpy(word, &next, size);
        } else {
          accesses_.store(access(Access::store), &next);
        }
        break;
      case Instruction::swap:
      case Instruction::add:
        accesses_.update(access(Access::update), [&](const void* old) {
          std::memcpy(&found, old, size);
          if (step.kind == Instruction::add) next += found;
          return &next;
        });
        break;
      case Instruction::cas:
        found = step.expected;
        accesses_.compare_exchange(access(Access::cas), &found, &next);
        break;
      case Instruction::fence:
        accesses_.fence({nullptr, 0, Access::fence, &step, to_order(step.mode)});
        break;
    }
    return found;
  }

  detail::Fibers fibers_{detail::Fibers::Has::stack};
  detail::Execution execution_{fibers_, {}};
  detail::Accesses accesses_{execution_.state()};
  detail::Loops loops_{execution_.state()};
  Word* words_ = nullptr;
};

/// A line for each outcome: the program's index, whether it raced, and the values.
std::string explore_all(const std::vector<Program>& programs, Search search, bool on_x86) {
  Runner runner;
  std::ostringstream out;
  for (std::size_t i = 0; i < programs.size(); ++i) {
    for (const auto& [outcome, reached] : runner.explore(programs[i], i + 1, search, on_x86)) {
      out << i << ' ' << reached.racy;
      for (const Value value : outcome) out << ' ' << value;
      out << '\n';
    }
  }
  return out.str();
}

}  // namespace

std::vector<std::map<Outcome, Reached>> reached_by_model(const std::vector<Program>& programs,
                                                         Search search, bool on_x86) {
  constexpr double kHangSeconds = 600;
  const detail::ChildExit child =
      detail::run_in_child([&] { return explore_all(programs, search, on_x86); }, kHangSeconds,
                           [] { return detail::Pulse{}; });
  if (child.how != detail::ChildExit::finished) throw std::runtime_error(child.text);

  std::vector<std::map<Outcome, Reached>> all(programs.size());
  std::istringstream lines(child.text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    std::size_t index = 0;
    Reached reached;
    fields >> index >> reached.racy;
    Outcome outcome;
    for (Value value = 0; fields >> value;) outcome.push_back(value);
    all.at(index)[outcome] = reached;
  }
  return all;
}

}  // namespace linpoint::litmus
