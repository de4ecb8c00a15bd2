#include "harness/execution/calls.hpp"

namespace linpoint::detail {

void Calls::start_the_rest() {
  run_.finish_access();
  if (run_.modelling)
    run_.threads.initial().for_each([&](int other) { run_.model.synchronize(0, other); });
  if (!run_.rules.as_version_1) run_.scheduler.forget_stall();
  run_.scheduler.start_the_rest();
  run_.update_modelling();
  if (run_.observed) run_.tell_all([](Observer& observer) { observer.on_start(); });
  run_.scheduler.switch_at_start();
}

void Calls::await_the_rest() {
  run_.finish_access();
  // Which thread ends last matters only if others go on running.
  if (run_.observed && (run_.threads.alive() - run_.threads.initial()).any())
    run_.note_effect(nullptr, 0, Access::assembly);
  run_.scheduler.await_the_rest();
  run_.update_modelling();
  if (run_.modelling)
    run_.threads.initial().for_each(
        [&](int other) { run_.model.synchronize(other, run_.thread()); });
}

void Calls::begin(int record, bool claims_progress) {
  run_.finish_access();
  run_.scheduler.begin_call(claims_progress);
  run_.self().unshared_steps = run_.self().steps;
  if (run_.modelling && !run_.instruments->ignores_real_time) run_.model.begin_call(run_.thread());
  if (run_.observed) tell(record);
}

bool Calls::end(std::int64_t response) {
  run_.finish_access();
  if (run_.modelling && !run_.instruments->ignores_real_time)
    run_.model.end_call(run_.thread(), response);
  if (run_.observed) tell(Observer::kNoCall);
  run_.scheduler.end_call();
  // The call's frames are gone. The harness's own lie above this one.
  run_.self().stack_pointer = reinterpret_cast<std::uintptr_t>(__builtin_dwarf_cfa());
  return run_.self().steps != run_.self().unshared_steps;
}

void Calls::take_over(const Handover& from, int record) {
  if (!run_.modelling || run_.model.happens_before(from.thread, from.time, run_.thread())) return;
  run_.races.add({Race::hand_over,
                  {from.thread, static_cast<std::uint32_t>(from.record), nullptr},
                  {run_.thread(), static_cast<std::uint32_t>(record), nullptr}},
                 true);
}

void Calls::tell(int record) {
  run_.tell_all([&](Observer& observer) { observer.on_call(run_.thread(), record); });
}

}  // namespace linpoint::detail
