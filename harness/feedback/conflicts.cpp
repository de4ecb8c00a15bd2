#include "harness/feedback/conflicts.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

// These keep a long run's tables to about 100 MB. Races across a clearing are missed.
constexpr std::size_t kMostClockWords = 1 << 22;
constexpr std::uint32_t kMostPlaces = 1 << 19;

}  // namespace

void Conflicts::begin_run() {
  clocks_.assign(1, 0);
  std::fill_n(clock_of_.data(), std::exchange(threads_, 0), 0);
  places_.clear();
  blocks_.clear();
}

void Conflicts::forget_if_full() {
  if (clocks_.size() > kMostClockWords || places_.size() > kMostPlaces) begin_run();
}

bool Conflicts::knows(int thread, const Touch& touch) const {
  if (touch.thread < 0 || touch.thread == thread) return true;
  const std::uint32_t* const clock = &clocks_[clock_of_[thread]];
  return std::cmp_less(touch.thread, clock[0]) && clock[1 + touch.thread] >= touch.number;
}

void Conflicts::learn(int thread, const Touch& touch) {
  const std::uint32_t own = clock_of_[thread];
  const auto other = static_cast<std::uint32_t>(touch.thread);
  const std::uint32_t length = std::max({clocks_[own], clocks_[touch.clock], other + 1});
  const auto merged = static_cast<std::uint32_t>(clocks_.size());
  clocks_.resize(merged + 1 + length);
  clocks_[merged] = length;
  for (const std::uint32_t from : {own, touch.clock}) {
    for (std::uint32_t i = 1; i <= clocks_[from]; ++i)
      clocks_[merged + i] = std::max(clocks_[merged + i], clocks_[from + i]);
  }
  clocks_[merged + 1 + other] = std::max(clocks_[merged + 1 + other], touch.number);
  clock_of_[thread] = merged;
  threads_ = std::max(threads_, thread + 1);
}

void Conflicts::order(int earlier, int later, std::uint32_t number) {
  learn(later, {{kNoSite, number, earlier}, clock_of_[earlier]});
}

void Conflicts::meet(const Visit& visit, const Touch& earlier) {
  if (earlier.thread < 0 || earlier.thread == visit.thread) return;
  const bool is_race = !knows(visit.thread, earlier);
  found_.push_back({earlier, is_race});
}

/// Like threads read at like sites, so one reader stands for each site.
void Conflicts::add_reader(Place& place, const Touch& read) {
  const std::span known =
      std::span(place.reads).first(std::min<std::size_t>(place.read_count, kReaders));
  const auto same = std::ranges::find_if(known, [&](const Touch& other) {
    return other.site == read.site && (other.thread == read.thread || known.size() == kReaders);
  });
  (same != known.end() ? *same : place.reads[place.read_count++ % kReaders]) = read;
}

std::span<const Conflicts::Conflict> Conflicts::add(const Visit& visit, Use use,
                                                    std::uintptr_t address, std::uint32_t block) {
  forget_if_full();
  found_.clear();
  const auto follow = [&](const Touch& touch) {
    if (!knows(visit.thread, touch)) learn(visit.thread, touch);
  };
  Place& place = places_.of_key(address);
  if (use == Use::write || use == Use::lock) {
    const std::span reads =
        std::span(place.reads).first(std::min<std::size_t>(place.read_count, kReaders));
    for (const Touch& read : reads) meet(visit, read);
    for (const Touch& read : reads) follow(read);
    place.read_count = 0;
  }
  if (use != Use::unlock) {
    meet(visit, place.write);
    follow(place.write);
  }
  if (use == Use::lock) follow(place.unlock);

  const Touch touch{visit, clock_of_[visit.thread]};
  if (use == Use::read) {
    add_reader(place, touch);
  } else {
    (use == Use::unlock ? place.unlock : place.write) = touch;
  }
  if (block != 0) {
    auto& [latest, other] = blocks_.of_key(block);
    if (latest.thread != visit.thread) other = latest;
    latest = touch;
  }
  return found_;
}

std::span<const Conflicts::Conflict> Conflicts::add_free(const Visit& visit, std::uint32_t block) {
  found_.clear();
  for (const Touch& touch : std::exchange(blocks_.of_key(block), {})) meet(visit, touch);
  return found_;
}

}  // namespace linpoint::detail
