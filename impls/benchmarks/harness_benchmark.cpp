// What the harness costs, on shipped subjects. scripts/benchmark turns these rates into ratios.
#include <benchmark/benchmark.h>

#include <linpoint/run.hpp>

#include "checker/base/random.hpp"
#include "impls/benchmarks/subjects.hpp"
#include "impls/queue/michael_scott.hpp"

namespace {

using Queue = impls::MichaelScottQueue<int>;

void michael_scott_unrecorded(benchmark::State& state) {
  static Queue queue;
  linpoint::detail::Random random(static_cast<std::uint64_t>(state.thread_index()));
  for ([[maybe_unused]] auto iteration : state) {
    if (random.percent(50)) {
      queue.enqueue(1);
    } else {
      benchmark::DoNotOptimize(queue.dequeue());
    }
  }
  state.SetItemsProcessed(state.iterations());
}

void measure_stress(benchmark::State& state, int ops) {
  for ([[maybe_unused]] auto iteration : state) {
    const linpoint::Result result =
        linpoint::stress(impls::kMichaelScott, {.threads = 2, .ops = ops, .seed = 1});
    if (!result) state.SkipWithError(result.text.c_str());
    state.SetItemsProcessed(static_cast<std::int64_t>(result.operations));
  }
}

void michael_scott_varied_rounds(benchmark::State& state) { measure_stress(state, 0); }
void michael_scott_long_rounds(benchmark::State& state) { measure_stress(state, 10'000); }

void measure_explore(benchmark::State& state, const char* memory, int jobs) {
  constexpr std::int64_t kSchedules = 1'000'000;
  for ([[maybe_unused]] auto iteration : state) {
    const linpoint::Result result = linpoint::explore(
        impls::kTreiber, {.seconds = 600,
                          .seed = 1,
                          .rounds = kSchedules,
                          .strategy = "random",
                          .memory = memory,
                          .scenario = "push(1) pop() push(2) | push(3) pop() push(4)",
                          .jobs = jobs});
    if (!result) state.SkipWithError(result.text.c_str());
    state.SetItemsProcessed(kSchedules);
  }
}

void treiber_schedules(benchmark::State& state) { measure_explore(state, "c++", 1); }
void treiber_interleavings(benchmark::State& state) { measure_explore(state, "sc", 1); }
void treiber_two_jobs(benchmark::State& state) { measure_explore(state, "sc", 2); }

/// A proof is one item.
void measure_proof(benchmark::State& state, const linpoint::Subject& subject,
                   linpoint::RunOptions options) {
  options.seconds = 600;
  options.strategy = "exhaustive";
  for ([[maybe_unused]] auto iteration : state) {
    const linpoint::Result result = linpoint::explore(subject, options);
    if (!result) state.SkipWithError(result.text.c_str());
    state.SetItemsProcessed(1);
  }
}

void one_call_each(benchmark::State& state, bool is_queue, int adders, int takers) {
  std::string scenario;
  for (int i = 1; i <= adders; ++i)
    scenario += (is_queue ? "enqueue(" : "push(") + std::to_string(i) + ") | ";
  for (int i = 1; i <= takers; ++i)
    scenario += std::string(is_queue ? "dequeue()" : "pop()") + (i < takers ? " | " : "");
  measure_proof(state, is_queue ? impls::kUnreclaimedQueue : impls::kUnreclaimedStack,
                {.scenario = scenario});
}

void proof_queue_3_3(benchmark::State& state) { one_call_each(state, true, 3, 3); }
void proof_queue_4_3(benchmark::State& state) { one_call_each(state, true, 4, 3); }
void proof_stack_3_3(benchmark::State& state) { one_call_each(state, false, 3, 3); }
void proof_stack_4_3(benchmark::State& state) { one_call_each(state, false, 4, 3); }

void measure_program(benchmark::State& state, const linpoint::Subject& program) {
  constexpr std::int64_t kSchedules = 3000;
  for ([[maybe_unused]] auto iteration : state) {
    const linpoint::Result result =
        linpoint::explore(program, {.seconds = 600, .seed = 1, .rounds = kSchedules});
    if (!result) state.SkipWithError(result.text.c_str());
    state.SetItemsProcessed(kSchedules);
  }
}

void lockers_6(benchmark::State& state) { measure_program(state, impls::kLockers6); }
void lockers_63(benchmark::State& state) { measure_program(state, impls::kLockers63); }

BENCHMARK(proof_queue_3_3)->Iterations(1)->UseRealTime();
BENCHMARK(proof_queue_4_3)->Iterations(1)->UseRealTime();
BENCHMARK(proof_stack_3_3)->Iterations(1)->UseRealTime();
BENCHMARK(proof_stack_4_3)->Iterations(1)->UseRealTime();
BENCHMARK(lockers_6)->Iterations(1)->UseRealTime();
BENCHMARK(lockers_63)->Iterations(1)->UseRealTime();
BENCHMARK(treiber_schedules)->Iterations(1)->UseRealTime();
BENCHMARK(treiber_interleavings)->Iterations(1)->UseRealTime();
BENCHMARK(treiber_two_jobs)->Iterations(1)->UseRealTime();
BENCHMARK(michael_scott_unrecorded)->Threads(2)->UseRealTime();
BENCHMARK(michael_scott_varied_rounds)->Iterations(1)->UseRealTime();
BENCHMARK(michael_scott_long_rounds)->Iterations(1)->UseRealTime();

}  // namespace

BENCHMARK_MAIN();
