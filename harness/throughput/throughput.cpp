#include "harness/throughput/throughput.hpp"

#include <algorithm>

#include "harness/record/playing.hpp"
#include "harness/results/supervise.hpp"
#include "harness/stress/crew.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kPlanSize = 4096;  // Threads go round a plan, so choosing costs nothing.
constexpr std::size_t kBetweenClockReads = 64;
constexpr std::int64_t kPrefill = 32;

bool waits_to_add_or_take(const Definition& subject) {
  const auto waits = [&](auto method) { return method && subject.methods[*method].waits; };
  return waits(subject.filler()) || waits(subject.taker());
}

/// Throws `Error` unless every thread can run for as long as it likes. Where calls wait, that is so
/// only if each thread puts in one value and then takes out one, without fail.
void require_steady_load(const Definition& subject) {
  const auto steady = [&](const Method& m) {
    if (m.role == Role::take) return m.waits;
    return m.role != Role::add || m.waits || !m.has_result;
  };
  if (waits_to_add_or_take(subject) &&
      (subject.has_sides() || !subject.filler() || !std::ranges::all_of(subject.methods, steady))) {
    throw Error(
        "bench could leave its calls waiting for ever. Map an add and a take that do not wait.");
  }
  if (first_with(subject, Role::lock) &&
      std::ranges::count(subject.methods, "acquire", &Method::name) == 0)
    throw Error("bench needs acquire() to be mapped");
}

class Workload {
 public:
  Workload(const Definition& subject, const Load& load, int keys)
      : subject_(subject), load_(load), keys_(keys) {}

  /// Half of the keys, or a few values.
  Steps prefill() const {
    Random random(0);
    const auto filler = subject_.filler();
    if (!filler) return {};
    const bool keyed = subject_.methods[*filler].keyed();
    const std::int64_t size =
        keyed ? keys_ / 2
              : std::min(kPrefill, int_of(subject_.params["capacity"]).value_or(kNever) / 2);
    Steps steps;
    for (std::int64_t i = 1; i <= size; ++i) {
      steps.push_back(step(*filler, random));
      if (keyed) steps.back().args[0] = 2 * i;
    }
    return steps;
  }

  /// Adds and takes alternate, as do acquires and releases, so that the size stays put.
  Steps plan(int thread) const {
    Random random(static_cast<std::uint64_t>(thread) + 1);
    const int producers = subject_.most_producers != 0
                              ? std::min(subject_.most_producers, load_.threads - 1)
                              : std::max(1, load_.threads - subject_.most_consumers);
    Steps steps;
    for (std::size_t i = 0; i < kPlanSize; ++i) {
      const bool looks = load_.lookup_percent && random.percent(*load_.lookup_percent);
      const auto wanted = [&](const Method& method) {
        const Role role = method.role;
        if (!is_measured(method)) return false;
        if (subject_.has_sides())
          return method.consumer == (thread >= producers) && role != Role::drain;
        if (load_.lookup_percent) return (role == Role::look) == looks;
        if (has(Role::add) || has(Role::lock))
          return i % 2 == 0 ? role == Role::add || role == Role::lock
                            : role == Role::take || role == Role::unlock;
        return true;
      };
      std::vector<std::uint32_t> choices;
      for (std::uint32_t m = 0; m < subject_.methods.size(); ++m) {
        if (wanted(subject_.methods[m])) choices.push_back(m);
      }
      steps.push_back(step(choices.empty() ? 0 : choices[random.below(choices.size())], random));
    }
    return steps;
  }

 private:
  bool has(Role role) const {
    return std::ranges::count(subject_.methods, role, &Method::role) != 0;
  }

  /// A call that waits is used only where there is no other, and a lock is taken exclusively.
  bool is_measured(const Method& method) const {
    const bool tries = method.role == Role::lock && method.has_result;
    return method.role != Role::unchecked && !method.closing_only && !method.shared && !tries &&
           (!method.waits || waits_to_add_or_take(subject_));
  }

  Step step(std::uint32_t method, Random& random) const {
    Step made = plain_step(subject_, method);
    const std::vector<Domain>& domains = subject_.methods[method].domains;
    for (std::size_t i = 0; i < domains.size(); ++i) {
      const Domain& domain = domains[i];
      if (domain.kind == Domain::batch_size) continue;
      made.args[i] =
          domain.kind == Domain::range
              ? random.between(domain.low, domain.high)
              : random.between(std::int64_t{1}, std::min<std::int64_t>(keys_, domain.high));
    }
    return made;
  }

  const Definition& subject_;
  Load load_;
  int keys_;
};

/// One repeat, on a fresh object.
double run_once(const Definition& subject, const Workload& workload, int threads, double seconds,
                Crew& crew, Journal& journal) {
  void* const object = subject.new_object();
  std::atomic<std::uint64_t> total = 0;
  double start = 0;
  double elapsed = 0;
  crew.run(threads, [&](int thread) {
    void* const handle = subject.new_handle(object);
    Record record{};
    TextArea& text = journal.text(thread);
    const auto call = [&](const Step& step) {
      record.args = step.args.data();
      record.arity = static_cast<std::uint32_t>(step.args.size());
      record.method = step.method;
      record.kind = Record::Kind::nothing;
      text.used = 0;
      perform(subject, object, handle, record, text);
    };
    if (thread == 0) std::ranges::for_each(workload.prefill(), call);
    const Steps plan = workload.plan(thread);
    crew.meet();
    if (thread == 0) start = now();
    crew.meet();
    std::uint64_t done = 0;
    do {
      std::ranges::for_each(std::span(plan).subspan(done % kPlanSize, kBetweenClockReads), call);
      done += kBetweenClockReads;
    } while (now() < start + seconds);
    total += done;
    crew.meet();
    if (thread == 0) elapsed = now() - start;
    subject.delete_handle(handle);
  });
  subject.destroy(object);
  ++journal.tally().rounds;
  return static_cast<double>(total) / elapsed;
}

}  // namespace

bool has_lookups(const Definition& subject) {
  return std::ranges::any_of(subject.methods,
                             [](const Method& m) { return m.role == Role::look && m.keyed(); });
}

std::optional<Rate> measure(const Definition& subject, const Load& load, const Timing& timing) {
  subject.model();  // Refuses an incomplete definition.
  require_steady_load(subject);
  Journal journal(load.threads, 0);
  const ChildExit ending =
      run_subject(subject, journal, {.hang_seconds = timing.seconds + 10}, {}, [&] {
        const Workload workload(subject, load, timing.keys);
        Crew crew;
        std::vector<Value> rates;
        for (int repeat = 0; repeat <= timing.repeats; ++repeat) {
          const double rate =
              run_once(subject, workload, load.threads, timing.seconds, crew, journal);
          if (repeat != 0) rates.emplace_back(static_cast<std::int64_t>(rate));
        }
        std::ranges::sort(rates, value_less);
        return Value::array(rates).dump();
      });
  if (ending.how == ChildExit::stopped) return std::nullopt;
  if (ending.how != ChildExit::finished) {
    Report report;
    report.name = subject.name;
    report.is_subject = true;
    report.verdict = Verdict::violation;
    report.explanation = {ending.how == ChildExit::hung ? "hang" : "crash",
                          "the subject " + ending.text,
                          {"Nothing was recorded. Use stress or explore to see why."}};
    throw SubjectFailed{std::move(report)};
  }
  const std::span<const Value> rates = Value::parse(ending.text).items();
  const auto at = [&](std::size_t i) { return static_cast<double>(rates[i].as_int()); };
  return Rate{load, (at((rates.size() - 1) / 2) + at(rates.size() / 2)) / 2, at(0),
              at(rates.size() - 1)};
}

}  // namespace linpoint::detail
