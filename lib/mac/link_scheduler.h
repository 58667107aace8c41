// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/channel_predictor.h"
#include "mac/floor_control.h"
#include "mac/frame_builder.h"
#include "mac/link_margin.h"
#include "mac/rate_control.h"
#include "phy/user_feedback.h"

namespace gr::drip {

/*!
 * \brief Decides whom each data frame serves, with which constellation and rate, for
 * which channel, and how much the SINR floors may take.
 *
 * With a flat channel a frame serves everybody. Otherwise it makes a plan now and then,
 * from trial blocks: who shares a frame with whom, and how far the gain backs off. A
 * frame tries one group at most, and the last plan holds until the next is complete.
 */
class link_scheduler
{
public:
    link_scheduler(const frame_layout& layout,
                   designer_options options,
                   int n_users,
                   bool time_division);

    // Each throws std::invalid_argument, and then changes nothing.
    void set_mode(const std::string& constellation, const std::string& code_rate);
    //! "users", "radar", or empty for the waveform's usual one.
    void set_priority(const std::string& priority);

    void update(design_settings settings, precoder& target);
    //! \param measured_frames per user, the low bits of the frame that its channel is
    //! from \param now a later frame, which supplies the high bits
    void add_channel(const channel_tensor& channel,
                     const std::vector<std::optional<uint32_t>>& measured_frames,
                     int64_t now);
    void add_quality(int user, const link_quality& quality);
    void plan_again() { d_frames_to_plan = 0; }

    bool has_users() const;
    //! Gives the builder's precoder the channel of the users that it returns.
    std::vector<user_share> next(int64_t frame, frame_builder& builder);
    //! Takes the blocks that were made for those users.
    void observe(const design_reports& reports, const precoder& source);

    int n_slots() const { return std::max<int>(1, d_groups.size()); }
    link_mode mode_of(int user) const;
    //! In the slot where it is least. Without a priority it is known only while the
    //! floors give way.
    const floor_reach& reach() const;
    //! Of the channels in the latest frame; empty if none is known.
    std::optional<double> channel_age_s() const { return d_age_s; }
    //! Over all frames for which it was known; 0 before the first.
    double mean_channel_age_s() const
    {
        return d_age_sum_s / std::max(d_aged_frames, 1.0);
    }

private:
    struct user_state {
        double channel_power = 0.0; //!< 0 if it is absent
        channel_predictor channel;
        rate_control rate;
        link_margin margin;
        std::optional<double> snr_db;
        int undated_frames = 0; //!< served in a row, without its reports naming a frame
    };
    //! Users who share frames. With a priority, the forecasts are without floors.
    struct group {
        std::vector<int> users;
        double gain_share = 0.7; //!< a guess, until the group is tried
        double error = 0.0;      //!< the EVM squared
        std::vector<double> sinrs_db = {};
    };
    //! A plan in the making. Its candidates have ever more slots.
    struct draft {
        std::vector<group> candidate;
        bool is_first = false; //!< for these users and modes
        size_t n_tried = 0;
        std::vector<group> best = {};
        double best_metric = 0.0;
    };

    void forget_plan();
    bool may_steer(const precoder& target) const;
    size_t n_present() const;
    double snr_db_of(int user) const;
    double noise_of(int user, const group& among) const;
    void prepare_precoder(precoder& target,
                          const std::vector<int>& users,
                          std::optional<int64_t> frame);
    void restore_flat_settings(designer& design) const;
    void try_group(precoder& target, group& tried);
    std::vector<group> split_users(size_t n_slots) const;
    double proportional_fair_metric(const std::vector<group>& groups) const;
    void adopt(const draft& made);
    void judge_candidate(draft& made, bool may_add_slots);
    void plan(precoder& target);
    const group& next_group(frame_builder& builder);
    void steer(precoder& target);
    void note_ages(const std::vector<int>& users, int64_t frame);

    frame_layout d_layout;
    waveform_traits d_traits;
    designer_options d_options; //!< as the user set them
    bool d_time_division;
    std::optional<link_mode> d_fixed_mode;
    link_priority d_priority = link_priority::none;
    std::vector<user_state> d_users;
    channel_response d_flat_channel;
    channel_tensor d_served_channel;

    std::vector<group> d_groups;
    std::optional<draft> d_draft;
    size_t d_slot = 0;
    long d_frames_to_plan = 0;
    long d_plan_interval = 0;

    std::vector<floor_control> d_floors; //!< for each slot
    bool d_is_steered = false;           //!< the latest frame
    floor_reach d_unsteered_reach;

    std::optional<double> d_age_s;
    double d_age_sum_s = 0.0;
    double d_aged_frames = 0.0;
};

} // namespace gr::drip
