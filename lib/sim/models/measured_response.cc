// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/measured_response.h"

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

#include <array>

namespace gr::drip {
namespace {

double amplitude_from_db(double db) { return from_db(db / 2); }

//! In double precision no finite sample overflows.
double magnitude_of(gr_complex sample) { return std::sqrt(std::norm(cdouble(sample))); }

class table_response : public measured_response
{
public:
    table_response(const amplifier_table& table, double gain_db)
    {
        // Both axes are scaled to unit nominal gain and a highest output of 1. A point at
        // the origin keeps the gain constant below the first one measured.
        const double top_db =
            *std::max_element(table.output_db.begin(), table.output_db.end());
        d_points.push_back({ 0.0, 0.0, to_radians(table.phase_deg.front()) });
        for (size_t i = 0; i < table.input_db.size(); ++i) {
            const double before = d_points.back().phase;
            d_points.push_back(
                { amplitude_from_db(table.input_db[i] + gain_db - top_db),
                  amplitude_from_db(table.output_db[i] - top_db),
                  before +
                      std::remainder(to_radians(table.phase_deg[i]) - before, 2 * pi) });
        }
    }

    void apply(gr_complex* samples,
               size_t n_samples,
               double saturation,
               std::vector<gr_complex>& /*memory*/) const override
    {
        for (size_t i = 0; i < n_samples; ++i) {
            const double magnitude = magnitude_of(samples[i]);
            if (magnitude == 0.0)
                continue;
            const point found = look_up(magnitude / saturation);
            samples[i] = gr_complex(cdouble(samples[i]) *
                                    (found.output * saturation / magnitude)) *
                         std::polar(1.0F, static_cast<float>(found.phase));
        }
    }

private:
    struct point {
        double input;
        double output;
        double phase;
    };

    point look_up(double input) const
    {
        const auto above =
            std::partition_point(d_points.begin(), d_points.end(),
                                 [&](const point& each) { return each.input <= input; });
        const point& below = *(above - 1);
        if (above == d_points.end())
            return below;
        const double share = (input - below.input) / (above->input - below.input);
        return { input, below.output + share * (above->output - below.output),
                 below.phase + share * (above->phase - below.phase) };
    }

    std::vector<point> d_points;
};

class polynomial_response : public measured_response
{
public:
    polynomial_response(const memory_polynomial& model, double gain_db)
        : d_filters(model.coefficients.cols(), model.coefficients.rows()),
          d_input_scale(model.max_output / model.max_input / amplitude_from_db(gain_db)),
          d_delay_samples(model.delay_samples)
    {
        for (int power = 0; power < d_filters.rows(); ++power)
            for (int tap = 0; tap < d_filters.cols(); ++tap)
                d_filters(power, tap) = model.coefficients(tap, power);
    }

    void apply(gr_complex* samples,
               size_t n_samples,
               double saturation,
               std::vector<gr_complex>& memory) const override
    {
        memory.resize(d_filters.cols() - 1);
        for (size_t done = 0; done < n_samples; done += run_len)
            apply_run(samples + done, std::min(run_len, n_samples - done), saturation,
                      memory);
    }

    int delay_samples() const override { return d_delay_samples; }

private:
    static constexpr size_t run_len = 1024;
    static constexpr size_t max_taps = memory_polynomial::max_taps;

    //! One FIR filter per power of the envelope. \p memory holds the last values of u.
    void apply_run(gr_complex* samples,
                   size_t n_samples,
                   double saturation,
                   std::vector<gr_complex>& memory) const
    {
        const size_t n_past = memory.size();
        const size_t n_terms = n_past + n_samples;
        std::array<gr_complex, run_len + max_taps> terms;
        std::copy(memory.begin(), memory.end(), terms.begin());
        const double max_input = saturation / d_input_scale;
        for (size_t i = 0; i < n_samples; ++i)
            terms[n_past + i] =
                cdouble(samples[i]) / std::max(magnitude_of(samples[i]), max_input);
        std::copy_n(terms.begin() + n_samples, n_past, memory.begin());

        std::array<float, run_len + max_taps> envelope{};
        for (size_t i = 0; i < n_terms; ++i)
            envelope[i] = std::sqrt(std::norm(terms[i]));
        std::array<const gr_complex*, max_taps> delayed{};
        for (size_t tap = 0; tap <= n_past; ++tap)
            delayed[tap] = terms.data() + n_past - tap;

        std::array<gr_complex, run_len> filtered;
        std::fill_n(samples, n_samples, 0.0F);
        for (int power = 0; power < d_filters.rows(); ++power) {
            weighted_sum(d_filters.row(power), delayed.data(), d_filters.cols(),
                         filtered.data(), n_samples);
            add_scaled(samples, filtered.data(), 1.0F, n_samples);
            for (size_t i = 0; i < n_terms; ++i)
                terms[i] *= envelope[i];
        }
        for (size_t i = 0; i < n_samples; ++i)
            samples[i] *= static_cast<float>(saturation) /
                          std::sqrt(std::max(std::norm(samples[i]), 1.0F));
    }

    cmatrix d_filters; //!< order by taps
    double d_input_scale;
    int d_delay_samples;
};

} // namespace

std::shared_ptr<const measured_response> make_response(const measured_amplifier& measured,
                                                       const std::string& model)
{
    measured.validate();
    const bool is_table =
        check_choice("model", model, { "table", "memory_polynomial" }) == 0;
    if (is_table ? measured.table.input_db.empty()
                 : measured.polynomial.coefficients.empty())
        throw std::invalid_argument("the amplifier file holds no " + model +
                                    "; set the model to " +
                                    (is_table ? "memory_polynomial" : "table"));
    if (is_table)
        return std::make_shared<table_response>(measured.table, measured.gain_db);
    return std::make_shared<polynomial_response>(measured.polynomial, measured.gain_db);
}

} // namespace gr::drip
