// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/wideband_baselines.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "design/solver.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/fft/fft.h>
#include <volk/volk_alloc.hh>

namespace gr::drip {

using spectra = matrix<gr_complex>;
constexpr int baseline_points_per_sample = 4;

//! A matrix for each subcarrier, stored along the subcarriers so that VOLK applies it.
class subcarrier_mixer
{
public:
    subcarrier_mixer() = default;
    template <typename MatrixOf>
    subcarrier_mixer(const channel_response& response, int count, MatrixOf matrix_of)
        : d_product(count)
    {
        for (int k = 0; k < count; ++k) {
            const cmatrix entries = matrix_of(response[k % response.size()]);
            if (k == 0)
                d_weights = { static_cast<int>(entries.size()), count };
            for (int i = 0; i < d_weights.rows(); ++i)
                d_weights(i, k) = entries.data()[i];
        }
    }

    void accumulate(const gr_complex* in, spectra& out)
    {
        const int count = out.cols();
        const int n_inputs = d_weights.rows() / out.rows();
        for (int i = 0; i < d_weights.rows(); ++i) {
            gr_complex* sum = out.row(i / n_inputs);
            volk_32fc_x2_multiply_32fc(d_product.data(), d_weights.row(i),
                                       in + (i % n_inputs) * count, count);
            volk_32fc_x2_add_32fc(sum, sum, d_product.data(), count);
        }
    }

private:
    spectra d_weights;
    volk::vector<gr_complex> d_product;
};

namespace {

void scale_samples(gr_complex* samples, size_t count, double factor)
{
    auto* parts = reinterpret_cast<float*>(samples);
    volk_32f_s32f_multiply_32f(parts, parts, static_cast<float>(factor), 2 * count);
}

} // namespace

struct wideband_baselines::impl {
    impl(std::vector<int> used, int block_len)
        : subcarriers(std::move(used)),
          count(static_cast<int>(subcarriers.size())),
          block_len(block_len),
          n_points(baseline_points_per_sample * block_len),
          inverse(n_points),
          forward(n_points),
          levels(n_points),
          shares(n_points)
    {
        std::fill_n(inverse.get_inbuf(), n_points, 0.0F);
    }

    void take(const channel_response& response)
    {
        scale = std::sqrt(mean_power(response) * response[0].cols()) + 1e-300;
        channel = { response, count,
                    [this](const cmatrix& h) { return scaled(h, 1 / scale); } };
        zero_forcer = { response, count, [this](const cmatrix& h) {
                           return scaled(pseudo_inverse(h), scale);
                       } };
        preconditioner = { response, count,
                           [this](const cmatrix& h) { return regularised_inverse(h); } };
        x = { response[0].cols(), count };
        errors = { response[0].rows(), count };
    }

    //! -H^H (H H^H + loading)^-1, which turns the users' errors into a step.
    cmatrix regularised_inverse(const cmatrix& given) const
    {
        constexpr double loading = 0.05;
        const cmatrix h = scaled(given, 1.0 / scale);
        cmatrix gram = multiply(h, adjoint(h));
        for (int p = 0; p < gram.rows(); ++p)
            gram(p, p) += loading;
        return scaled(adjoint(solve_hermitian(gram, h)), -1.0);
    }

    void force_zeros(const gr_complex* symbols)
    {
        if (!(stream_energy(symbols, errors.size()) <= max_symbol_energy))
            throw std::invalid_argument("the symbols must be finite, and under 1e15");
        std::fill(x.begin(), x.end(), 0.0F);
        zero_forcer.accumulate(symbols, x);
    }

    void normalise()
    {
        const double power = stream_energy(x.data(), x.size());
        scale_samples(x.data(), x.size(), power > 0.0 ? 1.0 / std::sqrt(power) : 0.0);
    }

    void set_level(double level_db)
    {
        check_range("level_db", level_db, -100.0, 100.0);
        std::fill(levels.begin(), levels.end(), std::sqrt(from_db(level_db) / x.rows()));
    }

    const gr_complex* interpolate(int antenna)
    {
        gr_complex* bins = inverse.get_inbuf();
        for (int i = 0; i < count; ++i)
            bins[subcarriers[i] & (n_points - 1)] = x(antenna, i);
        inverse.execute();
        return inverse.get_outbuf();
    }

    //! Replaces an antenna's spectrum by that of its clipped signal.
    void clip(int antenna)
    {
        const gr_complex* points = interpolate(antenna);
        volk_32fc_magnitude_32f(shares.data(), points, n_points);
        volk_32f_x2_max_32f(shares.data(), shares.data(), levels.data(), n_points);
        volk_32f_x2_divide_32f(shares.data(), levels.data(), shares.data(), n_points);
        volk_32fc_32f_multiply_32fc(forward.get_inbuf(), points, shares.data(), n_points);
        forward.execute();
        const gr_complex* bins = forward.get_outbuf();
        const float to_unit = 1.0F / n_points;
        for (int i = 0; i < count; ++i)
            x(antenna, i) = to_unit * bins[subcarriers[i] & (n_points - 1)];
    }

    void append_samples(std::vector<gr_complex>& samples)
    {
        const float to_unit = 1.0F / std::sqrt(static_cast<float>(block_len));
        for (int n = 0; n < x.rows(); ++n) {
            const gr_complex* points = interpolate(n);
            for (int point = 0; point < n_points; point += baseline_points_per_sample)
                samples.push_back(to_unit * points[point]);
        }
    }

    std::vector<int> subcarriers;
    int count;
    int block_len;
    int n_points;
    double scale = 1.0; //!< of the channel, which the mixers leave out
    subcarrier_mixer channel;
    subcarrier_mixer zero_forcer;
    subcarrier_mixer preconditioner;
    spectra x;
    spectra errors;
    fft::fft_complex_rev inverse;
    fft::fft_complex_fwd forward;
    volk::vector<float> levels;
    volk::vector<float> shares;
};

wideband_baselines::wideband_baselines(const channel_response& response,
                                       const std::vector<int>& subcarriers,
                                       int block_len)
{
    check_subcarriers(subcarriers, block_len);
    d_impl = std::make_unique<impl>(subcarriers, block_len);
    set_channel_response(response);
}

void wideband_baselines::set_channel_response(const channel_response& response)
{
    const int n_tx = response.empty() ? 1 : response[0].cols();
    check_channel_response(response, d_impl->count,
                           check_count("n_tx", n_tx, 1, max_antennas));
    d_impl->take(response);
}

wideband_baselines::~wideband_baselines() = default;

int wideband_baselines::n_users() const { return d_impl->errors.rows(); }
int wideband_baselines::n_tx() const { return d_impl->x.rows(); }

std::vector<gr_complex> wideband_baselines::clip_and_filter(const gr_complex* symbols,
                                                            size_t n_blocks,
                                                            double level_db,
                                                            int rounds)
{
    impl& work = *d_impl;
    check_count("rounds", rounds, 0, 100000);
    work.set_level(level_db);
    std::vector<gr_complex> samples;
    samples.reserve(n_blocks * n_tx() * work.block_len);
    for (size_t block = 0; block < n_blocks; ++block) {
        work.force_zeros(symbols + block * work.errors.size());
        work.normalise();
        for (int round = 0; round < rounds; ++round) {
            for (int n = 0; n < n_tx(); ++n)
                work.clip(n);
            work.normalise();
        }
        work.append_samples(samples);
    }
    return samples;
}

// A whole gradient step removes all that lies out of band, so the iterates, and their
// momentum, are needed on the subcarriers only.
std::vector<gr_complex> wideband_baselines::accelerated_gradient(
    const gr_complex* symbols, size_t n_blocks, double gain, double level_db, int steps)
{
    impl& work = *d_impl;
    check_count("steps", steps, 0, 100000);
    const double amplitude =
        check_range("gain over the channel's scale", gain / work.scale, 0.0, 1e6);
    work.set_level(level_db);
    std::vector<gr_complex> samples;
    samples.reserve(n_blocks * n_tx() * work.block_len);
    for (size_t block = 0; block < n_blocks; ++block, symbols += work.errors.size()) {
        work.force_zeros(symbols);
        scale_samples(work.x.data(), work.x.size(), amplitude);
        spectra last = work.x;
        for (int step = 0; step < steps; ++step) {
            const float momentum = std::max(step - 1.0F, 0.0F) / (step + 2.0F);
            for (size_t i = 0; i < last.size(); ++i) {
                const gr_complex now = work.x.data()[i];
                work.x.data()[i] += momentum * (now - last.data()[i]);
                last.data()[i] = now;
            }
            std::copy_n(symbols, work.errors.size(), work.errors.data());
            scale_samples(work.errors.data(), work.errors.size(), -amplitude);
            work.channel.accumulate(work.x.data(), work.errors);
            work.preconditioner.accumulate(work.errors.data(), work.x);
            for (int n = 0; n < n_tx(); ++n)
                work.clip(n);
        }
        work.append_samples(samples);
    }
    return samples;
}

} // namespace gr::drip
