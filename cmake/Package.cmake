# Installation, find_package(linpoint), the Debian package, and the archive.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/linpoint)

install(TARGETS linpoint_checker linpoint_harness linpoint_main EXPORT linpointTargets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY checker/include/ harness/include/ cli/include/ TYPE INCLUDE)
if(LINPOINT_BUILD_PROGRAM)
  install(TARGETS linpoint)
endif()
if(TARGET linpoint_runtime)
  install(TARGETS linpoint_launcher EXPORT linpointTargets DESTINATION ${linpoint_runtime_folder})
  install(TARGETS linpoint_runtime ${linpoint_runtime_aliases} linpoint_shared
          DESTINATION ${linpoint_runtime_folder})
  # Only the archive has this folder. The old form of the path holds for the libraries' own needs too.
  file(RELATIVE_PATH bin_to_runtime /${CMAKE_INSTALL_BINDIR} /${linpoint_runtime_folder})
  foreach(target linpoint_launcher linpoint_runtime linpoint_shared linpoint)
    if(TARGET ${target})
      set(folder "$<$<STREQUAL:${target},linpoint>:/${bin_to_runtime}>")
      set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "$ORIGIN${folder}/bundled")
      target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
    endif()
  endforeach()
  set(pc_folder ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  file(RELATIVE_PATH pc_to_prefix /${pc_folder} /)
  if(linpoint_with_libcxx)
    set(pc_library " -stdlib=libc++ -DLINPOINT_WITH_LIBCXX")
    set(pc_unwinder " -lgcc_s")
  endif()
  configure_file(cmake/linpoint.pc.in linpoint.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/linpoint.pc DESTINATION ${pc_folder})
endif()
install(EXPORT linpointTargets NAMESPACE linpoint:: DESTINATION ${config_dir})
write_basic_package_version_file(linpointConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/linpointConfig.cmake.in linpointConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/linpointConfig.cmake ${PROJECT_BINARY_DIR}/linpointConfigVersion.cmake
              cmake/AddTest.cmake cmake/Instrument.cmake cmake/Isolate.cmake cmake/LinkGraph.cmake
              cmake/Prerequisites.cmake cmake/StandardLibrary.cmake cmake/Twin.cmake cmake/twin.ld
              cmake/twin_prelude.h
        DESTINATION ${config_dir})
install(DIRECTORY harness/platform/${linpoint_processor}/ DESTINATION ${config_dir}/processor
        FILES_MATCHING PATTERN "twin*")
install(FILES LICENSE README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright) # Where Debian looks for it.
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_FILE_NAME linpoint-${PROJECT_VERSION}-linux-${linpoint_processor})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/Archive.cmake)
set(CPACK_LINPOINT_RUNTIME_FOLDER ${linpoint_runtime_folder})
set(CPACK_PACKAGE_CONTACT "The linpoint authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/runtime)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "binutils, libboost-context-dev, libcapstone-dev, libdw-dev, libfmt-dev, libspdlog-dev, nlohmann-json3-dev, zlib1g-dev")
include(CPack)
