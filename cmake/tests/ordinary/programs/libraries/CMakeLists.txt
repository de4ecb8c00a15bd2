enable_language(C)

linpoint_add_test(counters counters.cpp own.c SUBJECTS "ok/*" ARGS --seed 1 TIME 100ms
  LIBRARIES ordinary::facade $<$<BOOL:ON>:shared> $<$<BOOL:OFF>:never_built> objects sources left_out
            $<LINK_LIBRARY:WHOLE_ARCHIVE,plugin>)
set_target_properties(counters PROPERTIES COMPILE_FLAGS -DFROM_COMPILE_FLAGS C_STANDARD 99)
target_precompile_headers(counters PRIVATE ../../libraries/include/precompiled.hpp)
set_source_files_properties(own.c PROPERTIES COMPILE_DEFINITIONS FROM_SOURCE)

# The lost update is in a different kind of place for each.
foreach(place own-c static transitive-c shared object nested-object interface-source plugin)
  add_test(NAME bug.${place} COMMAND counters explore bug/${place} --seed 1 --time 1m --schedules 5000 --json)
  set_tests_properties(bug.${place} PROPERTIES PASS_REGULAR_EXPRESSION "\"verdict\":\"violation\"")
endforeach()
