// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/front_ends.h"

#include "core/units.h"
#include "sim/usrp/impairments.h"

#include <gnuradio/drip/gaussian_noise.h>

#include <utility>

namespace gr::drip::sim {
namespace {

//! Keeps the draws for different quantities apart.
enum quantity : uint8_t {
    cable_gain,
    cable_phase,
    cable_delay,
    lo_phase,
    start_phase,
    start_gain,
    start_delay,
    start_skew,
    stage_phase,
    stage_gain,
    gain_slope,
    phase_noise,
    phase_drift,
    phase_wobble,
    image_phase,
    spur_phase,
    settling_phase,
    coupling_phase,
    leakage_phase,
};

// Each spread is the most by which a draw differs from zero.
constexpr double cable_spread_s = 0.25e-9;
constexpr double start_spread_deg = 2.0;
constexpr double start_spread_db = 0.3;
constexpr double start_spread_samples = 0.5; // common to a direction's chains
constexpr double start_skew_s = 0.25e-9;
constexpr double gain_stage_db = 8.0; // the gain switches to another stage this often
constexpr double stage_spread_deg = 30.0;
constexpr double stage_spread_db = 0.3;
constexpr double slope_spread_deg_per_db = 0.5;
constexpr double b210_jump_gain_db = 34.0;
constexpr double b210_jump_deg = 177.0;

constexpr double wobble_step_s = 5e-3;
constexpr double unlocked_wobble_deg = 90.0;
constexpr double unlocked_cycles_per_sample = 0.013;
constexpr double reference_error = 2e-6;

constexpr double neighbour_coupling_db = -25.0;
constexpr double adc_noise_dbfs = -72.0;
constexpr int most_half_bands = 3;
constexpr double half_band_delay_samples = 23.0; // at its output
constexpr double settled_after = 12.0;           // time constants

double amplitude_of(double db) { return std::sqrt(from_db(db)); }

uint64_t key_of(direction way, int index)
{
    return 2 * static_cast<uint64_t>(index) + way;
}

cdouble phasor_at(double cycles_per_sample, int64_t sample)
{
    const double cycles = cycles_per_sample * static_cast<double>(sample);
    return std::polar(1.0, 2 * pi * (cycles - std::floor(cycles)));
}

//! Gains and delays have a mean of 0, so that the scenario's levels and delay hold.
std::vector<chain_response>
draw_chains(int count, const simulation_settings& spread, gaussian_noise& random)
{
    const auto uniform = [&](double most) { return most * std::arg(random.next()) / pi; };
    std::vector<chain_response> chains(count);
    chain_response mean;
    for (chain_response& chain : chains) {
        chain = { uniform(spread.gain_error_db), uniform(spread.phase_error_deg),
                  uniform(spread.delay_skew_samples) };
        mean.gain_db += chain.gain_db / count;
        mean.delay_samples += chain.delay_samples / count;
    }
    for (chain_response& chain : chains) {
        chain.gain_db -= mean.gain_db;
        chain.delay_samples -= mean.delay_samples;
    }
    return chains;
}

} // namespace

front_ends::front_ends(const settings& options)
    : d_device(options.device),
      d_profile(d_device.profile),
      d_spread(options.world.simulation),
      d_n_elements{ options.world.designer.n_tx, options.world.designer.n_rx },
      d_lab_seed(options.world.seed),
      d_start_seed(options.start_seed + (options.user ? (*options.user + 1ULL) << 56 : 0))
{
    if (!d_profile.is_ideal())
        return;
    gaussian_noise random(d_start_seed);
    for (const direction way : { tx, rx })
        d_ideal_chains[way] = draw_chains(d_n_elements[way], d_spread, random);
}

//! The scenario's errors are a USRP's cables, and new at each start of the ideal radio.
chain_response front_ends::cable(direction way, int element, double samp_rate) const
{
    if (d_profile.is_ideal())
        return d_ideal_chains[way][element];
    const auto drawn = [&](quantity what) {
        return draw({ d_lab_seed, what, key_of(way, element) });
    };
    return { d_spread.gain_error_db * drawn(cable_gain),
             d_spread.phase_error_deg * drawn(cable_phase),
             (d_spread.delay_skew_samples + cable_spread_s * samp_rate) *
                 drawn(cable_delay) };
}

double front_ends::lo_phase_deg(direction way, int chain, const chain_state& state) const
{
    const uint64_t lo = key_of(way, chain / d_profile.chains_per_lo);
    if (d_profile.timed_tuning && state.tuned_on_time)
        return 180 *
               draw({ d_lab_seed, lo_phase, lo, static_cast<uint64_t>(state.lo_hz) });
    return 180 * d_device.scales.restart *
           draw({ d_start_seed, lo_phase, lo, state.tunings });
}

chain_response front_ends::response(direction way,
                                    int chain,
                                    const conditions& lab,
                                    double samp_rate) const
{
    const chain_state& state = lab.chains[way][chain];
    const uint64_t key = key_of(way, chain);
    const auto of_start = [&](quantity what, uint64_t whose) {
        return d_device.scales.restart * draw({ d_start_seed, what, whose });
    };
    const auto of_gain = [&](quantity what, double stage) {
        return d_device.scales.gain_phase *
               draw({ d_lab_seed, what, key, static_cast<uint64_t>(stage) });
    };
    const double stage = state.gain_db / gain_stage_db;
    const double raised_db = state.gain_db - d_device.nominal_gains_db[way];

    chain_response total = cable(way, state.element, samp_rate);
    total.gain_db += raised_db + state.faults.gain_db +
                     start_spread_db * of_start(start_gain, key) +
                     stage_spread_db * of_gain(stage_gain, stage);
    total.phase_deg += lo_phase_deg(way, chain, state) + state.faults.phase_deg +
                       start_spread_deg * of_start(start_phase, key) +
                       stage_spread_deg * of_gain(stage_phase, stage) +
                       slope_spread_deg_per_db * raised_db * of_gain(gain_slope, 0);
    if (d_profile.is_b2xx() && way == rx && chain == 1 &&
        state.gain_db >= b210_jump_gain_db)
        total.phase_deg += b210_jump_deg * d_device.scales.gain_phase;
    total.phase_deg = std::remainder(total.phase_deg, 360.0);
    total.delay_samples += d_profile.latency_samples +
                           start_spread_samples * of_start(start_delay, way) +
                           start_skew_s * samp_rate * of_start(start_skew, key);
    return total;
}

double front_ends::drift_deg(direction way, int chain, double time_s) const
{
    return d_device.scales.drift * d_profile.flaws.drift_deg *
           wander(d_start_seed, phase_drift, key_of(way, chain / d_profile.chains_per_lo),
                  time_s / drift_step_s);
}

std::vector<float> front_ends::droop_taps(int decimation) const
{
    if (d_device.scales.droop == 0.0)
        return { 1.0F };
    // 1 - a u - b u^2, with u = 1 - cos(2 pi f), meets the droop at two frequencies.
    const auto point = [&](double freq) {
        const double u = 1 - std::cos(2 * pi * freq);
        const double gain =
            std::pow(d_profile.droop(decimation, freq), d_device.scales.droop);
        return std::pair(u, (1 - gain) / u);
    };
    const auto [u_low, slope_low] = point(0.2);
    const auto [u_high, slope_high] = point(0.35);
    const double b = (slope_high - slope_low) / (u_high - u_low);
    const double a = slope_low - b * u_low;
    const auto outer = static_cast<float>(-b / 4);
    const auto inner = static_cast<float>(a / 2 + b);
    return { outer, inner, 1 - 2 * (outer + inner), inner, outer };
}

double
front_ends::offset_hz(direction way, int chain, const conditions& lab, double rate) const
{
    const chain_state& state = lab.chains[way][chain];
    double offset = state.centre_hz() - lab.chains[tx].front().centre_hz();
    if (state.faults.lo_unlocked)
        offset += unlocked_cycles_per_sample * rate * static_cast<double>(1 + way);
    const size_t board = chain / d_profile.front_ends.size();
    if (lab.own_reference || lab.ref_unlocked)
        offset += reference_error * state.lo_hz * static_cast<double>(board) /
                  d_device.n_boards;
    return way == tx ? offset : -offset;
}

void front_ends::oscillate(direction way,
                           int chain,
                           const conditions& lab,
                           cdouble factor,
                           const sample_run& run) const
{
    const chain_state& state = lab.chains[way][chain];
    const double shift = offset_hz(way, chain, lab, run.samp_rate) / run.samp_rate;
    if (state.faults.dead || (way == tx && !state.on_antenna_port) ||
        std::abs(shift) > 0.5) {
        std::fill_n(run.samples, run.count, 0.0F);
        return;
    }
    const uint64_t lo = key_of(way, chain / d_profile.chains_per_lo);
    const double noise_deg = d_device.scales.phase_noise *
                             d_profile.flaws.phase_noise_deg * state.lo_hz /
                             phase_noise_freq_hz;
    const double wobble_deg =
        state.faults.lo_unlocked ? unlocked_wobble_deg : state.faults.unstable_deg;
    const auto at_knot = [&](int64_t knot, double time_s) {
        double deg =
            noise_deg * wander(d_start_seed, phase_noise, lo, static_cast<double>(knot)) +
            drift_deg(way, chain, time_s);
        if (wobble_deg > 0.0)
            deg += wobble_deg * wander(d_start_seed, phase_wobble, key_of(way, chain),
                                       time_s / wobble_step_s);
        return gr_complex(factor) * std::polar(1.0F, static_cast<float>(to_radians(deg)));
    };
    if (noise_deg > 0.0 || wobble_deg > 0.0 ||
        d_device.scales.drift * d_profile.flaws.drift_deg > 0.0)
        multiply_by_knots(run, at_knot);
    else if (factor != 1.0)
        scale_samples(run.samples, run.count, factor);
    if (shift == 0.0)
        return;
    cdouble phasor = phasor_at(shift, run.first);
    const cdouble advance = phasor_at(shift, 1);
    for (size_t i = 0; i < run.count; ++i, phasor *= advance)
        run.samples[i] *= gr_complex(phasor);
}

void front_ends::mix(direction way,
                     int chain,
                     const conditions& lab,
                     const sample_run& run) const
{
    const chain_state& state = lab.chains[way][chain];
    const auto phasor = [&](quantity what, double amplitude) {
        return std::polar(amplitude, pi * draw({ d_lab_seed, what, key_of(way, chain) }));
    };
    const flaw_scales& scales = d_device.scales;
    const double spur_amplitude =
        way == tx ? scales.carrier * nominal_amplitude *
                        amplitude_of(d_profile.flaws.carrier_dbc)
                  : scales.dc * amplitude_of(d_profile.flaws.dc_dbfs) +
                        state.faults.dc_amplitude;
    // The spur lies at the LO and the image beyond it. Out of band they are filtered.
    const double lo = -state.centre_offset_hz / run.samp_rate;
    const gr_complex spur(phasor(spur_phase, std::abs(lo) < 0.5 ? spur_amplitude : 0.0));
    const gr_complex image(
        phasor(image_phase, std::abs(lo) < 0.25
                                ? scales.image * amplitude_of(d_profile.flaws.image_dbc)
                                : 0.0));
    if (spur == 0.0F && image == 0.0F)
        return;
    if (lo == 0.0)
        return add_image_and_spur(run, image, spur);
    cdouble lo_phasor = phasor_at(lo, run.first);
    const cdouble advance = phasor_at(lo, 1);
    for (size_t i = 0; i < run.count; ++i, lo_phasor *= advance)
        run.samples[i] +=
            (image * std::conj(run.samples[i]) * gr_complex(lo_phasor) + spur) *
            gr_complex(lo_phasor);
}

void front_ends::settle(int chain, const sample_run& run) const
{
    const double time_constant =
        d_device.scales.transient * d_profile.flaws.settling_s * run.samp_rate;
    const double start_rad = draw({ d_lab_seed, settling_phase, key_of(tx, chain) });
    for (size_t i = 0; i < run.count; ++i) {
        const double age = static_cast<double>(run.first) + static_cast<double>(i) + 0.5;
        if (age >= settled_after * time_constant)
            return;
        const double left = std::exp(-age / time_constant);
        run.samples[i] *= gr_complex(std::polar(1 - left, start_rad * left));
    }
}

int64_t front_ends::cut_tail_samples(int decimation) const
{
    // The delays of the half-band filters in use, of which each is twice as fast.
    double held = 0.0;
    for (int stage = 1; stage <= most_half_bands && decimation % (1 << stage) == 0;
         ++stage)
        held += half_band_delay_samples / (1 << stage);
    return std::llround(d_device.scales.cut_tail * held);
}

cmatrix front_ends::coupling(direction way) const
{
    const int count = d_n_elements[way];
    const double neighbour =
        d_device.scales.coupling * amplitude_of(neighbour_coupling_db);
    cmatrix coupled(count, count, 1.0);
    for (int a = 0; a < count; ++a)
        for (int b = 0; b < a; ++b)
            coupled(a, b) = coupled(b, a) = std::polar(
                neighbour / (a - b), pi * draw({ d_lab_seed, coupling_phase,
                                                 key_of(way, a), key_of(way, b) }));
    return coupled;
}

int front_ends::n_leakage_paths() const
{
    return d_profile.is_ideal() ? 1 : static_cast<int>(leakage_delays_s.size());
}

cmatrix front_ends::leakage() const
{
    const int n_paths = n_leakage_paths();
    gaussian_noise ideal_phases(d_lab_seed, 1);
    cmatrix paths(d_n_elements[rx], n_paths * d_n_elements[tx]);
    for (int m = 0; m < paths.rows(); ++m)
        for (int k = 0; k < paths.cols(); ++k)
            paths(m, k) = std::polar(
                amplitude_of(d_spread.leakage_db + leakage_paths_db[k % n_paths]) *
                    (k % n_paths == 0 ? 1.0 : d_device.scales.leakage_spread),
                d_profile.is_ideal() ? std::arg(cdouble(ideal_phases.next()))
                                     : pi * draw({ d_lab_seed, leakage_phase,
                                                   key_of(rx, m), key_of(tx, k) }));
    return paths;
}

double front_ends::adc_noise_power() const
{
    return std::pow(d_device.scales.adc_noise, 2) * from_db(adc_noise_dbfs);
}

} // namespace gr::drip::sim
