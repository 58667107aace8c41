# SPDX-License-Identifier: GPL-3.0-or-later
include(DripInstallDirs)

# The launcher holds paths relative to itself, so a prefix can be moved.
function(drip_make_launcher output bin_dir python_dir uhd_module_dir)
  file(RELATIVE_PATH python_dir ${bin_dir} ${python_dir})
  file(RELATIVE_PATH uhd_module_dir ${bin_dir} ${uhd_module_dir})
  configure_file(gr_drip.in ${output} @ONLY)
endfunction()

drip_make_launcher(${PROJECT_BINARY_DIR}/bin/gr_drip ${PROJECT_BINARY_DIR}/bin
  ${DRIP_BUILD_PYTHON_DIR} ${PROJECT_BINARY_DIR}/uhd-modules)
drip_make_launcher(${CMAKE_CURRENT_BINARY_DIR}/gr_drip ${CMAKE_INSTALL_FULL_BINDIR}
  ${DRIP_INSTALL_FULL_PYTHONDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/uhd/modules)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_drip TYPE BIN)
