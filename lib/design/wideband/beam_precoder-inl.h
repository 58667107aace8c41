// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BEAM_PRECODER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BEAM_PRECODER_INL_H
#undef DRIP_DESIGN_WIDEBAND_BEAM_PRECODER_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BEAM_PRECODER_INL_H
#endif

#include "design/kernels/mixer-inl.h"
#include "design/wideband/band_floors-inl.h"
#include "design/wideband/search_plans.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The linear precoder from which a block starts when floors bind.
 *
 * The steps heed the floors through their gradients, which moves power between the
 * subcarriers only slowly. So the start has it in the right places already. It is
 * regularised zero forcing, (H^H H + D)^-1 H^H g S, where D = ridge + price C charges for
 * the power outside the best beams. The two numbers are those at which, for random
 * symbols and with no peak limit, the power is 1 and the floors are met.
 */
class beam_precoder
{
public:
    beam_precoder(const channel_modes& modes, const best_beams& beams, int cols)
        : d_modes(modes),
          d_beams(beams),
          d_may_lose(loss_before_clipping(beams)),
          d_n_tx(beams.directions.rows()),
          d_n_users(modes.count()),
          d_cols(cols),
          d_to_directions(adjoint(beams.directions), cols),
          d_to_antennas(beams.directions, cols),
          d_channel(d_n_tx * modes.size()),
          d_precoder(d_channel.size()),
          d_gram(static_cast<size_t>(d_n_users) * d_n_users),
          d_signal(static_cast<size_t>(d_n_tx) * cols)
    {
    }

    //! What it is fitted to. Powers are over the channel's scale, and for a whole block.
    struct setting {
        uint64_t channel_version;
        double signal;    //!< |gS|^2
        double most_cost; //!< the floors give way to this
        bool operator==(const setting& other) const
        {
            return channel_version == other.channel_version && signal == other.signal &&
                   most_cost == other.most_cost;
        }
    };

    //! Returns whether the floors bind.
    bool fit(const setting& wanted)
    {
        if (std::exchange(d_setting, wanted) == wanted)
            return d_binds;
        load_channel();
        const double least_ridge =
            std::log(floor_plan::least_ridge * d_modes.typical_curvature());
        d_binds = residuals(least_ridge, -INFINITY, 0.0)[1] > 0.0;
        if (d_binds)
            solve(least_ridge);
        return d_binds;
    }

    //! The floors' multipliers sum to this.
    double price() const { return d_price; }

    //! The share of the price with which the steps begin.
    double first_share() const { return d_first_share; }

    double slack() const { return d_beams.slack; }

    //! \param wanted U^H g S
    void apply(const cvec* wanted, cvec* x)
    {
        for (int n = 0; n < d_n_tx; ++n)
            for (int c = 0; c < d_cols; ++c) {
                const cvec* weights = &d_precoder[(c * d_n_tx + n) * d_n_users];
                cvec sum(splat(0), splat(0));
                for (int p = 0; p < d_n_users; ++p)
                    sum = mul_add(weights[p], wanted[p * d_cols + c], sum);
                d_signal[n * d_cols + c] = splat(d_inverse_loads[n]) * sum;
            }
        d_to_antennas.accumulate(d_signal.data(), x);
    }

private:
    //! Clipping spreads some power evenly, so the start must lose less than the floors
    //! allow. Near their reach, the steps' push makes up for most of that.
    static double loss_before_clipping(const best_beams& beams)
    {
        using namespace floor_plan;
        constexpr double least = 1e-3;
        const double isotropic =
            std::accumulate(beams.losses.begin(), beams.losses.end(), 0.0) /
            beams.losses.size();
        return std::max({ (beams.slack - spread_share * isotropic) / (1.0 - spread_share),
                          loss_share * beams.slack - loss_reserve, least });
    }

    //! H^H in the modes and the best beams' directions, by column, direction and mode.
    void load_channel()
    {
        for (int p = 0; p < d_n_users; ++p) {
            d_modes.write_mode(p, d_precoder.data());
            d_to_directions.apply(d_precoder.data(), d_signal.data());
            for (int n = 0; n < d_n_tx; ++n)
                for (int c = 0; c < d_cols; ++c)
                    d_channel[(c * d_n_tx + n) * d_n_users + p] =
                        d_signal[n * d_cols + c];
        }
    }

    //! Newton's method with difference quotients, on the logarithms of the ridge and of
    //! the price over it.
    void solve(double least_ridge)
    {
        constexpr int max_steps = 8;
        constexpr double probe = 0.2;
        constexpr double longest_step = 1.5;
        constexpr double tolerance = 0.02;
        constexpr double most_ratio = 7.0;
        double ridge = least_ridge + 1.0;
        double ratio = 1.5;
        const double help = floor_plan::spare_power_help.at(d_beams.slack);
        const auto residuals = [this, help](double log_ridge, double log_ratio) {
            return this->residuals(log_ridge, log_ratio, help);
        };
        for (int step = 0;; ++step) {
            const auto [power, floors] = residuals(ridge, ratio);
            d_first_share = floor_plan::first_share *
                            std::exp(floor_plan::spare_power_fade.at(d_beams.slack) *
                                     std::min(power, 0.0));
            const bool has_spare_power = ridge == least_ridge && power < 0.0;
            if (step == max_steps || ((has_spare_power || std::abs(power) < tolerance) &&
                                      std::abs(floors) < tolerance))
                break;
            const auto by_ridge = residuals(ridge + probe, ratio);
            const auto by_ratio = residuals(ridge, ratio + probe);
            const double a = std::min(by_ridge[0] - power, -1e-3);
            const double b = by_ratio[0] - power;
            const double c = by_ridge[1] - floors;
            const double d = std::min(by_ratio[1] - floors, -1e-3);
            const double determinant = std::max(a * d - b * c, 0.1 * a * d);
            const double next = std::max(
                ridge + std::clamp(probe * (b * floors - d * power) / determinant,
                                   -longest_step, longest_step),
                least_ridge);
            ratio += std::clamp(-(probe * floors + c * (next - ridge)) / d, -longest_step,
                                longest_step);
            ratio = std::min(ratio, most_ratio);
            ridge = next;
        }
        d_price = std::exp(ridge + ratio);
    }

    //! The logarithms of the power, and of how much more the floors want, or the cost
    //! allows. Leaves the precoder.
    std::array<double, 2> residuals(double log_ridge, double log_ratio, double spare_help)
    {
        const double ridge = std::exp(log_ridge);
        const double ratio = std::exp(log_ratio);
        for (int n = 0; n < d_n_tx; ++n)
            d_inverse_loads[n] = 1.0 / (ridge * (1.0 + ratio * d_beams.losses[n]));
        vec power = splat(0);
        vec lost = splat(0);
        vec served = splat(0);
        for (int c = 0; c < d_cols; ++c) {
            const cvec* channel = &d_channel[c * d_n_tx * d_n_users];
            cvec* precoder = &d_precoder[c * d_n_tx * d_n_users];
            factor_gram(channel);
            for (int n = 0; n < d_n_tx;
                 ++n, channel += d_n_users, precoder += d_n_users) {
                divide_by_gram(channel, precoder);
                vec own = splat(0);
                vec along = splat(0);
                for (int p = 0; p < d_n_users; ++p) {
                    own = dot_add(precoder[p], precoder[p], own);
                    along = dot_add(precoder[p], channel[p], along);
                }
                const vec inverse_load = splat(d_inverse_loads[n]);
                served = hn::MulAdd(own + along, inverse_load, served);
                own *= inverse_load * inverse_load;
                power += own;
                lost = hn::MulAdd(own, splat(d_beams.losses[n]), lost);
            }
        }
        const double n_symbols = d_n_users * d_modes.n_subcarriers();
        const double total = sum_of(power) + 1e-30;
        const double cost =
            d_setting.signal * std::max(1.0 - sum_of(served) / n_symbols, 1e-6);
        const double log_power = std::log(d_setting.signal / n_symbols * total + 1e-30);
        return { log_power - std::log(floor_plan::power_share),
                 std::min(std::log(sum_of(lost) / total / d_may_lose + 1e-30) +
                              spare_help * std::min(log_power, 0.0),
                          0.5 * std::log(floor_plan::cost_share * d_setting.most_cost /
                                         (cost + 1e-300))) };
    }

    //! I + H D^-1 H^H = L diag(pivots) L^H, with the inverse pivots on L's diagonal.
    HWY_INLINE void factor_gram(const cvec* channel)
    {
        for (int p = 0; p < d_n_users; ++p) {
            cvec* row = &d_gram[p * d_n_users];
            for (int q = 0; q <= p; ++q) {
                cvec sum(splat(p == q), splat(0));
                for (int n = 0; n < d_n_tx; ++n)
                    sum = conjugate_mul_add(
                        channel[n * d_n_users + p],
                        splat(d_inverse_loads[n]) * channel[n * d_n_users + q], sum);
                const cvec* other = &d_gram[q * d_n_users];
                for (int j = 0; j < q; ++j)
                    sum = sum - d_gram[j * (d_n_users + 1)].re *
                                    conjugate_times(other[j], row[j]);
                row[q] = sum;
            }
            row[p].re = inverse(hn::Max(row[p].re, splat(1)));
        }
    }

    //! out = in (I + H D^-1 H^H)^-1, for rows
    HWY_INLINE void divide_by_gram(const cvec* in, cvec* out) const
    {
        for (int p = 0; p < d_n_users; ++p) {
            const cvec* row = &d_gram[p * d_n_users];
            cvec sum = in[p];
            for (int q = 0; q < p; ++q)
                sum = sum - conjugate_times(row[q], out[q]);
            out[p] = row[p].re * sum;
        }
        for (int p = d_n_users - 1; p-- > 0;)
            for (int q = p + 1; q < d_n_users; ++q)
                out[p] = out[p] - d_gram[p * (d_n_users + 1)].re *
                                      (d_gram[q * d_n_users + p] * out[q]);
    }

    const channel_modes& d_modes;
    best_beams d_beams;
    double d_may_lose;
    int d_n_tx;
    int d_n_users;
    int d_cols;
    mixer d_to_directions;
    mixer d_to_antennas;
    lane_array<cvec> d_channel;
    lane_array<cvec> d_precoder; //!< H^H (I + H D^-1 H^H)^-1, laid out as the channel
    lane_array<cvec> d_gram;
    lane_array<cvec> d_signal;
    std::array<float, max_antennas> d_inverse_loads{}; //!< D^-1
    setting d_setting{};
    bool d_binds = false;
    double d_price = 0.0;
    double d_first_share = 0.0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
