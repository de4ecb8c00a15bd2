# Makes twins: targets that compile another target's sources as it does, but with instrumentation.
#
# These functions run at the end of the top folder, when every target has its final settings. CMake adds
# a target only to the current folder, so a library's twin lives in the top folder, and what the library
# gets from its own folder has to be copied.
cmake_policy(VERSION 3.25)

# The instrumentation flags, for C and C++: `common` to all compilers, and those for `GNU` and `Clang`.
function(_linpoint_instrumentation_flags)
  string(JOIN " " common
    # Without __SANITIZE_THREAD__, libraries compile their usual code.
    -fno-sanitize=all -fsanitize=thread -U__SANITIZE_THREAD__ -U_FORTIFY_SOURCE
    # GCC would expand a built-in copy without instrumentation.
    -fno-builtin-memcpy -fno-builtin-memmove -fno-builtin-memset
    # Traces take their places and names from the debug information.
    -gdwarf-4 -g -gno-split-dwarf -fno-lto
    # Isolate.cmake knows a call into prebuilt code by its relocation.
    -fplt
    # The plain build reports the warnings.
    -w)
  _linpoint_processor_flags(processor)
  string(APPEND common " ${processor} -include \"${CMAKE_CURRENT_FUNCTION_LIST_DIR}/twin_prelude.h\"")
  string(JOIN " " GNU -fno-gnu-unique --param=tsan-distinguish-volatile=1
    # Otherwise gdb can set no breakpoint on most lines of an optimized template.
    -gno-statement-frontiers)
  string(JOIN " " Clang -fno-addrsig -mllvm -tsan-distinguish-volatile
    # Clang would leave out the layouts of some classes.
    -fstandalone-debug
    # It would merge like calls from two branches into one, which belongs to no line.
    -mllvm -enable-tail-merge=false -mllvm -simplifycfg-sink-common=false
    # It would skip the read in x = x + 1, and the fields of a local variable that other threads can reach.
    -mllvm -tsan-instrument-read-before-write -mllvm -capture-tracking-max-uses-to-explore=0)
  # A pass says which blocks ran. harness/reach finds the others by following direct jumps.
  string(APPEND GNU " -fsanitize-coverage=trace-pc -fno-jump-tables")
  string(APPEND Clang " -fsanitize-coverage=trace-pc,no-prune -fno-jump-tables")
  return(PROPAGATE common GNU Clang)
endfunction()

# Gives `twin` the compiler settings of `target`, and then the instrumentation flags.
function(_linpoint_compile_like twin target)
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS COMPILE_FEATURES)
    set_property(TARGET ${twin} PROPERTY ${property} "$<TARGET_PROPERTY:${target},${property}>")
  endforeach()
  foreach(property
      COMPILE_FLAGS POSITION_INDEPENDENT_CODE DISABLE_PRECOMPILE_HEADERS VISIBILITY_INLINES_HIDDEN
      C_STANDARD C_STANDARD_REQUIRED C_EXTENSIONS C_VISIBILITY_PRESET
      CXX_STANDARD CXX_STANDARD_REQUIRED CXX_EXTENSIONS CXX_VISIBILITY_PRESET
      UNITY_BUILD UNITY_BUILD_MODE UNITY_BUILD_BATCH_SIZE UNITY_BUILD_UNIQUE_ID)
    get_property(value TARGET ${target} PROPERTY ${property})
    set_property(TARGET ${twin} PROPERTY ${property} ${value})
  endforeach()

  # A header that was precompiled without instrumentation cannot be reused, so the twin makes its own.
  get_property(headers_from TARGET ${target} PROPERTY PRECOMPILE_HEADERS_REUSE_FROM)
  if(NOT headers_from)
    set(headers_from ${target})
  endif()
  set_property(TARGET ${twin} PROPERTY PRECOMPILE_HEADERS
               "$<TARGET_PROPERTY:${headers_from},PRECOMPILE_HEADERS>")

  get_target_property(type ${target} TYPE)
  get_property(exports TARGET ${target} PROPERTY ENABLE_EXPORTS)
  if(type MATCHES "^(SHARED|MODULE)_LIBRARY$" OR (type STREQUAL "EXECUTABLE" AND exports))
    get_target_property(symbol ${target} DEFINE_SYMBOL)
    if(symbol MATCHES "-NOTFOUND$")
      string(MAKE_C_IDENTIFIER ${target}_EXPORTS symbol)
    endif()
    target_compile_definitions(${twin} PRIVATE ${symbol})
  endif()

  # The plain build runs the linters.
  foreach(tool CLANG_TIDY CPPCHECK CPPLINT INCLUDE_WHAT_YOU_USE)
    set_target_properties(${twin} PROPERTIES C_${tool} "" CXX_${tool} "")
  endforeach()
  set_target_properties(${twin} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF EXPORT_COMPILE_COMMANDS OFF)

  _linpoint_instrumentation_flags()
  # More optimization would hide accesses and lines. Even this much deletes a load whose value is not used.
  set(unoptimized "$<OR:$<CONFIG:Debug>,$<IN_LIST:-O0,$<TARGET_PROPERTY:${target},COMPILE_OPTIONS>>>")
  target_compile_options(${twin} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:SHELL:$<$<NOT:${unoptimized}>:-O1> ${common}>")
  foreach(language C CXX)
    foreach(compiler GNU Clang)
      target_compile_options(${twin} PRIVATE
        "$<$<COMPILE_LANG_AND_ID:${language},${compiler}>:SHELL:${${compiler}}>")
    endforeach()
  endforeach()
endfunction()

# Sets `out` to the flags that a folder gives to all its targets, for one language and configuration.
function(_linpoint_folder_flags out folder language config)
  string(TOUPPER "${config}" config)
  get_directory_property(general DIRECTORY ${folder} DEFINITION CMAKE_${language}_FLAGS)
  get_directory_property(specific DIRECTORY ${folder} DEFINITION CMAKE_${language}_FLAGS_${config})
  set(${out} "${general} ${specific}" PARENT_SCOPE)
endfunction()

# Whether a library may have flags that its twin cannot copy. CMake shows the macros that were given to
# add_definitions, but not the other flags, so this looks for those in the text of the folders' files.
function(_linpoint_has_hidden_flags out library)
  get_target_property(folder ${library} SOURCE_DIR)
  set(${out} FALSE PARENT_SCOPE)
  while(folder AND NOT folder STREQUAL CMAKE_SOURCE_DIR)
    file(READ ${folder}/CMakeLists.txt text)
    string(TOLOWER "${text}" text)
    if(text MATCHES "(^|\n)[ \t]*add_definitions *\\(([^)]*[ \n\"])?-(m|f|i|std)")
      set(${out} TRUE PARENT_SCOPE)
    endif()
    get_directory_property(folder DIRECTORY ${folder} PARENT_DIRECTORY)
  endwhile()
endfunction()

# Gives a twin in the top folder the flags of its library's folder, and takes away the macros that only the
# top folder defines.
function(_linpoint_copy_folder_settings twin library)
  get_target_property(folder ${library} BINARY_DIR)
  _linpoint_borrow_languages(${folder})
  get_directory_property(include_current DIRECTORY ${folder} DEFINITION CMAKE_INCLUDE_CURRENT_DIR)
  if(include_current)
    get_target_property(source_folder ${library} SOURCE_DIR)
    target_include_directories(${twin} BEFORE PRIVATE ${folder} ${source_folder})
  endif()

  get_directory_property(top_macros COMPILE_DEFINITIONS)
  get_directory_property(own_macros DIRECTORY ${folder} COMPILE_DEFINITIONS)
  list(REMOVE_ITEM top_macros "" ${own_macros})
  set(configs ${CMAKE_CONFIGURATION_TYPES} "${CMAKE_BUILD_TYPE}")
  foreach(language C CXX)
    foreach(config IN LISTS configs ITEMS "")
      _linpoint_folder_flags(top ${CMAKE_BINARY_DIR} ${language} "${config}")
      _linpoint_folder_flags(own ${folder} ${language} "${config}")
      set(macros ${top_macros})
      set(options "")
      if(NOT own STREQUAL top)
        string(REGEX MATCHALL " -D[A-Za-z0-9_]+" defined " ${top}")
        string(REPLACE " -D" "" defined "${defined}")
        list(APPEND macros ${defined})
      endif()
      foreach(macro IN LISTS macros)
        if(macro MATCHES "^([A-Za-z0-9_]+)(=|$)")
          # The library may define the same macro itself.
          set(all "$<TARGET_PROPERTY:${library},COMPILE_DEFINITIONS>")
          set(again "$<FILTER:${all},INCLUDE,^${CMAKE_MATCH_1}(=|$)>")
          list(APPEND options -U${CMAKE_MATCH_1} "$<$<NOT:$<STREQUAL:${again},>>:-D$<JOIN:${again},$<SEMICOLON>-D>>")
        endif()
      endforeach()
      if(NOT own STREQUAL top)
        string(REPLACE ">" "$<ANGLE-R>" own "${own}")
        list(APPEND options "SHELL:${own}")
      endif()
      if(options)
        target_compile_options(${twin} BEFORE PRIVATE
          "$<$<AND:$<COMPILE_LANGUAGE:${language}>,$<STREQUAL:$<CONFIG>,${config}>>:${options}>")
      endif()
    endforeach()
  endforeach()
endfunction()

# Lets the top folder compile the languages that only `folder` has enabled. It is too late for
# enable_language, so this copies the variables that it set there.
function(_linpoint_borrow_languages folder)
  foreach(language C CXX ASM)
    get_directory_property(loaded DIRECTORY ${folder} DEFINITION CMAKE_${language}_COMPILER_LOADED)
    get_property(borrowed GLOBAL PROPERTY _LINPOINT_BORROWED_${language})
    if(NOT loaded OR borrowed OR CMAKE_${language}_COMPILER_LOADED)
      continue()
    endif()
    set_property(GLOBAL PROPERTY _LINPOINT_BORROWED_${language} TRUE)
    get_directory_property(variables DIRECTORY ${folder} VARIABLES)
    list(FILTER variables INCLUDE REGEX "^CMAKE_(.*_)?${language}([0-9_].*)?$")
    foreach(variable IN LISTS variables)
      if(NOT DEFINED ${variable})
        # Deferred, to reach the folder's scope from inside a function.
        cmake_language(EVAL CODE "cmake_language(DEFER CALL get_directory_property ${variable}
                                  DIRECTORY [[${folder}]] DEFINITION ${variable})")
      endif()
    endforeach()
  endforeach()
endfunction()

# Whether a source holds a test framework, as when a project compiles Catch2's main in a library of its own.
function(_linpoint_is_test_framework out target file)
  set(macro "(CATCH_CONFIG_(MAIN|RUNNER)|DOCTEST_CONFIG_IMPLEMENT(_WITH_MAIN)?|BOOST_TEST_(MAIN|MODULE))")
  set(lines "")
  if(EXISTS ${file})
    file(STRINGS ${file} lines REGEX "^[ \t]*#[ \t]*define[ \t]+${macro}([^A-Z_]|$)")
  endif()
  get_property(definitions TARGET ${target} PROPERTY COMPILE_DEFINITIONS)
  if(lines OR definitions MATCHES "(^|;)${macro}(;|=|$)"
     OR file MATCHES "/(g(test|mock)(-all|_main)\\.cc|catch_amalgamated\\.cpp)$")
    set(${out} TRUE PARENT_SCOPE)
  else()
    set(${out} FALSE PARENT_SCOPE)
  endif()
endfunction()

# Sets `out` to sources for `twin` that stand for the remaining arguments, which are source items of `target`.
#
# A source's properties belong to a folder, not to a target. So the twin compiles a stub that includes the
# source, and the stub gets the properties that the source has in the folder of `target`.
function(_linpoint_stub_sources out twin target)
  get_target_property(source_folder ${target} SOURCE_DIR)
  get_target_property(binary_folder ${target} BINARY_DIR)
  get_target_property(twin_folder ${twin} BINARY_DIR)
  _linpoint_instrumentation_flags()
  separate_arguments(common UNIX_COMMAND "${common}")
  _linpoint_names(finds ${ARGN})
  set(stubs "")
  foreach(find IN LISTS finds)
    _linpoint_unpack("${find}")
    cmake_path(ABSOLUTE_PATH name BASE_DIRECTORY ${source_folder} NORMALIZE OUTPUT_VARIABLE file)
    if(NOT EXISTS ${file}) # Then the build generates it.
      cmake_path(ABSOLUTE_PATH name BASE_DIRECTORY ${binary_folder} NORMALIZE OUTPUT_VARIABLE file)
    endif()
    get_property(header_only SOURCE ${file} TARGET_DIRECTORY ${target} PROPERTY HEADER_FILE_ONLY)
    get_property(language SOURCE ${file} TARGET_DIRECTORY ${target} PROPERTY LANGUAGE)
    if(header_only OR NOT language MATCHES "^(C|CXX|ASM)$")
      continue()
    endif()
    _linpoint_is_test_framework(framework ${target} ${file})
    if(framework)
      continue()
    endif()

    string(MD5 unique ${file})
    string(SUBSTRING ${unique} 0 8 unique)
    cmake_path(GET file FILENAME stub)
    set(stub ${twin_folder}/${twin}.sources/${unique}-${stub})
    set(include "#include")
    if(file MATCHES "\\.(s|asm)$")
      set(include ".include")
    endif()
    file(CONFIGURE OUTPUT ${stub} CONTENT "@include@ \"@file@\"\n" @ONLY)
    foreach(property LANGUAGE COMPILE_DEFINITIONS COMPILE_FLAGS COMPILE_OPTIONS INCLUDE_DIRECTORIES
                     SKIP_PRECOMPILE_HEADERS SKIP_UNITY_BUILD_INCLUSION UNITY_GROUP)
      get_property(value SOURCE ${file} TARGET_DIRECTORY ${target} PROPERTY ${property})
      if(NOT "${value}" STREQUAL "")
        set_property(SOURCE ${stub} TARGET_DIRECTORY ${twin} PROPERTY ${property} "${value}")
        if(property MATCHES "^COMPILE_(FLAGS|OPTIONS)$" AND NOT language STREQUAL "ASM")
          # A source's flags follow its target's, and must not undo the instrumentation.
          set_property(SOURCE ${stub} TARGET_DIRECTORY ${twin} APPEND PROPERTY COMPILE_OPTIONS ${common})
        endif()
      endif()
    endforeach()
    list(APPEND stubs "$<${condition}:${stub}>")
  endforeach()
  set(${out} "${stubs}" PARENT_SCOPE)
endfunction()

# Sets `out` to the objects of the twins of the object libraries in `target`, and `out`_targets to those twins.
function(_linpoint_object_twins out target)
  set(objects "")
  set(targets "")
  _linpoint_object_libraries(libraries ${target})
  foreach(library IN LISTS libraries)
    _linpoint_unpack("${library}")
    _linpoint_library_twin(twin ${name})
    if(twin)
      list(APPEND objects "$<${condition}:$<TARGET_OBJECTS:${twin}>>")
      list(APPEND targets "$<${condition}:${twin}>")
    endif()
  endforeach()
  set(${out} "${objects}" PARENT_SCOPE)
  set(${out}_targets "${targets}" PARENT_SCOPE)
endfunction()

# Sets `out` to the twin of a library, or to nothing if it gets none. All the programs that link the library
# share it. The twin of an object library is an object library, and that of any other is an archive.
function(_linpoint_library_twin out library)
  set(${out} "" PARENT_SCOPE)
  get_target_property(type ${library} TYPE)
  _linpoint_wants_twin(wanted ${library})
  if(NOT wanted OR NOT type MATCHES "^(STATIC|SHARED|OBJECT)_LIBRARY$")
    return()
  endif()

  set(twin ${library}_linpoint_twin)
  if(NOT TARGET ${twin})
    get_property(insisted TARGET ${library} PROPERTY LINPOINT_INSTRUMENT)
    _linpoint_has_hidden_flags(hidden ${library})
    if(hidden AND NOT insisted)
      message(WARNING "linpoint does not instrument ${library}, because it cannot copy the flags that "
        "add_definitions gives it. Give them with add_compile_options. Or set the library's property "
        "LINPOINT_INSTRUMENT: ON to instrument it without them, or OFF to leave it out.")
      set_property(TARGET ${library} PROPERTY LINPOINT_INSTRUMENT OFF)
      return()
    endif()
    if(type STREQUAL "OBJECT_LIBRARY")
      add_library(${twin} OBJECT EXCLUDE_FROM_ALL)
      set(objects "")
    else()
      add_library(${twin} STATIC EXCLUDE_FROM_ALL)
      _linpoint_object_twins(objects ${library})
    endif()
    _linpoint_items(own ${library} SOURCES)
    _linpoint_inherited_sources(inherited ${library})
    _linpoint_stub_sources(stubs ${twin} ${library} ${own} ${inherited})
    # A target needs a source, and every other one may turn out to be left out.
    if(NOT stubs MATCHES "(^|;)\\$<1:")
      set(empty ${CMAKE_BINARY_DIR}/${twin}.sources/empty.cpp)
      file(CONFIGURE OUTPUT ${empty} CONTENT "")
      set_source_files_properties(${empty} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
      list(APPEND stubs ${empty})
    endif()
    target_sources(${twin} PRIVATE ${stubs} ${objects})

    # link_libraries() in the top folder may have given the twin libraries that the original lacks.
    set_target_properties(${twin} PROPERTIES LINK_LIBRARIES "" INTERFACE_LINK_LIBRARIES ""
      AUTOMOC OFF AUTOUIC OFF AUTORCC OFF ARCHIVE_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${twin}.sources)
    _linpoint_compile_like(${twin} ${library})
    _linpoint_copy_folder_settings(${twin} ${library})
    add_dependencies(${twin} ${library}) # For the sources and headers that its build generates.
  endif()
  set(${out} ${twin} PARENT_SCOPE)
endfunction()
