# SPDX-License-Identifier: GPL-3.0-or-later
find_package(UHD 4.1 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(uhd-drip-sim MODULE ${sources})
target_link_libraries(uhd-drip-sim PRIVATE gnuradio-drip drip-settings ${UHD_LIBRARIES})
add_dependencies(runtime uhd-drip-sim)
# UHD loads every file in a module folder, so the module has one to itself.
set_target_properties(uhd-drip-sim PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd-modules
  INSTALL_RPATH "$ORIGIN/../..")
install(TARGETS uhd-drip-sim LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/uhd/modules)
