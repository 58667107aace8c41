# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakePackageConfigHelpers)
include(DripInstallDirs)

set(package_dir ${DRIP_INSTALL_PYTHONDIR}/gnuradio/drip)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-drip)

# A relative RPATH needs neither ldconfig nor LD_LIBRARY_PATH, and survives a move.
file(RELATIVE_PATH package_to_lib
  ${DRIP_INSTALL_FULL_PYTHONDIR}/gnuradio/drip ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(drip_python PROPERTIES INSTALL_RPATH "$ORIGIN/${package_to_lib}")
set_target_properties(gnuradio-drip drip_python PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS gnuradio-drip EXPORT gnuradio-drip-targets)
install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(TARGETS drip_python DESTINATION ${package_dir})
install(FILES ${DRIP_BUILD_PACKAGE_DIR}/build_options.py
  ${DRIP_BUILD_PACKAGE_DIR}/_header_comments.py DESTINATION ${package_dir})
install(DIRECTORY python/drip/ DESTINATION ${package_dir}
  FILES_MATCHING PATTERN *.py PATTERN *.yml
  REGEX "/drip/(qa|bindings)$|/__pycache__$" EXCLUDE)
file(GLOB grc_files CONFIGURE_DEPENDS grc/*.yml)
install(FILES ${grc_files} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/drip
  USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC REGEX "/docs/(api|conf.py|Doxyfile|__pycache__)$" EXCLUDE)
install(FILES LICENSE README.md TYPE DOC OPTIONAL)

install(EXPORT gnuradio-drip-targets NAMESPACE gnuradio:: DESTINATION ${config_dir})
# Released code keeps working, so a project that asks for 0.1 takes any later 0.x.
write_basic_package_version_file(gnuradio-drip-config-version.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-drip-config.cmake
  ${PROJECT_BINARY_DIR}/gnuradio-drip-config-version.cmake DESTINATION ${config_dir})

add_custom_target(uninstall
  COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
    -P ${PROJECT_SOURCE_DIR}/cmake/DripUninstall.cmake VERBATIM)
