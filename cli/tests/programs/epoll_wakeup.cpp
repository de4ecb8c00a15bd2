// Must be reported: a use after free in post(). It reads the request after marking it ready, and by
// then the loop, woken by the earlier request, may have deleted it. The loop waits in epoll_pwait
// on an eventfd. -DFIXED must pass.
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <atomic>
#include <cstdint>
#include <thread>

struct Request {
  int wake_fd;
  std::atomic<bool> ready{false};
};

void post(Request* request) {
#ifdef FIXED
  const int fd = request->wake_fd;
  request->ready = true;
#else
  request->ready = true;
  const int fd = request->wake_fd;  // shown
#endif
  eventfd_write(fd, 1);
}

int main() {
  const int wake = eventfd(0, EFD_NONBLOCK), poller = epoll_create1(0);
  epoll_event event{EPOLLIN, {}};
  epoll_ctl(poller, EPOLL_CTL_ADD, wake, &event);
  Request* open[2] = {new Request{wake}, new Request{wake}};
  std::thread sender([a = open[0], b = open[1]] { post(a), post(b); });
  while (open[0] || open[1]) {
    epoll_pwait(poller, &event, 1, -1, nullptr);
    eventfd_t count;
    eventfd_read(wake, &count);
    for (Request*& request : open)
      if (request && request->ready) delete request, request = nullptr;  // shown
  }
  sender.join();
  close(wake), close(poller);
  return 0;
}
