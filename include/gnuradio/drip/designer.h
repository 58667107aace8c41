// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/array.h>
#include <gnuradio/drip/channel_tensor.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/pulse.h>
#include <gnuradio/drip/scene.h>
#include <gnuradio/drip/wideband.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::drip {

//! Settings of a designer; the arrays are inherited.
struct DRIP_API designer_options : array_geometry {
    int block_len = 7;
    //! Limit on any sample's power over the mean power per antenna.
    double papr_db = 2.5;
    //! Limit on the distance to the reference: 0 sends the reference, 2 is no limit.
    double epsilon = 1.115;
    //! "mui" is |HX - gS|^2; "zf_distance" is the paper's relaxation |X - pinv(H) S|^2.
    std::string objective = "mui";
    /*!
     * "fast"; "bccd", the paper's Algorithm 1; or a baseline: "srip", "bnb", "sqr_bs".
     * Only "fast" reads the objective: "bccd" and "srip" minimise zf_distance, the other
     * two MUI. The baselines report SINR but do not steer towards floors.
     * design_methods() lists them. A transmitter also takes "zf" and "clipped_zf".
     */
    std::string method = "fast";
    //! g, for blocks of unit norm. Empty chooses it at each update.
    std::optional<double> gain;
    //! The user SNR at which the automatic gain maximises the sum rate.
    double snr_db = 25.0;
    //! n_tx by block_len, at any scale. Empty is the paper's chirp, or with subcarriers
    //! the wideband one.
    cmatrix reference;
    //! Solver threads. The result does not depend on it.
    int threads = 1;
    //! "array" limits peaks against the array's mean power. "per_antenna" also gives
    //! every antenna equal power, so that papr_db bounds each antenna's own PAPR.
    std::string papr_mode = "array";
    //! Above 0, each block minimises MUI + papr_weight * PAPR (linear), within papr_db.
    double papr_weight = 0.0;
    //! Most outer iterations of "bccd".
    int bccd_iterations = 20;
    //! Most multiplier updates in each of them.
    int bccd_updates = 50;
    //! With a pulse, blocks are consecutive in time, and papr_db also limits the peaks
    //! after that filter. It needs the fast method, and runs on one thread.
    std::optional<drip::pulse> pulse;
    //! With subcarriers, blocks are wideband: they carry a symbol per user on each of
    //! these and nothing on the others, and their interpolated signal stays within 0.3 dB
    //! of papr_db. block_len must be a power of two.
    std::vector<int> subcarriers = {};
    //! A wideband block may stop at this EVM. Empty is -snr_db; -60 or less asks for the
    //! optimum.
    std::optional<double> stop_evm_db = std::nullopt;
    //! The SINR floors give way, together, before a block's EVM passes this. Empty holds
    //! them whatever the users lose. It needs the fast method and the mui objective.
    std::optional<double> max_evm_db = std::nullopt;

    bool is_wideband() const { return !subcarriers.empty(); }
    //! Per user: one for each subcarrier, or else for each sample.
    int symbols_per_block() const
    {
        return is_wideband() ? static_cast<int>(subcarriers.size()) : block_len;
    }

    //! \throws std::invalid_argument naming the option, its value and the allowed range
    void validate() const;
};

//! What gave way in a block. Power, and the PAPR of its samples, never do.
enum class design_status : uint8_t {
    ok,                 //!< every limit holds
    sinr_relaxed,       //!< a floor is missed; the worst margin is the best found
    similarity_relaxed, //!< no waveform within the PAPR limit is that near the reference
    bad_input,          //!< streams only: NaN or infinity came in, the reference went out
    peak_relaxed //!< papr_db is too low for the pulse; the peak is the lowest found
};

DRIP_API const char* to_string(design_status status);

//! What one block achieved. Ratios are linear, which keeps logarithms off the hot path.
struct block_report {
    design_status status = design_status::ok;
    float papr = 0.0F;          //!< peak over the array-wide mean power
    float antenna_papr = 0.0F;  //!< the worst antenna's peak over its own mean power
    float shaped_papr = 0.0F;   //!< the peak after the pulse; 0 without one
    float similarity = 0.0F;    //!< |x - x0|
    double mui = 0.0;           //!< |HX - gS|^2 for X of unit norm
    double symbol_energy = 0.0; //!< |gS|^2, so that EVM^2 = mui / symbol_energy
};

//! One outer iteration of Algorithm 1.
struct iteration_record {
    double cost = 0.0; //!< zf_distance
    double mui = 0.0;
    double papr_db = 0.0;
    double similarity = 0.0;
    std::vector<double> sinr_db;
};

//! Reports on consecutive blocks. Reusing one across calls avoids allocation.
struct design_reports {
    //! Set by the caller: fill in each block's status and nothing else, which is faster.
    bool status_only = false;
    std::vector<block_report> blocks;
    int n_targets = 0;
    std::vector<float> sinr; //!< linear; block b, target q at b * n_targets + q
    std::vector<std::vector<iteration_record>> history; //!< per block; "bccd" only
};

struct design_result : design_reports {
    std::vector<gr_complex> x; //!< (n_blocks, n_tx, block_len); each block has unit norm
    double gain = 0.0;         //!< the g that was used
};

//! What surrounds the blocks of one call in time. Only a designer with a pulse reads it.
struct stream_context {
    matrix<gr_complex> before; //!< n_tx rows that end where the blocks start; or empty
    matrix<gr_complex> after;  //!< n_tx rows that start where the symbols end; or empty
    size_t spare_blocks = 0;   //!< of further symbols, to be read as look-ahead
};

//! How a designer with a pulse works through a stream; 1, 0 and 0 without one.
struct stream_windows {
    int blocks = 1;           //!< calls in multiples of this give one result, however cut
    int lookahead_blocks = 0; //!< the most spare blocks that are read
    int context_len = 0;      //!< the most samples that are read before and after
};

//! A block's cost under the objective, and a value that no feasible block can beat.
struct cost_certificate {
    double cost = 0.0; //!< zf_distance is taken to pinv(H) S at unit norm
    double lower_bound = 0.0;
};

/*!
 * \brief Designs DRIP blocks: data for the users, within limits on PAPR, distance to a
 * radar reference, and radar SINR.
 *
 * Without a pulse, each block depends only on its symbols and the current settings.
 * A setter that throws
 * std::invalid_argument changes nothing. Not thread-safe.
 */
class DRIP_API designer
{
public:
    explicit designer(const designer_options& options);
    ~designer();
    designer(designer&&) noexcept;
    designer& operator=(designer&&) noexcept;

    //! \param channel H, n_users by n_tx
    void set_channel(const cmatrix& channel);
    //! H for each subcarrier, in their order. Without subcarriers there must be just one.
    void set_channel_response(const channel_response& response);
    //! The same from one flat array. A wideband designer takes it in place, without
    //! allocating, while the number of users stays the same.
    void set_channel_tensor(const channel_tensor& channel);
    void set_scene(const drip::scene& scene);
    void set_papr_db(double papr_db);
    void set_epsilon(double epsilon);
    void set_gain(std::optional<double> gain);
    void set_stop_evm_db(std::optional<double> stop_evm_db);
    void set_max_evm_db(std::optional<double> max_evm_db);
    //! The user SNR that the automatic gain is chosen for.
    void set_snr_db(double snr_db);

    const designer_options& options() const;
    const drip::scene& scene() const;
    //! Empty until set. Of a channel response, it is the first matrix.
    const cmatrix& channel() const;
    const channel_response& response() const; //!< one matrix if the channel is flat
    const channel_tensor& tensor() const;     //!< the same, in single precision
    const cmatrix& reference() const;         //!< at unit norm
    //! The g in use. \throws std::logic_error without a channel, as all below do
    double gain();
    /*!
     * The g from which the automatic gain backs off: that of zero forcing, less the
     * wideband modes in a deep fade. Unlike gain(), it designs no trial blocks.
     */
    double full_gain();
    /*!
     * \brief Per target, how high the floors can rise together, under the other limits.
     *
     * All floors move by the same number of dB. max_evm_db is one of the limits, at the
     * gain in use. A target without a floor has the SINR that this leaves it; if none has
     * a floor, they rise from equal ones. Fixed trial blocks are designed to find out.
     */
    std::vector<double> reachable_sinr_db();

    /*!
     * \param symbols (n_blocks, n_users, symbols_per_block), of about unit power
     * \throws std::invalid_argument on NaN or infinity
     */
    design_result design(const gr_complex* symbols, size_t n_blocks);
    design_result design(const std::vector<gr_complex>& symbols);

    /*!
     * \brief Designs from n_users streams into n_tx streams of unit mean power.
     *
     * User p then receives gain() * sqrt(n_tx * block_len) times its symbols. A block
     * holding NaN or infinity goes out as the reference. A wideband block takes
     * symbols_per_block() symbols and gives block_len samples, with no prefix; the user
     * finds its symbols, so scaled, in their unitary DFT.
     */
    void design_streams(const gr_complex* const* symbols,
                        gr_complex* const* antennas,
                        size_t n_blocks,
                        design_reports& reports,
                        const stream_context& context = {});
    //! As design_streams, from vectors of n_users into vectors of n_tx, one per instant.
    void design_vectors(const gr_complex* symbols,
                        gr_complex* antennas,
                        size_t n_blocks,
                        design_reports& reports,
                        const stream_context& context = {});
    stream_windows windows() const;

    /*!
     * \brief Bounds the best cost of one block by duality, in double precision.
     *
     * The bound leaves out the SINR floors, so it stays valid but loosens when they bind.
     */
    cost_certificate certify(const cmatrix& symbols, const cmatrix& x);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

//! The paper's reference: exp(j pi l^2 / L) on every antenna, at unit norm.
DRIP_API cmatrix chirp_reference(int n_tx, int block_len);

//! Chirps shifted in frequency per antenna; orthogonal when n_tx <= block_len.
DRIP_API cmatrix orthogonal_lfm_reference(int n_tx, int block_len);

//! g_zf = 1 / sqrt(L tr((H H^H)^+)); 1 for a channel that is all zeros.
DRIP_API double zf_gain(const cmatrix& channel, int block_len);

//! Plain zero forcing: pinv(H) S at unit norm, within no other limit.
DRIP_API cmatrix zf_waveform(const cmatrix& channel, const cmatrix& symbols);

//! zf_waveform clipped at \p level_db over its mean power, which loses some power.
DRIP_API cmatrix clipped_zf_waveform(const cmatrix& channel,
                                     const cmatrix& symbols,
                                     double level_db);

//! The instruction sets that the fast method can use on this machine, best first.
//! The environment variable DRIP_SIMD_TARGET leaves out those before the one it names.
DRIP_API std::vector<std::string> simd_targets();

//! For benchmarks and tests: designers made or updated from now on use this one.
DRIP_API void set_simd_target(const std::string& name);

//! For benchmarks: the real multiplications, fused or not, that the fast method's matrix
//! products and projections have done on this thread.
DRIP_API uint64_t kernel_multiplies();

} // namespace gr::drip
