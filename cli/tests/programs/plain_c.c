/* Must be reported: exit status 3, when two workers take the same ticket. -DFIXED must pass.
   Run it with -n 100. It parses options, prints, ends main with pthread_exit, and leaves by exit.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int workers, next, ended;

static void* work(void* last) {
  pthread_mutex_lock(&lock);
  const int ticket = next; /* shown */
#ifndef FIXED
  if (last) pthread_mutex_unlock(&lock), pthread_mutex_lock(&lock);
#endif
  next = ticket + 1; /* shown */
  printf("ticket %d\n", ticket);
  if (++ended == workers) exit(next == workers ? 0 : 3);
  pthread_mutex_unlock(&lock);
  return NULL;
}

int main(int argc, char** argv) {
  while (getopt(argc, argv, "n:") == 'n') workers = atoi(optarg);
  if (workers == 0) return 2;
  for (int i = 0; i < workers; ++i) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, i == workers / 2 ? &lock : NULL);
    pthread_detach(thread);
  }
  pthread_exit(NULL);
}
