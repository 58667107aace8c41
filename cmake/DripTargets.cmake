# SPDX-License-Identifier: GPL-3.0-or-later

# Splits a folder's C++ files into product sources and qa_*.cc tests.
function(drip_list_sources folder sources_var tests_var)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  set(tests ${sources})
  list(FILTER sources EXCLUDE REGEX "/qa_[^/]*$")
  list(FILTER tests INCLUDE REGEX "/qa_[^/]*$")
  set(${sources_var} ${sources} PARENT_SCOPE)
  set(${tests_var} ${tests} PARENT_SCOPE)
endfunction()

# Registers a test that runs against the build tree, with a time-out.
function(drip_add_test name)
  add_test(NAME ${name}
    COMMAND ${PROJECT_SOURCE_DIR}/scripts/in-build ${ARGN})
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT "DRIP_BUILD_DIR=${PROJECT_BINARY_DIR}")
endfunction()
