// SPDX-License-Identifier: GPL-3.0-or-later
// The DRIP problem for Ipopt, with analytic and sparse first and second derivatives.
#include "binding.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/array.h>

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>

namespace gr::drip {
namespace {

using Ipopt::Index;

//! min x^H cost x - 2 Re(pull^H x), summed over the columns x of the block.
struct peer_problem {
    cmatrix cost;
    cmatrix pull;
    cmatrix reference;
    double peak_power;
    double epsilon;
    array_geometry array;
    drip::scene scene;
};

/*!
 * Variables are sqrt(N) times the real and imaginary parts, instant by instant.
 * Constraints are power, similarity, the floors, then the peaks. A floor's Hessian is
 * taken with its beamformer held fixed, which keeps the matrix block-diagonal.
 */
class drip_nlp : public Ipopt::TNLP
{
public:
    drip_nlp(peer_problem problem, cmatrix& x)
        : d_p(std::move(problem)),
          d_x(x),
          d_size(static_cast<int>(x.size())),
          d_floors(static_cast<int>(d_p.scene.targets.size())),
          d_unit(1.0 / std::sqrt(d_size))
    {
    }

    bool get_nlp_info(Index& n,
                      Index& m,
                      Index& in_jacobian,
                      Index& in_hessian,
                      IndexStyleEnum& style) override
    {
        n = 2 * d_size;
        m = 2 + d_floors + d_size;
        in_jacobian = (3 + d_floors) * n;
        in_hessian = d_size * (2 * d_x.rows() + 1);
        style = C_STYLE;
        return true;
    }

    bool get_bounds_info(Index n,
                         double* x_low,
                         double* x_high,
                         Index m,
                         double* low,
                         double* high) override
    {
        std::fill_n(x_low, n, -1e20);
        std::fill_n(x_high, n, 1e20);
        std::fill_n(low, m, -1e20);
        std::fill_n(high, m, d_p.peak_power * d_size);
        std::fill_n(low, 2 + d_floors, 1.0);
        std::fill_n(high + 1, 1 + d_floors, 1e20);
        high[0] = 1.0;
        low[1] = 1.0 - d_p.epsilon * d_p.epsilon / 2.0;
        return true;
    }

    bool get_starting_point(
        Index, bool, double* v, bool, double*, double*, Index, bool, double*) override
    {
        pack(d_x, 1.0 / d_unit, v);
        return true;
    }

    bool eval_f(Index, const double* v, bool moved, double& value) override
    {
        update(v, moved);
        value = real_inner_product(d_x, multiply(d_p.cost, d_x)) -
                2.0 * real_inner_product(d_x, d_p.pull);
        return true;
    }

    bool eval_grad_f(Index, const double* v, bool moved, double* gradient) override
    {
        update(v, moved);
        pack(add_scaled(multiply(d_p.cost, d_x), -1.0, d_p.pull), 2.0 * d_unit, gradient);
        return true;
    }

    bool eval_g(Index, const double* v, bool moved, Index, double* g) override
    {
        update(v, moved);
        *g++ = real_inner_product(d_x, d_x);
        *g++ = real_inner_product(d_x, d_p.reference);
        g = std::copy(d_margins.begin(), d_margins.end(), g);
        for (int i = 0; i < d_size; ++i, v += 2)
            g[i] = v[0] * v[0] + v[1] * v[1];
        return true;
    }

    bool eval_jac_g(Index n,
                    const double* v,
                    bool moved,
                    Index,
                    Index count,
                    Index* rows,
                    Index* cols,
                    double* values) override
    {
        const int dense = 2 + d_floors;
        for (int i = 0; !values && i < count; ++i) {
            cols[i] = i % n;
            rows[i] = i / n < dense ? i / n : dense + cols[i] / 2;
        }
        if (!values)
            return true;
        update(v, moved);
        pack(d_x, 2.0 * d_unit, values);
        pack(d_p.reference, d_unit, values + n);
        for (int q = 0; q < d_floors; ++q)
            pack(multiply(d_floor_forms[q], d_x), 2.0 * d_unit, values + (2 + q) * n);
        pack(d_x, 2.0 / d_unit, values + dense * n);
        return true;
    }

    bool eval_h(Index n,
                const double* v,
                bool moved,
                double weight,
                Index,
                const double* lambda,
                bool,
                Index,
                Index* rows,
                Index* cols,
                double* values) override
    {
        const int side = 2 * d_x.rows();
        for (int i = 0; !values && i < n; ++i)
            for (int j = i - i % side; j <= i; ++j) {
                *rows++ = i;
                *cols++ = j;
            }
        if (!values)
            return true;
        update(v, moved);
        cmatrix form = scaled(d_p.cost, weight);
        for (int q = 0; q < d_floors; ++q)
            form = add_scaled(std::move(form), lambda[2 + q], d_floor_forms[q]);
        for (int i = 0; i < n; ++i) {
            for (int j = i - i % side; j <= i; ++j) {
                const cdouble entry = 2.0 / d_size * form(i % side / 2, j % side / 2);
                *values++ = i % 2 == j % 2 ? entry.real()
                            : i % 2        ? entry.imag()
                                           : -entry.imag();
            }
            values[-1] += 2.0 * (lambda[0] / d_size + lambda[2 + d_floors + i / 2]);
        }
        return true;
    }

    void finalize_solution(Ipopt::SolverReturn,
                           Index,
                           const double* v,
                           const double*,
                           const double*,
                           Index,
                           const double*,
                           const double*,
                           double,
                           const Ipopt::IpoptData*,
                           Ipopt::IpoptCalculatedQuantities*) override
    {
        update(v, true);
    }

private:
    static void pack(const cmatrix& block, double scale, double* v)
    {
        for (int l = 0; l < block.cols(); ++l)
            for (int n = 0; n < block.rows(); ++n) {
                *v++ = scale * block(n, l).real();
                *v++ = scale * block(n, l).imag();
            }
    }

    void update(const double* v, bool moved)
    {
        if (!moved)
            return;
        for (int i = 0; i < d_size; ++i, v += 2)
            d_x(i % d_x.rows(), i / d_x.rows()) = d_unit * cdouble(v[0], v[1]);
        const cmatrix combiner = echo_combiner(echo_gram(d_p.array, d_p.scene, d_x));
        d_margins.clear();
        d_floor_forms.clear();
        for (int q = 0; q < d_floors; ++q) {
            const double floor = from_db(d_p.scene.targets[q].min_sinr_db);
            d_margins.push_back((1.0 / combiner(q, q).real() - 1.0) / floor);
            d_floor_forms.push_back(floor_form(combiner, q, floor));
        }
    }

    //! With the beamformer fixed, SINR / floor is a constant plus the sum of x^H form x.
    cmatrix floor_form(const cmatrix& combiner, int q, double floor) const
    {
        cmatrix response(d_p.array.n_rx, d_p.array.n_tx);
        const std::vector<reflector> reflectors = d_p.scene.reflectors();
        for (int k = 0; k < combiner.rows(); ++k) {
            const double power = from_db(reflectors[k].power_db - d_p.scene.noise_db);
            const cdouble weight =
                std::sqrt(power / floor) * combiner(k, q) / combiner(q, q);
            const auto rx = d_p.array.rx_steering(reflectors[k].angle_deg);
            const auto tx = d_p.array.tx_steering(reflectors[k].angle_deg);
            for (int r = 0; r < response.rows(); ++r)
                for (int n = 0; n < response.cols(); ++n)
                    response(r, n) += weight * rx[r] * tx[n];
        }
        return multiply(adjoint(response), response);
    }

    peer_problem d_p;
    cmatrix& d_x;
    int d_size;
    int d_floors;
    double d_unit;
    std::vector<double> d_margins;
    std::vector<cmatrix> d_floor_forms;
};

cmatrix solve_with_ipopt(const peer_problem& problem, cmatrix x, double tolerance)
{
    static const Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt = [] {
        Ipopt::SmartPtr<Ipopt::IpoptApplication> made = IpoptApplicationFactory();
        made->Options()->SetIntegerValue("print_level", 0);
        made->Options()->SetStringValue("sb", "yes");
        made->Options()->SetIntegerValue("max_iter", 500);
        made->Options()->SetNumericValue("mu_init", 1e-3);
        made->Initialize("");
        return made;
    }();
    ipopt->Options()->SetNumericValue("tol", tolerance);
    ipopt->Options()->SetNumericValue("compl_inf_tol", tolerance);
    const Ipopt::SmartPtr<Ipopt::TNLP> nlp = new drip_nlp(problem, x);
    ipopt->OptimizeTNLP(nlp);
    return x;
}

} // namespace

PYBIND11_MODULE(ipopt_peer, m)
{
    m.def("solve", [](const cmatrix& cost, const cmatrix& pull, const cmatrix& reference,
                      double peak_power, double epsilon, const array_geometry& array,
                      const scene& scene, const cmatrix& start, double tolerance) {
        return solve_with_ipopt(
            { cost, pull, reference, peak_power, epsilon, array, scene }, start,
            tolerance);
    });
}

} // namespace gr::drip
