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

find_package(LibArchive REQUIRED)
find_package(UHD 4.1 REQUIRED)
target_link_libraries(drip-settings INTERFACE LibArchive::LibArchive)
target_include_directories(drip-settings SYSTEM INTERFACE ${UHD_INCLUDE_DIRS})

# scripts/check-layers says which part may use which. sim/usrp is a module of its own.
set(parts core dsp array design phy mac radar calibration radio sim/models io blocks)
set(objects)
foreach(part ${parts})
  string(REPLACE "/" "_" name ${part})
  drip_list_sources(${CMAKE_CURRENT_SOURCE_DIR}/${part} sources ${name}_tests)
  add_library(drip-${name} OBJECT ${sources})
  target_link_libraries(drip-${name} PRIVATE drip-settings)
  target_compile_definitions(drip-${name} PRIVATE DRIP_BUILDING_LIBRARY)
  drip_unite_by_folder(drip-${name} ${sources})
  list(APPEND objects $<TARGET_OBJECTS:drip-${name}>)
endforeach()

add_library(gnuradio-drip SHARED ${objects})
add_library(gnuradio::gnuradio-drip ALIAS gnuradio-drip)
target_include_directories(gnuradio-drip PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-drip PUBLIC cxx_std_17)
target_link_libraries(gnuradio-drip
  PUBLIC gnuradio::gnuradio-runtime
  PRIVATE $<BUILD_INTERFACE:drip-settings> ${UHD_LIBRARIES})
set_target_properties(gnuradio-drip PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

if(BUILD_TESTING)
  add_library(drip-test-main OBJECT testing/main.cc)
  target_link_libraries(drip-test-main PUBLIC PkgConfig::CppUnit)
  # Tests link the objects, not the shared library, to reach private classes.
  add_library(drip-internals STATIC ${objects})
  target_link_libraries(drip-internals PUBLIC drip-settings ${UHD_LIBRARIES})
  add_custom_target(cpp-tests)
  foreach(part ${parts})
    string(REPLACE "/" "_" name ${part})
    if(${name}_tests)
      add_executable(qa_${name} ${${name}_tests})
      target_compile_options(qa_${name} PRIVATE -O1)
      target_link_libraries(qa_${name} PRIVATE drip-test-main drip-internals)
      add_dependencies(cpp-tests qa_${name})
      drip_add_test(cpp_${name} ${PROJECT_SOURCE_DIR}/scripts/in-build
        $<TARGET_FILE:qa_${name}>)
      set_tests_properties(cpp_${name} PROPERTIES LABELS quick)
    endif()
  endforeach()
endif()

option(DRIP_FUZZERS "Build the libFuzzer targets; needs clang" OFF)
if(DRIP_FUZZERS)
  add_subdirectory(fuzz)
endif()
