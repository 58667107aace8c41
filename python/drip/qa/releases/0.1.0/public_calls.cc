// SPDX-License-Identifier: GPL-3.0-or-later
// Written by cpp_calls.py.
#include <gnuradio/drip/aclr_meter.h>
#include <gnuradio/drip/aclr_statistics.h>
#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/amplifier_fit.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/array.h>
#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/channel_collector.h>
#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/drip/echo_model.h>
#include <gnuradio/drip/frame_format.h>
#include <gnuradio/drip/frame_receiver.h>
#include <gnuradio/drip/frame_transmitter.h>
#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/hpa.h>
#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/link_meter.h>
#include <gnuradio/drip/link_statistics.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/measured_amplifier.h>
#include <gnuradio/drip/metrics.h>
#include <gnuradio/drip/multiuser_channel.h>
#include <gnuradio/drip/mvdr_beamformer.h>
#include <gnuradio/drip/papr_meter.h>
#include <gnuradio/drip/papr_statistics.h>
#include <gnuradio/drip/pulse.h>
#include <gnuradio/drip/radar_detector.h>
#include <gnuradio/drip/radar_frontend.h>
#include <gnuradio/drip/radar_scene.h>
#include <gnuradio/drip/radar_tracker.h>
#include <gnuradio/drip/receive_beamformer.h>
#include <gnuradio/drip/reflector_detector.h>
#include <gnuradio/drip/scenario.h>
#include <gnuradio/drip/scene.h>
#include <gnuradio/drip/scene_source.h>
#include <gnuradio/drip/sensing_controller.h>
#include <gnuradio/drip/sequence_generator.h>
#include <gnuradio/drip/sigmf_player.h>
#include <gnuradio/drip/sigmf_recorder.h>
#include <gnuradio/drip/sinr_estimator.h>
#include <gnuradio/drip/sinr_statistics.h>
#include <gnuradio/drip/tracker.h>
#include <gnuradio/drip/user_equalizer.h>

#include <iostream>
#include <type_traits>

namespace gr::drip::released {

template <typename T>
T marked(int place)
{
    if constexpr (std::is_same_v<T, bool>)
        return place % 2 == 1;
    else if constexpr (std::is_arithmetic_v<T>)
        return static_cast<T>(place);
    else if constexpr (std::is_same_v<T, std::string>)
        return std::to_string(place);
    else if constexpr (std::is_same_v<T, std::vector<double>>)
        return T(place);
    else
        return T();
}

template <typename T>
void show(const char* name, const T& usual, const T& filled)
{
    if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>)
        std::cout << name << ' ' << usual << ' ' << filled << '\n';
    else if constexpr (std::is_same_v<T, std::vector<double>>)
        std::cout << name << ' ' << usual.size() << ' ' << filled.size() << '\n';
}

#define MARK(field) marked<decltype(T::field)>(++place)
#define SHOW(field) show(#field, T{}.field, filled.field)

void call0(int n_channels, const drip::aclr_options & options) { (void)drip::aclr_statistics(n_channels, options); }
void call1(drip::aclr_statistics& self, const gr_complex *const * streams, size_t n_samples) { (void)self.add(streams, n_samples); }
drip::aclr_reading call2(const drip::aclr_statistics& self) { return self.reading(); }
drip::aclr_reading call3(drip::aclr_statistics& self) { return self.end_interval(); }
void call4(drip::aclr_statistics& self) { (void)self.reset(); }
void call5(drip::aclr_statistics& self) { (void)self.restart_streams(); }
drip::aclr_meter::sptr call6(int n_channels, const drip::aclr_options & options) { return drip::aclr_meter::make(n_channels, options); }
drip::aclr_meter::sptr call7(int n_channels, const drip::aclr_options & options, int interval) { return drip::aclr_meter::make(n_channels, options, interval); }
drip::aclr_reading call8(const drip::aclr_meter& self) { return self.reading(); }
void call9(drip::aclr_meter& self) { (void)self.reset(); }
void call10(const drip::measured_amplifier& self) { (void)self.validate(); }
drip::measured_amplifier call11(const std::string & text) { return drip::parse_amplifier(text); }
std::string call12(const drip::measured_amplifier & measured) { return drip::to_json(measured); }
drip::measured_amplifier call13(const std::string & path) { return drip::read_amplifier(path); }
void call14(const std::string & path, const drip::measured_amplifier & measured) { (void)drip::write_amplifier(path, measured); }
bool call15(const drip::amplifier_options& self) { return self.is_measured(); }
void call16(const drip::amplifier_options& self) { (void)self.validate(); }
void call17(const drip::amplifier_options & options) { (void)drip::amplifier(options); }
void call18(const drip::measured_amplifier & measured, const std::string & model, double level_db) { (void)drip::amplifier(measured, model, level_db); }
size_t call19(drip::amplifier& self, const gr_complex * in, gr_complex * out, size_t n_samples) { return self.process(in, out, n_samples); }
void call20(drip::amplifier& self, const gr_complex * in, gr_complex * out, size_t n_samples) { (void)self.process_burst(in, out, n_samples); }
int call21(const drip::amplifier& self) { return self.delay_samples(); }
void call22(drip::amplifier& self) { (void)self.reset(); }
void call23(drip::amplifier& self, double level_db) { (void)self.set_level_db(level_db); }
const drip::amplifier_options & call24(const drip::amplifier& self) { return self.options(); }
drip::aligned_captures call25(const std::vector<gr_complex> & input, const std::vector<gr_complex> & output) { return drip::align_captures(input, output); }
drip::amplifier_fit call26(const drip::aligned_captures & captures) { return drip::fit_amplifier(captures); }
drip::amplifier_fit call27(const drip::aligned_captures & captures, const drip::amplifier_fit_options & options) { return drip::fit_amplifier(captures, options); }
std::vector<reflector> call28(const drip::scene& self) { return self.reflectors(); }
void call29(const drip::scene& self) { (void)self.validate(); }
std::vector<cdouble> call30(const drip::array_geometry& self, double angle_deg) { return self.tx_steering(angle_deg); }
std::vector<cdouble> call31(const drip::array_geometry& self, double angle_deg) { return self.rx_steering(angle_deg); }
void call32(const drip::array_geometry& self) { (void)self.validate(); }
std::vector<cdouble> call33(int n_antennas, double angle_deg) { return drip::steering_vector(n_antennas, angle_deg); }
std::vector<cdouble> call34(int n_antennas, double angle_deg, double spacing) { return drip::steering_vector(n_antennas, angle_deg, spacing); }
drip::cmatrix call35(const drip::cmatrix & gram) { return drip::echo_combiner(gram); }
drip::cmatrix call36(const drip::array_geometry & array, const drip::scene & scene, const drip::cmatrix & x) { return drip::echo_gram(array, scene, x); }
std::vector<double> call37(const drip::array_geometry & array, const drip::scene & scene, const drip::cmatrix & x) { return drip::sinr_db(array, scene, x); }
drip::cdouble call38(const drip::chain_response& self) { return self.factor(); }
bool call39(const drip::calibration& self) { return self.empty(); }
std::vector<std::string> call40(const drip::calibration& self, const std::string & device_now, double freq_now_hz, double rate_now) { return self.mismatches(device_now, freq_now_hz, rate_now); }
void call41(const drip::calibration& self) { (void)self.validate(); }
drip::calibration call42(const std::string & json) { return drip::parse_calibration(json); }
std::string call43(const drip::calibration & measured) { return drip::to_json(measured); }
drip::calibration call44(const std::string & path) { return drip::read_calibration(path); }
void call45(const std::string & path, const drip::calibration & measured) { (void)drip::write_calibration(path, measured); }
drip::channel_collector::sptr call46(int n_users, int n_tx) { return drip::channel_collector::make(n_users, n_tx); }
drip::channel_collector::sptr call47(int n_users, int n_tx, int timeout_frames, double min_change_db) { return drip::channel_collector::make(n_users, n_tx, timeout_frames, min_change_db); }
std::vector<bool> call48(const drip::channel_collector& self) { return self.present(); }
uint64_t call49(const drip::channel_collector& self) { return self.bad_messages(); }
drip::channel_source::sptr call50(const std::vector<cmatrix> & channels) { return drip::channel_source::make(channels); }
drip::channel_source::sptr call51(const std::vector<cmatrix> & channels, bool repeat) { return drip::channel_source::make(channels, repeat); }
void call52(drip::channel_source& self, const std::vector<cmatrix> & channels) { (void)self.set_channels(channels); }
size_t call53(const drip::channel_source& self) { return self.index(); }
void call54(const std::string & name) { (void)drip::constellation(name); }
const std::string & call55(const drip::constellation& self) { return self.name(); }
int call56(const drip::constellation& self) { return self.bits_per_symbol(); }
const std::vector<gr_complex> & call57(const drip::constellation& self) { return self.points(); }
unsigned int call58(const drip::constellation& self, gr_complex sample) { return self.decide(sample); }
void call59(const drip::pulse& self) { (void)self.validate(); }
void call60(const drip::designer_options& self) { (void)self.validate(); }
const char * call61(drip::design_status status) { return drip::to_string(status); }
void call62(const drip::designer_options & options) { (void)drip::designer(options); }
void call63(drip::designer& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call64(drip::designer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call65(drip::designer& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call66(drip::designer& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call67(drip::designer& self, std::optional<double> gain) { (void)self.set_gain(gain); }
const drip::designer_options & call68(const drip::designer& self) { return self.options(); }
const drip::scene & call69(const drip::designer& self) { return self.scene(); }
const drip::cmatrix & call70(const drip::designer& self) { return self.channel(); }
const drip::cmatrix & call71(const drip::designer& self) { return self.reference(); }
double call72(drip::designer& self) { return self.gain(); }
drip::design_result call73(drip::designer& self, const gr_complex * symbols, size_t n_blocks) { return self.design(symbols, n_blocks); }
drip::design_result call74(drip::designer& self, const std::vector<gr_complex> & symbols) { return self.design(symbols); }
void call75(drip::designer& self, const gr_complex *const * symbols, gr_complex *const * antennas, size_t n_blocks, drip::design_reports & reports) { (void)self.design_streams(symbols, antennas, n_blocks, reports); }
void call76(drip::designer& self, const gr_complex *const * symbols, gr_complex *const * antennas, size_t n_blocks, drip::design_reports & reports, const drip::stream_context & context) { (void)self.design_streams(symbols, antennas, n_blocks, reports, context); }
drip::stream_windows call77(const drip::designer& self) { return self.windows(); }
drip::cost_certificate call78(drip::designer& self, const drip::cmatrix & symbols, const drip::cmatrix & x) { return self.certify(symbols, x); }
drip::cmatrix call79(int n_tx, int block_len) { return drip::chirp_reference(n_tx, block_len); }
drip::cmatrix call80(int n_tx, int block_len) { return drip::orthogonal_lfm_reference(n_tx, block_len); }
double call81(const drip::cmatrix & channel, int block_len) { return drip::zf_gain(channel, block_len); }
drip::cmatrix call82(const drip::cmatrix & channel, const drip::cmatrix & symbols) { return drip::zf_waveform(channel, symbols); }
drip::cmatrix call83(const drip::cmatrix & channel, const drip::cmatrix & symbols, double level_db) { return drip::clipped_zf_waveform(channel, symbols, level_db); }
std::vector<std::string> call84() { return drip::simd_targets(); }
void call85(const std::string & name) { (void)drip::set_simd_target(name); }
uint64_t call86() { return drip::kernel_multiplies(); }
void call87(uint64_t seed) { (void)drip::gaussian_noise(seed); }
void call88(uint64_t seed, uint64_t stream) { (void)drip::gaussian_noise(seed, stream); }
void call89(drip::gaussian_noise& self, gr_complex * samples, size_t n_samples, double power) { (void)self.add(samples, n_samples, power); }
gr_complex call90(drip::gaussian_noise& self) { return self.next(); }
void call91(const drip::downlink_options& self) { (void)self.validate(); }
void call92(const drip::downlink_options & options) { (void)drip::downlink_channel(options); }
void call93(const drip::downlink_options & options, const std::vector<reflector> & reflectors) { (void)drip::downlink_channel(options, reflectors); }
const drip::cmatrix & call94(const drip::downlink_channel& self) { return self.channel(); }
const drip::downlink_options & call95(const drip::downlink_channel& self) { return self.options(); }
void call96(drip::downlink_channel& self) { (void)self.fade(); }
void call97(drip::downlink_channel& self, const std::vector<reflector> & reflectors) { (void)self.set_reflectors(reflectors); }
void call98(drip::downlink_channel& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call99(const drip::cmatrix & weights, const gr_complex *const * in, gr_complex *const * out, size_t n_samples) { (void)drip::mix_streams(weights, in, out, n_samples); }
double call100(const drip::cmatrix & channel, double snr_db) { return drip::stream_noise_power(channel, snr_db); }
double call101(const drip::echo_options& self, const drip::reflector & reflector) { return self.echo_delay_samples(reflector); }
double call102(const drip::echo_options& self, const drip::reflector & reflector) { return self.doppler_hz(reflector); }
void call103(const drip::echo_options& self) { (void)self.validate(); }
void call104(const drip::echo_options& self, const std::vector<reflector> & reflectors) { (void)self.check_reflectors(reflectors); }
void call105(const drip::echo_options & options) { (void)drip::echo_model(options); }
void call106(const drip::echo_options & options, uint64_t seed) { (void)drip::echo_model(options, seed); }
void call107(drip::echo_model& self, const std::vector<reflector> & reflectors) { (void)self.set_reflectors(reflectors); }
void call108(drip::echo_model& self, const gr_complex *const * tx, gr_complex *const * rx, size_t n_samples) { (void)self.process(tx, rx, n_samples); }
void call109(const drip::frame_options& self) { (void)self.validate(); }
void call110(const drip::frame_options & options) { (void)drip::frame_layout(options); }
int call111(const drip::frame_layout& self) { return self.postamble_start(); }
int call112(const drip::frame_layout& self) { return self.payload_len(); }
int call113(const drip::frame_layout& self) { return self.frame_samples(); }
double call114(const drip::frame_layout& self) { return self.frame_s(); }
int call115(const drip::frame_layout& self, int bits_per_symbol) { return self.payload_bytes(bits_per_symbol); }
const char * call116(drip::frame_kind kind) { return drip::to_string(kind); }
drip::frame_kind call117(const std::string & name) { return drip::parse_frame_kind(name); }
drip::frame_receiver::sptr call118(const drip::frame_options & frame, int user) { return drip::frame_receiver::make(frame, user); }
drip::receiver_reading call119(const drip::frame_receiver& self) { return self.reading(); }
void call120(drip::frame_receiver& self) { (void)self.reset(); }
drip::frame_transmitter::sptr call121(const drip::frame_options & frame, const drip::designer_options & design) { return drip::frame_transmitter::make(frame, design); }
drip::frame_transmitter::sptr call122(const drip::frame_options & frame, const drip::designer_options & design, const drip::transmitter_options & options) { return drip::frame_transmitter::make(frame, design, options); }
bool call123(drip::frame_transmitter& self, int user, const std::vector<uint8_t> & pdu) { return self.send(user, pdu); }
size_t call124(drip::frame_transmitter& self, int user) { return self.pending_bytes(user); }
void call125(drip::frame_transmitter& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call126(drip::frame_transmitter& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call127(drip::frame_transmitter& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call128(drip::frame_transmitter& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call129(drip::frame_transmitter& self, std::optional<double> gain) { (void)self.set_gain(gain); }
void call130(drip::frame_transmitter& self, int n_frames) { (void)self.sound(n_frames); }
void call131(drip::frame_transmitter& self, double time_s) { (void)self.set_start_time(time_s); }
drip::transmitter_reading call132(const drip::frame_transmitter& self) { return self.reading(); }
uint64_t call133(const drip::frame_transmitter& self) { return self.bad_messages(); }
drip::hpa::sptr call134(int n_channels, const drip::amplifier_options & options) { return drip::hpa::make(n_channels, options); }
drip::hpa::sptr call135(int n_channels, const drip::amplifier_options & options, int interval) { return drip::hpa::make(n_channels, options, interval); }
void call136(drip::hpa& self, double level_db) { (void)self.set_level_db(level_db); }
double call137(const drip::hpa& self) { return self.clipped_share(); }
int call138(const drip::hpa& self) { return self.delay_samples(); }
void call139(int n_users, const std::string & constellation) { (void)drip::link_statistics(n_users, constellation); }
void call140(drip::link_statistics& self, const gr_complex *const * received, const gr_complex *const * sent, size_t n_symbols) { (void)self.add(received, sent, n_symbols); }
void call141(drip::link_statistics& self, const drip::link_statistics & other) { (void)self.merge(other); }
drip::link_reading call142(const drip::link_statistics& self) { return self.reading(); }
void call143(drip::link_statistics& self) { (void)self.reset(); }
drip::link_meter::sptr call144(int n_users) { return drip::link_meter::make(n_users); }
drip::link_meter::sptr call145(int n_users, const std::string & constellation, int interval) { return drip::link_meter::make(n_users, constellation, interval); }
drip::link_reading call146(const drip::link_meter& self) { return self.reading(); }
void call147(drip::link_meter& self) { (void)self.reset(); }
double call148(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::mui(channel, x, symbols, gain); }
double call149(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::evm_db(channel, x, symbols, gain); }
double call150(double error_energy, double signal_energy) { return drip::error_ratio_db(error_energy, signal_energy); }
double call151(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain, double noise_power) { return drip::sum_rate(channel, x, symbols, gain, noise_power); }
double call152(const drip::cmatrix & channel, int block_len, double snr_db) { return drip::user_noise_power(channel, block_len, snr_db); }
double call153(const drip::cmatrix & x) { return drip::papr_db(x); }
std::vector<double> call154(const drip::cmatrix & x) { return drip::antenna_papr_db(x); }
double call155(const drip::cmatrix & x, const drip::cmatrix & reference) { return drip::similarity(x, reference); }
double call156(double sinr_db, double false_alarm_probability) { return drip::detection_probability(sinr_db, false_alarm_probability); }
std::vector<double> call157(const drip::cmatrix & x, const std::vector<double> & angles_deg) { return drip::beampattern(x, angles_deg); }
std::vector<double> call158(const drip::cmatrix & x, const std::vector<double> & angles_deg, double tx_spacing) { return drip::beampattern(x, angles_deg, tx_spacing); }
drip::rmatrix call159(const drip::cmatrix & x, const std::vector<double> & dopplers) { return drip::ambiguity(x, dopplers); }
drip::mui_bounds call160(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::mui_upper_bounds(channel, x, symbols, gain); }
double call161(const drip::cmatrix & channel, int block_len, double epsilon, double noise_power) { return drip::capacity_bound(channel, block_len, epsilon, noise_power); }
drip::multiuser_channel::sptr call162(const drip::downlink_options & options) { return drip::multiuser_channel::make(options); }
drip::multiuser_channel::sptr call163(const drip::downlink_options & options, const drip::scene & scene, std::optional<double> snr_db, int fade_len, bool perfect_csi) { return drip::multiuser_channel::make(options, scene, snr_db, fade_len, perfect_csi); }
void call164(drip::multiuser_channel& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call165(drip::multiuser_channel& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call166(drip::multiuser_channel& self, std::optional<double> snr_db) { (void)self.set_snr_db(snr_db); }
void call167(drip::multiuser_channel& self, int fade_len) { (void)self.set_fade_len(fade_len); }
drip::cmatrix call168(const drip::multiuser_channel& self) { return self.channel(); }
double call169(const drip::multiuser_channel& self) { return self.noise_power(); }
uint64_t call170(const drip::multiuser_channel& self) { return self.bad_messages(); }
double call171(const drip::radar_options& self, const drip::scene & scene) { return self.stream_noise_power(scene); }
void call172(const drip::radar_options& self) { (void)self.validate(); }
void call173(const drip::radar_options& self, const drip::scene & scene) { (void)self.check_scene(scene); }
void call174(const drip::radar_options & options) { (void)drip::mvdr_beamformer(options); }
void call175(drip::mvdr_beamformer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
const drip::scene & call176(const drip::mvdr_beamformer& self) { return self.scene(); }
void call177(drip::mvdr_beamformer& self, const gr_complex *const * rx, const gr_complex *const * tx, size_t n_samples, const drip::mvdr_beamformer::block_handler & on_block) { (void)self.process(rx, tx, n_samples, on_block); }
void call178(drip::mvdr_beamformer& self) { (void)self.restart_block(); }
void call179(int n_tx, int block_len) { (void)drip::papr_statistics(n_tx, block_len); }
void call180(drip::papr_statistics& self, const gr_complex *const * antennas, size_t n_samples) { (void)self.add(antennas, n_samples); }
void call181(drip::papr_statistics& self, const drip::papr_statistics & other) { (void)self.merge(other); }
drip::papr_reading call182(const drip::papr_statistics& self) { return self.reading(); }
void call183(drip::papr_statistics& self) { (void)self.reset(); }
void call184(drip::papr_statistics& self) { (void)self.restart_block(); }
drip::papr_meter::sptr call185(int n_tx) { return drip::papr_meter::make(n_tx); }
drip::papr_meter::sptr call186(int n_tx, int block_len, int interval) { return drip::papr_meter::make(n_tx, block_len, interval); }
drip::papr_reading call187(const drip::papr_meter& self) { return self.reading(); }
void call188(drip::papr_meter& self) { (void)self.reset(); }
void call189(const drip::detector_options& self) { (void)self.validate(); }
void call190(const drip::detector_options & options) { (void)drip::reflector_detector(options); }
drip::detection_report call191(drip::reflector_detector& self, const matrix<gr_complex> & received, const matrix<gr_complex> & sent) { return self.detect(received, sent); }
drip::detection_report call192(drip::reflector_detector& self, const matrix<gr_complex> & received, const matrix<gr_complex> & sent, const std::vector<sample_span> & designed, const std::function<bool ()> & give_up) { return self.detect(received, sent, designed, give_up); }
void call193(drip::reflector_detector& self) { (void)self.forget(); }
drip::radar_picture call194(const drip::reflector_detector& self) { return self.picture(); }
const drip::detector_coverage & call195(const drip::reflector_detector& self) { return self.coverage(); }
void call196(drip::reflector_detector& self, double probability) { (void)self.set_false_alarm_probability(probability); }
drip::radar_detector::sptr call197(const drip::detector_options & options) { return drip::radar_detector::make(options); }
drip::radar_detector::sptr call198(const drip::detector_options & options, const std::optional<frame_options> & frame, bool drop_intervals, double picture_rate_hz) { return drip::radar_detector::make(options, frame, drop_intervals, picture_rate_hz); }
void call199(drip::radar_detector& self, double probability) { (void)self.set_false_alarm_probability(probability); }
drip::detector_coverage call200(const drip::radar_detector& self) { return self.coverage(); }
drip::detector_reading call201(const drip::radar_detector& self) { return self.reading(); }
drip::radar_frontend::sptr call202(const drip::frame_options & frame) { return drip::radar_frontend::make(frame); }
drip::radar_frontend::sptr call203(const drip::frame_options & frame, const drip::frontend_options & options) { return drip::radar_frontend::make(frame, options); }
void call204(drip::radar_frontend& self) { (void)self.calibrate(); }
drip::calibration call205(const drip::radar_frontend& self) { return self.calibration(); }
drip::frontend_reading call206(const drip::radar_frontend& self) { return self.reading(); }
drip::radar_scene::sptr call207(const drip::radar_options & options, const drip::scene & scene) { return drip::radar_scene::make(options, scene); }
drip::radar_scene::sptr call208(const drip::radar_options & options, const drip::scene & scene, uint64_t seed) { return drip::radar_scene::make(options, scene, seed); }
void call209(drip::radar_scene& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::scene call210(const drip::radar_scene& self) { return self.scene(); }
uint64_t call211(const drip::radar_scene& self) { return self.bad_messages(); }
void call212(const drip::tracker_options& self) { (void)self.validate(); }
const char * call213(drip::track_kind kind) { return drip::to_string(kind); }
std::optional<track_kind> call214(const std::string & name) { return drip::parse_pin(name); }
void call215() { (void)drip::tracker(); }
void call216(const drip::tracker_options & options) { (void)drip::tracker(options); }
std::vector<track> call217(drip::tracker& self, const std::vector<detection> & detections, const drip::interval_info & interval) { return self.update(detections, interval); }
std::vector<track> call218(const drip::tracker& self) { return self.tracks(); }
void call219(drip::tracker& self, int id, std::optional<track_kind> kind) { (void)self.pin(id, kind); }
void call220(drip::tracker& self, double speed_mps) { (void)self.set_speed_threshold_mps(speed_mps); }
void call221(const drip::controller_options& self) { (void)self.validate(); }
const char * call222(drip::sensing_phase phase) { return drip::to_string(phase); }
void call223() { (void)drip::sensing_controller(); }
void call224(const drip::controller_options & options) { (void)drip::sensing_controller(options); }
drip::controller_decision call225(drip::sensing_controller& self) { return self.start(); }
drip::controller_decision call226(drip::sensing_controller& self, const std::vector<track> & tracks, const std::vector<track> & lost, double noise_db, const drip::interval_info & interval) { return self.update(tracks, lost, noise_db, interval); }
drip::sensing_phase call227(const drip::sensing_controller& self) { return self.phase(); }
const drip::controller_options & call228(const drip::sensing_controller& self) { return self.options(); }
void call229(drip::sensing_controller& self, double min_sinr_db) { (void)self.set_min_sinr_db(min_sinr_db); }
void call230(drip::sensing_controller& self, double tolerance_deg) { (void)self.set_angle_tolerance_deg(tolerance_deg); }
drip::radar_tracker::sptr call231() { return drip::radar_tracker::make(); }
drip::radar_tracker::sptr call232(const drip::tracker_options & tracking, const drip::controller_options & control, int interval_frames) { return drip::radar_tracker::make(tracking, control, interval_frames); }
void call233(drip::radar_tracker& self, int id, const std::string & kind) { (void)self.pin(id, kind); }
void call234(drip::radar_tracker& self, double min_sinr_db) { (void)self.set_min_sinr_db(min_sinr_db); }
void call235(drip::radar_tracker& self, double tolerance_deg) { (void)self.set_angle_tolerance_deg(tolerance_deg); }
void call236(drip::radar_tracker& self, double speed_mps) { (void)self.set_speed_threshold_mps(speed_mps); }
drip::tracker_reading call237(const drip::radar_tracker& self) { return self.reading(); }
uint64_t call238(const drip::radar_tracker& self) { return self.bad_messages(); }
drip::receive_beamformer::sptr call239(int n_targets, const drip::radar_options & options) { return drip::receive_beamformer::make(n_targets, options); }
drip::receive_beamformer::sptr call240(int n_targets, const drip::radar_options & options, const drip::scene & scene, bool follow_scene_tags) { return drip::receive_beamformer::make(n_targets, options, scene, follow_scene_tags); }
void call241(drip::receive_beamformer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
uint64_t call242(const drip::receive_beamformer& self) { return self.bad_messages(); }
drip::scene call243(const drip::scenario& self) { return self.scene(); }
drip::scene call244(const drip::scenario& self, double time_s) { return self.scene(time_s); }
drip::downlink_options call245(const drip::scenario& self) { return self.downlink(); }
drip::scenario call246(const std::string & path) { return drip::read_scenario(path); }
drip::scenario call247(const std::string & path, const drip::scenario_overrides & overrides) { return drip::read_scenario(path, overrides); }
drip::scenario call248(const std::string & text) { return drip::parse_scenario(text); }
drip::scenario call249(const std::string & text, const drip::scenario_overrides & overrides, const std::string & path) { return drip::parse_scenario(text, overrides, path); }
std::string call250(const drip::scenario & settings) { return drip::to_yaml(settings); }
std::vector<std::pair<std::string, scenario_value>> call251(const drip::scenario & settings) { return drip::scenario_values(settings); }
drip::scene_source::sptr call252(const drip::scene & scene) { return drip::scene_source::make(scene); }
void call253(drip::scene_source& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::sequence_generator::sptr call254(int n_users, const drip::designer_options & options) { return drip::sequence_generator::make(n_users, options); }
drip::sequence_generator::sptr call255(int n_users, const drip::designer_options & options, int metrics_interval) { return drip::sequence_generator::make(n_users, options, metrics_interval); }
void call256(drip::sequence_generator& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call257(drip::sequence_generator& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call258(drip::sequence_generator& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call259(drip::sequence_generator& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call260(drip::sequence_generator& self, std::optional<double> gain) { (void)self.set_gain(gain); }
void call261(drip::sequence_generator& self, int n_blocks) { (void)self.set_metrics_interval(n_blocks); }
double call262(const drip::sequence_generator& self) { return self.gain(); }
uint64_t call263(const drip::sequence_generator& self) { return self.bad_blocks(); }
uint64_t call264(const drip::sequence_generator& self) { return self.bad_messages(); }
drip::sigmf_player::sptr call265(const std::string & path, int n_channels) { return drip::sigmf_player::make(path, n_channels); }
drip::sigmf_recorder::sptr call266(const std::string & path, int n_channels, double samp_rate, double freq_hz) { return drip::sigmf_recorder::make(path, n_channels, samp_rate, freq_hz); }
drip::sigmf_recorder::sptr call267(const std::string & path, int n_channels, double samp_rate, double freq_hz, const std::string & description) { return drip::sigmf_recorder::make(path, n_channels, samp_rate, freq_hz, description); }
std::string call268(const drip::sigmf_recorder& self) { return self.error(); }
void call269() { (void)drip::sinr_statistics(); }
void call270(double false_alarm_probability) { (void)drip::sinr_statistics(false_alarm_probability); }
void call271(drip::sinr_statistics& self, const drip::beamformed_block & block) { (void)self.add(block); }
void call272(drip::sinr_statistics& self) { (void)self.end_interval(); }
drip::sinr_reading call273(const drip::sinr_statistics& self) { return self.reading(); }
void call274(drip::sinr_statistics& self) { (void)self.reset(); }
drip::sinr_estimator::sptr call275(int n_targets, const drip::radar_options & options) { return drip::sinr_estimator::make(n_targets, options); }
drip::sinr_estimator::sptr call276(int n_targets, const drip::radar_options & options, const drip::scene & scene, bool follow_scene_tags, int interval, double false_alarm_probability) { return drip::sinr_estimator::make(n_targets, options, scene, follow_scene_tags, interval, false_alarm_probability); }
void call277(drip::sinr_estimator& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::sinr_reading call278(const drip::sinr_estimator& self) { return self.reading(); }
void call279(drip::sinr_estimator& self) { (void)self.reset(); }
uint64_t call280(const drip::sinr_estimator& self) { return self.bad_messages(); }
drip::user_equalizer::sptr call281(int n_users) { return drip::user_equalizer::make(n_users); }
drip::user_equalizer::sptr call282(int n_users, const std::string & method, double noise_power, double stream_gain) { return drip::user_equalizer::make(n_users, method, noise_power, stream_gain); }
void call283(drip::user_equalizer& self, const std::string & method) { (void)self.set_method(method); }
void call284(drip::user_equalizer& self, double noise_power) { (void)self.set_noise_power(noise_power); }
uint64_t call285(const drip::user_equalizer& self) { return self.bad_tags(); }

void show_all()
{
    { using T = aclr_options; int place = 0; std::cout << "[aclr_options]\n";
      const T filled{ MARK(samp_rate), MARK(bandwidth_hz), MARK(spacing_hz) };
      SHOW(samp_rate); SHOW(bandwidth_hz); SHOW(spacing_hz); }
    { using T = aclr_reading; int place = 0; std::cout << "[aclr_reading]\n";
      const T filled{ MARK(n_samples), MARK(lower_db), MARK(upper_db), MARK(adjacent_db), MARK(mean_power_db), MARK(peak_db), MARK(levels_db), MARK(ccdf), MARK(spectrum_db) };
      SHOW(n_samples); SHOW(lower_db); SHOW(upper_db); SHOW(adjacent_db); SHOW(mean_power_db); SHOW(peak_db); SHOW(levels_db); SHOW(ccdf); SHOW(spectrum_db); }
    std::cout << "aclr_statistics::fft_len " << double(aclr_statistics::fft_len) << "\n";
    std::cout << "aclr_statistics::n_levels " << double(aclr_statistics::n_levels) << "\n";
    std::cout << "aclr_statistics::level_step_db " << double(aclr_statistics::level_step_db) << "\n";
    { using T = amplifier_table; int place = 0; std::cout << "[amplifier_table]\n";
      const T filled{ MARK(input_db), MARK(output_db), MARK(phase_deg) };
      SHOW(input_db); SHOW(output_db); SHOW(phase_deg); }
    std::cout << "amplifier_table::max_points " << double(amplifier_table::max_points) << "\n";
    { using T = memory_polynomial; int place = 0; std::cout << "[memory_polynomial]\n";
      const T filled{ MARK(coefficients), MARK(max_input), MARK(max_output), MARK(delay_samples), MARK(samp_rate), MARK(bandwidth_share) };
      SHOW(coefficients); SHOW(max_input); SHOW(max_output); SHOW(delay_samples); SHOW(samp_rate); SHOW(bandwidth_share); }
    std::cout << "memory_polynomial::max_taps " << double(memory_polynomial::max_taps) << "\n";
    std::cout << "memory_polynomial::max_order " << double(memory_polynomial::max_order) << "\n";
    { using T = measured_amplifier; int place = 0; std::cout << "[measured_amplifier]\n";
      const T filled{ MARK(gain_db), MARK(table), MARK(polynomial) };
      SHOW(gain_db); SHOW(table); SHOW(polynomial); }
    { using T = amplifier_options; int place = 0; std::cout << "[amplifier_options]\n";
      const T filled{ MARK(model), MARK(level_db), MARK(smoothness), MARK(file) };
      SHOW(model); SHOW(level_db); SHOW(smoothness); SHOW(file); }
    std::cout << "max_capture_len " << double(max_capture_len) << "\n";
    { using T = aligned_captures; int place = 0; std::cout << "[aligned_captures]\n";
      const T filled{ MARK(input), MARK(output), MARK(delay_samples), MARK(phase_deg), MARK(bandwidth_share) };
      SHOW(input); SHOW(output); SHOW(delay_samples); SHOW(phase_deg); SHOW(bandwidth_share); }
    { using T = amplifier_fit_options; int place = 0; std::cout << "[amplifier_fit_options]\n";
      const T filled{ MARK(order), MARK(taps), MARK(samp_rate) };
      SHOW(order); SHOW(taps); SHOW(samp_rate); }
    { using T = amplifier_fit; int place = 0; std::cout << "[amplifier_fit]\n";
      const T filled{ MARK(model), MARK(n_fitted), MARK(linear_error_db), MARK(table_error_db), MARK(polynomial_error_db), MARK(predicted) };
      SHOW(model); SHOW(n_fitted); SHOW(linear_error_db); SHOW(table_error_db); SHOW(polynomial_error_db); SHOW(predicted); }
    std::cout << "no_floor_db " << double(no_floor_db) << "\n";
    { using T = reflector; int place = 0; std::cout << "[reflector]\n";
      const T filled{ MARK(angle_deg), MARK(power_db), MARK(range_m), MARK(velocity_mps) };
      SHOW(angle_deg); SHOW(power_db); SHOW(range_m); SHOW(velocity_mps); }
    { using T = target; int place = 0; std::cout << "[target]\n";
      const T filled{ {}, MARK(min_sinr_db), MARK(angle_tolerance_deg) };
      SHOW(min_sinr_db); SHOW(angle_tolerance_deg); }
    { using T = scene; int place = 0; std::cout << "[scene]\n";
      const T filled{ MARK(targets), MARK(interferers), MARK(noise_db) };
      SHOW(targets); SHOW(interferers); SHOW(noise_db); }
    { using T = array_geometry; int place = 0; std::cout << "[array_geometry]\n";
      const T filled{ MARK(n_tx), MARK(n_rx), MARK(tx_spacing), MARK(rx_spacing) };
      SHOW(n_tx); SHOW(n_rx); SHOW(tx_spacing); SHOW(rx_spacing); }
    { using T = chain_response; int place = 0; std::cout << "[chain_response]\n";
      const T filled{ MARK(gain_db), MARK(phase_deg), MARK(delay_samples) };
      SHOW(gain_db); SHOW(phase_deg); SHOW(delay_samples); }
    { using T = calibration; int place = 0; std::cout << "[calibration]\n";
      const T filled{ MARK(device), MARK(freq_hz), MARK(samp_rate), MARK(tx), MARK(rx), MARK(residual_db) };
      SHOW(device); SHOW(freq_hz); SHOW(samp_rate); SHOW(tx); SHOW(rx); SHOW(residual_db); }
    { using T = calibration_reference; int place = 0; std::cout << "[calibration_reference]\n";
      const T filled{ MARK(angle_deg), MARK(range_m), MARK(power_db) };
      SHOW(angle_deg); SHOW(range_m); SHOW(power_db); }
    { using T = pulse; int place = 0; std::cout << "[pulse]\n";
      const T filled{ MARK(sps), MARK(rolloff) };
      SHOW(sps); SHOW(rolloff); }
    { using T = designer_options; int place = 0; std::cout << "[designer_options]\n";
      const T filled{ {}, MARK(block_len), MARK(papr_db), MARK(epsilon), MARK(objective), MARK(method), MARK(gain), MARK(snr_db), MARK(reference), MARK(threads), MARK(papr_mode), MARK(papr_weight), MARK(bccd_iterations), MARK(bccd_updates), MARK(pulse) };
      SHOW(block_len); SHOW(papr_db); SHOW(epsilon); SHOW(objective); SHOW(method); SHOW(gain); SHOW(snr_db); SHOW(reference); SHOW(threads); SHOW(papr_mode); SHOW(papr_weight); SHOW(bccd_iterations); SHOW(bccd_updates); SHOW(pulse); }
    std::cout << "design_status::ok " << double(design_status::ok) << "\n";
    std::cout << "design_status::sinr_relaxed " << double(design_status::sinr_relaxed) << "\n";
    std::cout << "design_status::similarity_relaxed " << double(design_status::similarity_relaxed) << "\n";
    std::cout << "design_status::bad_input " << double(design_status::bad_input) << "\n";
    std::cout << "design_status::peak_relaxed " << double(design_status::peak_relaxed) << "\n";
    { using T = block_report; int place = 0; std::cout << "[block_report]\n";
      const T filled{ MARK(status), MARK(papr), MARK(antenna_papr), MARK(shaped_papr), MARK(similarity), MARK(mui), MARK(symbol_energy) };
      SHOW(status); SHOW(papr); SHOW(antenna_papr); SHOW(shaped_papr); SHOW(similarity); SHOW(mui); SHOW(symbol_energy); }
    { using T = iteration_record; int place = 0; std::cout << "[iteration_record]\n";
      const T filled{ MARK(cost), MARK(mui), MARK(papr_db), MARK(similarity), MARK(sinr_db) };
      SHOW(cost); SHOW(mui); SHOW(papr_db); SHOW(similarity); SHOW(sinr_db); }
    { using T = design_reports; int place = 0; std::cout << "[design_reports]\n";
      const T filled{ MARK(status_only), MARK(blocks), MARK(n_targets), MARK(sinr), MARK(history) };
      SHOW(status_only); SHOW(blocks); SHOW(n_targets); SHOW(sinr); SHOW(history); }
    { using T = design_result; int place = 0; std::cout << "[design_result]\n";
      const T filled{ {}, MARK(x), MARK(gain) };
      SHOW(x); SHOW(gain); }
    { using T = stream_context; int place = 0; std::cout << "[stream_context]\n";
      const T filled{ MARK(before), MARK(after), MARK(spare_blocks) };
      SHOW(before); SHOW(after); SHOW(spare_blocks); }
    { using T = stream_windows; int place = 0; std::cout << "[stream_windows]\n";
      const T filled{ MARK(blocks), MARK(lookahead_blocks), MARK(context_len) };
      SHOW(blocks); SHOW(lookahead_blocks); SHOW(context_len); }
    { using T = cost_certificate; int place = 0; std::cout << "[cost_certificate]\n";
      const T filled{ MARK(cost), MARK(lower_bound) };
      SHOW(cost); SHOW(lower_bound); }
    { using T = downlink_options; int place = 0; std::cout << "[downlink_options]\n";
      const T filled{ MARK(n_users), MARK(n_tx), MARK(model), MARK(channel), MARK(k_factor_db), MARK(reflection_db), MARK(user_angles_deg), MARK(tx_spacing), MARK(correlation), MARK(seed) };
      SHOW(n_users); SHOW(n_tx); SHOW(model); SHOW(channel); SHOW(k_factor_db); SHOW(reflection_db); SHOW(user_angles_deg); SHOW(tx_spacing); SHOW(correlation); SHOW(seed); }
    { using T = echo_options; int place = 0; std::cout << "[echo_options]\n";
      const T filled{ {}, MARK(samp_rate), MARK(freq_hz), MARK(delay_samples), MARK(max_delay_samples), MARK(rolloff) };
      SHOW(samp_rate); SHOW(freq_hz); SHOW(delay_samples); SHOW(max_delay_samples); SHOW(rolloff); }
    { using T = frame_options; int place = 0; std::cout << "[frame_options]\n";
      const T filled{ MARK(n_tx), MARK(block_len), MARK(frame_len), MARK(sps), MARK(rolloff), MARK(samp_rate) };
      SHOW(n_tx); SHOW(block_len); SHOW(frame_len); SHOW(sps); SHOW(rolloff); SHOW(samp_rate); }
    std::cout << "frame_layout::precoded_pilot_len " << double(frame_layout::precoded_pilot_len) << "\n";
    std::cout << "frame_layout::header_len " << double(frame_layout::header_len) << "\n";
    std::cout << "frame_layout::postamble_len " << double(frame_layout::postamble_len) << "\n";
    std::cout << "frame_kind::data " << double(frame_kind::data) << "\n";
    std::cout << "frame_kind::sounding " << double(frame_kind::sounding) << "\n";
    std::cout << "frame_kind::calibration " << double(frame_kind::calibration) << "\n";
    { using T = frame_info; int place = 0; std::cout << "[frame_info]\n";
      const T filled{ MARK(number), MARK(kind) };
      SHOW(number); SHOW(kind); }
    { using T = receiver_reading; int place = 0; std::cout << "[receiver_reading]\n";
      const T filled{ MARK(frames_ok), MARK(frames_bad), MARK(sounding_frames), MARK(pdus), MARK(pdu_bytes), MARK(evm_db), MARK(snr_db), MARK(carrier_offset_hz) };
      SHOW(frames_ok); SHOW(frames_bad); SHOW(sounding_frames); SHOW(pdus); SHOW(pdu_bytes); SHOW(evm_db); SHOW(snr_db); SHOW(carrier_offset_hz); }
    { using T = transmitter_options; int place = 0; std::cout << "[transmitter_options]\n";
      const T filled{ MARK(n_users), MARK(constellation), MARK(amplitude), MARK(repeat_lost), MARK(start_time_s), MARK(lead_s), MARK(max_frames) };
      SHOW(n_users); SHOW(constellation); SHOW(amplitude); SHOW(repeat_lost); SHOW(start_time_s); SHOW(lead_s); SHOW(max_frames); }
    { using T = transmitter_reading; int place = 0; std::cout << "[transmitter_reading]\n";
      const T filled{ MARK(frames), MARK(sounding_frames), MARK(next_frame), MARK(late_bursts), MARK(underflows), MARK(restarts), MARK(repeats), MARK(dropped_pdus), MARK(blocks), MARK(relaxed_blocks) };
      SHOW(frames); SHOW(sounding_frames); SHOW(next_frame); SHOW(late_bursts); SHOW(underflows); SHOW(restarts); SHOW(repeats); SHOW(dropped_pdus); SHOW(blocks); SHOW(relaxed_blocks); }
    std::cout << "max_antennas " << double(max_antennas) << "\n";
    std::cout << "max_users " << double(max_users) << "\n";
    std::cout << "max_block_len " << double(max_block_len) << "\n";
    std::cout << "max_reflectors " << double(max_reflectors) << "\n";
    { using T = link_reading; int place = 0; std::cout << "[link_reading]\n";
      const T filled{ MARK(n_symbols), MARK(evm_db), MARK(symbol_error_rate), MARK(sum_rate), MARK(user_evm_db), MARK(user_symbol_errors), MARK(user_rates) };
      SHOW(n_symbols); SHOW(evm_db); SHOW(symbol_error_rate); SHOW(sum_rate); SHOW(user_evm_db); SHOW(user_symbol_errors); SHOW(user_rates); }
    { using T = mui_bounds; int place = 0; std::cout << "[mui_bounds]\n";
      const T filled{ MARK(frobenius), MARK(restricted) };
      SHOW(frobenius); SHOW(restricted); }
    { using T = radar_options; int place = 0; std::cout << "[radar_options]\n";
      const T filled{ {}, MARK(block_len) };
      SHOW(block_len); }
    { using T = beamformed_block; int place = 0; std::cout << "[beamformed_block]\n";
      const T filled{ MARK(outputs), MARK(predicted_sinr), MARK(correlations), MARK(gram) };
      SHOW(outputs); SHOW(predicted_sinr); SHOW(correlations); SHOW(gram); }
    { using T = papr_reading; int place = 0; std::cout << "[papr_reading]\n";
      const T filled{ MARK(n_blocks), MARK(papr_db), MARK(antenna_papr_db), MARK(mean_power_db), MARK(levels_db), MARK(ccdf) };
      SHOW(n_blocks); SHOW(papr_db); SHOW(antenna_papr_db); SHOW(mean_power_db); SHOW(levels_db); SHOW(ccdf); }
    std::cout << "papr_statistics::n_levels " << double(papr_statistics::n_levels) << "\n";
    std::cout << "papr_statistics::level_step_db " << double(papr_statistics::level_step_db) << "\n";
    { using T = detector_options; int place = 0; std::cout << "[detector_options]\n";
      const T filled{ {}, MARK(interval_len), MARK(frame_len), MARK(max_range_m), MARK(max_speed_mps), MARK(false_alarm_probability), MARK(dynamic_range_db), MARK(leakage_db), MARK(max_detections) };
      SHOW(interval_len); SHOW(frame_len); SHOW(max_range_m); SHOW(max_speed_mps); SHOW(false_alarm_probability); SHOW(dynamic_range_db); SHOW(leakage_db); SHOW(max_detections); }
    { using T = detector_coverage; int place = 0; std::cout << "[detector_coverage]\n";
      const T filled{ MARK(range_cell_m), MARK(speed_cell_mps), MARK(max_range_m), MARK(max_speed_mps), MARK(reference_range_m), MARK(unambiguous_range_m), MARK(unambiguous_speed_mps), MARK(n_cells) };
      SHOW(range_cell_m); SHOW(speed_cell_mps); SHOW(max_range_m); SHOW(max_speed_mps); SHOW(reference_range_m); SHOW(unambiguous_range_m); SHOW(unambiguous_speed_mps); SHOW(n_cells); }
    { using T = detection; int place = 0; std::cout << "[detection]\n";
      const T filled{ {}, MARK(snr_db), MARK(sinr_db), MARK(angle_std_deg), MARK(range_std_m), MARK(velocity_std_mps) };
      SHOW(snr_db); SHOW(sinr_db); SHOW(angle_std_deg); SHOW(range_std_m); SHOW(velocity_std_mps); }
    { using T = detection_report; int place = 0; std::cout << "[detection_report]\n";
      const T filled{ MARK(detections), MARK(noise_db), MARK(valid) };
      SHOW(detections); SHOW(noise_db); SHOW(valid); }
    { using T = radar_picture; int place = 0; std::cout << "[radar_picture]\n";
      const T filled{ MARK(range_doppler_db), MARK(range_angle_db), MARK(beampattern_db) };
      SHOW(range_doppler_db); SHOW(range_angle_db); SHOW(beampattern_db); }
    { using T = sample_span; int place = 0; std::cout << "[sample_span]\n";
      const T filled{ MARK(first), MARK(len) };
      SHOW(first); SHOW(len); }
    { using T = detector_reading; int place = 0; std::cout << "[detector_reading]\n";
      const T filled{ MARK(intervals), MARK(dropped_intervals), MARK(broken_intervals), MARK(detections) };
      SHOW(intervals); SHOW(dropped_intervals); SHOW(broken_intervals); SHOW(detections); }
    { using T = frontend_options; int place = 0; std::cout << "[frontend_options]\n";
      const T filled{ MARK(n_rx), MARK(tx_spacing), MARK(rx_spacing), MARK(freq_hz), MARK(device), MARK(calibrate_at_start), MARK(reference), MARK(calibration_antenna), MARK(radar_antenna), MARK(settle_s), MARK(load_path), MARK(save_path) };
      SHOW(n_rx); SHOW(tx_spacing); SHOW(rx_spacing); SHOW(freq_hz); SHOW(device); SHOW(calibrate_at_start); SHOW(reference); SHOW(calibration_antenna); SHOW(radar_antenna); SHOW(settle_s); SHOW(load_path); SHOW(save_path); }
    { using T = frontend_reading; int place = 0; std::cout << "[frontend_reading]\n";
      const T filled{ MARK(frames), MARK(frames_missed), MARK(frames_unsent), MARK(overflows), MARK(calibrations), MARK(failed_calibrations), MARK(calibration_error) };
      SHOW(frames); SHOW(frames_missed); SHOW(frames_unsent); SHOW(overflows); SHOW(calibrations); SHOW(failed_calibrations); SHOW(calibration_error); }
    { using T = tracker_options; int place = 0; std::cout << "[tracker_options]\n";
      const T filled{ MARK(speed_threshold_mps), MARK(hits_to_confirm), MARK(misses_to_drop), MARK(acceleration_mps2), MARK(angle_acceleration_deg_per_s2) };
      SHOW(speed_threshold_mps); SHOW(hits_to_confirm); SHOW(misses_to_drop); SHOW(acceleration_mps2); SHOW(angle_acceleration_deg_per_s2); }
    std::cout << "track_kind::target " << double(track_kind::target) << "\n";
    std::cout << "track_kind::clutter " << double(track_kind::clutter) << "\n";
    { using T = track; int place = 0; std::cout << "[track]\n";
      const T filled{ {}, MARK(id), MARK(kind), MARK(pinned), MARK(angle_rate_deg_per_s), MARK(sinr_db), MARK(hits), MARK(misses) };
      SHOW(id); SHOW(kind); SHOW(pinned); SHOW(angle_rate_deg_per_s); SHOW(sinr_db); SHOW(hits); SHOW(misses); }
    { using T = interval_info; int place = 0; std::cout << "[interval_info]\n";
      const T filled{ MARK(time_s), MARK(duration_s), MARK(range_cell_m), MARK(speed_cell_mps) };
      SHOW(time_s); SHOW(duration_s); SHOW(range_cell_m); SHOW(speed_cell_mps); }
    { using T = controller_options; int place = 0; std::cout << "[controller_options]\n";
      const T filled{ MARK(min_sinr_db), MARK(angle_tolerance_deg), MARK(initial_intervals), MARK(sounding_period_s) };
      SHOW(min_sinr_db); SHOW(angle_tolerance_deg); SHOW(initial_intervals); SHOW(sounding_period_s); }
    std::cout << "sensing_phase::initial " << double(sensing_phase::initial) << "\n";
    std::cout << "sensing_phase::closed_loop " << double(sensing_phase::closed_loop) << "\n";
    { using T = controller_decision; int place = 0; std::cout << "[controller_decision]\n";
      const T filled{ MARK(scene), MARK(sounding_intervals) };
      SHOW(scene); SHOW(sounding_intervals); }
    { using T = tracker_reading; int place = 0; std::cout << "[tracker_reading]\n";
      const T filled{ MARK(intervals), MARK(soundings), MARK(lost_tracks), MARK(time_s), MARK(noise_db), MARK(phase), MARK(tracks) };
      SHOW(intervals); SHOW(soundings); SHOW(lost_tracks); SHOW(time_s); SHOW(noise_db); SHOW(phase); SHOW(tracks); }
    std::cout << "scenario_format_version " << double(scenario_format_version) << "\n";
    { using T = waveform_settings; int place = 0; std::cout << "[waveform_settings]\n";
      const T filled{ MARK(constellation), MARK(reference), MARK(reference_variable), MARK(reference_layout), MARK(snr_db), MARK(pulse) };
      SHOW(constellation); SHOW(reference); SHOW(reference_variable); SHOW(reference_layout); SHOW(snr_db); SHOW(pulse); }
    { using T = user_settings; int place = 0; std::cout << "[user_settings]\n";
      const T filled{ MARK(count), MARK(snr_db), MARK(channel), MARK(channel_variable), MARK(channel_layout), MARK(matrix), MARK(k_factor_db), MARK(reflection_db), MARK(angles_deg), MARK(correlation), MARK(fade_s), MARK(clock_offset_ppm) };
      SHOW(count); SHOW(snr_db); SHOW(channel); SHOW(channel_variable); SHOW(channel_layout); SHOW(matrix); SHOW(k_factor_db); SHOW(reflection_db); SHOW(angles_deg); SHOW(correlation); SHOW(fade_s); SHOW(clock_offset_ppm); }
    { using T = moving_reflector; int place = 0; std::cout << "[moving_reflector]\n";
      const T filled{ {}, MARK(angle_rate_deg_per_s) };
      SHOW(angle_rate_deg_per_s); }
    { using T = radar_settings; int place = 0; std::cout << "[radar_settings]\n";
      const T filled{ MARK(noise_db), MARK(targets), MARK(interferers) };
      SHOW(noise_db); SHOW(targets); SHOW(interferers); }
    { using T = radio_settings; int place = 0; std::cout << "[radio_settings]\n";
      const T filled{ MARK(freq_hz), MARK(samp_rate), MARK(sps), MARK(rolloff), MARK(frame_len), MARK(args), MARK(tx_gain_db), MARK(rx_gain_db), MARK(clock_source), MARK(time_source), MARK(tx_subdev), MARK(rx_subdev), MARK(tx_antenna), MARK(rx_antenna) };
      SHOW(freq_hz); SHOW(samp_rate); SHOW(sps); SHOW(rolloff); SHOW(frame_len); SHOW(args); SHOW(tx_gain_db); SHOW(rx_gain_db); SHOW(clock_source); SHOW(time_source); SHOW(tx_subdev); SHOW(rx_subdev); SHOW(tx_antenna); SHOW(rx_antenna); }
    { using T = simulation_settings; int place = 0; std::cout << "[simulation_settings]\n";
      const T filled{ MARK(delay_samples), MARK(leakage_db), MARK(gain_error_db), MARK(phase_error_deg), MARK(delay_skew_samples) };
      SHOW(delay_samples); SHOW(leakage_db); SHOW(gain_error_db); SHOW(phase_error_deg); SHOW(delay_skew_samples); }
    { using T = scenario; int place = 0; std::cout << "[scenario]\n";
      const T filled{ MARK(designer), MARK(waveform), MARK(users), MARK(radar), MARK(radio), MARK(simulation), MARK(amplifier), MARK(seed) };
      SHOW(designer); SHOW(waveform); SHOW(users); SHOW(radar); SHOW(radio); SHOW(simulation); SHOW(amplifier); SHOW(seed); }
    { using T = sinr_reading; int place = 0; std::cout << "[sinr_reading]\n";
      const T filled{ MARK(n_blocks), MARK(measured_db), MARK(predicted_db), MARK(detection_probability) };
      SHOW(n_blocks); SHOW(measured_db); SHOW(predicted_db); SHOW(detection_probability); }
}

} // namespace gr::drip::released

int main() { gr::drip::released::show_all(); }
