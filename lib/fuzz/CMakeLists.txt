# SPDX-License-Identifier: GPL-3.0-or-later
# libFuzzer targets, which need clang. scripts/sanitize builds and runs them.
set(parsers
  core/checks.cc core/json_file.cc array/scene.cc
  blocks/messages/link_messages.cc blocks/messages/messages.cc blocks/messages/sensing_messages.cc
  design/options.cc
  calibration/calibration.cc phy/frame_format.cc phy/frame_header.cc mac/arq.cc
  phy/narrowband/waveform.cc phy/wideband/waveform.cc
  mac/channel_table.cc phy/coding/code_rate.cc phy/link_mode.cc mac/rate_control.cc
  io/recording/sample_format.cc io/recording/sigmf_files.cc
  sim/models/amplifier.cc sim/models/measured_amplifier.cc sim/models/measured_response.cc
  radar/tracking/sensing_controller.cc radar/tracking/tracker.cc
  radar/tracking/motion_model.cc radar/tracking/polar_motion.cc
  radar/tracking/walking_motion.cc
  io/scenario/arrays.cc io/scenario/document.cc io/scenario/keys.cc io/scenario/parser.cc
  io/scenario/scenario.cc io/scenario/subcarrier_text.cc io/scenario/values.cc)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/lib/)
add_library(drip-fuzz-parsers OBJECT ${parsers})
set_target_properties(drip-fuzz-parsers PROPERTIES UNITY_BUILD_BATCH_SIZE 32)
target_compile_options(drip-fuzz-parsers PUBLIC -O1 -g1 -D_GLIBCXX_ASSERTIONS
  -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
target_link_options(drip-fuzz-parsers PUBLIC -fsanitize=address,undefined,fuzzer)
# The library supplies what the parsers call. It holds them too, but the linker takes the
# first definition, which is the instrumented one.
target_link_libraries(drip-fuzz-parsers PUBLIC drip-internals)
target_link_options(drip-fuzz-parsers PUBLIC LINKER:--allow-multiple-definition)

file(GLOB fuzzers CONFIGURE_DEPENDS fuzz_*.cc)
foreach(fuzzer ${fuzzers})
  get_filename_component(name ${fuzzer} NAME_WE)
  add_executable(${name} ${fuzzer})
  target_link_libraries(${name} PRIVATE drip-fuzz-parsers)
endforeach()
