# Debian's concurrent containers, unmodified. `scripts/setup libraries` installs them.
cmake_minimum_required(VERSION 3.25)
project(real_libraries CXX)

find_package(linpoint REQUIRED)
find_package(TBB REQUIRED)
find_package(absl REQUIRED)

# A program each, so that one library's thread-local storage does not slow the others under explore.
foreach(library boost tbb moodycamel atomic_queue xenium)
  linpoint_add_test(${library}_test ${library}.cpp LIBRARIES TBB::tbb TIME 1s
                    SUBJECTS "${library}/*" ARGS --seed 1)
endforeach()

foreach(library ck libcds urcu libcuckoo)
  linpoint_add_test(${library}_test ${library}.cpp TIME 300ms SUBJECTS "${library}/*" ARGS --seed 1)
endforeach()
# Abseil's mutex is prebuilt, and keeps state for each thread that explore cannot reset.
add_executable(abseil_test abseil.cpp)
target_link_libraries(abseil_test PRIVATE linpoint::main absl::synchronization)
add_test(NAME abseil_test.stress COMMAND abseil_test stress "*" --time 300ms --seed 1)

# The examples of docs/your-structure.md.
foreach(example batches deque lock map pool register ring set)
  linpoint_add_test(manual_${example} manual/${example}.cpp LIBRARIES TBB::tbb TIME 500ms ARGS --seed 1)
endforeach()
# This one waits inside libtbb.so.
linpoint_add_test(manual_waiting_queue manual/waiting_queue.cpp LIBRARIES TBB::tbb TIME 500ms ARGS --seed 1)

# These are not linearizable. docs/findings.md says why.
foreach(library moodycamel atomic_queue)
  add_test(NAME ${library}_test.strict
           COMMAND ${library}_test explore "strict/*" --seed 1 --time 5m --json)
  set_tests_properties(${library}_test.strict PROPERTIES
                       PASS_REGULAR_EXPRESSION "\"verdict\":\"violation\"")
endforeach()

# These have memory orders that are too weak. docs/findings.md says which. A failure ends each early.
# Boost's printed fix varies with the seed, so its test expects only the loss and a stale read.
add_test(NAME boost_test.weak COMMAND boost_test explore "weak/*" --seed 3 --time 5m --json)
set_tests_properties(boost_test.weak PROPERTIES PASS_REGULAR_EXPRESSION
                     "\"verdict\":\"violation\",\"kind\":\"lost\".*It missed thread")

# The search for a fix has a time limit, so a busy machine may print none. Any that it prints is this.
set(fix [["cause":"weak-memory","fix":.{"file":"[^"]*/_concurrent_queue_base.h","line":126,"from":"relaxed","to":"acquire"}.,]])
add_test(NAME tbb_test.weak COMMAND tbb_test explore "weak/*" --seed 3 --time 5m --json)
set_tests_properties(tbb_test.weak PROPERTIES PASS_REGULAR_EXPRESSION
                     "\"verdict\":\"violation\",\"kind\":\"[a-z]+\",(${fix})?\"witness\".*It missed thread")

# These have bugs that need no weak memory. Each test runs the calls that show one, and ends on it.
function(expect_bug library subject kind scenario)
  add_test(NAME ${library}_test.${subject} COMMAND ${library}_test explore bug/${library}-${subject}
                                                   --scenario "${scenario}" --seed 1 --time 5m --json)
  set_tests_properties(${library}_test.${subject} PROPERTIES PASS_REGULAR_EXPRESSION
                       "\"verdict\":\"violation\",\"kind\":\"${kind}\"")
endfunction()
expect_bug(ck fifo-reuse reordered "enqueue(1) enqueue(2) | enqueue(3) dequeue() enqueue(4)")
expect_bug(ck stack-batch duplicated "push(1) push(2); pop() | pop_all() push(3)")
expect_bug(libcds ring-front crash "enqueue(1) enqueue(2) | peek() dequeue()")
expect_bug(libcuckoo growth "[a-z-]+" "put(3, 1); insert(1, 0) | insert(1, 3)")
