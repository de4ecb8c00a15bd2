// Inline assembly for the test subjects, for each processor.
#pragma once

namespace linpoint::testing::assembly {

#if defined(__x86_64__)

inline void fence() { asm volatile("mfence" ::: "memory"); }
inline void pause() { asm volatile("pause"); }
inline int load(const int& from) {
  int found = 0;
  asm volatile("movl %1, %0" : "=r"(found) : "m"(from) : "memory");
  return found;
}
inline void store(int& to, int value) {
  asm volatile("movl %1, %0" : "=m"(to) : "r"(value) : "memory");
}
inline void increment(int& count) { asm volatile("lock incl %0" : "+m"(count) : : "memory"); }
inline void clear(int& flag) { asm volatile("lock andl $0, %0" : "+m"(flag) : : "memory"); }
inline bool compare_and_swap(volatile long& place, long old, long next) {
  bool done = false;
  asm volatile("lock; cmpxchgq %3, %1"
               : "=@ccz"(done), "+m"(place), "+a"(old)
               : "r"(next)
               : "memory");
  return done;
}
/// Doubles `sum` too, which so lives in a vector register across the switch point.
inline int exchange(int& place, int value, double& sum) {
  asm volatile("addsd %2, %2; lock; xchgl %0, %1; mfence"
               : "+r"(value), "+m"(place), "+x"(sum)
               :
               : "memory");
  return value;
}
inline unsigned counter() { return static_cast<unsigned>(__builtin_ia32_rdtsc() >> 4); }
inline unsigned ordered_counter() {
  unsigned low = 0, core = 0;
  asm volatile("rdtscp" : "=a"(low), "=c"(core) : : "rdx");
  return low + core;
}

#else

inline void fence() { asm volatile("dmb ish" ::: "memory"); }
inline void pause() { asm volatile("yield"); }
inline int load(const int& from) {
  int found = 0;
  asm volatile("ldr %w0, %1" : "=r"(found) : "m"(from) : "memory");
  return found;
}
inline void store(int& to, int value) {
  asm volatile("str %w1, %0" : "=m"(to) : "r"(value) : "memory");
}
inline void increment(int& count) {
  asm volatile("1: ldaxr w0, %0; add w0, w0, #1; stlxr w1, w0, %0; cbnz w1, 1b"
               : "+Q"(count)
               :
               : "x0", "x1", "memory");
}
inline void clear(int& flag) { asm volatile("stlr wzr, %0" : "=Q"(flag) : : "memory"); }
/// The flags, x16 and x30 must all come through a switch point.
inline bool compare_and_swap(volatile long& place, long old, long next) {
  bool done = false;
  asm volatile(
      "mov x30, %3; 1: ldaxr x16, %1; cmp x16, %2; b.ne 2f; stlxr w0, x30, %1; cbnz w0, 1b; 2: dmb "
      "ish"
      : "=@cceq"(done), "+Q"(place)
      : "r"(old), "r"(next)
      : "x0", "x16", "x30", "memory");
  return done;
}
inline int exchange(int& place, int value, double& sum) {
  int was = 0;
  asm volatile("fadd %d2, %d2, %d2; 1: ldaxr %w0, %1; stxr w0, %w3, %1; cbnz w0, 1b; dmb ish"
               : "=&r"(was), "+Q"(place), "+w"(sum)
               : "r"(value)
               : "x0", "memory");
  return was;
}
inline unsigned counter() {
  unsigned long ticks = 0;
  asm volatile("mrs %0, cntvct_el0" : "=r"(ticks));
  return static_cast<unsigned>(ticks);
}
inline unsigned ordered_counter() {
  asm volatile("isb");
  return counter();
}

#endif

}  // namespace linpoint::testing::assembly
