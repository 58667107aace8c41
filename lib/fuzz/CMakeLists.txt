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
  scenario/document.cc scenario/keys.cc scenario/parser.cc scenario/scenario.cc
  scenario/values.cc)
# What the parsers call on checked values. Uninstrumented, it compiles in seconds.
set(support
  array/array.cc dsp/constellation.cc array/echo_factors.cc common/linear_algebra.cc
  design/projection.cc design/references.cc design/shaping_plan.cc
  common/fourier.cc design/design_methods.cc design/wideband.cc dsp/cyclic_prefix.cc
  dsp/soft_decisions.cc link/wideband_sequences.cc
  common/checksum.cc link/frame_sequences.cc dsp/stream_kernels_simd.cc)
foreach(group parsers support)
  list(TRANSFORM ${group} PREPEND ${PROJECT_SOURCE_DIR}/lib/)
  add_library(drip-fuzz-${group} STATIC ${${group}})
  target_link_libraries(drip-fuzz-${group} PUBLIC drip-settings)
  set_target_properties(drip-fuzz-${group} PROPERTIES UNITY_BUILD_BATCH_SIZE 32)
endforeach()
set_source_files_properties(../dsp/stream_kernels_simd.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(drip-fuzz-support PRIVATE HWY_COMPILE_ONLY_STATIC)
target_compile_options(drip-fuzz-parsers PUBLIC -O1 -g1 -D_GLIBCXX_ASSERTIONS
  -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
target_link_options(drip-fuzz-parsers PUBLIC -fsanitize=address,undefined,fuzzer)
target_link_libraries(drip-fuzz-parsers PRIVATE drip-fuzz-support)

file(GLOB fuzzers CONFIGURE_DEPENDS fuzz_*.cc)
foreach(fuzzer ${fuzzers})
  get_filename_component(name ${fuzzer} NAME_WE)
  add_executable(${name} ${fuzzer})
  target_link_libraries(${name} PRIVATE drip-fuzz-parsers)
endforeach()
