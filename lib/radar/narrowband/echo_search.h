// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/narrowband/cfar.h"

namespace gr::drip {

//! Successive cancellation: adds the map's strongest cell to the joint fit, until no cell
//! passes the CFAR test or the work budget is spent.
class echo_search
{
public:
    using stop_test = std::function<bool()>;

    explicit echo_search(coherent_interval& interval);

    //! Searches what the interval has loaded, from the last search's echoes.
    //! \return false if \p give_up ended it
    bool run(const stop_test& give_up);
    //! The next search starts from nothing, with a full budget.
    void forget();
    void set_false_alarm_probability(double probability)
    {
        d_cfar.set_false_alarm_probability(probability);
    }

    bool has_fit() const { return d_has_fit; }
    const echo_fit& fit() const { return d_fit; }
    const search_map& map() const { return d_map; }
    const work_budget& budget() const { return d_budget; }

private:
    void refit(std::vector<fitted_echo> start);
    double least_energy(const echo_position& position,
                        const std::vector<fitted_echo>& others) const;
    bool drop_weakest();
    bool share_range_and_speed(const echo_position& a, const echo_position& b) const;
    bool share_a_cell(const echo_position& a, const echo_position& b) const;
    bool is_beside_an_echo(const echo_position& position) const;
    double
    remove_array_error(const fitted_echo& echo, bool image, matrix<gr_complex>& residual);
    void compute_map(const matrix<gr_complex>& residual);
    std::optional<echo_position> strongest_in_residual(bool may_split_echoes,
                                                       const stop_test& give_up);
    bool merge_neighbours(const stop_test& give_up);
    void fit_and_prune(std::vector<fitted_echo> start, const stop_test& give_up);
    std::vector<fitted_echo> confirmed_echoes() const;
    void search(const stop_test& give_up);

    coherent_interval& d_interval;
    const detector_options& d_options;
    search_map d_map;
    work_budget d_budget;
    echo_fit d_fit;
    cfar d_cfar;
    double d_noise = 1.0; //!< the power that the whitening assumes
    bool d_has_fit = false;
    std::vector<fitted_echo> d_previous; //!< of the interval before
    std::vector<fitted_echo> d_carried;  //!< where the next search starts
};

} // namespace gr::drip
