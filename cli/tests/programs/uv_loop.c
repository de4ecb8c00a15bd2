// Must be reported: the loop frees a job that its sender still writes to. -DFIXED must pass.
// The threads wait and wake inside Debian's libuv, which is not instrumented.
#include <stdlib.h>
#include <uv.h>

static uv_async_t wake_up;

static void on_wake_up(uv_async_t* handle) {
  free(handle->data);
  uv_close((uv_handle_t*)handle, NULL);
}

static void send_job(void* job) {
#ifdef FIXED
  *(int*)job = 1;
#endif
  uv_async_send(&wake_up);
#ifndef FIXED
  *(int*)job = 1;
#endif
}

int main(void) {
  uv_loop_t loop;
  uv_thread_t sender;
  uv_loop_init(&loop);
  uv_async_init(&loop, &wake_up, on_wake_up);
  wake_up.data = malloc(sizeof(int));
  uv_thread_create(&sender, send_job, wake_up.data);
  uv_run(&loop, UV_RUN_DEFAULT);
  uv_thread_join(&sender);
  return uv_loop_close(&loop);
}
