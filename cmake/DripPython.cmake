# SPDX-License-Identifier: GPL-3.0-or-later
# The python3 first on PATH (pyenv, conda) is often not the one GNU Radio was built for.
if(NOT PYTHON_EXECUTABLE)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python
    OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "No Python imports gnuradio. Run scripts/deps, or pass "
      "-DPYTHON_EXECUTABLE=<the interpreter GNU Radio was built for>.")
  endif()
  set(PYTHON_EXECUTABLE ${found} CACHE FILEPATH "The Python that imports gnuradio")
endif()

# The package is laid out here as it is installed, so everything runs without an install.
set(DRIP_BUILD_PYTHON_DIR ${PROJECT_BINARY_DIR}/python)
set(DRIP_BUILD_PACKAGE_DIR ${DRIP_BUILD_PYTHON_DIR}/gnuradio/drip)
