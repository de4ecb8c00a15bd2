// Must be reported: the threads of a team lose an addition. -DFIXED must pass.
// They wait inside Debian's libgomp, which makes its futex calls without libc.
int main(void) {
  int sum = 0;
#ifdef FIXED
#pragma omp parallel for num_threads(3) reduction(+ : sum)
#else
#pragma omp parallel for num_threads(3)
#endif
  for (int i = 1; i <= 6; ++i) sum += i;
  return sum != 21;
}
