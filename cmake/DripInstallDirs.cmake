# SPDX-License-Identifier: GPL-3.0-or-later
# Where the Python package goes: a folder under the prefix that the interpreter already
# searches, if there is one. GNU Radio's own guess misses Debian's dist-packages, so
# GR_PYTHON_DIR counts only when the user gave it.
set(DRIP_INSTALL_PYTHONDIR $CACHE{GR_PYTHON_DIR})
if(NOT DRIP_INSTALL_PYTHONDIR)
  execute_process(COMMAND ${PYTHON_EXECUTABLE} -c [[
import os, site, sys
prefix = os.path.abspath(sys.argv[1])
searched = [os.path.relpath(folder, prefix) for folder in site.getsitepackages()]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(next((folder for folder in searched if folder.startswith("lib")), usual))
]] ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE DRIP_INSTALL_PYTHONDIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
get_filename_component(DRIP_INSTALL_FULL_PYTHONDIR ${DRIP_INSTALL_PYTHONDIR}
  ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
