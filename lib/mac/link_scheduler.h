// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/channel_predictor.h"
#include "mac/frame_builder.h"
#include "mac/rate_control.h"
#include "phy/user_feedback.h"

namespace gr::drip {

/*!
 * \brief Decides whom each data frame serves, with which constellation and rate, and for
 * which channel.
 *
 * With a flat channel a frame serves everybody. Otherwise it makes a plan now and then,
 * from trial blocks: who shares a frame with whom, and how far the gain backs off. In
 * between, a new channel costs no trials.
 */
class link_scheduler
{
public:
    link_scheduler(const frame_layout& layout,
                   designer_options options,
                   int n_users,
                   bool time_division);

    //! \throws std::invalid_argument, and changes nothing
    void set_mode(const std::string& constellation, const std::string& code_rate);
    //! \param measured_frames per user, the low bits of the frame that its channel is
    //! from \param now a later frame, which supplies the high bits
    void update(design_settings settings,
                const std::vector<std::optional<uint32_t>>& measured_frames,
                int64_t now,
                precoder& target);
    void add_quality(int user, const link_quality& quality);
    void plan_again() { d_frames_to_plan = 0; }

    bool has_users() const;
    //! Gives the builder's precoder the channel of the users that it returns.
    std::vector<user_share> next(int64_t frame, frame_builder& builder);

    int n_slots() const { return std::max<int>(1, d_groups.size()); }
    link_mode mode_of(int user) const;
    //! Of the channels in the latest frame; empty if none is known.
    std::optional<double> channel_age_s() const { return d_age_s; }
    //! Over all frames for which it was known; 0 before the first.
    double mean_channel_age_s() const
    {
        return d_age_sum_s / std::max(d_aged_frames, 1.0);
    }

private:
    struct user_state {
        bool is_present = false;
        channel_predictor channel;
        rate_control rate;
        std::optional<double> snr_db;
        int undated_frames = 0; //!< served in a row, without its reports naming a frame
    };
    //! Users who share frames.
    struct group {
        std::vector<int> users;
        double gain_share = 1.0;
        std::vector<double> sinrs_db; //!< as forecast
    };

    double snr_db_of(int user) const;
    void prepare_precoder(precoder& target,
                          const std::vector<int>& users,
                          std::optional<int64_t> frame);
    group try_group(precoder& target, std::vector<int> users);
    std::vector<group>
    try_slots(precoder& target, const std::vector<int>& users, size_t n_slots);
    double proportional_fair_metric(const std::vector<group>& groups) const;
    void plan(precoder& target);
    const group& next_group(frame_builder& builder);

    frame_layout d_layout;
    waveform_traits d_traits;
    designer_options d_options; //!< as the user set them
    bool d_time_division;
    std::optional<link_mode> d_fixed_mode;
    std::vector<user_state> d_users;
    std::vector<group> d_groups;
    size_t d_slot = 0;
    long d_frames_to_plan = 0;
    long d_plan_interval = 0;
    std::optional<double> d_age_s;
    double d_age_sum_s = 0.0;
    double d_aged_frames = 0.0;
};

} // namespace gr::drip
