// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_LOOK_METER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_LOOK_METER_INL_H
#undef DRIP_DESIGN_WIDEBAND_LOOK_METER_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_LOOK_METER_INL_H
#endif

#include "design/kernels/double_lanes-inl.h"
#include "design/problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The SINR of a batch of looks, one in each lane, from the beams' covariance.
 *
 * A block enters its SINR only through R = B B^H, where B is the block on a few beams
 * that span all steering vectors. One Cholesky factor of I + G, for the scene's Gram
 * matrix G, then serves every look: the look's own echo is regressed on the scene's, and
 * the part of the target that it replaces is taken out again.
 */
class look_meter
{
public:
    //! \param steering a row for each direction of \p radar, in terms of the beams
    look_meter(const radar_problem& radar, cmatrix steering)
        : d_radar(radar),
          d_steering(std::move(steering)),
          d_receive(factor_coupling(radar)),
          d_rank(d_steering.cols()),
          d_count(radar.n_interfering()),
          d_height((d_count + half_lanes - 1) / half_lanes),
          d_scene_steering(static_cast<size_t>(d_rank) * d_height),
          d_scene_coupling(static_cast<size_t>(d_count) * d_height),
          d_scene_beams(d_scene_steering.size()),
          d_factor(d_scene_coupling.size()),
          d_inverse_pivots(d_count),
          d_beam(d_rank),
          d_echo(d_count),
          d_replaced(d_count),
          d_residual(static_cast<size_t>(d_receive.cols()) * d_rank)
    {
        for (int k = 0; k < d_count; ++k) {
            for (int n = 0; n < d_rank; ++n)
                set_element(&d_scene_steering[n * d_height], k, d_steering(k, n));
            for (int j = 0; j < d_count; ++j)
                set_element(&d_scene_coupling[j * d_height], k, radar.coupling(k, j));
        }
    }

    //! What the lanes need to know of their looks.
    struct batch {
        lane_array<cdvec> steering;
        lane_array<cdvec> receive;
        lane_array<cdvec> coupling; //!< with each reflector, and then with itself
        lane_array<dvec> is_target; //!< 1 at the reflector that the look replaces
    };

    batch make_batch() const
    {
        return { lane_array<cdvec>(d_rank), lane_array<cdvec>(d_receive.cols()),
                 lane_array<cdvec>(d_count + 1), lane_array<dvec>(d_count) };
    }

    void put_look(int look, int lane, batch& looks) const
    {
        const int q = d_radar.looks[look].target;
        const int own = d_radar.direction(look);
        for (int n = 0; n < d_rank; ++n)
            set_element(&looks.steering[n], lane, d_steering(own, n));
        for (int m = 0; m < d_receive.cols(); ++m)
            set_element(&looks.receive[m], lane, d_receive(own, m));
        for (int k = 0; k < d_count; ++k) {
            set_element(&looks.coupling[k], lane,
                        k == q ? 0.0 : d_radar.coupling(k, own));
            reinterpret_cast<double*>(&looks.is_target[k])[lane] = k == q;
        }
        set_element(&looks.coupling[d_count], lane, d_radar.coupling(own, own));
    }

    //! The multiply-adds of vectors that sinr() takes.
    int work_per_batch() const { return 4 * (d_count + d_rank) * (d_count + d_rank); }

    //! \p covariance must stay as it is while sinr() is called.
    void set_covariance(const cmatrix& covariance)
    {
        d_covariance = &covariance;
        for (int i = 0; i < d_height; ++i)
            for (int n = 0; n < d_rank; ++n) {
                cdvec sum = wide(cdouble());
                for (int m = 0; m < d_rank; ++m)
                    sum = conjugate_mul_add(d_scene_steering[m * d_height + i],
                                            wide(covariance(n, m)), sum);
                d_scene_beams[n * d_height + i] = sum;
            }
        for (int j = 0; j < d_count; ++j)
            factor_column(j);
    }

    dvec sinr(const batch& looks)
    {
        dvec own = wide(0.0);
        for (int m = 0; m < d_rank; ++m) {
            cdvec sum = wide(cdouble());
            for (int n = 0; n < d_rank; ++n)
                sum = mul_add(looks.steering[n], wide((*d_covariance)(n, m)), sum);
            d_beam[m] = sum;
            own = dot_add(sum, looks.steering[m], own);
        }
        own *= looks.coupling[d_count].re;

        dvec replaced_power = wide(1e-300);
        cdvec along = wide(cdouble());
        for (int k = 0; k < d_count; ++k) {
            cdvec in_time = wide(cdouble());
            for (int n = 0; n < d_rank; ++n)
                in_time = conjugate_mul_add(wide(d_steering(k, n)), d_beam[n], in_time);
            cdvec echo = wide(cdouble());
            cdvec replaced = echo;
            for (int j = 0; j < k; ++j) {
                const cdvec entry = wide(element(&d_factor[j * d_height], k));
                echo = mul_add(entry, d_echo[j], echo);
                replaced = mul_add(entry, d_replaced[j], replaced);
            }
            const dvec to_pivot = wide(d_inverse_pivots[k]);
            d_echo[k] = to_pivot * (looks.coupling[k] * in_time - echo);
            d_replaced[k] = to_pivot * (cdvec(looks.is_target[k], wide(0.0)) - replaced);
            replaced_power = dot_add(d_replaced[k], d_replaced[k], replaced_power);
            along = conjugate_mul_add(d_replaced[k], d_echo[k], along);
        }
        along = (wide(-1.0) / replaced_power) * along;
        dvec explained = wide(0.0);
        for (int k = 0; k < d_count; ++k) {
            d_echo[k] = mul_add(along, d_replaced[k], d_echo[k]);
            explained = dot_add(d_echo[k], d_echo[k], explained);
        }
        // Under this, the subtraction has left only rounding.
        return hn::Max(own - explained, hn::MulAdd(own, wide(1e-15), wide(1e-21)));
    }

    //! After sinr(): the Hermitian S, row by row, for which the SINR changes by tr(S dR).
    void gradient(const batch& looks, cdvec* slope)
    {
        const int n_rx = d_receive.cols();
        for (int m = 0; m < n_rx; ++m)
            for (int n = 0; n < d_rank; ++n)
                d_residual[m * d_rank + n] = looks.receive[m] * looks.steering[n];
        for (int k = d_count; k-- > 0;) {
            cdvec later = wide(cdouble());
            for (int j = k + 1; j < d_count; ++j)
                later = conjugate_mul_add(wide(element(&d_factor[k * d_height], j)),
                                          d_echo[j], later);
            d_echo[k] = wide(d_inverse_pivots[k]) * (d_echo[k] - later);
            for (int m = 0; m < n_rx; ++m) {
                const cdvec weight = wide(-d_receive(k, m)) * d_echo[k];
                cdvec* row = &d_residual[m * d_rank];
                for (int n = 0; n < d_rank; ++n)
                    row[n] = mul_add(weight, wide(d_steering(k, n)), row[n]);
            }
        }
        for (int n = 0; n < d_rank; ++n)
            for (int j = 0; j <= n; ++j) {
                cdvec sum = wide(cdouble());
                for (int m = 0; m < n_rx; ++m)
                    sum = conjugate_mul_add(d_residual[m * d_rank + n],
                                            d_residual[m * d_rank + j], sum);
                slope[j * d_rank + n] = conjugate(sum);
                slope[n * d_rank + j] = sum;
            }
    }

private:
    //! Rows u with coupling(k, j) = u_k^H u_j, by Cholesky's method with pivoting. In a
    //! resolved scene only the diagonal is ever used.
    static cmatrix factor_coupling(const radar_problem& radar)
    {
        const cmatrix& coupling = radar.coupling;
        const int size = coupling.rows();
        std::vector<cdouble> columns;
        std::vector<double> left(size, 1.0); // of each diagonal entry, as a share
        for (int k = 0; radar.is_resolved && k < size; ++k)
            columns.emplace_back(std::sqrt(coupling(k, k).real()));
        for (int rank = 0; !radar.is_resolved && rank < radar.array.n_rx; ++rank) {
            const int pivot = std::max_element(left.begin(), left.end()) - left.begin();
            if (left[pivot] < 1e-13)
                break;
            const double to_unit =
                1 / std::sqrt(left[pivot] * coupling(pivot, pivot).real());
            for (int k = 0; k < size; ++k) {
                cdouble entry = coupling(k, pivot);
                for (int m = 0; m < rank; ++m)
                    entry -= columns[m * size + k] * std::conj(columns[m * size + pivot]);
                columns.push_back(entry * to_unit);
                left[k] -= std::norm(columns.back()) / coupling(k, k).real();
            }
        }
        return adjoint(cmatrix::from(int(columns.size()) / size, size, columns.data()));
    }

    void factor_column(int j)
    {
        cdvec* column = &d_factor[j * d_height];
        double diagonal = 0.0;
        for (int i = j / half_lanes; i < d_height; ++i) {
            cdvec sum = wide(cdouble());
            for (int n = 0; n < d_rank; ++n)
                sum =
                    mul_add(wide(d_steering(j, n)), d_scene_beams[n * d_height + i], sum);
            cdvec earlier = wide(cdouble());
            for (int k = 0; k < j; ++k)
                earlier = conjugate_mul_add(wide(element(&d_factor[k * d_height], j)),
                                            d_factor[k * d_height + i], earlier);
            column[i] = sum * d_scene_coupling[j * d_height + i];
            if (i == j / half_lanes)
                diagonal = element(column, j).real();
            column[i] = column[i] - earlier;
        }
        // The relative term keeps the matrix definite when echoes coincide at huge SNR.
        const double pivot =
            1.0 + 1e-14 * diagonal + std::max(element(column, j).real(), 0.0);
        d_inverse_pivots[j] = 1.0 / std::sqrt(pivot);
        for (int i = j / half_lanes; i < d_height; ++i)
            column[i] = wide(d_inverse_pivots[j]) * column[i];
    }

    const radar_problem& d_radar;
    cmatrix d_steering;
    cmatrix d_receive;
    int d_rank;
    int d_count;  //!< of the reflectors that disturb each other
    int d_height; //!< of a column over them, in vectors
    const cmatrix* d_covariance = nullptr;
    lane_array<cdvec> d_scene_steering;
    lane_array<cdvec> d_scene_coupling;
    lane_array<cdvec> d_scene_beams; //!< R times the conjugate of each steering vector
    lane_array<cdvec> d_factor;      //!< by column
    std::vector<double> d_inverse_pivots;
    lane_array<cdvec> d_beam;
    lane_array<cdvec> d_echo; //!< whitened; after gradient(), the regression's weights
    lane_array<cdvec> d_replaced;
    lane_array<cdvec> d_residual;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
