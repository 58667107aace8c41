# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_scene_source
label: DRIP Scene Source
category: '[DRIP]/Messages'
flags: [python]

parameters:
-   id: target_angles_deg
    label: Target Angles (deg)
    dtype: real_vector
    default: '[10, 30]'
-   id: target_powers_db
    label: Target Powers (dB)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: min_sinr_db
    label: SINR Floors (dB)
    dtype: real_vector
    default: '[20]'
-   id: angle_tolerances_deg
    label: Angle Tolerances (deg)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: target_ranges_m
    label: Target Ranges (m)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: target_velocities_mps
    label: Target Velocities (m/s)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_angles_deg
    label: Clutter Angles (deg)
    dtype: real_vector
    default: '[-50]'
-   id: interferer_powers_db
    label: Clutter Powers (dB)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_ranges_m
    label: Clutter Ranges (m)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_velocities_mps
    label: Clutter Velocities (m/s)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: noise_db
    label: Noise (dB)
    dtype: real
    default: '-40'

outputs:
-   domain: message
    id: scene

asserts:
- ${ len(target_angles_deg) + len(interferer_angles_deg) <= 32 }
- ${ all(abs(angle) <= 180 for angle in target_angles_deg) }
- ${ all(abs(angle) <= 180 for angle in interferer_angles_deg) }
- ${ len(target_powers_db) in (1, len(target_angles_deg)) }
- ${ len(min_sinr_db) in (1, len(target_angles_deg)) }
- ${ len(angle_tolerances_deg) in (1, len(target_angles_deg)) }
- ${ all(0 <= tolerance <= 20 for tolerance in angle_tolerances_deg) }
- ${ len(target_ranges_m) in (1, len(target_angles_deg)) }
- ${ len(target_velocities_mps) in (1, len(target_angles_deg)) }
- ${ len(interferer_powers_db) in (1, len(interferer_angles_deg)) }
- ${ len(interferer_ranges_m) in (1, len(interferer_angles_deg)) }
- ${ len(interferer_velocities_mps) in (1, len(interferer_angles_deg)) }

templates:
    imports: |-
        from gnuradio import drip
        import gnuradio.drip.grc_support
    make: |-
        drip.scene_source(
            scene=drip.grc_support.scene_from_columns(
                {'angle_deg': ${target_angles_deg}, 'power_db': ${target_powers_db},
                 'range_m': ${target_ranges_m}, 'velocity_mps': ${target_velocities_mps},
                 'min_sinr_db': ${min_sinr_db}, 'angle_tolerance_deg': ${angle_tolerances_deg}},
                {'angle_deg': ${interferer_angles_deg}, 'power_db': ${interferer_powers_db},
                 'range_m': ${interferer_ranges_m},
                 'velocity_mps': ${interferer_velocities_mps}},
                ${noise_db}))
    callbacks:
    - |-
        set_scene(drip.grc_support.scene_from_columns(
            {'angle_deg': ${target_angles_deg}, 'power_db': ${target_powers_db},
             'range_m': ${target_ranges_m}, 'velocity_mps': ${target_velocities_mps},
             'min_sinr_db': ${min_sinr_db}, 'angle_tolerance_deg': ${angle_tolerances_deg}},
            {'angle_deg': ${interferer_angles_deg}, 'power_db': ${interferer_powers_db},
             'range_m': ${interferer_ranges_m},
             'velocity_mps': ${interferer_velocities_mps}},
            ${noise_db}))

documentation: |-
    Publishes a scene message at the start, and whenever a variable in it changes.

    The angles, from broadside, set how many targets and clutter reflectors there are.
    Every other list has one value for all of them, or one each. Positive velocity is away
    from the array. Noise is per sample for blocks of unit norm, as in the designer. A
    target's floor holds out to its Angle Tolerance on either side.

    Like every block without streams, it keeps a flowgraph running until it is stopped.

file_format: 1
