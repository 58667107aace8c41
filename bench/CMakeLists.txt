# SPDX-License-Identifier: GPL-3.0-or-later
# The native parts of `gr_drip bench`. Ipopt is optional, and in a module of its own so
# that nothing else depends on it.
include(DripInstallDirs)

function(drip_add_bench_module name)
  pybind11_add_module(${name} NO_EXTRAS ${ARGN})
  target_include_directories(${name} PRIVATE
    ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/python/drip/bindings
    ${PROJECT_SOURCE_DIR}/lib)
  target_link_libraries(${name} PRIVATE gnuradio-drip)
  file(RELATIVE_PATH to_lib
    ${DRIP_INSTALL_FULL_PYTHONDIR}/gnuradio/drip/bench ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${DRIP_BUILD_PACKAGE_DIR}/bench
    INSTALL_RPATH "$ORIGIN/${to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${name} DESTINATION ${DRIP_INSTALL_PYTHONDIR}/gnuradio/drip/bench)
endfunction()

set(per_target peak_rate_simd.cc plain_precoder_simd.cc)
drip_add_bench_module(probes probes.cc ${per_target})
set_source_files_properties(${per_target} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(probes PRIVATE gnuradio::gnuradio-blocks gnuradio::gnuradio-fft
  hwy::hwy)

option(DRIP_WITH_IPOPT "Build the benchmark's Ipopt peer when Ipopt is installed" ON)
if(DRIP_WITH_IPOPT)
  pkg_check_modules(Ipopt QUIET ipopt)
endif()
if(DRIP_WITH_IPOPT AND Ipopt_FOUND)
  # The library does not export its linear algebra.
  drip_add_bench_module(ipopt_peer ipopt_peer.cc
    ${PROJECT_SOURCE_DIR}/lib/core/linear_algebra.cc)
  target_include_directories(ipopt_peer SYSTEM PRIVATE ${Ipopt_INCLUDE_DIRS})
  target_compile_definitions(ipopt_peer PRIVATE HAVE_CSTDDEF)
  # Debian's ipopt.pc lists libraries that its package does not depend on.
  target_link_directories(ipopt_peer PRIVATE ${Ipopt_LIBRARY_DIRS})
  target_link_libraries(ipopt_peer PRIVATE ipopt Eigen3::Eigen)
endif()
