# SPDX-License-Identifier: GPL-3.0-or-later
"""What help() needs beyond the headers' comments."""

TAKE_DESIGNER_KEYWORDS = ("designer", "sequence_generator", "frame_transmitter")
FROM_THE_FRAME = {"n_tx", "block_len", "subcarriers"}

# The structs whose fields a constructor takes as **kwargs, and the fields that it lacks.
KEYWORDS_FROM = {
    "radio": ("radio_options",),
    "radio_device": ("radio_options",),
    "radar_detector": ("detector_options",),
    "reflector_detector": ("detector_options",),
    "radar_tracker": ("tracker_options", "controller_options"),
    "cube_detector": ("cube_options",),
    "tracker": ("tracker_options",),
}
NOT_KEYWORDS = {"prefix_len"}

# Where else a class's arguments and members have their comments.
COMMENTED_IN = {
    "aclr_meter": ("aclr_options",),
    "cube_detector": ("cube_options",),
    "design_result": ("block_report",),
    "designer": ("designer_options",),
    "downlink_channel": ("downlink_options",),
    "frame_layout": ("prefix_options",),
    "frame_transmitter": ("transmitter_options", "designer_options"),
    "hpa": ("amplifier_options",),
    "interferer": ("reflector",),
    "multiuser_channel": ("downlink_options",),
    "radar_frontend": ("frontend_options",),
    "radar_scene": ("radar_options",),
    "radar_tracker": ("tracker", "controller_options"),
    "radio": ("streaming_options",),
    "receive_beamformer": ("radar_options",),
    "sequence_generator": ("designer_options", "prefix_options", "designer"),
    "sinr_estimator": ("radar_options", "receive_beamformer.make"),
}

# By dotted name, where Python differs from C++.
TEXTS = {
    "designer": "Designs DRIP blocks: the antenna samples X that bring the symbols S to "
    "the users through the channel H, within limits on PAPR and on the distance to a "
    "radar reference, and with a floor on each target's SINR.\n\nCall set_channel, "
    "optionally set_scene, and then design. A bad value raises ValueError and changes "
    "nothing.",
    "designer.design.symbols": "S as (n_blocks, n_users, symbols per block), of about "
    "unit power; or one block without the first axis",
    "designer.design.certify": "also bound each block's best possible cost from below",
    "designer_options.reference": 'the radar waveform to stay near: "chirp" (also None), '
    '"orthogonal_lfm", or an (n_tx, block_len) matrix at any scale',
    "design_result.x": "the blocks, as (n_blocks, n_tx, block_len); each has unit norm",
    "design_result.feasible": "whether each block meets every constraint",
    "design_result.status": 'for each block "ok", or the constraint that gave way',
    "design_result.papr_db": "each block's peak over the mean power per antenna",
    "design_result.antenna_papr_db": "the worst antenna's peak over its own mean power",
    "design_result.shaped_papr_db": "the peak after the pulse; None without one",
    "design_result.sinr_db": "radar SINR, as (n_blocks, n_targets)",
    "design_result.cost": "with certify, each block's cost; otherwise None",
    "design_result.lower_bound": "with certify, a cost that no feasible block can beat",
    "designer.channel": "the H that was last set",
    "designer.gain": "the g in use; without a channel it raises RuntimeError",
    "designer.options": "a copy of its settings",
    "designer.reference": "the reference waveform, at unit norm",
    "designer.set_channel.channel": "a row for each user, and a column for each antenna",
    "designer.windows": "how a stream is divided when the blocks have a pulse",
    "channel_status": "One channel's settings, as the radio reports them.",
    "detection_report": "What a detector found in one coherent processing interval.",
    "parse_scenario": "Reads a scenario from YAML text; load_scenario reads files.",
    "radio_capture": "The samples that radio_device.probe received.",
    "radio_options": "The settings with which a radio is opened.",
    "radio_presets": "The settings that suit each known USRP.",
    "track": "A reflector that the radar follows over time.",
    "interferer": "A clutter reflector: one whose echo the radar rejects.",
    "papr_db": "A block's peak over the array-wide mean power, in dB.",
    "mui": "Multi-user interference of one block, |HX - gS|^2.",
    "evm_db": "Error vector magnitude of one block: |HX - gS|^2 over |gS|^2, in dB.",
}

# Arguments and fields that mean the same wherever they occur.
NAMES = {
    "angle_acceleration_deg_per_s2": "typical change of a target's angular speed",
    "angle_deg": "from broadside, positive towards the highest-numbered element",
    "angles_deg": "from broadside, positive towards the highest-numbered element",
    "bad_messages": "how many malformed messages were dropped",
    "block_len": "samples per antenna that are designed together, L",
    "calibrate_at_start": "whether to measure the reference before anything else",
    "channel": "the users' channel H, as (n_users, n_tx); in a wideband system, as "
    "(len(subcarriers), n_users, n_tx)",
    "channels": "a matrix H, or a stack of them",
    "clock_source": 'the frequency reference, such as "external"',
    "constellation": 'the symbol alphabet, such as "qpsk" or "16qam"',
    "coverage": "the cell sizes, and the ranges and speeds that it can see",
    "crossfade_len": "samples of the prefix over which one block fades into the next",
    "description": "free text for the recording's metadata",
    "epsilon": "limit on the distance to the reference: 0 sends it, and 2 is no limit",
    "evm_db": "error vector magnitude: error power over symbol power",
    "false_alarm_probability": "of a detection where there is only noise",
    "frame": "the frame_layout that the transmitter and its receivers share",
    "freq_hz": "the carrier frequency",
    "gain": "g in |HX - gS|: what the users receive over their symbols, for blocks of "
    "unit norm",
    "hits_to_confirm": "detections that a new track needs",
    "in_room": "take the defaults for people in a room",
    "interferers": "the clutter: reflectors whose echoes the radar rejects",
    "interval": "samples per reading",
    "max_detections": "the most reflectors to report from one interval",
    "misses_to_drop": "missed detections that end a track",
    "n_channels": "the number of streams",
    "n_rx": "the number of receive antennas",
    "n_targets": "the number of radar targets",
    "n_tx": "the number of transmit antennas",
    "n_users": "the number of users, each with one antenna",
    "now_s": "the time on the radio's clock",
    "options": "all of the designer's settings, in place of their keywords",
    "papr_db": "peak-to-average power ratio, against the mean power per antenna",
    "path": "the file's name",
    "prefix_len": "samples of cyclic prefix",
    "preset": "the name of one of radio_presets(), which gives all that is left out",
    "radar_antenna": "the receive port that the radar uses",
    "range_m": "the distance from the array",
    "reading": "what has been measured or counted so far",
    "reference_angle_deg": "the direction of the calibration's reference reflector",
    "reference_power_db": "the power that the reference is to read",
    "reference_range_m": "the distance to the reference; 0 for cables",
    "reset": "forgets what has been measured so far",
    "rolloff": "of the root-raised-cosine pulse",
    "rx_antenna": 'the receive port, such as "RX2"',
    "rx_array": "an antenna_array of n_rx elements, in place of a uniform line",
    "rx_gain_db": "the radio's receive gain",
    "rx_spacing": "between receive antennas, in wavelengths",
    "rx_subdev": 'the receive front ends, such as "A:0 B:0"',
    "samp_rate": "samples per second",
    "scenario": "the set-up, from load_scenario",
    "scene": "the radar's targets, clutter and noise",
    "seed": "of the random draws",
    "sps": "samples per symbol",
    "subcarriers": "the numbers of those in use, from -block_len / 2 up",
    "symbols": "the users' symbols S, a row for each user",
    "targets": "the reflectors that the radar wants to see",
    "time_source": 'the pulse that sets the clock, such as "external"',
    "to_dict": "all fields, by name",
    "to_json": "the text of its file",
    "to_yaml": "the text of a scenario file with every key",
    "tx_antenna": 'the transmit port, such as "TX/RX"',
    "tx_array": "an antenna_array of n_tx elements, in place of a uniform line",
    "tx_gain_db": "the radio's transmit gain",
    "tx_spacing": "between transmit antennas, in wavelengths",
    "tx_subdev": 'the transmit front ends, such as "A:0 B:0"',
    "user": "counted from 0",
    "vector_ports": "one port of vectors for all antennas or users, in place of a "
    "stream for each",
    "x": "one block of antenna samples X, as (n_tx, block_len)",
    "x_m": "the position along the array's face, towards positive angles",
    "y_m": "the position ahead of the array",
}
