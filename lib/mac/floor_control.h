// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/precoder.h"

// The trade between the radar's SINR floors and the users' SINR.
namespace gr::drip {

//! Who comes first when a floor and the users' modes cannot both be had.
enum class link_priority : uint8_t {
    none, //!< the designer's own order of giving way holds
    users,
    radar
};

//! A floor counts as held while the blocks' mean is no further under it than this.
constexpr double held_floor_db = 0.25;

//! How high a scene's floors can rise together.
struct floor_reach {
    std::vector<double> asked_db; //!< per target
    std::vector<double> reachable_db;
    //! What keeps them from rising further: "users", "max_evm_db", "power" or
    //! "bandwidth".
    std::string limit;

    static floor_reach
    of(const scene& scene, std::vector<double> reachable_db, std::string limit);
    //! Negative if the floors are out of reach; infinite without any.
    double margin_db() const;
};

bool has_floors(const scene& scene);

//! What the users of a frame can spare. Powers are relative to full_gain() squared.
struct link_budget {
    struct user {
        double noise = 0.0;      //!< all that disturbs it, but for the design's error
        double least_sinr = 0.0; //!< linear
    };

    double plain_power = 1.0; //!< the gain squared, without floors
    double plain_error = 0.0; //!< the EVM squared, without floors
    std::vector<user> users;
};

/*!
 * \brief Sets the gain and max_evm_db, frame by frame, for one group of users.
 *
 * A floor takes power from the users, or adds error to their symbols. While floors bind,
 * the gain moves until the two are in the proportion that costs the least SINR. It learns
 * that from the blocks that are sent, so only the floors' reach needs a trial.
 */
class floor_control
{
public:
    //! \param asked the options as the user set them
    void steer(precoder& target,
               const designer_options& asked,
               link_priority priority,
               const link_budget& budget);
    /*!
     * \brief Takes the outcome of the frame that was steered last.
     * \param error its EVM squared
     * \param margin_db its worst target's SINR over the floor
     */
    void observe(double error, double margin_db);
    //! The scene or a limit has changed.
    void find_reach_again() { d_frames_to_trial = 0; }

    const floor_reach& reach() const { return d_reach; }
    //! Whether the last frame took more than the users' modes allow.
    bool overdraws() const { return d_overdraws; }

private:
    //! The most that the floors may take.
    struct allowance {
        double least_power = 1.0;
        std::optional<double> max_evm_db;
        const char* limit = "";
    };

    allowance for_users(const link_budget& budget,
                        const designer_options& asked,
                        double idle_error);
    static floor_reach find_reach(precoder& target, const allowance& most);
    void keep_bandwidth(precoder& target, double power, floor_reach& reach);
    void try_floors(precoder& target,
                    const allowance& users,
                    const std::optional<allowance>& radar,
                    double power);

    double d_backoff_db = 0.0; //!< from the gain without floors
    double d_reserve_db = 1.5; //!< of the designer's reach, for the echoes' bandwidth
    int d_n_trials = 0;        //!< that the reserve rests on
    double d_lowered_db = 0.0; //!< the floors that the designer is given
    double d_users_evm_db = -100.0;
    double d_balanced_error = 0.0; //!< at the gain in use
    bool d_holds_floors = false;   //!< whatever the users lose
    bool d_overdraws = false;
    int d_frames_to_trial = 0;
    floor_reach d_reach;
};

} // namespace gr::drip
