// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/guided_calibration.h>

#include "calibration/follow/echo_comparison.h"
#include "calibration/measure/added_echo.h"
#include "calibration/measure/calibration_estimator.h"
#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/clipping.h"
#include "dsp/stream_math.h"
#include "phy/frame_sampler.h"

#include <spdlog/fmt/fmt.h>

#include <utility>

namespace gr::drip {
namespace {

constexpr double probe_amplitude = 0.25; // a transmitter's default
constexpr int unread_frames = 2;         // the burst's first and last
constexpr double least_reference_snr_db = 25.0;
constexpr double least_cable_over_leakage_db = 20.0;
constexpr double least_reflector_over_room_db = -30.0;
constexpr double most_reflector_residual_db = -17.0;
constexpr double least_share_beyond_drift = 0.1;
constexpr double most_disagreement_deg = 25.0; // mutual coupling gives about 10

//! Each chain's phase in \p other less that in \p first, about their mean.
std::vector<double> phase_differences_deg(const std::vector<chain_response>& first,
                                          const std::vector<chain_response>& other)
{
    std::vector<double> differences(first.size());
    cdouble sum = 0.0;
    for (size_t k = 0; k < first.size(); ++k) {
        differences[k] = other[k].phase_deg - first[k].phase_deg;
        sum += std::polar(1.0, to_radians(differences[k]));
    }
    for (double& difference : differences)
        difference = std::remainder(difference - to_degrees(std::arg(sum)), 360.0);
    return differences;
}

calibration mean_of_places(const std::vector<calibration>& places)
{
    calibration mean = places.front();
    const double share = 1.0 / static_cast<double>(places.size());
    for (const calibration& place : places) {
        for (const auto side : { &calibration::tx, &calibration::rx }) {
            const auto& first = places.front().*side;
            const auto offsets_deg = phase_differences_deg(first, place.*side);
            for (size_t k = 0; k < first.size(); ++k) {
                chain_response& chain = (mean.*side)[k];
                chain.gain_db += share * ((place.*side)[k].gain_db - first[k].gain_db);
                chain.phase_deg += share * offsets_deg[k];
                chain.delay_samples +=
                    share * ((place.*side)[k].delay_samples - first[k].delay_samples);
            }
        }
        mean.residual_db = std::max(mean.residual_db, place.residual_db);
    }
    return mean;
}

} // namespace

class guided_calibration::steps
{
public:
    steps(const frame_layout& frame, const echo_options& radio_used, std::string name)
        : layout(channel_sounder::make(frame)->capture_layout()),
          sounder(channel_sounder::make(layout)),
          radio(radio_used),
          device(std::move(name)),
          n_frames(sounder->survey().n_frames),
          sent(sounder->sounding_frame()),
          shaped(sounder->shape(sent, probe_amplitude)),
          cable_gains(radio_used.n_rx, radio_used.n_tx),
          cable_delays(radio_used.n_rx, radio_used.n_tx)
    {
        if (n_frames == 0)
            throw std::invalid_argument(sounder->survey_fault());
    }

    //! The mean of the step's captures, which are then forgotten.
    stream_matrix take_captures()
    {
        if (captures.empty())
            throw std::runtime_error("the step has no capture");
        const std::vector<double> equal(captures.size(), 1.0);
        return weighted_mean(std::exchange(captures, {}), equal);
    }

    added_echo take_difference(const stream_matrix& background, const char* missing)
    {
        stream_matrix after = take_captures();
        if (background.empty())
            throw std::runtime_error(missing);
        return { *sounder, sent, background, std::move(after) };
    }

    void check_heard(const added_echo& added,
                     int path,
                     const char* what,
                     const char* remedy) const
    {
        if (added.snr_db(path) < least_reference_snr_db)
            throw std::runtime_error(fmt::format(
                "receive channel {} does not hear transmit channel {} "
                "through {}, {:.0f} dB above the noise; {}, or raise the transmit gain",
                path / layout.n_tx, path % layout.n_tx, what, least_reference_snr_db,
                remedy));
    }

    void check_cabled(const added_echo& added, int path) const
    {
        check_heard(added, path, "the cable", "check the cable");
        const double margin_db = to_db(std::norm(added.gains[path])) -
                                 to_db(std::norm(added.background_gains[path]));
        if (margin_db < least_cable_over_leakage_db)
            throw std::runtime_error(fmt::format(
                "from transmit channel {} to receive channel {}, the cable is not {:.0f} "
                "dB above what leaked with the antennas off; check it, or attenuate less",
                path % layout.n_tx, path / layout.n_tx, least_cable_over_leakage_db));
    }

    //! Once channel 0 was cabled to each channel of the other side, they give all paths.
    void join_single_cables()
    {
        path_fit paths;
        for (int m = 0; m < radio.n_rx; ++m) {
            for (int n = 0; n < radio.n_tx; ++n) {
                if (cable_gains(m, 0) == 0.0 || cable_gains(0, n) == 0.0 ||
                    cable_gains(0, 0) == 0.0)
                    return;
                paths.gains.push_back(cable_gains(m, 0) * cable_gains(0, n) /
                                      cable_gains(0, 0));
                paths.delays.push_back(cable_delays(m, 0) + cable_delays(0, n) -
                                       cable_delays(0, 0));
            }
        }
        measured = { chains_of_reference(layout, radio, *cable, paths) };
        measured[0].residual_db = to_db(cable_noise);
    }

    const frame_layout layout;
    const std::unique_ptr<channel_sounder> sounder;
    const echo_options radio;
    const std::string device;
    const int n_frames; //!< that are read in each capture
    stream_matrix sent;
    stream_matrix shaped;

    std::vector<stream_matrix> captures;
    stream_matrix open_ports;
    stream_matrix room;
    std::optional<calibration_reference> cable;
    cmatrix cable_gains;
    rmatrix cable_delays;
    double cable_noise = 0.0;          //!< over the gain squared, on the worst path
    std::vector<calibration> measured; //!< one for cables, or one per place
};

guided_calibration::guided_calibration(const frame_options& frame,
                                       const array_geometry& arrays,
                                       double freq_hz,
                                       const std::string& device)
{
    const frame_layout layout(frame);
    const echo_options radio{ arrays, frame.samp_rate, freq_hz };
    radio.validate();
    check_count("the arrays' n_tx", arrays.n_tx, frame.n_tx, frame.n_tx);
    d_steps = std::make_unique<steps>(layout, radio, device);
}

guided_calibration::~guided_calibration() = default;

matrix<gr_complex> guided_calibration::burst() const
{
    const stream_matrix& shaped = d_steps->shaped;
    const int period = d_steps->layout.frame_samples();
    stream_matrix frames(shaped.rows(), (d_steps->n_frames + unread_frames) * period);
    for (int n = 0; n < frames.rows(); ++n)
        for (int first = 0; first < frames.cols(); first += period)
            std::copy_n(shaped.row(n), shaped.cols(), frames.row(n) + first);
    return frames;
}

void guided_calibration::add_capture(const matrix<gr_complex>& samples,
                                     double offset_samples)
{
    const frame_layout& layout = d_steps->layout;
    const int n_rx = d_steps->radio.n_rx;
    check_count("the capture's number of rows", samples.rows(), n_rx, n_rx);
    check_count("the capture's length", samples.cols(),
                (d_steps->n_frames + unread_frames) * layout.frame_samples(), INT32_MAX);
    check_range("offset_samples", offset_samples, -1.0, 1.0);
    if (!(stream_energy(samples.data(), samples.size()) < 1e20))
        throw std::invalid_argument("the capture must be finite");

    frame_sampler sampler(layout);
    std::vector<stream_matrix> frames(d_steps->n_frames,
                                      stream_matrix(n_rx, layout.frame_len));
    for (int m = 0; m < n_rx; ++m) {
        if (clipped_share(samples.row(m), samples.cols()) >= least_clipping_share) {
            d_steps->captures.clear();
            throw std::runtime_error(fmt::format(
                "receive channel {} is clipping; lower the gains, or attenuate more", m));
        }
        for (size_t k = 0; k < frames.size(); ++k)
            sampler.sample(samples.row(m) + (k + 1) * layout.frame_samples(),
                           -offset_samples, frames[k].row(m), layout.frame_len);
    }
    d_steps->captures.push_back(static_part(frames));
}

void guided_calibration::take_open_ports()
{
    d_steps->open_ports = d_steps->take_captures();
}

void guided_calibration::take_cable(std::optional<int> tx,
                                    std::optional<int> rx,
                                    double power_db)
{
    steps& state = *d_steps;
    const int n_tx = state.radio.n_tx;
    const calibration_reference cable{ 0.0, 0.0,
                                       check_range("power_db", power_db, -100.0, 100.0) };
    if (tx.has_value() != rx.has_value() || (tx.value_or(0) != 0 && rx.value_or(0) != 0))
        throw std::invalid_argument("give both tx and rx, one of them 0, or neither");
    const int m = check_count("rx", rx.value_or(0), 0, state.radio.n_rx - 1);
    const int n = check_count("tx", tx.value_or(0), 0, n_tx - 1);
    const added_echo added =
        state.take_difference(state.open_ports, "the open ports must be measured first");
    const int n_paths = static_cast<int>(added.gains.size());
    if (!tx) {
        for (int path = 0; path < n_paths; ++path)
            state.check_cabled(added, path);
        const calibration chains =
            chains_of_reference(state.layout, state.radio, cable, added);
        if (chains.residual_db > -least_cable_over_leakage_db)
            throw std::runtime_error(
                "the signals do not all come through one combiner and "
                "splitter; check the cables");
        state.measured = { chains };
        state.cable = cable;
        return;
    }

    const int cabled = m * n_tx + n;
    const double power = std::norm(added.gains[cabled]);
    for (int path = 0; path < n_paths; ++path)
        if (path != cabled && added.snr_db(path) > least_reference_snr_db &&
            std::norm(added.gains[path]) > from_db(-least_cable_over_leakage_db) * power)
            throw std::runtime_error(
                fmt::format("receive channel {} hears transmit channel {}; only transmit "
                            "channel {} and receive channel {} should be joined",
                            path / n_tx, path % n_tx, n, m));
    state.check_cabled(added, cabled);
    state.cable_gains(m, n) = added.gains[cabled];
    state.cable_delays(m, n) = added.delays[cabled];
    state.cable_noise = std::max(state.cable_noise, added.noise[cabled] / power);
    state.cable = cable;
    state.join_single_cables();
}

void guided_calibration::take_room()
{
    steps& state = *d_steps;
    stream_matrix room = state.take_captures();
    if (state.cable && !state.measured.empty()) {
        const static_echoes echoes =
            measure_room(*state.sounder, state.measured[0], state.sent, room);
        // A single cable that stayed on is one path that reads as the reference did.
        const spectrum gains = gains_at(echoes, 0.0);
        const double amplitude = std::sqrt(from_db(state.cable->power_db));
        const bool is_one_cable =
            std::any_of(
                gains.begin(), gains.end(),
                [&](cdouble gain) { return std::norm(gain / amplitude - 1.0) < 0.01; }) &&
            energy(echoes.response) <
                1.1 * amplitude * amplitude * echoes.response.cols();
        if (is_one_cable || is_still_cabled(echoes, *state.cable))
            throw std::runtime_error(
                "the room reads as the cables did; they must be on for "
                "their step alone, and the antennas for this one");
    }
    state.room = std::move(room);
}

void guided_calibration::check_reflector(const calibration_reference& place) const
{
    d_steps->radio.check_angle("the reflector's angle_deg", place.angle_deg);
    check_range("the reflector's range_m", place.range_m, 0.01, 1e5);
    check_range("the reflector's power_db", place.power_db, -100.0, 100.0);
}

void guided_calibration::take_reflector(const calibration_reference& place)
{
    steps& state = *d_steps;
    check_reflector(place);
    if (state.cable)
        throw std::invalid_argument("the reference is the cables already");
    const added_echo added =
        state.take_difference(state.room, "the room must be measured first");
    const size_t n_paths = added.gains.size();
    for (size_t path = 0; path < n_paths; ++path)
        state.check_heard(added, static_cast<int>(path), "the reflector",
                          "aim it, bring it nearer, check the cables");
    const double over_room_db =
        to_db(energy(added.gains)) - to_db(energy(added.background_gains));
    if (over_room_db < least_reflector_over_room_db ||
        added.beyond_drift < least_share_beyond_drift)
        throw std::runtime_error(
            "the change from the empty room may be the radio's own drift; "
            "aim the reflector, or bring it nearer");
    const calibration chains =
        chains_of_reference(state.layout, state.radio, place, added);
    if (chains.residual_db > most_reflector_residual_db)
        throw std::runtime_error(
            "more than the reflector has changed since the empty room was "
            "measured; leave all else in place, and step well away");
    if (!state.measured.empty())
        for (const auto side : { &calibration::tx, &calibration::rx })
            for (const double offset_deg :
                 phase_differences_deg(state.measured[0].*side, chains.*side))
                if (std::abs(offset_deg) > most_disagreement_deg)
                    throw std::runtime_error(fmt::format(
                        "this place and the first disagree by {:.0f} degrees of phase; "
                        "check both angles, their sign, and the order of the antennas",
                        std::abs(offset_deg)));
    state.measured.push_back(chains);
}

calibration guided_calibration::result() const
{
    const steps& state = *d_steps;
    if (state.measured.empty() || state.room.empty())
        throw std::runtime_error("both a whole reference and the room must be measured");
    calibration chains =
        chain_change(state.radio.n_rx, state.radio.n_tx)
            .applied_to(mean_of_places(state.measured), state.layout.sps);
    chains.device = state.device;
    chains.echoes = measure_room(*state.sounder, chains, state.sent, state.room);
    chains.validate();
    return chains;
}

std::string guided_calibration::warning() const
{
    return weak_echo_warning(result().echoes, d_steps->radio.n_tx);
}

} // namespace gr::drip
