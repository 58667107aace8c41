// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BAND_FLOORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BAND_FLOORS_INL_H
#undef DRIP_DESIGN_WIDEBAND_BAND_FLOORS_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BAND_FLOORS_INL_H
#endif

#include "design/wideband/beam_space-inl.h"
#include "design/wideband/channel_modes-inl.h"
#include "design/wideband/floor_programme.h"

#include <gnuradio/drip/limits.h>

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Where a block would send its power if only the floors counted.
struct best_beams {
    cmatrix directions; //!< orthonormal columns that span all antennas
    //! Per direction: the share of the SINR that is lost per unit of power sent there.
    std::vector<double> losses;
    double slack; //!< the share that may be lost; negative if the floors are out of reach
};

/*!
 * \brief The SINR floors of a wideband block, and the push that meets them.
 *
 * A floor's level is log(SINR / floor) / 2, and its gradient is A^H S B for a small
 * matrix S. So the push of all floors together is one small matrix times the beams,
 * however many there are. Only a working set of the worst looks has multipliers, and in a
 * crowded scene their gradients and the choice of them are renewed less often. That
 * bounds the work per step.
 */
class alignas(64) band_floors
{
public:
    band_floors(const radar_problem& radar, int cols)
        : d_radar(radar),
          d_beams(radar.steering, cols),
          d_rank(d_beams.rank()),
          d_meter(radar, multiply(radar.steering, adjoint(d_beams.basis()))),
          d_sinrs(batches_for(radar.looks.size()) * half_lanes),
          d_slopes(batches_for(capacity) * d_rank * d_rank),
          d_responses(d_slopes.size()),
          d_row(d_rank),
          d_covariance(d_rank, d_rank),
          d_metric(d_rank, d_rank),
          d_square(d_rank, d_rank)
    {
        const int n_looks = static_cast<int>(radar.looks.size());
        for (int look = 0; look < static_cast<int>(d_sinrs.size()); ++look) {
            if (look % half_lanes == 0)
                d_all.push_back(d_meter.make_batch());
            d_meter.put_look(std::min(look, n_looks - 1), look % half_lanes,
                             d_all.back());
            if (look < n_looks && radar.looks[look].floor > 0.0)
                d_floored.push_back(look);
        }
        d_programme.size = std::min<int>(d_floored.size(), capacity);
        for (size_t i = 0; i < batches_for(d_programme.size); ++i)
            d_working.push_back(d_meter.make_batch());
        d_looks.fill(-1);

        // As for the widest vectors, so that all instruction sets take the same steps.
        const auto period = [&](size_t n_looks) {
            constexpr size_t work_per_step = 6000;
            return 1 + int((n_looks + 7) / 8 * d_meter.work_per_batch() / work_per_step);
        };
        d_steps_per_choice = period(n_looks);
        d_steps_per_gradient = period(d_programme.size);

        take_isotropic();
        choose_looks();
        d_first_looks = d_looks;
        d_isotropic_margin = margin();
    }

    bool has_floors() const { return !d_floored.empty(); }

    //! Then a block need not look at them until it is finished.
    bool are_far_from_binding() const { return d_isotropic_margin > 4.0; }

    //! Raises the worst margin by steps on the covariance alone. Later blocks may start
    //! from its multipliers.
    best_beams find_best_beams(const channel_modes& modes)
    {
        constexpr int n_steps = 24;
        constexpr double step_size = 2.0;
        constexpr double out_of_reach = 1e3;
        restart();
        take_isotropic();
        for (int step = 0; step < n_steps; ++step) {
            if (step % 4 == 0)
                choose_looks_soon();
            update(modes, 1.0, 0.0, out_of_reach, step_size);
            cmatrix move = combine(d_programme.multipliers);
            for (int n = 0; n < d_rank; ++n)
                move(n, n) += 1.0;
            d_covariance = multiply(multiply(move, d_covariance), move);
            double power = 1e-300;
            for (int n = 0; n < d_rank; ++n)
                power += d_covariance(n, n).real();
            d_covariance = scaled(d_covariance, 1.0 / power);
            note_new_covariance(true);
        }
        rescale(1.0 / step_size);
        d_best_looks = d_looks;
        d_best_multipliers = d_programme.multipliers;
        const cmatrix& basis = d_beams.basis();
        const eigensystem gains = hermitian_eigensystem(
            multiply(adjoint(basis), multiply(combine(d_best_multipliers), basis)));
        best_beams best{ gains.vectors, {}, 1.0 - 1.0 / margin() };
        for (const double gain : gains.values)
            best.losses.push_back(gains.values.back() - gain);
        return best;
    }

    //! Begins a block at the best beams' multipliers, scaled to sum to \p weight. There
    //! must have been a take().
    void restart_at_best(double weight)
    {
        restart();
        for (int i = 0; i < d_programme.size; ++i)
            set_look(i, d_best_looks[i]);
        d_programme.multipliers = d_best_multipliers;
        rescale(weight);
        linearise();
        d_steps = 1;
    }

    //! Begins a block.
    void restart()
    {
        d_programme.multipliers.fill(0.0);
        for (int i = 0; i < d_programme.size; ++i)
            set_look(i, d_first_looks[i]);
        d_steps = 0;
        d_is_strained = false;
    }

    //! All below is of this x.
    void take(const cvec* x)
    {
        d_beams.take(x);
        note_new_covariance(false);
    }

    double sinr(int look)
    {
        for (; d_n_measured <= look; d_n_measured += half_lanes)
            hn::StoreU(factored().sinr(d_all[d_n_measured / half_lanes]), doubles,
                       &d_sinrs[d_n_measured]);
        return d_sinrs[look];
    }

    //! The least SINR / floor.
    double margin()
    {
        double least = INFINITY;
        for (const int look : d_floored)
            least = std::min(least, margin_of(look));
        return least;
    }

    bool are_met(double least_margin)
    {
        for (const int look : d_floored)
            if (!(margin_of(look) >= least_margin)) {
                if (std::find(d_looks.begin(), d_looks.end(), look) == d_looks.end())
                    choose_looks_soon();
                return false;
            }
        return true;
    }

    //! Whether floors may bind. In a crowded scene it asks only the working set.
    bool may_bind(double least_margin)
    {
        if (d_steps_per_choice == 1)
            return margin() < least_margin;
        linearise();
        return *std::min_element(&d_levels[0], &d_levels[0] + d_programme.size) <
               0.5 * std::log(least_margin);
    }

    /*!
     * \brief Moves the multipliers so that the step, taken again, would meet the floors.
     *
     * The step resists a push differently on each subcarrier. This knows only the mean,
     * yield (I - resistance mean V V^H), so it estimates how the multipliers should
     * change. Where they settle is exact.
     */
    void update(const channel_modes& modes,
                double yield,
                double resistance,
                double aim,
                double budget)
    {
        const bool chooses = d_floored.size() > capacity &&
                             d_steps % d_steps_per_choice == 0 &&
                             (d_steps > 0 || d_steps_per_choice == 1);
        if (chooses)
            choose_looks();
        if (chooses || d_steps % d_steps_per_gradient == 0)
            linearise();
        else
            extrapolate_levels();
        ++d_steps;
        build_hessian(modes, yield, resistance);
        for (int i = 0; i < d_programme.size; ++i)
            d_programme.shortfalls[i] = aim - d_levels[i];
        d_is_strained = d_programme.solve(budget);
    }

    //! input += \p scale times the whole push
    void add_push(double scale, cvec* input)
    {
        d_beams.add_mixed(combine(d_programme.multipliers), scale, input);
    }

    //! input += the last update's change of the push
    void add_change(cvec* input)
    {
        d_beams.add_mixed(combine(d_programme.change), 1.0, input);
    }

    //! The sum of the multipliers, which are in units of the penalty.
    double weight() const { return d_programme.spent(); }
    //! Whether the last update wanted more than its budget.
    bool is_strained() const { return d_is_strained; }

    void rescale(double factor)
    {
        for (double& multiplier : d_programme.multipliers)
            multiplier *= factor;
    }

private:
    static constexpr int capacity = floor_programme::capacity;

    static size_t batches_for(size_t n_looks)
    {
        return (n_looks + half_lanes - 1) / half_lanes;
    }

    void choose_looks_soon() { d_steps = d_steps_per_choice * d_steps_per_gradient; }

    double margin_of(int look) { return sinr(look) / d_radar.looks[look].floor; }

    void note_new_covariance(bool is_known)
    {
        d_has_covariance = is_known;
        d_is_factored = false;
        d_n_measured = 0;
    }

    void take_isotropic()
    {
        for (int n = 0; n < d_rank; ++n)
            for (int m = 0; m < d_rank; ++m)
                d_covariance(n, m) = double(n == m) / d_radar.steering.cols();
        note_new_covariance(true);
    }

    const cmatrix& covariance()
    {
        if (!std::exchange(d_has_covariance, true))
            d_beams.find_covariance(d_covariance);
        return d_covariance;
    }

    look_meter& factored()
    {
        if (!std::exchange(d_is_factored, true))
            d_meter.set_covariance(covariance());
        return d_meter;
    }

    void set_look(int place, int look)
    {
        if (std::exchange(d_looks[place], look) != look)
            d_meter.put_look(look, place % half_lanes, d_working[place / half_lanes]);
    }

    //! Keeps the looks that push. Of the others, it takes the worst.
    void choose_looks()
    {
        // Neighbouring looks of one target are alike, so a third one ranks lower.
        constexpr double crowding = 1.5;
        std::array<int, max_reflectors> per_target{};
        d_ranks.assign(d_radar.looks.size(), INFINITY);
        for (const int look : d_floored)
            d_ranks[look] = margin_of(look);
        const auto claim = [&](int look) {
            d_ranks[look] = INFINITY;
            const int target = d_radar.looks[look].target;
            if (++per_target[target] >= 2)
                for (const int other : d_floored)
                    if (d_radar.looks[other].target == target)
                        d_ranks[other] *= crowding;
        };
        for (int i = 0; i < d_programme.size; ++i)
            if (d_programme.multipliers[i] > 0.0)
                claim(d_looks[i]);
        for (int i = 0; i < d_programme.size; ++i)
            if (d_programme.multipliers[i] == 0.0) {
                const int look =
                    std::min_element(d_ranks.begin(), d_ranks.end()) - d_ranks.begin();
                set_look(i, look);
                claim(look);
            }
    }

    void linearise()
    {
        const int size = d_rank * d_rank;
        for (size_t b = 0; b < d_working.size(); ++b) {
            const dvec sinrs = factored().sinr(d_working[b]);
            hn::StoreU(sinrs, doubles, &d_levels[b * half_lanes]);
            cdvec* slope = &d_slopes[b * size];
            d_meter.gradient(d_working[b], slope);
            const dvec to_level = wide(1.0) / sinrs;
            for (int i = 0; i < size; ++i)
                slope[i] = to_level * slope[i];
            hn::StoreU(trace_with(b, covariance()), doubles, &d_traces[b * half_lanes]);
        }
        for (int i = 0; i < d_programme.size; ++i)
            d_levels[i] = 0.5 * std::log(d_levels[i] / d_radar.looks[d_looks[i]].floor);
    }

    void extrapolate_levels()
    {
        for (size_t b = 0; b < d_working.size(); ++b) {
            const dvec trace = trace_with(b, covariance());
            const dvec rise =
                wide(0.5) * (trace - hn::LoadU(doubles, &d_traces[b * half_lanes]));
            hn::StoreU(trace, doubles, &d_traces[b * half_lanes]);
            hn::StoreU(hn::LoadU(doubles, &d_levels[b * half_lanes]) + rise, doubles,
                       &d_levels[b * half_lanes]);
        }
    }

    //! Re tr(S square) for each S of a batch.
    dvec trace_with(size_t batch, const cmatrix& square) const
    {
        const cdvec* slope = &d_slopes[batch * square.size()];
        dvec sum = wide(0.0);
        for (size_t i = 0; i < square.size(); ++i)
            sum = dot_add(slope[i], wide(square.data()[i]), sum);
        return sum;
    }

    // Re tr(S_i N S_j R) for the metric N, less each gradient's part along x: the step is
    // scaled back to the sphere. Near the most that can be had, that is nearly all of it.
    void build_hessian(const channel_modes& modes, double yield, double resistance)
    {
        const cmatrix& covariance = this->covariance();
        constexpr double damping = 0.01; // floors that are alike share their push
        const cmatrix& projector = modes.mean_projector();
        d_beams.restrict(projector, d_metric);
        double heard_elsewhere = 0.0;
        for (int n = 0; n < projector.rows(); ++n)
            heard_elsewhere +=
                projector(n, n).real() - (n < d_rank ? d_metric(n, n).real() : 0);
        for (int n = 0; n < d_rank; ++n)
            for (int m = 0; m < d_rank; ++m)
                d_metric(n, m) = yield * (double(n == m) - resistance * d_metric(n, m));
        beam_space::multiply_into(d_metric, covariance, d_square);
        double power = 0.0;
        double radial_norm = 0.0;
        for (int n = 0; n < d_rank; ++n) {
            power += covariance(n, n).real();
            radial_norm += d_square(n, n).real();
        }
        if (const int others = projector.rows() - d_rank; others > 0)
            radial_norm += std::max(1.0 - power, 0.0) * yield *
                           (1.0 - resistance * heard_elsewhere / others);

        floor_programme::vector radial{};
        const int size = d_rank * d_rank;
        for (size_t b = 0; b < d_working.size(); ++b) {
            hn::StoreU(trace_with(b, d_square), doubles, &radial[b * half_lanes]);
            find_responses(&d_slopes[b * size], &d_responses[b * size]);
        }
        for (int j = 0; j < d_programme.size; ++j) {
            for (int i = 0; i < size; ++i)
                d_square.data()[i] =
                    element(&d_responses[j / half_lanes * size + i], j % half_lanes);
            floor_programme::vector& row = d_programme.hessian[j];
            for (size_t b = 0; b < d_working.size(); ++b)
                hn::StoreU(trace_with(b, d_square), doubles, &row[b * half_lanes]);
            row[j] = row[j] * (1.0 + damping) + 1e-12;
            const double along = radial[j] / (radial_norm + 1e-300);
            for (int i = 0; i < d_programme.size; ++i)
                row[i] -= along * radial[i];
        }
    }

    //! N S R
    void find_responses(const cdvec* slope, cdvec* response)
    {
        const cmatrix& covariance = this->covariance();
        for (int n = 0; n < d_rank; ++n) {
            for (int j = 0; j < d_rank; ++j) {
                cdvec sum = wide(cdouble());
                for (int m = 0; m < d_rank; ++m)
                    sum = mul_add(wide(d_metric(n, m)), slope[m * d_rank + j], sum);
                d_row[j] = sum;
            }
            for (int j = 0; j < d_rank; ++j) {
                cdvec sum = wide(cdouble());
                for (int m = 0; m < d_rank; ++m)
                    sum = mul_add(d_row[m], wide(covariance(m, j)), sum);
                *response++ = sum;
            }
        }
    }

    //! The weighted sum of the working set's S.
    const cmatrix& combine(const floor_programme::vector& weights)
    {
        const int size = d_rank * d_rank;
        std::fill(d_square.begin(), d_square.end(), 0.0);
        for (int j = 0; j < d_programme.size; ++j)
            for (int i = 0; weights[j] != 0.0 && i < size; ++i)
                d_square.data()[i] +=
                    weights[j] *
                    element(&d_slopes[j / half_lanes * size + i], j % half_lanes);
        return d_square;
    }

    floor_programme d_programme;
    const radar_problem& d_radar;
    beam_space d_beams;
    int d_rank;
    look_meter d_meter;
    std::vector<look_meter::batch> d_all;
    std::vector<int> d_floored; //!< the looks that have a floor
    std::vector<double> d_sinrs;
    double d_isotropic_margin = 0.0;
    int d_n_measured = 0;
    bool d_has_covariance = false;
    bool d_is_factored = false;

    // The working set.
    std::array<int, capacity> d_looks{};
    std::array<int, capacity> d_first_looks{}; //!< the worst under an isotropic block
    std::array<int, capacity> d_best_looks{};
    floor_programme::vector d_best_multipliers{};
    std::vector<look_meter::batch> d_working;
    floor_programme::vector d_levels{};
    floor_programme::vector d_traces{}; //!< tr(S R), for the R that the levels are of
    lane_array<cdvec> d_slopes;         //!< S
    lane_array<cdvec> d_responses;
    int d_steps = 0;
    int d_steps_per_choice = 1;
    int d_steps_per_gradient = 1;
    bool d_is_strained = false;

    lane_array<cdvec> d_row;
    std::vector<double> d_ranks;
    cmatrix d_covariance;
    cmatrix d_metric;
    cmatrix d_square;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
