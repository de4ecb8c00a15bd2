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

# Runs the calls that show a bug, and expects a failure of that kind. Give no calls for a whole program.
function(expect_bug program subject kind needs)
  set(command ${program} explore bug/${subject} --seed 1 --time 5m --json)
  if(ARGC GREATER 4)
    add_test(NAME ${subject} COMMAND ${command} --scenario "${ARGV4}")
  else()
    add_test(NAME ${subject} COMMAND ${command})
  endif()
  string(REPLACE "+" "[+]" needs "${needs}")
  set_tests_properties(${subject} PROPERTIES PASS_REGULAR_EXPRESSION
                       "\"verdict\":\"violation\",\"kind\":\"${kind}\".*\"needs\":\"${needs}\"")
endfunction()
expect_bug(ck_test ck-fifo-reuse reordered sc "enqueue(1) enqueue(2) | enqueue(3) dequeue() enqueue(4)")
expect_bug(ck_test ck-stack-batch duplicated sc "push(1) push(2); pop() | pop_all() push(3)")
expect_bug(libcds_test libcds-ring-front crash sc "enqueue(1) enqueue(2) | peek() dequeue()")
expect_bug(libcuckoo_test libcuckoo-growth "[a-z-]+" sc "put(3, 1); insert(1, 0) | insert(1, 3)")

# The reproducers in ../findings that Debian's versions of the libraries can run.
foreach(library atomic_queue ck concurrentqueue libcuckoo onetbb readerwriterqueue xenium xenium_map)
  add_executable(${library}_bugs ../findings/${library}.cpp)
  target_link_libraries(${library}_bugs PRIVATE linpoint::main TBB::tbb)
  linpoint_instrument(${library}_bugs)
endforeach()
expect_bug(atomic_queue_bugs atomic_queue-total-order reordered sc
           "blocking_enqueue(1..2); blocking_dequeue() | blocking_dequeue()*2")
expect_bug(ck_bugs ck-fifo-empty false-empty sc "enqueue(1) enqueue(2); dequeue() | dequeue() enqueue(3)")
expect_bug(concurrentqueue_bugs concurrentqueue-failed-batch assertion sc)
expect_bug(libcuckoo_bugs libcuckoo-unlock "[a-z-]+" sc "insert(1, 0) get(1) | insert(2, 1)")
expect_bug(libcuckoo_bugs libcuckoo-lock-list "[a-z-]+" c++ "insert(1, 0); insert(2, 1) | get(1)")
expect_bug(onetbb_bugs tbb-false-empty false-empty c++ "enqueue(1); enqueue(2) dequeue() | dequeue()")
expect_bug(readerwriterqueue_bugs readerwriterqueue-blocking-peek false-empty sc "enqueue(1) | peek() dequeue()")
expect_bug(readerwriterqueue_bugs readerwriterqueue-size crash c++ "enqueue(1); enqueue(2) | size()")
expect_bug(xenium_bugs xenium-deque-steal crash sc)
expect_bug(xenium_bugs xenium-bounded-kfifo-tag reordered sc "enqueue(1) dequeue() | enqueue(2) enqueue(3)")
expect_bug(xenium_bugs xenium-kfifo-null-head crash c++ "enqueue(1); dequeue() | dequeue()")
expect_bug(xenium_map_bugs xenium-map-version lost sc
           "insert(1, 1) insert(2, 2) insert(3, 3) insert(4, 0); remove(1) | get(4)")
expect_bug(xenium_map_bugs xenium-map-unlock duplicated c++ "insert(1, 1) | insert(1, 2) | insert(1, 3)")
