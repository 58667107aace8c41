# SPDX-License-Identifier: GPL-3.0-or-later
# Every other test is in the quick tier, which must stay under two minutes on two cores.
set(slow_tests qa_array_blocks qa_baselines qa_bench qa_bounds qa_check qa_closed_loop
  qa_dashboard qa_designer_limits qa_doctor qa_every_block qa_figures qa_grc_examples
  qa_install qa_lab_guide qa_link_restarts qa_priority qa_radio_detection qa_radio_link
  qa_real_samples qa_released_flowgraphs qa_room_commands qa_room_floors qa_room_link
  qa_room_loop qa_room_numpy qa_run_command qa_shaped_design qa_shaped_link
  qa_shaped_loop qa_shutdown qa_slow_host qa_sweep qa_sweep_on_radio qa_tutorial
  qa_unused_settings qa_virtual_front_ends qa_virtual_link qa_virtual_wideband
  qa_wideband_commands qa_wideband_rates)
# What these expect depends on a SIMD kernel's rounding, or on its number of lanes. They
# also run on each narrower target, which scripts/qa skips if the host lacks it.
set(kernel_tests qa_antenna_array qa_bounds qa_command_line qa_cube_detector
  qa_designer_floors qa_designer_limits qa_designer_quality qa_multipath
  qa_radar_simulation qa_released_files qa_sequence_generator qa_shaped_design
  qa_vector_ports qa_wideband_floors qa_wideband_generator qa_wideband_limits
  qa_wideband_quality)
set(narrower_targets AVX2 SSE4 EMU128 SCALAR)
set(signs_of_the_virtual_radio
  "device_rig|grc_rig|link_rig|sensing_rig|drip_sim|virtual_args|Testbed")

function(drip_add_python_test name file)
  get_filename_component(stem ${file} NAME_WE)
  drip_add_test(${name} ${PROJECT_SOURCE_DIR}/scripts/qa ${stem})
  if(PYTHON_VERSION VERSION_LESS 3.11)
    set_property(TEST ${name} APPEND PROPERTY
      ENVIRONMENT PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support/python310)
  endif()
  if(NOT DRIP_WITH_VIRTUAL_RADIO)
    file(STRINGS ${file} needs_radio REGEX "${signs_of_the_virtual_radio}")
    if(needs_radio)
      set_tests_properties(${name} PROPERTIES DISABLED ON)
    endif()
    # For the files that reach it through another.
    set_tests_properties(${name} PROPERTIES
      SKIP_REGULAR_EXPRESSION "this build has no virtual radio")
  endif()
endfunction()

file(GLOB files CONFIGURE_DEPENDS */qa_*.py)
foreach(file ${files})
  get_filename_component(name ${file} NAME_WE)
  drip_add_python_test(${name} ${file})
  if(NOT name IN_LIST slow_tests)
    set_property(TEST ${name} APPEND PROPERTY LABELS quick)
  endif()
  if(name IN_LIST kernel_tests)
    set_property(TEST ${name} APPEND PROPERTY LABELS kernel)
    foreach(target ${narrower_targets})
      drip_add_python_test(${name}.${target} ${file})
      set_tests_properties(${name}.${target} PROPERTIES LABELS kernel SKIP_RETURN_CODE 77)
      set_property(TEST ${name}.${target} APPEND PROPERTY
        ENVIRONMENT DRIP_SIMD_TARGET=${target})
    endforeach()
  endif()
endforeach()
set_tests_properties(qa_soak PROPERTIES TIMEOUT 1500)
add_subdirectory(releases)
