#include <cassert>
#include <xenium/chase_work_stealing_deque.hpp>
#include <linpoint/linpoint.hpp>

using Slots = xenium::detail::fixed_size_circular_array<int, 8>;
using Deque = xenium::chase_work_stealing_deque<int, xenium::policy::container<Slots>>;
const linpoint::Subject subject = linpoint::deque<Deque>("xenium/deque").capacity(8)
    .push_back(&Deque::try_push).pop_back(&Deque::try_pop).pop_front(&Deque::try_steal)
    .owner("push_back", "pop_back")
    .spurious();  // A steal that loses a race gives up.
