// Jolt Physics (github.com/jrouwe/JoltPhysics), commit 3b47ec3.
//
// It needs five of the library's files from Jolt/Core: IssueReporting.cpp, JobSystemThreadPool.cpp,
// JobSystemWithBarrier.cpp, Memory.cpp and Semaphore.cpp. The reports below are with the library's
// own assertions turned off by JPH_NO_DEBUG.
//
// explore bug/jolt-barrier --seed 1 --time 1m
//   FAIL ... the program failed the assertion finished ... (assertion), needs sc
//   AddJob attaches the inner job to the barrier before it counts that job. A worker finishes the
//   job in between, and WaitForJobs takes that signal for the outer job's, which is still running.
//
// explore bug/jolt-finished-job --seed 1 --time 1m
//   FAIL ... failed the assertion result == 1 ... (assertion, by weak memory), needs c++
//   If a job has already finished, AddJob learns that from a relaxed CAS and leaves the job out.
//   WaitForJobs then returns at once, and nothing makes the job's writes visible to its caller.
//
// explore bug/jolt-thread-pool --seed 1 --time 1m
//   FAIL ... every thread that is left waits, and none can wake it (deadlock), needs sc
//   One submitter reads the tail and pauses. The other fills that slot, and the worker empties it
//   and moves on. The first then puts its job in the same slot, behind the worker.
//
// explore bug/jolt-free-list --seed 1 --time 1m
//   FAIL ... the program was killed by SIGSEGV ... (crash, by weak memory), needs c++
//   ConstructObject reads the plain count of allocated objects outside the lock. It can see the
//   count grow before it sees the pointer to the new page.

#include <Jolt/Jolt.h>  // This must come before the library's other headers.

#include <Jolt/Core/FixedSizeFreeList.h>
#include <Jolt/Core/JobSystemThreadPool.h>

#include <atomic>
#include <cassert>
#include <latch>
#include <linpoint/linpoint.hpp>
#include <thread>

namespace {

constexpr JPH::uint kMaxJobs = 4;

/// The job starts when its one dependency is removed.
JPH::JobHandle held_job(JPH::JobSystem& pool, const JPH::JobSystem::JobFunction& work) {
  return pool.CreateJob("held", JPH::Color(), work, /*inNumDependencies=*/1);
}

void wait_for_a_job_that_adds_another() {
  JPH::RegisterDefaultAllocator();
  std::atomic<bool> finished = false;
  JPH::JobSystemThreadPool pool(kMaxJobs, /*inMaxBarriers=*/1, /*inNumThreads=*/2);
  JPH::JobSystem::Barrier* barrier = pool.CreateBarrier();
  const JPH::JobHandle outer = held_job(pool, [&] {
    barrier->AddJob(pool.CreateJob("inner", JPH::Color(), [] {}));
    finished = true;
  });
  barrier->AddJob(outer);
  outer.RemoveDependency();
  pool.WaitForJobs(barrier);
  assert(finished);
  pool.DestroyBarrier(barrier);
}

void read_the_result_of_a_job() {
  JPH::RegisterDefaultAllocator();
  int result = 0;
  JPH::JobSystemThreadPool pool(kMaxJobs, /*inMaxBarriers=*/1, /*inNumThreads=*/1);
  JPH::JobSystem::Barrier* barrier = pool.CreateBarrier();
  barrier->AddJob(pool.CreateJob("write", JPH::Color(), [&] { result = 1; }));
  pool.WaitForJobs(barrier);
  assert(result == 1);
  pool.DestroyBarrier(barrier);
}

void submit_from_two_threads() {
  JPH::RegisterDefaultAllocator();
  std::latch both_ran(2);
  JPH::JobSystemThreadPool pool(kMaxJobs, /*inMaxBarriers=*/1, /*inNumThreads=*/1);
  const JPH::JobHandle first = held_job(pool, [&] { both_ran.count_down(); });
  const JPH::JobHandle second = held_job(pool, [&] { both_ran.count_down(); });
  const std::jthread other([&] { second.RemoveDependency(); });
  first.RemoveDependency();
  both_ran.wait();
}

void construct_on_two_threads() {
  JPH::RegisterDefaultAllocator();
  JPH::FixedSizeFreeList<int> list;
  list.Init(/*inMaxObjects=*/2, /*inPageSize=*/2);
  const auto use = [&] { list.DestructObject(list.ConstructObject(1)); };
  const std::jthread other(use);
  use();
}

const linpoint::Subject subjects[] = {
    linpoint::program("bug/jolt-barrier", wait_for_a_job_that_adds_another),
    linpoint::program("bug/jolt-finished-job", read_the_result_of_a_job),
    linpoint::program("bug/jolt-thread-pool", submit_from_two_threads),
    linpoint::program("bug/jolt-free-list", construct_on_two_threads),
};

}  // namespace
