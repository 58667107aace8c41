# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB bindings CONFIGURE_DEPENDS drip/bindings/*.cc)
pybind11_add_module(drip_python NO_EXTRAS ${bindings})
target_link_libraries(drip_python PRIVATE gnuradio-drip)
add_dependencies(runtime drip_python)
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
file(GENERATE OUTPUT ${DRIP_BUILD_PACKAGE_DIR}/build_options.py CONTENT
"\"\"\"Written by CMake: the parts that this build has.\"\"\"

VIRTUAL_RADIO = $<IF:$<BOOL:${DRIP_WITH_VIRTUAL_RADIO}>,True,False>
")

# Python's help() shows the headers' comments. A new comment compiles nothing more.
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/gnuradio/drip/*.h)
set(comments ${DRIP_BUILD_PACKAGE_DIR}/_header_comments.py)
set(comment_reader ${PROJECT_SOURCE_DIR}/cmake/header_comments.py)
add_custom_command(OUTPUT ${comments} DEPENDS ${headers} ${comment_reader}
  COMMAND ${PYTHON_EXECUTABLE} ${comment_reader} ${comments} ${headers} VERBATIM)
add_custom_target(header_comments DEPENDS ${comments})
add_dependencies(drip_python header_comments)

if(BUILD_TESTING)
  add_subdirectory(drip/qa)
endif()
