// Writes the steps that explain a program's failure as the lines of a trace.
#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "harness/process/output.hpp"
#include "harness/trace/causes.hpp"
#include "harness/trace/order_sites.hpp"
#include "harness/trace/steps.hpp"

namespace linpoint::detail {
namespace {

/// Describes a step inside the standard library by the call that the user made, and its object.
std::string describe_for_user(TracedRun& run, const Event& event) {
  const std::string& call = run.places.of(event).library_call;
  // The thread is not asleep yet, and a signal can still slip in.
  if (event.kind == Access::wait && !run.names.holder(event).name.empty())
    return "begin to wait on " + run.names.holder(event).name;
  const bool touches =
      event.address != 0 && event.kind != Access::allocate && event.kind != Access::free;
  if (call.empty() || !touches) return describe(run.names, event);
  const Names::Holder holder = run.names.holder(event);
  const bool is_named_alike = !holder.name.empty() && holder.name == run.names.location(event);
  if (holder.whole || (is_named_alike && !event.has_value()) ||
      (holder.name.empty() && !run.names.knows(event) && !event.is_plain()))
    return describe(run.names, event);
  const char* const verb = event.kind == Access::blocked || event.kind == Access::wait ? "wait"
                           : event.kind == Access::notify                              ? "notify"
                           : event.kind == Access::lock                                ? "lock"
                           : event.kind == Access::unlock                              ? "unlock"
                           : event.writes()                                            ? "modify"
                                                                                       : "read";
  return fmt::format("{}{}{} in {}", verb, holder.name.empty() ? "" : " ", holder.name, call);
}

/// "in push, from main at test.cpp:9", for a step that is not in its thread's own function.
std::string context_of(const Place& place, const CallStack& stack) {
  const std::vector<const debuginfo::Frame*> frames = own_frames(stack);
  auto shown = std::ranges::find(frames, place.frame);
  if (shown == frames.end()) return {};
  // A lambda that is written where it is used, such as a wait's predicate, is part of that line.
  constexpr int kLinesOfAnArgument = 2;
  while (shown + 1 != frames.end() && is_lambda(**shown) &&
         shown[1]->source.path == shown[0]->source.path &&
         std::abs(shown[0]->source.line - shown[1]->source.line) <= kLinesOfAnArgument)
    ++shown;
  if (shown + 1 == frames.end()) return {};
  // The nearest caller in another file is the one that uses this code.
  auto caller = std::find_if(shown + 1, frames.end(), [&](const debuginfo::Frame* frame) {
    return frame->source.path != place.frame->source.path &&
           (!frame->source.path.starts_with("/usr/") || frame == frames.back());
  });
  if (caller == frames.end()) caller = shown + 1;
  return fmt::format("in {}, from {}", function_name(**shown), short_place((*caller)->source));
}

class StoryWriter {
 public:
  explicit StoryWriter(TracedRun& run) : run_(run) {}

  Trace write(const Causes& causes) && {
    if (causes.preemptions_left_out != 0)
      lines_.push_back({0, kNone, false,
                        fmt::format("({} left out)",
                                    counted(causes.preemptions_left_out, "earlier preemption"))});
    auto pause = causes.preemptions.begin();
    for (const std::size_t index : causes.steps) {
      for (; pause != causes.preemptions.end() && pause->last < index; ++pause) write(*pause);
      add(step_line(run_, index, describe_for_user(run_, run_.events[index])), index,
          run_.events[index].stack);
    }
    for (; pause != causes.preemptions.end(); ++pause) write(*pause);
    const CallStack& stack = run_.state.stop_stack;
    if (const Place& place = run_.places.of(stack);
        run_.state.scheduler.stop_reason() == StopReason::crash && place.frame != nullptr &&
        !run_.state.stop_text.starts_with(kFailedAssertion))
      add({run_.state.thread(), kNone, true, "crash", place.location, place.code, "fails here",
           place.frame->source.path},
          run_.events.size(), stack);
    return {0, 1, std::move(lines_)};
  }

 private:
  /// The line is the one that the thread was about to run.
  void write(const Pause& pause) {
    const int thread = run_.events[pause.last].thread;
    const bool resumes = pause.resume != run_.events.size();
    CallStack stack =
        resumes ? run_.events[pause.resume].stack : run_.tracer.stack_of_paused(thread);
    if (run_.places.of(stack).frame == nullptr) stack = run_.events[pause.last].stack;
    const Place& place = run_.places.of(stack);
    add({thread, kNone, true, "paused", place.location, place.code,
         resumes ? "preempted here" : "preempted here, until the end",
         place.frame != nullptr ? place.frame->source.path : ""},
        pause.last, stack);
    name_.clear();  // What it does next gets a heading, even if nothing between is shown.
  }

  void add(TraceLine line, std::size_t time, const CallStack& stack) {
    constexpr std::size_t kMostLinesWithContext = 44;
    line.operation = kNone;
    const std::string name = run_.thread_names.of(line.thread, time);
    std::string context = context_of(run_.places.of(stack), stack);
    if (context.starts_with("in " + name + ",")) context.clear();
    const bool switches = line.thread != thread_ || name != name_;
    if (switches) {
      lines_.push_back({line.thread, kNone, false, context.empty() ? name : name + ": " + context});
    } else if (context != context_ && lines_.size() < kMostLinesWithContext) {
      lines_.push_back({line.thread, kNone, false, context.empty() ? "in " + name : context});
    } else if (line.mark.empty() && lines_.back().text == line.text &&
               lines_.back().location == line.location) {
      return;
    }
    thread_ = line.thread;
    name_ = name;
    context_ = context;
    lines_.push_back(std::move(line));
  }

  TracedRun& run_;
  std::vector<TraceLine> lines_;
  // Of the latest step.
  int thread_ = -1;
  std::string name_;
  std::string context_;
};

}  // namespace

Trace program_story(TracedRun& run) { return StoryWriter(run).write(find_causes(run)); }

}  // namespace linpoint::detail
