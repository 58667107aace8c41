// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/echo_options.h>
#ifndef DRIP_BUILDING_LIBRARY // programs may count on it, but a radar knows no simulator
#include <gnuradio/drip/echo_model.h>
#endif

#include <functional>
#include <memory>

namespace gr::drip {

class echo_paths;

struct DRIP_API radar_options : echo_options {
    int block_len = 7;
    int prefix_len = 0; //!< samples before each block, which the beamformer leaves out

    //! From one block to the next.
    int stride() const { return prefix_len + block_len; }
    //! The noise power per sample that scene.noise_db means at unit power per antenna.
    double stream_noise_power(const scene& scene) const;
    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
    //! \throws std::invalid_argument for a scene out of range or too far away
    void check_scene(const scene& scene) const;
};

//! One block behind the beamformer. Echoes e_k and samples r are scaled to unit noise.
struct beamformed_block {
    std::vector<cdouble> outputs;       //!< per target; magnitude 1 at the scene's power
    std::vector<double> predicted_sinr; //!< per target, linear
    std::vector<cdouble> correlations;  //!< e_k^H r, per reflector
    cmatrix gram;                       //!< e_k^H e_j
};

/*!
 * \brief The paper's space-time MVDR beamformer for each target, block by block, at each
 * reflector's delay and Doppler. Streams may be cut anywhere.
 */
class DRIP_API mvdr_beamformer
{
public:
    using block_handler = std::function<void(const beamformed_block&)>;

    explicit mvdr_beamformer(const radar_options& options);
    ~mvdr_beamformer();
    mvdr_beamformer(mvdr_beamformer&&) noexcept;
    mvdr_beamformer& operator=(mvdr_beamformer&&) noexcept;

    //! Holds from the next sample; a block under way keeps only its remaining samples.
    void set_scene(const drip::scene& scene);
    const drip::scene& scene() const { return d_scene; }

    //! Calls \p on_block at each block's end. A block with NaN or infinity gives zeros.
    void process(const gr_complex* const* rx,
                 const gr_complex* const* tx,
                 size_t n_samples,
                 const block_handler& on_block);
    //! The next sample begins a block.
    void restart_block();

private:
    void accumulate(size_t first, size_t n_samples);
    void solve_block();
    void clear_sums();

    radar_options d_options;
    drip::scene d_scene;
    std::unique_ptr<echo_paths> d_paths;
    cmatrix d_rx_weights; //!< conjugate steering vectors, scaled to unit noise
    cmatrix d_spatial_gram;
    matrix<gr_complex> d_steered;
    matrix<gr_complex> d_received; //!< what is held back, then the tile
    beamformed_block d_block;
    int d_filled; //!< negative within the prefix
};

} // namespace gr::drip
