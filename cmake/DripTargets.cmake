# SPDX-License-Identifier: GPL-3.0-or-later

# Splits the C++ files under a folder into product sources and qa_*.cc tests.
function(drip_list_sources folder sources_var tests_var)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  set(tests ${sources})
  list(FILTER sources EXCLUDE REGEX "/qa_[^/]*$")
  list(FILTER tests INCLUDE REGEX "/qa_[^/]*$")
  set(${sources_var} ${sources} PARENT_SCOPE)
  set(${tests_var} ${tests} PARENT_SCOPE)
endfunction()

# Makes one unit of each folder's sources, when the build is a unity build.
function(drip_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  set(sources ${ARGN})
  # Highway includes a *_simd.cc file into itself once per instruction set.
  list(FILTER sources EXCLUDE REGEX "_simd\\.cc$")
  foreach(source ${sources})
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
endfunction()

# Registers a test that runs against the build tree, with a time-out.
function(drip_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT "DRIP_BUILD_DIR=${PROJECT_BINARY_DIR}")
endfunction()
