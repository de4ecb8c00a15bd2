# What linpoint's two shared libraries have in common: the runtime of `linpoint run`, and the library that
# pkg-config links. Both stand in for ThreadSanitizer's.

set(linpoint_runtime_folder ${CMAKE_INSTALL_LIBDIR}/linpoint)
set(linpoint_runtime_aliases tsan.so.0 clang_rt.tsan.so clang_rt.tsan-${linpoint_processor}.so)
list(TRANSFORM linpoint_runtime_aliases PREPEND linpoint_alias_)

# Builds a target in the runtime's folder, and sets any further properties.
function(linpoint_beside_runtime target)
  set(folder "$<1:${PROJECT_BINARY_DIR}/runtime>") # The expression keeps a configuration's name out of it.
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${folder}
                        RUNTIME_OUTPUT_DIRECTORY ${folder} ${ARGN})
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT LINPOINT_INSTALL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

# Exports the hooks from a shared library under the names that they stand for. See Exports.cmake for `kind`.
function(linpoint_export_hooks target kind)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Exports.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${target}$<$<BOOL:$<CONFIG>>:-$<CONFIG>>.ld)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DKIND=${kind} -DHARNESS=$<TARGET_FILE:linpoint_harness> -DNM=${CMAKE_NM}
            -DOUTPUT=${output} -P ${script}
    DEPENDS linpoint_harness ${script}
    COMMENT "Listing the exports of ${target}"
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${output})
  target_link_options(${target} PRIVATE -fuse-ld=bfd ${output} LINKER:-Bsymbolic-functions,-z,now,-z,defs)
endfunction()
