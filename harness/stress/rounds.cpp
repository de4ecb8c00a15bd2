#include "harness/stress/rounds.hpp"

#include <algorithm>

#include "harness/hooks/delays.hpp"
#include "harness/hooks/twins.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/child.hpp"
#include "harness/process/pause.hpp"
#include "harness/record/playing.hpp"
#include "harness/record/round_checker.hpp"
#include "harness/record/stamp.hpp"
#include "harness/scenario/sizes.hpp"
#include "harness/stress/assertions.hpp"
#include "harness/stress/crew.hpp"
#include "harness/stress/relief.hpp"
#include "harness/stress/thread_sanitizer.hpp"

namespace linpoint::detail {
namespace {

constexpr int kMostVariedThreads = 64;
constexpr int kMostVariedOps = 40;
constexpr double kLongestBatchSeconds = 0.04;
constexpr double kLongestRoundSeconds = 0.3;
constexpr int kLongRound = 20'000;  // Operations of all threads.

/// Rounds with one thread count, so that the threads left out can sleep.
struct Batch {
  int threads;
  int most_ops;
  int rounds;
  int prefill = 0;  // If not 0, the most operations of a deep one.
};

class Rounds {
 public:
  Rounds(const Definition& subject, const Model& model, const RunOptions& options, Journal& journal)
      : subject_(subject),
        // The twin's accesses go to our hooks, so ThreadSanitizer would see its allocations and
        // copies but not the atomic operations that order them.
        model_(model),
        twin_(under_thread_sanitizer() ? nullptr : load_twin(subject)),
        options_(options),
        journal_(journal),
        checker_(subject, model, journal),
        random_(*options.seed),
        deadline_(now() + options.seconds),
        sizes_(subject, model),
        relief_(subject) {}

  void run() {
    for (bool first = true; first || !over(); first = false) {
      const Batch batch = plan(first);
      // Half of the batches run the twin, with delays. The others run the plain build, where the
      // hardware's own reordering shows.
      const bool delayed = !first && twin_ != nullptr && random_.percent(50);
      build_ = delayed ? twin_ : &subject_;
      delay_period_ =
          delayed ? (batch.most_ops > kMostVariedOps ? 64U : 4U) << random_.below(4) : 0;
      crowded_ = static_cast<unsigned>(batch.threads) > core_count();
      journal_.tally().most_threads = std::max<int>(journal_.tally().most_threads, batch.threads);
      crew_.run(batch.threads, [&](int thread) { thread == 0 ? lead(batch) : follow(thread); });
    }
  }

 private:
  bool over() const {
    return now() >= deadline_ ||
           (options_.rounds != 0 && journal_.tally().rounds >= options_.rounds);
  }

  /// Few threads and few operations come first and most often: they give the most rounds, and the
  /// clearest failures. The plan depends on the seed alone, unless a crowd has proved too slow.
  Batch plan(bool first) {
    const int dice = first ? 0 : random_.below(100);
    const int varied = dice < 55   ? 2
                       : dice < 85 ? random_.between(3, 4)
                       : dice < 96 ? random_.between(5, 16)
                                   : random_.between(17, kMostVariedThreads);
    const int fitting = sizes_.threads(std::min(varied, most_varied_), std::max(1, options_.ops));
    const int threads =
        subject_.allowed_threads(options_.threads != 0 ? options_.threads : fitting);
    // Long rounds reach resizing, wrap-around and reclamation. So does a deep prefill, which has
    // only one order and so suits any model.
    const bool deep = !first && random_.percent(15);
    if (deep && sizes_.unlimited() && random_.percent(70))
      return {threads, kLongRound / threads + 1, 2};
    const int most_ops = sizes_.ops(first || random_.percent(60) ? 6 : kMostVariedOps, threads);
    return {threads, most_ops, std::max(2, 4000 / (threads * threads)),
            deep ? deep_prefill(subject_) : 0};
  }

  void lead(const Batch& batch) {
    // On a busy machine a crowded batch can be slow enough to use up the whole run.
    const double batch_deadline = now() + kLongestBatchSeconds;
    Random random(random_.next());
    int round = 0;
    do {
      const int ops = options_.ops != 0 ? options_.ops : random.between(1, batch.most_ops);
      generate(subject_, {batch.threads, ops, batch.prefill, model_.orders_by_value(), true},
               random, scenario_);
      relief_.plan(scenario_);
      journal_.lay_out(scenario_);
      skew_seed_ = random.next();
      // A fair spin lock crawls when threads outnumber cores, and a whole round could take hours.
      const double allowed =
          kLongestRoundSeconds + (options_.ops != 0 ? std::max(0.0, deadline_ - now()) : 0);
      cut_short_at_ = clock_nanoseconds() + static_cast<std::int64_t>(1e9 * std::min(allowed, 1e6));
      object_ = build_->new_object();
      void* handle = build_->new_handle(object_);
      play_calls(subject_, journal_.prefill(),
                 [&](Record& record) { record_call(record, handle); });
      relief_.start(journal_);
      more_ = true;
      crew_.meet();
      play(0, handle);
      // Check first: a corrupted structure may not survive its destructor.
      if (checker_.check() == Verdict::violation) end_child(ChildExit::finished, kViolationFound);
      build_->destroy(object_);
      if (const std::string output = output_so_far(); !output.empty()) {
        if (const auto check = failed_check_in(output)) end_child(ChildExit::crashed, *check);
        forget_output();
      }
      if (crowded_ && now() > batch_deadline + kLongestRoundSeconds)
        most_varied_ = std::max(2, batch.threads / 2);
    } while (++round < batch.rounds && !over() && now() < batch_deadline);
    more_ = false;
    crew_.meet();
  }

  void follow(int thread) {
    while (crew_.meet(), more_) play(thread, build_->new_handle(object_));
  }

  void play(int thread, void* handle) {
    const std::span<Record> records = relief_.planned(journal_, thread);
    // Fetch this thread's records now, and start a random moment after the others, so that over
    // many rounds the first operations meet at every offset.
    for (Record& record : records.first(std::min<std::size_t>(records.size(), 16))) {
      record.result = 0;
      __builtin_prefetch(record.args);
    }
    Random random(skew_seed_ + static_cast<std::uint64_t>(thread));
    const int skew = random.below(random.percent(50) ? 4 : 24);
    set_delays(random.next(), delay_period_, crowded_);
    crew_.meet();
    for (int i = 0; i < skew; ++i) platform::relax();
    const auto call = [&](Record& record) {
      if (relief_.is_needed()) relief_.before(record);
      record_call(record, handle);
      if (relief_.is_needed()) relief_.after(record);
    };
    play_calls(subject_, records, call,
               [&](const Record& record) { return record.response > cut_short_at_; });
    if (relief_.is_needed()) relief_.finish(journal_, thread, call);
    set_delays(0, 0, false);
    crew_.meet();
    if (thread == scenario_.closer) {
      play_closing(subject_, journal_, true, [&](Record& record) { record_call(record, handle); });
    }
    if (subject_.attach.run != nullptr) crew_.meet();
    build_->delete_handle(handle);
    crew_.meet();
  }

  void record_call(Record& record, void* handle) {
    record.invoke = invoke_stamp();
    perform(*build_, object_, handle, record, journal_.text(record.thread));
    record.response = response_stamp();
  }

  const Definition& subject_;
  const Model& model_;
  const Definition* twin_;
  const RunOptions& options_;
  Journal& journal_;
  RoundChecker checker_;
  Random random_;
  double deadline_;
  Sizes sizes_;
  Relief relief_;
  Scenario scenario_;
  const Definition* build_ = nullptr;
  std::uint32_t delay_period_ = 0;
  bool crowded_ = false;
  int most_varied_ = kMostVariedThreads;
  std::int64_t cut_short_at_ = 0;
  std::uint64_t skew_seed_ = 0;
  void* object_ = nullptr;
  bool more_ = false;
  Crew crew_;
};

}  // namespace

int stress_threads(const Definition& subject, const RunOptions& options) {
  return subject.allowed_threads(options.threads != 0 ? options.threads : kMostVariedThreads);
}

std::size_t stress_operations(const Definition& subject, const RunOptions& options) {
  return kLongRound + static_cast<std::size_t>(stress_threads(subject, options)) *
                          static_cast<std::size_t>(options.ops != 0 ? options.ops : kMostVariedOps);
}

void run_rounds(const Definition& subject, const Model& model, const RunOptions& options,
                Journal& journal) {
  if (subject.is_program) report_assertions();
  Rounds(subject, model, options, journal).run();
}

}  // namespace linpoint::detail
