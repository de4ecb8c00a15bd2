#include <boost/lockfree/stack.hpp>
#include <linpoint/linpoint.hpp>

using Pool = boost::lockfree::stack<int>;
const linpoint::Subject subject = linpoint::bag<Pool>("boost/pool").construct(4U).lock_free()
    .insert([](Pool& p, int v) { return p.push(v); })
    .poll([](Pool& p, int& out) { return p.pop(out); })
    .empty(&Pool::empty);
