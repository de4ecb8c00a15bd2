// What scripts/benchmark gives to GenMC: ADDERS threads that each call ADD once, and TAKERS that
// each call TAKE once.
#include <pthread.h>

#include "unreclaimed.h"

static void* add(void* value) {
  ADD((int)(long)value);
  return 0;
}

static void* take(void* unused) {
  TAKE();
  return unused;
}

int main(void) {
  pthread_t threads[ADDERS + TAKERS];
  reset();
  for (long i = 0; i < ADDERS; ++i) pthread_create(&threads[i], 0, add, (void*)(i + 1));
  for (long i = 0; i < TAKERS; ++i) pthread_create(&threads[ADDERS + i], 0, take, 0);
  return 0;
}
