# SPDX-License-Identifier: GPL-3.0-or-later
# libFuzzer targets, which need clang. scripts/sanitize builds and runs them.
set(parsers
  common/checks.cc common/json_file.cc array/scene.cc
  blocks/link_messages.cc blocks/messages.cc blocks/sensing_messages.cc
  design/options.cc
  radar/calibration.cc link/frame_format.cc link/frame_header.cc link/segments.cc
  link/channel_table.cc link/code_rate.cc link/link_mode.cc link/rate_control.cc
  recording/sample_format.cc recording/sigmf_files.cc
  models/amplifier.cc models/measured_amplifier.cc models/measured_response.cc
  radar/sensing_controller.cc radar/tracker.cc
  scenario/arrays.cc scenario/document.cc scenario/keys.cc scenario/parser.cc
  scenario/scenario.cc scenario/subcarrier_text.cc scenario/values.cc)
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
