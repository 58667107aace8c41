// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/drip/room_echoes.h>
#include <gnuradio/drip/user_multipath.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

// Scenario files. docs/scenarios.md describes every key.
namespace gr::drip {

constexpr int scenario_format_version = 1;

//! The section `tx_array` or `rx_array`, from which the parser makes the designer's.
struct array_settings {
    rmatrix positions;
    std::vector<double> angles_deg;
    cmatrix response;
    //! A file with the two above. Empty after parsing, which puts its contents there.
    std::string table;
    std::string table_variable; //!< which matrix of that file
    std::string table_layout;   //!< how to read it, where that is ambiguous
};

//! The keys of `waveform` that are not designer options.
struct waveform_settings {
    std::string constellation = "16qam"; //!< or "auto", for a link that adapts
    //! "chirp", "orthogonal_lfm", or an absolute path, which the caller reads.
    std::string reference = "chirp";
    std::string reference_variable; //!< which matrix of that file
    std::string reference_layout;   //!< how to read it, where that is ambiguous
    std::optional<double> snr_db;   //!< for the automatic gain; empty is the users'
    bool pulse = false;             //!< hold papr_db after the radio's pulse shaping
    std::string code_rate = {};     //!< empty is the waveform's usual one
    std::string priority = {};      //!< the transmitter's; empty likewise
};

struct user_settings {
    int count = 4;
    double snr_db = 30.0;
    //! "rayleigh", "rician", "room", "given", or an absolute path, which the caller
    //! reads.
    std::string channel = "rayleigh";
    std::string channel_variable; //!< which matrix of that file
    std::string channel_layout;   //!< how to read it, where that is ambiguous
    cmatrix matrix;               //!< H for "given"
    double k_factor_db = 3.0;
    double reflection_db = -10.0;
    std::vector<double> angles_deg;
    double correlation = 0.0; //!< between consecutive fades
    double fade_s = 0.0;      //!< on the virtual radio, time per fade; 0 never fades
    //! On the virtual radio, each user's oscillator error; one value serves all.
    std::vector<double> clock_offset_ppm;
    double delay_spread_s = 0.0;    //!< rms, of "rayleigh" and "rician"; 0 is flat
    std::vector<cmatrix> taps = {}; //!< for "given", in place of matrix; a sample apart
    double speed_mps = 0.0;         //!< at which a wideband channel ages
    rmatrix positions_m = {};       //!< for "room"; empty draws them
    double response_interval_s = 8e-3; //!< from one of a file's responses to the next
};

//! A target or an interferer of the simulated world.
struct moving_reflector : target {
    double angle_rate_deg_per_s = 0.0;
};

struct radar_settings {
    double noise_db = -40.0;
    std::vector<moving_reflector> targets;
    std::vector<moving_reflector> interferers;
};

struct radio_settings {
    double freq_hz = 5.8e9;
    double samp_rate = 2e6;
    int sps = 2; //!< samples per symbol
    double rolloff = 0.25;
    int frame_len = 2048; //!< in symbols
    std::string args;     //!< UHD device arguments; empty is the virtual radio
    double tx_gain_db = 0.0;
    double rx_gain_db = 0.0;
    // Empty keeps the device's default.
    std::string clock_source;
    std::string time_source;
    std::string tx_subdev;
    std::string rx_subdev;
    std::string tx_antenna;
    std::string rx_antenna;
    // Wideband only.
    double burst_rate_hz = 500.0;
    int blocks_per_burst = 8;
};

//! The virtual radio's impairments. No receiver may read them.
struct simulation_settings {
    double delay_samples = 40.3;     //!< from transmitter to receiver
    double leakage_db = -40.0;       //!< from each transmit to each receive channel
    double gain_error_db = 1.0;      //!< per channel, drawn within this at each start
    double phase_error_deg = 180.0;  //!< likewise
    double delay_skew_samples = 0.0; //!< likewise
    radio_flaws flaws = {};          //!< a modelled device has its own instead
};

//! A scenario file's contents, section by section.
struct DRIP_API scenario {
    designer_options designer; //!< `array` and most of `waveform`
    waveform_settings waveform;
    user_settings users;
    radar_settings radar;
    radio_settings radio;
    simulation_settings simulation;
    amplifier_options amplifier{ "none" }; //!< the model "none" is no amplifier
    uint64_t seed = 1;
    array_settings tx_array = {};
    array_settings rx_array = {};
    prefix_options prefix = {}; //!< of wideband blocks
    room_options room = {};

    //! The reflectors \p time_s after the start. They stop at range 0, and at the edge
    //! of an array's sector.
    drip::scene scene(double time_s = 0.0) const;
    //! \throws std::invalid_argument if the channel is a file, or the room's
    downlink_options downlink() const;
    //! \param responses the contents of the channel's file, if it is one
    //! \throws std::invalid_argument unless the scenario is wideband
    user_multipath_options multipath(std::vector<channel_response> responses = {}) const;
    //! \throws std::invalid_argument unless the scenario has a room
    room_echo_options room_echoes() const;
};

/*!
 * \brief Dotted keys with values in YAML, applied in order after the file.
 *
 * As in {"waveform.papr_db", "3"}, {"radar.targets.0.angle_deg", "12"} or, for every
 * target, {"radar.targets.all.min_sinr_db", "25"}. Paths are relative to the current
 * folder.
 */
using scenario_overrides = std::vector<std::pair<std::string, std::string>>;

//! Reads the file that \p keys name. Without one, a scenario must hold its tables itself.
using table_reader =
    std::function<antenna_array(const array_settings& keys, int n_elements)>;

//! \throws std::invalid_argument naming the file, the line and the cause
DRIP_API scenario read_scenario(const std::string& path,
                                const scenario_overrides& overrides = {},
                                const table_reader& read_table = {});

//! \param path names the text in errors; paths in the text are relative to its folder
DRIP_API scenario parse_scenario(const std::string& text,
                                 const scenario_overrides& overrides = {},
                                 const std::string& path = "scenario",
                                 const table_reader& read_table = {});

//! Every key, in a text that parse_scenario() reads back to the same values.
DRIP_API std::string to_yaml(const scenario& settings);

using scenario_value = std::variant<bool,
                                    int,
                                    uint64_t,
                                    double,
                                    std::optional<double>,
                                    std::string,
                                    std::vector<double>,
                                    cmatrix,
                                    rmatrix,
                                    std::vector<int>,
                                    std::optional<int>,
                                    std::vector<cmatrix>>;

//! Every dotted key with its value.
DRIP_API std::vector<std::pair<std::string, scenario_value>>
scenario_values(const scenario& settings);

} // namespace gr::drip
