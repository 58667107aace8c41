// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/baselines/zero_forcing.h"
#include "design/design_settings.h"
#include "mac/design_call.h"
#include "phy/frame_sequences.h"

namespace gr::drip {

//! A user's function, or a baseline, gave nothing that could be sent.
struct design_failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

//! A floor counts as binding while the SINR is no further over it than this.
constexpr double binding_margin_db = 1.0;

//! What one trial block promises each user, as powers per symbol.
struct design_forecast {
    double gain_share = 1.0; //!< the gain over the designer's full_gain()
    double signal = 0.0;
    std::vector<double> errors;
};

/*!
 * \brief Turns the users' symbols into blocks: by the designer, by a baseline, or by a
 * user's function.
 *
 * The designer holds the channel and the limits for all three. The other two are measured
 * against those limits, and not changed.
 */
class precoder
{
public:
    explicit precoder(const designer_options& options);

    drip::designer& designer() { return d_designer; }
    const drip::designer& designer() const { return d_designer; }
    //! As it was asked for; the designer's may have lower floors.
    const drip::scene& scene() const { return d_scene; }
    void set_scene(const drip::scene& scene);
    //! Designs for floors that are this much lower. Statuses still judge the scene's own.
    void lower_floors(double by_db);
    void set_method(const std::string& method);
    void set_function(design_function function);
    bool has_function() const { return static_cast<bool>(d_function); }
    bool uses_designer() const { return !has_function() && d_baseline.empty(); }
    //! A row of zeros in the channel is an absent user.
    bool is_present(int row) const;

    //! As designer::design_streams, for all the columns. \throws design_failure
    void design(const stream_matrix& symbols,
                gr_complex* const* antennas,
                design_reports& reports,
                const stream_context& context);
    //! Of the latest blocks.
    double gain() const { return d_gain; }

    //! For the method, even while there is a function. No user may be absent.
    design_forecast forecast(bool with_floors);
    /*!
     * \brief The bandwidth of a wideband trial block's echoes, over that without floors.
     *
     * It is the mean over the targets whose floors bind, and 1 if none does.
     * \param floors_db for each target, in place of the scene's
     */
    double kept_bandwidth(const std::vector<double>& floors_db);

private:
    design_forecast try_block();
    void mark_missed_floors(design_reports& reports) const;
    designed_blocks call_function(channel_response channel,
                                  const std::vector<cmatrix>& symbols);
    designed_blocks design_baseline(const channel_response& channel,
                                    const std::vector<cmatrix>& symbols);

    std::string d_baseline; //!< empty for a designer's method
    drip::designer d_designer;
    drip::scene d_scene;
    double d_lowered_db = 0.0;
    zero_forcing d_zero_forcing;
    design_function d_function;
    design_call d_call;
    double d_gain = 0.0;
};

} // namespace gr::drip
