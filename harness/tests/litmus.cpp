#include "harness/tests/litmus.hpp"

#include <fmt/core.h>

#include <array>

#include "checker/base/random.hpp"

namespace linpoint::litmus {
namespace {

using detail::Random;

template <class T>
T one_of(Random& random, std::initializer_list<T> options) {
  return options.begin()[random.below(options.size())];
}

Mode random_mode(Random& random, Instruction::Kind kind, int relaxed_percent) {
  if (random.percent(relaxed_percent)) return relaxed;
  if (kind == Instruction::load) return one_of(random, {acquire, seq_cst});
  if (kind == Instruction::store) return one_of(random, {release, seq_cst});
  return one_of(random, {acquire, release, acq_rel, seq_cst, seq_cst});
}

}  // namespace

Program random_program(std::uint64_t seed) {
  using enum Instruction::Kind;
  Random random(seed);
  Program program(random.between<std::size_t>(2, 4));
  const int locations = program.size() == 2 ? 2 : one_of(random, {2, 2, 3});
  // Each program has its own mix, so that some are nearly all seq_cst and some nearly all fenced.
  const int relaxed_percent = one_of(random, {10, 40, 70, 90});
  const int fence_percent = one_of(random, {0, 30, 80});
  // No two instructions write the same value, so that an outcome tells which one was read.
  Value next_value = 1;
  std::array<std::vector<Value>, kLocations> values;
  values.fill({0});

  for (Thread& thread : program) {
    const int accesses = program.size() == 2   ? random.between(2, 4)
                         : program.size() == 3 ? random.between(2, 3)
                                               : one_of(random, {1, 2, 2});
    int location = random.below(locations);
    for (int i = 0; i < accesses; ++i) {
      if (i != 0 && random.percent(fence_percent))
        thread.push_back({fence, random_mode(random, fence, 0)});
      // Weak outcomes need threads that go from one location to another.
      if (random.percent(85)) location = (location + random.between(1, locations - 1)) % locations;
      const auto kind =
          one_of(random, {load, load, load, load, store, store, store, store, swap, add, cas});
      Instruction access{kind, random_mode(random, kind, relaxed_percent), location};
      std::vector<Value>& known = values.at(static_cast<std::size_t>(location));
      if (kind == cas) {
        access.expected = known[random.below(known.size())];
        access.failure_mode = random_mode(random, load, relaxed_percent);
      }
      if (kind != load) {
        access.value = next_value;
        known.push_back(next_value);
        next_value *= 2;
      }
      thread.push_back(access);
    }
  }
  return program;
}

Program random_program_with_plain_accesses(std::uint64_t seed) {
  Program program = random_program(seed);
  Random random(~seed);
  // Only at one location, which leaves the others to synchronize.
  const int percent = one_of(random, {30, 100});
  for (Thread& thread : program) {
    for (Instruction& access : thread) {
      const bool may_be_plain =
          access.kind == Instruction::load || access.kind == Instruction::store;
      if (may_be_plain && access.location == 0 && random.percent(percent)) access.mode = plain;
    }
  }
  return program;
}

std::string describe(const Program& program) {
  static constexpr std::array kKinds = {"load", "store", "swap", "add", "cas", "fence"};
  static constexpr std::array kModes = {"plain",   "relaxed", "acquire",
                                        "release", "acq_rel", "seq_cst"};
  std::string text;
  for (const Thread& thread : program) {
    text += "\n ";
    for (const Instruction& step : thread) {
      text += fmt::format(" {} {}", kModes.at(step.mode), kKinds.at(step.kind));
      if (step.kind != Instruction::fence) text += fmt::format(" {}", "xyzw"[step.location]);
      if (step.value != 0) text += fmt::format(" {}", step.value);
      if (step.kind == Instruction::cas)
        text += fmt::format(" if {} else {}", step.expected, kModes.at(step.failure_mode));
      text += ';';
    }
  }
  return text;
}

}  // namespace linpoint::litmus
