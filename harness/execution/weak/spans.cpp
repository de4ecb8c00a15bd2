// The part of the memory model that keeps long plain accesses, such as a large memset, cheap.
//
// A long access updates the locations that already exist, as any access does. For the rest of its
// bytes it makes no locations, and only records a `Span`. A location that is made later takes its
// history from the spans that cover it. The exception is where a long access races with a span: it
// makes locations there, so that the usual checks report the race.
#include <algorithm>

#include "harness/execution/weak/memory_model.hpp"

namespace linpoint::detail {
namespace {

/// Beyond this many bytes of a write, a racing read is noticed, but cannot return the old value.
constexpr std::size_t kMostOldBytes = std::size_t{64} << 10;
constexpr std::size_t kMostSpans = 256;

}  // namespace

void MemoryModel::make_locations(Range range) {
  locations_.for_each_part(range, [](LocationId) {});
}

void MemoryModel::expose_races(int thread, Range range, bool writes) {
  for (const Span& span : spans_) {
    if (span.range.overlaps(range) && (writes || span.writes) &&
        !happens_before(span.thread, span.touch.time, thread))
      make_locations(span.range.within(range));
  }
}

void MemoryModel::add_span(Actor actor, const Access& access, Trust trust) {
  const Range range{access.at(), access.size};
  const bool writes = access.kind == Access::write;
  const int thread = actor.thread;
  if (any_order_) use_running_order();
  expose_races(thread, range, writes);
  std::erase_if(spans_, [&](const Span& old) {
    return range.covers(old.range) && (writes || (!old.writes && old.thread == thread));
  });
  if (spans_.size() == kMostSpans) {
    const Span& oldest = spans_.front();
    bool may_race = false;
    for (int other = 0; other < threads_; ++other)
      may_race = may_race || !happens_before(oldest.thread, oldest.touch.time, other);
    if (may_race) make_locations(oldest.range);
    spans_.erase(spans_.begin());
  }
  Span span{range, thread, touch_of(actor, access, tick(thread), trust == Trust::none), writes};
  if (writes) {
    const Known* const released = trust == Trust::orders ? view(thread) : fenced(thread);
    span.released.assign(released, released + width_);
    span.responses = std::max(state(thread).responses_heard, state(thread).responses_before_call);
    span.serial = locations_.next_serial();
    span.before.assign(range.data(), std::min(range.size, kMostOldBytes));
  }
  spans_.push_back(std::move(span));
  locations_.set_past(this);
}

void MemoryModel::drop_spans(Range range) {
  std::erase_if(spans_, [&](const Span& span) { return span.range.overlaps(range); });
}

std::uintptr_t MemoryModel::end_of_like_bytes(std::uintptr_t at, std::uintptr_t end) const {
  for (const Span& span : spans_) {
    for (const std::uintptr_t edge : {span.range.begin, span.range.end()}) {
      if (edge > at) end = std::min(end, edge);
    }
  }
  return end;
}

void MemoryModel::fill_in(LocationId id) {
  const Range range = locations_[id].range;
  for (auto span = spans_.rbegin(); span != spans_.rend(); ++span) {
    if (!span->range.holds(range.begin)) continue;
    const std::size_t column = column_of(span->thread);
    if (!span->writes) {
      if (Touch& read = locations_.reads(id)[column]; read.time == 0) read = span->touch;
      continue;
    }
    const auto set_released = [&](StoreId store) {
      std::fill(std::ranges::copy(span->released, locations_.released(store)).out,
                locations_.released(store) + width_, Known{});
    };
    StoreId store = locations_[id].newest;
    const Contents value = locations_.store(store).value;
    if (const std::size_t offset = range.begin - span->range.begin;
        offset + range.size <= span->before.size()) {
      locations_.store(store).value = contents_of(&span->before[offset], range.size);
      set_released(store);  // Whatever an earlier write released, this has too.
      store = locations_.append(id);
      locations_.store(store).set_initial(value);
    }
    Store& written = locations_.store(store);
    written.value = value;
    written.touch = span->touch;
    written.thread = static_cast<std::int16_t>(span->thread);
    written.responses = span->responses;
    written.serial = span->serial;
    locations_.seen(store)[column] = span->touch.time;
    set_released(store);
    return;
  }
}

}  // namespace linpoint::detail
