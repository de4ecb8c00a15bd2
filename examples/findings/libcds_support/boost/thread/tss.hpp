// Stands in for the part of Boost.Thread that libcds's flat combining uses. The real one is
// prebuilt, and keeps state that explore cannot reset between schedules.
#pragma once

#include <pthread.h>

namespace boost {

template <class T>
class thread_specific_ptr {
 public:
  explicit thread_specific_ptr(void (*cleanup)(T*)) : cleanup_(cleanup) {
    pthread_key_create(&key_, reinterpret_cast<void (*)(void*)>(cleanup));
  }
  thread_specific_ptr(const thread_specific_ptr&) = delete;
  thread_specific_ptr& operator=(const thread_specific_ptr&) = delete;
  ~thread_specific_ptr() { pthread_key_delete(key_); }

  T* get() const { return static_cast<T*>(pthread_getspecific(key_)); }
  void reset(T* value = nullptr) {
    if (T* old = get(); old != nullptr && old != value) cleanup_(old);
    pthread_setspecific(key_, value);
  }

 private:
  void (*cleanup_)(T*);
  pthread_key_t key_{};
};

}  // namespace boost
