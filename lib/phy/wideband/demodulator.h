// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kalman_filter.h"
#include "phy/demodulated_frame.h"
#include "phy/frame_codec.h"
#include "phy/wideband/sequences.h"
#include "phy/wideband/synchronizer.h"

namespace gr::drip {

/*!
 * \brief Equalises and decodes one user's share of a wideband frame.
 *
 * A precoder that knew the channel leaves the user a single path, which is enough to read
 * the header. Failing that, the pilots are averaged over neighbouring subcarriers. The
 * header's symbols then serve as pilots on every subcarrier.
 */
class wideband_demodulator
{
public:
    wideband_demodulator(const frame_layout& layout, int user);

    //! Valid until the next call.
    const demodulated_frame& demodulate(const wideband_frame& frame);
    double clock_offset_ppm() const;

private:
    //! From the header's pilots alone.
    struct coarse_response {
        std::vector<gr_complex> phasors; //!< of the strongest path's delay
        std::vector<gr_complex> gains;   //!< per subcarrier, without those
        double noise = 0.0;
        double sinr = 0.0;
        bool explains_pilots = false; //!< far better than by chance
    };

    coarse_response find_path(const stream_matrix& body);
    void fit_locally(const stream_matrix& body, coarse_response& path) const;
    bool is_sounding(const wideband_frame& frame) const;
    std::optional<frame_header> read_header(const stream_matrix& body,
                                            const coarse_response& path);
    void estimate_response(const stream_matrix& body,
                           const coarse_response& path,
                           const frame_header& header);
    void estimate_noise(const std::vector<float>& errors);
    void equalise_payload(const wideband_frame& frame);
    void correct_blocks(const std::vector<gr_complex>& decoded);
    void track_pilots(const gr_complex* block, int first_symbol, kalman_filter& phase);
    //! exp(j (phase - slope k)) for each subcarrier k.
    std::vector<gr_complex> phase_ramp(double phase, double slope) const;

    frame_layout d_layout;
    int d_user;
    int d_count;     //!< of the subcarriers
    double d_centre; //!< their mean
    double d_spread; //!< their variance
    symbol_map d_map;
    std::vector<int> d_head_pilots;
    std::vector<int> d_tracking_pilots; //!< the subcarriers' indices
    cmatrix d_sounding;
    frame_codec d_codec;
    channel_smoother d_smoother;
    subcarrier_transform d_delay_search; //!< oversampled

    std::vector<gr_complex> d_response; //!< from symbol to subcarrier, during the header
    std::vector<float> d_noise;
    //! The delay as a phase per subcarrier. Its rate is the clock's, and outlasts a
    //! burst.
    kalman_filter d_slope;
    noisy_symbols d_symbols;
    demodulated_frame d_result;
};

} // namespace gr::drip
