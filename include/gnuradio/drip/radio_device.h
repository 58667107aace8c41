// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::drip {

struct radio_options {
    std::string args; //!< UHD's; never empty, since UHD would then search the network
    int n_tx = 1;     //!< 0 only receives
    int n_rx = 1;
    double freq_hz = 5.8e9;
    double samp_rate = 2e6;
    double tx_gain_db = 0.0;
    double rx_gain_db = 0.0;
    // Empty keeps the device's default. Each holds for every board or channel.
    std::string clock_source = {};
    std::string time_source = {};
    std::string tx_subdev = {};
    std::string rx_subdev = {};
    std::string tx_antenna = {};
    std::string rx_antenna = {};
};

struct channel_status {
    double freq_hz = 0.0;
    double gain_db = 0.0;
    double min_gain_db = 0.0;
    double max_gain_db = 0.0;
    std::string antenna;
    std::vector<std::string> antennas;
    std::optional<bool> lo_locked; //!< empty if the device cannot tell
};

//! What the device says of itself.
struct radio_status {
    std::string name; //!< model and serial number, as calibration files have them
    bool is_virtual = false;
    bool clock_runs = true; //!< false on a virtual radio that waits for the host
    int n_boards = 0;
    double master_clock_hz = 0.0;
    double samp_rate = 0.0;
    std::optional<bool> ref_locked; //!< empty on the internal reference
    std::vector<channel_status> tx;
    std::vector<channel_status> rx;
    std::vector<std::string> warnings; //!< where it differs from what was asked
};

struct radio_capture {
    matrix<gr_complex> samples;  //!< a row per receive channel
    double time_s = 0.0;         //!< of the burst, on the device's clock
    double offset_samples = 0.0; //!< how much later the first sample was taken
};

struct radio_parts;

/*!
 * \brief A USRP that is open, clocked, tuned and ready to stream. It needs no flowgraph.
 *
 * What the device refuses, or cannot do closely enough, throws std::invalid_argument
 * naming the setting. Any thread may call any method.
 */
class DRIP_API radio_device
{
public:
    using sptr = std::shared_ptr<radio_device>;

    explicit radio_device(const radio_options& options);
    ~radio_device();

    //! As last asked for.
    radio_options options() const;
    //! Reads every setting back.
    radio_status status() const;
    double now_s() const;

    //! \param channel empty is all
    void set_tx_gain(double gain_db, std::optional<int> channel = {});
    void set_rx_gain(double gain_db, std::optional<int> channel = {});
    void set_rx_antenna(const std::string& antenna);
    //! Tunes all channels in one instant, and waits for their oscillators to lock.
    void set_freq(double freq_hz);

    /*!
     * Sends one timed burst, and captures a window that opens at the same instant.
     *
     * \param burst a row per transmit channel, with full scale at 1; empty only listens
     * \throws std::runtime_error if several tries fail, or while a block streams
     */
    radio_capture probe(const matrix<gr_complex>& burst, int window_len);

    //! For the library's own streaming classes.
    radio_parts& parts() const { return *d_parts; }

private:
    std::unique_ptr<radio_parts> d_parts;
};

} // namespace gr::drip
