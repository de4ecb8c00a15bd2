#include <cassert>
#include <xenium/chase_work_stealing_deque.hpp>
#include <linpoint/linpoint.hpp>

using Deque = xenium::chase_work_stealing_deque<int>;
const linpoint::Subject subject = linpoint::deque<Deque>("xenium/deque")
    .push_back(&Deque::try_push).pop_back(&Deque::try_pop).pop_front(&Deque::try_steal)
    .owner("push_back", "pop_back")
    .spurious_empty();  // A steal that loses a race gives up.
