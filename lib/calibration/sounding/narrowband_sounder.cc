// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/sounding/channel_sounder.h"

#include "core/linear_algebra.h"
#include "dsp/raised_cosine.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "phy/burst_shaper.h"

#include <numeric>

namespace gr::drip {
namespace {

void add_multiple(gr_complex* sum, cdouble factor, const gr_complex* addend, int len)
{
    const cdouble weights[] = { 1.0, factor };
    const gr_complex* terms[] = { sum, addend };
    weighted_sum(weights, terms, 2, sum, len);
}

//! The sent frame at each delay: the columns of the least-squares problem.
class delayed_copies
{
public:
    delayed_copies(const stream_matrix& sent, int first_tap, int n_taps)
        : d_len(sent.cols()), d_n_taps(n_taps), d_first_tap(first_tap)
    {
        for (int n = 0; n < sent.rows(); ++n)
            d_rows.push_back(
                repeated(sent, n, 1 - d_first_tap - n_taps, d_len + n_taps - 1));
    }

    int count() const { return static_cast<int>(d_rows.size()) * d_n_taps; }
    int delay(int column) const { return d_first_tap + column % d_n_taps; }
    const gr_complex* operator[](int column) const
    {
        return &d_rows[column / d_n_taps][d_n_taps - 1 - column % d_n_taps];
    }

    cmatrix gram() const
    {
        cmatrix products(count(), count());
        for (int a = 0; a < count(); ++a) {
            // The frame repeats, so only the difference of two delays matters.
            for (int b = 0; b <= a; ++b) {
                products(a, b) = a % d_n_taps > 0 && b % d_n_taps > 0
                                     ? products(a - 1, b - 1)
                                     : inner_product((*this)[a], (*this)[b], d_len);
                products(b, a) = std::conj(products(a, b));
            }
        }
        return products;
    }

    //! With a last column of zeros, for the caller to fill.
    cmatrix matches(const stream_matrix& heard) const
    {
        cmatrix products(count(), heard.rows() + 1);
        for (int m = 0; m < heard.rows(); ++m)
            for (int a = 0; a < count(); ++a)
                products(a, m) = inner_product((*this)[a], heard.row(m), d_len);
        return products;
    }

private:
    int d_len;
    int d_n_taps;
    int d_first_tap;
    std::vector<std::vector<gr_complex>> d_rows;
};

// The mixers' images and the carrier leak of a strong echo would bury weak leakage. They
// repeat with the frame, so averaging does not remove them.
void remove_mixer_products(const delayed_copies& copies,
                           const stream_matrix& sent,
                           const cmatrix& taps,
                           int rx,
                           gr_complex* heard)
{
    const int len = sent.cols();
    const int n_tx = sent.rows();
    const int n_taps = copies.count() / n_tx;
    std::vector<gr_complex> residual(heard, heard + len);
    // Each transmitter's image, then the receiver's, its DC, and the carrier leak.
    stream_matrix products(n_tx + 3, len);
    for (int n = 0; n < n_tx; ++n) {
        for (int a = n * n_taps; a < (n + 1) * n_taps; ++a) {
            add_multiple(residual.data(), -taps(a, rx), copies[a], len);
            add_multiple(products.row(n), std::conj(taps(a, rx)), copies[a], len);
        }
    }
    for (int i = 0; i < len; ++i) {
        for (int n = 0; n < n_tx; ++n)
            products(n, i) = std::conj(products(n, i));
        products(n_tx, i) = std::conj(heard[i] - residual[i]);
        products(n_tx + 1, i) = 1.0F;
        products(n_tx + 2, i) = sent(0, i) == 0.0F ? 0.0F : 1.0F;
    }
    const cmatrix weights =
        fit_rows(products, products.rows(), residual.data(), 1e-4).weights;
    for (int a = 0; a < products.rows(); ++a)
        add_multiple(heard, -weights(a, 0), products.row(a), len);
}

//! Fits in the time domain, to copies of the sounding sequences.
class narrowband_sounder final : public channel_sounder
{
public:
    explicit narrowband_sounder(const frame_layout& layout) : channel_sounder(layout) {}

    frame_layout capture_layout() const override { return d_layout; }

    stream_matrix sounding_frame() const override
    {
        return zero_padded(sounding_sequences(d_layout), d_layout.body_start,
                           d_layout.frame_len);
    }

    stream_matrix shape(stream_matrix& frame, double amplitude) const override
    {
        return burst_shaper(d_layout, amplitude).shape(frame, 0.0, false);
    }

    stream_matrix pilots() const override { return antenna_pilots(d_layout); }

    double pilot_amplitude(const stream_matrix& sent) const override
    {
        return std::abs(sent(0, d_layout.preamble_start));
    }

    path_fit fit_reference(const stream_matrix& sent,
                           const stream_matrix& received,
                           int rx,
                           int lag) const override
    {
        constexpr int half_span = 12; // symbols of the raised cosine
        const int len = d_layout.frame_len;
        std::vector<std::vector<gr_complex>> symbols(d_layout.n_tx);
        for (int n = 0; n < d_layout.n_tx; ++n)
            symbols[n] = repeated(sent, n, -lag - half_span, len + 2 * half_span);
        std::vector<float> pulse(2 * half_span + 1);
        const auto model = [&](int n, double delay, gr_complex* out) {
            for (int k = 0; k <= 2 * half_span; ++k)
                pulse[k] = static_cast<float>(
                    raised_cosine(half_span - k - (delay - lag), d_layout.rolloff));
            correlate_taps(pulse, symbols[n].data(), out, len);
        };
        return fit_paths(received.row(rx), len, model,
                         std::vector<double>(d_layout.n_tx, lag));
    }

    static_echoes measure_echoes(const stream_matrix& sent,
                                 const stream_matrix& received,
                                 const std::vector<int>& lags) const override;

    std::string survey_fault() const override
    {
        constexpr int fewest_taps = 16;
        if (tap_count() >= fewest_taps)
            return {};
        return "the frame is too short to measure the echoes of so many transmit "
               "channels, which may be 32; raise frame_len";
    }

private:
    correlation delay_search() const override
    {
        return { d_layout.body_start, std::min(d_layout.body_len, 512),
                 std::min(d_layout.frame_len, 4096) };
    }

    double half_band() const override
    {
        return std::max((1.0 - d_layout.rolloff) / 2, 0.25);
    }

    int tap_count() const
    {
        constexpr int most_unknowns = 512; // per receive channel; the cost is their cube
        return std::min(most_taps,
                        std::min(d_layout.body_len / 2, most_unknowns) / d_layout.n_tx);
    }
};

static_echoes narrowband_sounder::measure_echoes(const stream_matrix& sent,
                                                 const stream_matrix& received,
                                                 const std::vector<int>& lags) const
{
    const int n_rx = received.rows();
    const int len = d_layout.frame_len;
    const int n_taps = tap_count();
    static_echoes echoes = blank_echoes(n_rx);
    const int n_bins = echoes.response.cols();
    const delayed_copies copies(sent, earliest_echo * n_taps / most_taps, n_taps);
    stream_matrix heard(n_rx, len);
    for (int m = 0; m < n_rx; ++m) {
        // A large DC offset would leak into the first, rough fit.
        const auto row = repeated(received, m, lags[m], len);
        const gr_complex mean(std::accumulate(row.begin(), row.end(), gr_complex()) /
                              static_cast<float>(len));
        std::transform(row.begin(), row.end(), heard.row(m),
                       [mean](gr_complex symbol) { return symbol - mean; });
    }

    cmatrix gram = copies.gram();
    for (int a = 0; a < gram.rows(); ++a)
        gram(a, a) = gram(a, a) * (1.0 + 1e-6) + 1e-20;
    const cmatrix rough = solve_hermitian(gram, copies.matches(heard));
    for (int m = 0; m < n_rx; ++m)
        remove_mixer_products(copies, sent, rough, m, heard.row(m));
    // The last column asks how much noise reaches the mean of one path's bins.
    cmatrix matches = copies.matches(heard);
    for (int a = 0; a < n_taps; ++a)
        for (const cdouble bin : spectrum_of_delay(copies.delay(a), n_bins))
            matches(a, n_rx) += bin.real() / n_bins;
    const cmatrix taps = solve_hermitian(gram, matches);
    double noise_gain = 0.0;
    for (int a = 0; a < n_taps; ++a)
        noise_gain += n_bins * (matches(a, n_rx) * taps(a, n_rx)).real();

    for (int m = 0; m < n_rx; ++m) {
        double power = 0.0;
        for (int a = 0; a < copies.count(); ++a) {
            add_multiple(heard.row(m), -taps(a, m), copies[a], len);
            power += std::norm(taps(a, m)) / d_layout.n_tx;
            add_echo(echoes.response, m * d_layout.n_tx + a / n_taps, taps(a, m),
                     lags[m] + copies.delay(a));
        }
        const double noise = stream_energy(heard.row(m), len) / (len - copies.count());
        echoes.noise.insert(echoes.noise.end(), d_layout.n_tx,
                            with_noise_floor(noise * noise_gain, power));
    }
    return echoes;
}

} // namespace

std::unique_ptr<channel_sounder> make_narrowband_sounder(const frame_layout& layout)
{
    return std::make_unique<narrowband_sounder>(layout);
}

} // namespace gr::drip
