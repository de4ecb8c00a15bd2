#include "harness/explore/proof.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "harness/execution/choices.hpp"
#include "harness/process/message.hpp"

namespace linpoint::detail {
namespace {

std::string extent_of(const Proof& proof) {
  if (proof.of != Proof::scenarios)
    return proof.of == Proof::program ? "the program" : "the scenario";
  std::vector<std::string> names;
  for (const auto& [threads, calls] : proof.sizes) {
    names.push_back(fmt::format("{} × {}", counted(static_cast<std::uint64_t>(threads), "thread"),
                                counted(static_cast<std::uint64_t>(calls), "call")));
  }
  return listed(names);
}

std::string bounds_of(const Proof& proof) {
  if (proof.preemptions >= 0) {
    return fmt::format(", with up to {} and 1 stale read or other unusual event",
                       counted(static_cast<std::uint64_t>(proof.preemptions), "preemption"));
  }
  const Bounds& met = proof.bounds;
  std::vector<std::string> bounds;
  if (met.rounds != 0) bounds.push_back(fmt::format("spins cut after {} rounds", met.rounds));
  if (met.mishaps) {
    bounds.push_back(fmt::format("up to {} spurious failure, wake-up or timeout per thread",
                                 Bounds::kMostMishaps));
  }
  if (met.unusual)
    bounds.push_back(fmt::format("up to {} unusual events per run", Choices::kMostUnusual));
  if (met.seq_cst) bounds.emplace_back("only some orders of seq_cst operations");
  if (met.seed) bounds.emplace_back("one random seed");
  return bounds.empty() ? "" : ", with " + listed(bounds);
}

template <class AnyProof>
auto numbers_of(AnyProof& p) {
  return std::tie(p.preemptions, p.cut_short, p.bounds.rounds, p.bounds.mishaps, p.bounds.unusual,
                  p.bounds.seq_cst, p.bounds.seed);
}

}  // namespace

void Proof::complete(ScenarioSize size) {
  std::erase_if(sizes, [&](ScenarioSize other) { return covers(size, other); });
  sizes.push_back(size);
  std::ranges::sort(sizes, {}, &ScenarioSize::threads);
}

void Proof::meet(const Proof& other) {
  for (ScenarioSize& size : sizes) {
    const auto theirs = std::ranges::find(other.sizes, size.threads, &ScenarioSize::threads);
    size.calls = theirs != other.sizes.end() ? std::min(size.calls, theirs->calls) : 0;
  }
  std::erase_if(sizes, [](ScenarioSize size) { return size.calls == 0; });
  bounds.add(other.bounds);
  cut_short += other.cut_short;
}

std::string Proof::text() const {
  std::string text =
      of != scenarios ? (sizes.empty() ? "not all" : "all") + (" executions of " + extent_of(*this))
      : sizes.empty()
          ? "no size of scenario completed"
          : (part.empty() ? "" : part + " of ") + "all scenarios of " + extent_of(*this);
  if (!sizes.empty()) text += bounds_of(*this);
  if (cut_short == 0) return text;
  return text + fmt::format(
                    " ({} could not be searched to the end, because of long loops or runs that do "
                    "not repeat)",
                    counted(cut_short, "scenario"));
}

std::string Proof::brief_text() const {
  return sizes.empty() ? "" : "; tried every execution of " + extent_of(*this) + bounds_of(*this);
}

std::string Proof::limits_text() const {
  if (of != scenarios) return bounds_of(*this);
  return " up to " + extent_of(*this) + (part.empty() ? "" : ", in " + part) + bounds_of(*this);
}

Value Proof::encode() const {
  std::vector<Value> items{encode_message(numbers_of(*this)), static_cast<int>(of)};
  for (const auto& [threads, calls] : sizes) items.push_back(make_array({threads, calls}));
  return Value::array(items);
}

Proof Proof::decode(Value value) {
  const std::span<const Value> items = value.items();
  Proof proof{static_cast<Of>(items[1].as_int())};
  decode_message(items[0].as_string(), numbers_of(proof));
  for (const Value size : items.subspan(2))
    proof.sizes.push_back(
        {static_cast<int>(size.items()[0].as_int()), static_cast<int>(size.items()[1].as_int())});
  return proof;
}

}  // namespace linpoint::detail
