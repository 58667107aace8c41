# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB bindings CONFIGURE_DEPENDS drip/bindings/*.cc)
pybind11_add_module(drip_python NO_EXTRAS ${bindings})
target_link_libraries(drip_python PRIVATE gnuradio-drip)
# Bindings hold no hot loop, and compile twice as fast like this.
target_compile_options(drip_python PRIVATE -O1)
target_compile_definitions(drip_python PRIVATE DRIP_VERSION="${PROJECT_VERSION}")
set_target_properties(drip_python PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${DRIP_BUILD_PACKAGE_DIR})

file(GLOB_RECURSE package_files CONFIGURE_DEPENDS
  RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/drip drip/*.py drip/*.yml)
list(FILTER package_files EXCLUDE REGEX "^qa/")
foreach(name ${package_files})
  get_filename_component(folder ${DRIP_BUILD_PACKAGE_DIR}/${name} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/drip/${name}
    ${DRIP_BUILD_PACKAGE_DIR}/${name} SYMBOLIC)
endforeach()

if(BUILD_TESTING)
  file(GLOB tests CONFIGURE_DEPENDS drip/qa/qa_*.py)
  foreach(test ${tests})
    get_filename_component(name ${test} NAME_WE)
    drip_add_test(${name} ${PYTHON_EXECUTABLE} -B ${test})
  endforeach()
  set_tests_properties(qa_soak PROPERTIES TIMEOUT 1500)
endif()
