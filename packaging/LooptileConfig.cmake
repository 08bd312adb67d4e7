# find_package(Looptile) gives one function:
#
#   looptile_optimise(TARGET [ARGUMENTS KEY[=VALUE]...] [FLAGS_FILE FILE])
#
# It loads the plugin for each of the languages C, CXX and Fortran that GCC compiles, and at link
# time too, where -flto needs it. FLAGS_FILE names the output of looptile-tune.

get_filename_component(_looptile_folder "${CMAKE_CURRENT_LIST_DIR}/../../looptile" ABSOLUTE)
get_property(_looptile_languages GLOBAL PROPERTY ENABLED_LANGUAGES)
set(Looptile_FOUND FALSE)
set(Looptile_NOT_FOUND_MESSAGE "looptile needs GCC as the compiler of C, C++ or Fortran.")

foreach(_looptile_language C CXX Fortran)
  if(_looptile_language IN_LIST _looptile_languages
     AND CMAKE_${_looptile_language}_COMPILER_ID STREQUAL "GNU")
    set(_looptile_compiler "${CMAKE_${_looptile_language}_COMPILER}")
    execute_process(COMMAND "${_looptile_compiler}" -dumpmachine
                    OUTPUT_VARIABLE _looptile_machine OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(REGEX MATCH "^[0-9]+" _looptile_major "${CMAKE_${_looptile_language}_COMPILER_VERSION}")
    set(_looptile_plugin "${_looptile_folder}/${_looptile_machine}-${_looptile_major}/looptile.so")
    if(EXISTS "${_looptile_plugin}")
      set_property(GLOBAL PROPERTY LOOPTILE_PLUGIN_${_looptile_language} "${_looptile_plugin}")
      set(Looptile_FOUND TRUE)
    else()
      set(Looptile_NOT_FOUND_MESSAGE
          "looptile is not installed for this compiler; run make install GCC=${_looptile_compiler}")
    endif()
  endif()
endforeach()

function(looptile_optimise target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" FLAGS_FILE ARGUMENTS)
  if(given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "looptile_optimise: put ARGUMENTS before ${given_UNPARSED_ARGUMENTS}")
  endif()
  list(TRANSFORM given_ARGUMENTS PREPEND -fplugin-arg-looptile-)
  if(given_FLAGS_FILE)
    get_filename_component(flags_file "${given_FLAGS_FILE}" ABSOLUTE)
    _looptile_copy_flags("${flags_file}" copy)
    if(NOT copy)
      return()
    endif()
    list(APPEND given_ARGUMENTS "@${copy}")
  endif()

  # A static library's objects are optimised in the link of whatever uses it.
  get_target_property(type ${target} TYPE)
  set(scope PRIVATE)
  if(type STREQUAL "STATIC_LIBRARY" OR type STREQUAL "OBJECT_LIBRARY")
    set(scope INTERFACE)
  endif()
  foreach(language C CXX Fortran)
    get_property(plugin GLOBAL PROPERTY LOOPTILE_PLUGIN_${language})
    if(plugin)
      foreach(flag "-fplugin=${plugin}" ${given_ARGUMENTS})
        string(REPLACE ">" "$<ANGLE-R>" flag "${flag}")
        target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:${language}>:${flag}>")
        target_link_options(${target} ${scope}
                            "$<BUILD_INTERFACE:$<$<LINK_LANGUAGE:${language}>:${flag}>>")
      endforeach()
    endif()
  endforeach()
endfunction()

# Sets `result` to a copy of a flag file without the tuner's path to the plugin, or to nothing if the
# tuner found plain GCC fastest. The copy is named by its contents, so new flags rebuild the target.
function(_looptile_copy_flags file result)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
  file(READ "${file}" flags)
  set(${result} "" PARENT_SCOPE)
  if(flags MATCHES "-fplugin=")
    string(REGEX REPLACE "-fplugin=[^\n]*" "" flags "${flags}")
    string(MD5 digest "${flags}")
    set(copy "${CMAKE_CURRENT_BINARY_DIR}/looptile-${digest}.flags")
    file(WRITE "${copy}" "${flags}\n")
    set(${result} "${copy}" PARENT_SCOPE)
  endif()
endfunction()
