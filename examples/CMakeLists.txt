# SPDX-License-Identifier: GPL-3.0-or-later
# Also a project of its own, against an installed gr-drip:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=<prefix>
cmake_minimum_required(VERSION 3.18)
project(drip-examples LANGUAGES CXX C)

if(NOT TARGET gnuradio::gnuradio-drip)
  find_package(gnuradio-drip 0.1 REQUIRED)
endif()

add_executable(design_waveform design_waveform.cc)
target_link_libraries(design_waveform PRIVATE gnuradio::gnuradio-drip)
