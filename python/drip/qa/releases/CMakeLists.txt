# SPDX-License-Identifier: GPL-3.0-or-later
# Each release's C++ programs, against today's headers. qa_released_interface runs them.
set(CMAKE_EXPORT_COMPILE_COMMANDS OFF) # they are not for the linter to change
file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  */*.cc */examples/*.cc)
add_custom_target(released-programs)
foreach(source ${programs})
  string(MAKE_C_IDENTIFIER released_${source} target)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE gnuradio-drip)
  target_compile_options(${target} PRIVATE -O0 -Wno-missing-field-initializers)
  get_filename_component(name ${source} NAME_WE)
  string(REGEX MATCH "^[^/]*" release ${source})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name}
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/releases/${release})
  add_dependencies(released-programs ${target})
endforeach()
