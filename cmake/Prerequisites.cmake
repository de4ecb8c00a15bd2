# What linpoint needs that has no CMake package. Sets linpoint_unmet to a message if something is missing.
set(linpoint_unmet "")

find_library(LINPOINT_DW_LIBRARY dw)
find_library(LINPOINT_ELF_LIBRARY elf)
find_path(LINPOINT_DW_INCLUDE_DIR elfutils/libdw.h)
mark_as_advanced(LINPOINT_DW_LIBRARY LINPOINT_ELF_LIBRARY LINPOINT_DW_INCLUDE_DIR)
if(NOT LINPOINT_DW_LIBRARY OR NOT LINPOINT_ELF_LIBRARY OR NOT LINPOINT_DW_INCLUDE_DIR)
  set(linpoint_unmet "linpoint needs libdw, from elfutils. On Debian, install libdw-dev.")
elseif(NOT TARGET linpoint::libdw)
  add_library(linpoint::libdw UNKNOWN IMPORTED)
  set_target_properties(linpoint::libdw PROPERTIES IMPORTED_LOCATION ${LINPOINT_DW_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${LINPOINT_DW_INCLUDE_DIR}
                        INTERFACE_LINK_LIBRARIES ${LINPOINT_ELF_LIBRARY})
endif()

find_library(LINPOINT_CAPSTONE_LIBRARY capstone)
find_path(LINPOINT_CAPSTONE_INCLUDE_DIR capstone/capstone.h)
mark_as_advanced(LINPOINT_CAPSTONE_LIBRARY LINPOINT_CAPSTONE_INCLUDE_DIR)
if(NOT LINPOINT_CAPSTONE_LIBRARY OR NOT LINPOINT_CAPSTONE_INCLUDE_DIR)
  set(linpoint_unmet "linpoint needs Capstone. On Debian, install libcapstone-dev.")
elseif(NOT TARGET linpoint::capstone)
  add_library(linpoint::capstone UNKNOWN IMPORTED)
  set_target_properties(linpoint::capstone PROPERTIES IMPORTED_LOCATION ${LINPOINT_CAPSTONE_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${LINPOINT_CAPSTONE_INCLUDE_DIR})
endif()
