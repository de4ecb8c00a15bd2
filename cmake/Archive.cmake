# Run by CPack, once the files of a package are in place. For the archive, it adds every shared library that
# the programs need, but for glibc's, so that it runs wherever it is unpacked.
if(NOT CPACK_GENERATOR STREQUAL "TGZ")
  return()
endif()

set(root ${CPACK_TEMPORARY_DIRECTORY})
set(runtime ${root}/${CPACK_LINPOINT_RUNTIME_FOLDER})
file(GET_RUNTIME_DEPENDENCIES RESOLVED_DEPENDENCIES_VAR libraries
     EXECUTABLES ${runtime}/linpoint LIBRARIES ${runtime}/libtsan.so.2
     PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread)\\.so")
file(MAKE_DIRECTORY ${runtime}/bundled)
foreach(library IN LISTS libraries)
  cmake_path(GET library FILENAME name)
  file(REAL_PATH ${library} file)
  file(COPY_FILE ${file} ${runtime}/bundled/${name})

  # Its licence goes with it. A package may know the file by a path without /usr.
  string(REGEX REPLACE "^/usr" "*" pattern ${file})
  execute_process(COMMAND dpkg-query --search ${pattern} OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" package "${owner}")
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(COPY_FILE /usr/share/doc/${package}/copyright ${runtime}/bundled/${name}.copyright)
  else()
    message(WARNING "The archive has ${name}, but not its licence. Add that before you pass the archive on.")
  endif()
endforeach()
