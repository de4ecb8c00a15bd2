// Must be reported: a use after free. cancel() does not stop a handler that is already queued.
// -DFIXED must pass.
#include <boost/asio.hpp>
#include <memory>
#include <thread>
using namespace std::chrono_literals;

int main() {
  boost::asio::io_context io;
  boost::asio::steady_timer retry(io, 2ms), give_up(io, 1ms);
  auto attempts = std::make_shared<int>(0);
  auto* state = new std::shared_ptr<int>(attempts);
#ifdef FIXED
  retry.async_wait([attempts](auto error) { *attempts += !error; });
#else
  retry.async_wait([state](auto error) {
    if (!error) ++**state;  // shown
  });
#endif
  give_up.async_wait([&](auto) { retry.cancel(), delete state; });  // shown
  std::thread loop([&] { io.run(); });
  loop.join();
}
