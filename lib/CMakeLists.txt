# SPDX-License-Identifier: GPL-3.0-or-later
add_library(drip-settings INTERFACE)
target_include_directories(drip-settings INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(drip-settings INTERFACE
  gnuradio::gnuradio-runtime gnuradio::gnuradio-blocks gnuradio::gnuradio-fft
  gnuradio::gnuradio-filter gnuradio::gnuradio-digital gnuradio::gnuradio-fec
  Volk::volk Eigen3::Eigen hwy::hwy yaml-cpp nlohmann_json::nlohmann_json
  Threads::Threads)
# Complex products skip the C99 infinity recovery: inputs are checked to be finite.
target_compile_options(drip-settings INTERFACE
  -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)

set(parts common dsp array design models radar link radio recording scenario blocks)
set(objects)
foreach(part ${parts})
  drip_list_sources(${CMAKE_CURRENT_SOURCE_DIR}/${part} sources ${part}_tests)
  if(sources)
    add_library(drip-${part} OBJECT ${sources})
    target_link_libraries(drip-${part} PRIVATE drip-settings)
    list(APPEND objects $<TARGET_OBJECTS:drip-${part}>)
    # Highway includes a *_simd.cc file into itself once per instruction set.
    list(FILTER sources INCLUDE REGEX "_simd\\.cc$")
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endforeach()

find_package(LibArchive REQUIRED)
target_link_libraries(drip-recording PRIVATE LibArchive::LibArchive)
find_package(UHD 4.1 REQUIRED)
target_include_directories(drip-radio SYSTEM PRIVATE ${UHD_INCLUDE_DIRS})

add_library(gnuradio-drip SHARED ${objects})
add_library(gnuradio::gnuradio-drip ALIAS gnuradio-drip)
target_include_directories(gnuradio-drip PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-drip PUBLIC cxx_std_17)
target_link_libraries(gnuradio-drip
  PUBLIC gnuradio::gnuradio-runtime
  PRIVATE $<BUILD_INTERFACE:drip-settings> LibArchive::LibArchive ${UHD_LIBRARIES})
set_target_properties(gnuradio-drip PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

if(BUILD_TESTING)
  add_library(drip-test-main OBJECT testing/main.cc)
  target_link_libraries(drip-test-main PUBLIC PkgConfig::CppUnit)
  # Tests link the objects, not the shared library, to reach private classes.
  add_library(drip-internals STATIC ${objects})
  target_link_libraries(drip-internals
    PUBLIC drip-settings LibArchive::LibArchive ${UHD_LIBRARIES})
  add_custom_target(cpp-tests)
  foreach(part ${parts})
    if(${part}_tests)
      add_executable(qa_${part} ${${part}_tests})
      target_compile_options(qa_${part} PRIVATE -O1)
      target_link_libraries(qa_${part} PRIVATE drip-test-main drip-internals)
      add_dependencies(cpp-tests qa_${part})
      drip_add_test(cpp_${part} $<TARGET_FILE:qa_${part}>)
    endif()
  endforeach()
endif()

option(DRIP_FUZZERS "Build the libFuzzer targets; needs clang" OFF)
if(DRIP_FUZZERS)
  add_subdirectory(fuzz)
endif()
