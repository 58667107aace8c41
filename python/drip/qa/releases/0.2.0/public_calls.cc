// SPDX-License-Identifier: GPL-3.0-or-later
// Written by cpp_calls.py.
#include <gnuradio/drip/aclr_meter.h>
#include <gnuradio/drip/aclr_statistics.h>
#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/amplifier_fit.h>
#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/array.h>
#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/channel_collector.h>
#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/cube_detector.h>
#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/drip/design_function.h>
#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/drip/echo_model.h>
#include <gnuradio/drip/frame_format.h>
#include <gnuradio/drip/frame_receiver.h>
#include <gnuradio/drip/frame_transmitter.h>
#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/guided_calibration.h>
#include <gnuradio/drip/hpa.h>
#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/link_meter.h>
#include <gnuradio/drip/link_statistics.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/measured_amplifier.h>
#include <gnuradio/drip/metrics.h>
#include <gnuradio/drip/multipath.h>
#include <gnuradio/drip/multiuser_channel.h>
#include <gnuradio/drip/mvdr_beamformer.h>
#include <gnuradio/drip/papr_meter.h>
#include <gnuradio/drip/papr_statistics.h>
#include <gnuradio/drip/path_meter.h>
#include <gnuradio/drip/pulse.h>
#include <gnuradio/drip/radar_detector.h>
#include <gnuradio/drip/radar_frontend.h>
#include <gnuradio/drip/radar_scene.h>
#include <gnuradio/drip/radar_tracker.h>
#include <gnuradio/drip/radio.h>
#include <gnuradio/drip/radio_device.h>
#include <gnuradio/drip/radio_presets.h>
#include <gnuradio/drip/receive_beamformer.h>
#include <gnuradio/drip/reflector_detector.h>
#include <gnuradio/drip/room.h>
#include <gnuradio/drip/room_channel.h>
#include <gnuradio/drip/room_echoes.h>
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
#include <gnuradio/drip/user_multipath.h>
#include <gnuradio/drip/wideband.h>
#include <gnuradio/drip/wideband_baselines.h>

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
drip::aclr_meter::sptr call7(int n_channels, const drip::aclr_options & options, int interval, bool vector_ports) { return drip::aclr_meter::make(n_channels, options, interval, vector_ports); }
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
void call28(const drip::rmatrix & positions) { (void)drip::antenna_array(positions); }
void call29(const std::vector<double> & angles_deg, const drip::cmatrix & response) { (void)drip::antenna_array(angles_deg, response); }
drip::antenna_array call30(int n_elements) { return drip::antenna_array::uniform_line(n_elements); }
drip::antenna_array call31(int n_elements, double spacing) { return drip::antenna_array::uniform_line(n_elements, spacing); }
int call32(const drip::antenna_array& self) { return self.n_elements(); }
std::vector<cdouble> call33(const drip::antenna_array& self, double angle_deg) { return self.steering(angle_deg); }
double call34(const drip::antenna_array& self) { return self.min_angle_deg(); }
double call35(const drip::antenna_array& self) { return self.max_angle_deg(); }
void call36(const drip::antenna_array& self, const std::string & name, double angle_deg) { (void)self.check_angle(name, angle_deg); }
double call37(const drip::antenna_array& self, double angle_deg, double turn_deg) { return self.turn_within_sector(angle_deg, turn_deg); }
double call38(const drip::antenna_array& self) { return self.aperture(); }
double call39(const drip::antenna_array& self) { return self.mean_power(); }
std::optional<double> call40(const drip::antenna_array& self) { return self.uniform_spacing(); }
bool call41(const drip::antenna_array& self) { return self.is_measured(); }
const drip::rmatrix & call42(const drip::antenna_array& self) { return self.positions(); }
std::vector<double> call43(const drip::antenna_array& self) { return self.angles_deg(); }
drip::cmatrix call44(const drip::antenna_array& self) { return self.response(); }
int call45(const drip::antenna_array& self) { return self.skipped_rows(); }
std::vector<reflector> call46(const drip::scene& self) { return self.reflectors(); }
void call47(const drip::scene& self) { (void)self.validate(); }
void call48() { (void)drip::array_geometry_base(); }
void call49(int count) { (void)drip::array_geometry_base(count); }
drip::antenna_array call50(const drip::array_geometry& self) { return self.tx(); }
drip::antenna_array call51(const drip::array_geometry& self) { return self.rx(); }
std::vector<cdouble> call52(const drip::array_geometry& self, double angle_deg) { return self.tx_steering(angle_deg); }
std::vector<cdouble> call53(const drip::array_geometry& self, double angle_deg) { return self.rx_steering(angle_deg); }
void call54(const drip::array_geometry& self) { (void)self.validate(); }
void call55(const drip::array_geometry& self, const std::string & name, double angle_deg) { (void)self.check_angle(name, angle_deg); }
void call56(const drip::array_geometry& self, const drip::scene & scene) { (void)self.check_scene(scene); }
double call57(const drip::array_geometry& self, double angle_deg, double turn_deg) { return self.turned_deg(angle_deg, turn_deg); }
drip::array_geometry call58(const drip::array_geometry& self, const std::string & user) { return self.as_uniform_lines(user); }
std::vector<cdouble> call59(int n_antennas, double angle_deg) { return drip::steering_vector(n_antennas, angle_deg); }
std::vector<cdouble> call60(int n_antennas, double angle_deg, double spacing) { return drip::steering_vector(n_antennas, angle_deg, spacing); }
drip::cmatrix call61(const drip::cmatrix & gram) { return drip::echo_combiner(gram); }
drip::cmatrix call62(const drip::array_geometry & array, const drip::scene & scene, const drip::cmatrix & x) { return drip::echo_gram(array, scene, x); }
std::vector<double> call63(const drip::array_geometry & array, const drip::scene & scene, const drip::cmatrix & x) { return drip::sinr_db(array, scene, x); }
drip::cdouble call64(const drip::chain_response& self) { return self.factor(); }
bool call65(const drip::static_echoes& self) { return self.empty(); }
bool call66(const drip::calibration& self) { return self.empty(); }
std::vector<std::string> call67(const drip::calibration& self, const std::string & device_now, double freq_now_hz, double rate_now) { return self.mismatches(device_now, freq_now_hz, rate_now); }
void call68(const drip::calibration& self) { (void)self.validate(); }
bool call69(const drip::calibration_reference& self) { return self.is_cabled(); }
drip::calibration call70(const std::string & json) { return drip::parse_calibration(json); }
std::string call71(const drip::calibration & measured) { return drip::to_json(measured); }
drip::calibration call72(const std::string & path) { return drip::read_calibration(path); }
void call73(const std::string & path, const drip::calibration & measured) { (void)drip::write_calibration(path, measured); }
void call74(int block_len) { (void)drip::cyclic_prefix(block_len); }
void call75(int block_len, const drip::prefix_options & options) { (void)drip::cyclic_prefix(block_len, options); }
int call76(const drip::cyclic_prefix& self) { return self.block_len(); }
int call77(const drip::cyclic_prefix& self) { return self.prefix_len(); }
int call78(const drip::cyclic_prefix& self) { return self.crossfade_len(); }
int call79(const drip::cyclic_prefix& self) { return self.stride(); }
int call80(const drip::cyclic_prefix& self) { return self.guard_len(); }
double call81(const drip::cyclic_prefix& self, int sample) { return self.weight(sample); }
void call82(int n_rows, const drip::cyclic_prefix & prefix) { (void)drip::block_joiner(n_rows, prefix); }
const drip::cyclic_prefix & call83(const drip::block_joiner& self) { return self.prefix(); }
void call84(drip::block_joiner& self, const gr_complex *const * blocks, gr_complex *const * out, size_t n_blocks) { (void)self.join(blocks, out, n_blocks); }
void call85(drip::block_joiner& self) { (void)self.restart(); }
bool call86(const drip::frame_options& self) { return self.is_wideband(); }
void call87(const drip::frame_options& self) { (void)self.validate(); }
void call88(const drip::frame_options & options) { (void)drip::frame_layout(options); }
int call89(const drip::frame_layout& self) { return self.postamble_start(); }
int call90(const drip::frame_layout& self) { return self.payload_len(); }
int call91(const drip::frame_layout& self, bool is_coded) { return self.payload_len(is_coded); }
int call92(const drip::frame_layout& self) { return self.frame_samples(); }
double call93(const drip::frame_layout& self) { return self.frame_s(); }
int call94(const drip::frame_layout& self, int bits_per_symbol) { return self.payload_bytes(bits_per_symbol); }
int call95(const drip::frame_layout& self, int bits_per_symbol, const std::string & code_rate) { return self.payload_bytes(bits_per_symbol, code_rate); }
int call96(const drip::frame_layout& self) { return self.sent_len(); }
drip::cyclic_prefix call97(const drip::frame_layout& self) { return self.block_prefix(); }
int call98(const drip::frame_layout& self) { return self.stride(); }
int call99(const drip::frame_layout& self) { return self.n_blocks(); }
int call100(const drip::frame_layout& self, int block) { return self.block_start(block); }
int call101(const drip::frame_layout& self) { return self.tracking_pilots(); }
const char * call102(drip::frame_kind kind) { return drip::to_string(kind); }
drip::frame_kind call103(const std::string & name) { return drip::parse_frame_kind(name); }
drip::channel_collector::sptr call104(int n_users, int n_tx) { return drip::channel_collector::make(n_users, n_tx); }
drip::channel_collector::sptr call105(int n_users, int n_tx, int timeout_frames, double min_change_db) { return drip::channel_collector::make(n_users, n_tx, timeout_frames, min_change_db); }
drip::channel_collector::sptr call106(const drip::frame_options & frame, int n_users) { return drip::channel_collector::for_frame(frame, n_users); }
drip::channel_collector::sptr call107(const drip::frame_options & frame, int n_users, int timeout_frames, double min_change_db) { return drip::channel_collector::for_frame(frame, n_users, timeout_frames, min_change_db); }
std::vector<bool> call108(const drip::channel_collector& self) { return self.present(); }
uint64_t call109(const drip::channel_collector& self) { return self.bad_messages(); }
void call110(const std::vector<int> & subcarriers, int block_len) { (void)drip::check_subcarriers(subcarriers, block_len); }
void call111(const drip::channel_response & response, int n_subcarriers, int n_tx) { (void)drip::check_channel_response(response, n_subcarriers, n_tx); }
drip::cmatrix call112(const drip::cmatrix & x, const std::vector<int> & subcarriers) { return drip::to_subcarriers(x, subcarriers); }
drip::cmatrix call113(const drip::cmatrix & spectrum, const std::vector<int> & subcarriers, int block_len) { return drip::from_subcarriers(spectrum, subcarriers, block_len); }
drip::cmatrix call114(const drip::channel_response & response, const drip::cmatrix & spectrum) { return drip::through_channel(response, spectrum); }
drip::cmatrix call115(int n_tx, int block_len, const std::vector<int> & subcarriers) { return drip::wideband_chirp_reference(n_tx, block_len, subcarriers); }
drip::cmatrix call116(int n_tx, int block_len, const std::vector<int> & subcarriers) { return drip::wideband_lfm_reference(n_tx, block_len, subcarriers); }
double call117(const drip::channel_response & response, int n_subcarriers) { return drip::wideband_zf_gain(response, n_subcarriers); }
double call118(const drip::channel_response & response, int n_subcarriers, double snr_db) { return drip::wideband_noise_power(response, n_subcarriers, snr_db); }
drip::channel_source::sptr call119(const std::vector<cmatrix> & channels) { return drip::channel_source::make(channels); }
drip::channel_source::sptr call120(const std::vector<cmatrix> & channels, bool repeat) { return drip::channel_source::make(channels, repeat); }
drip::channel_source::sptr call121(const std::vector<channel_response> & responses) { return drip::channel_source::make_wideband(responses); }
drip::channel_source::sptr call122(const std::vector<channel_response> & responses, bool repeat) { return drip::channel_source::make_wideband(responses, repeat); }
void call123(drip::channel_source& self, const std::vector<cmatrix> & channels) { (void)self.set_channels(channels); }
void call124(drip::channel_source& self, const std::vector<channel_response> & responses) { (void)self.set_responses(responses); }
size_t call125(const drip::channel_source& self) { return self.index(); }
void call126(const std::string & name) { (void)drip::constellation(name); }
const std::string & call127(const drip::constellation& self) { return self.name(); }
int call128(const drip::constellation& self) { return self.bits_per_symbol(); }
const std::vector<gr_complex> & call129(const drip::constellation& self) { return self.points(); }
unsigned int call130(const drip::constellation& self, gr_complex sample) { return self.decide(sample); }
double call131(const drip::echo_options& self, const drip::reflector & reflector) { return self.echo_delay_samples(reflector); }
double call132(const drip::echo_options& self, const drip::reflector & reflector) { return self.doppler_hz(reflector); }
void call133(const drip::echo_options& self) { (void)self.validate(); }
void call134(const drip::echo_options& self, const std::vector<reflector> & reflectors) { (void)self.check_reflectors(reflectors); }
void call135(const drip::echo_options & options) { (void)drip::echo_model(options); }
void call136(const drip::echo_options & options, uint64_t seed) { (void)drip::echo_model(options, seed); }
void call137(drip::echo_model& self, const std::vector<reflector> & reflectors) { (void)self.set_reflectors(reflectors); }
void call138(drip::echo_model& self, const gr_complex *const * tx, gr_complex *const * rx, size_t n_samples) { (void)self.process(tx, rx, n_samples); }
void call139(drip::echo_model& self, uint64_t n_samples) { (void)self.skip(n_samples); }
int call140(const drip::radar_options& self) { return self.stride(); }
double call141(const drip::radar_options& self, const drip::scene & scene) { return self.stream_noise_power(scene); }
void call142(const drip::radar_options& self) { (void)self.validate(); }
void call143(const drip::radar_options& self, const drip::scene & scene) { (void)self.check_scene(scene); }
void call144(const drip::radar_options & options) { (void)drip::mvdr_beamformer(options); }
void call145(drip::mvdr_beamformer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
const drip::scene & call146(const drip::mvdr_beamformer& self) { return self.scene(); }
void call147(drip::mvdr_beamformer& self, const gr_complex *const * rx, const gr_complex *const * tx, size_t n_samples, const drip::mvdr_beamformer::block_handler & on_block) { (void)self.process(rx, tx, n_samples, on_block); }
void call148(drip::mvdr_beamformer& self) { (void)self.restart_block(); }
void call149(const drip::detector_options& self) { (void)self.validate(); }
void call150(const drip::detector_options & options) { (void)drip::reflector_detector(options); }
drip::detection_report call151(drip::reflector_detector& self, const matrix<gr_complex> & received, const matrix<gr_complex> & sent) { return self.detect(received, sent); }
drip::detection_report call152(drip::reflector_detector& self, const matrix<gr_complex> & received, const matrix<gr_complex> & sent, const std::vector<sample_span> & designed, const std::function<bool ()> & give_up) { return self.detect(received, sent, designed, give_up); }
void call153(drip::reflector_detector& self) { (void)self.forget(); }
drip::radar_picture call154(const drip::reflector_detector& self) { return self.picture(); }
const drip::detector_coverage & call155(const drip::reflector_detector& self) { return self.coverage(); }
void call156(drip::reflector_detector& self, double probability) { (void)self.set_false_alarm_probability(probability); }
void call157(const drip::cube_options& self) { (void)self.validate(); }
void call158(const drip::cube_options & options) { (void)drip::cube_detector(options); }
void call159(drip::cube_detector& self, const matrix<gr_complex> & channel) { (void)self.add(channel); }
void call160(drip::cube_detector& self, int64_t n_bursts) { (void)self.skip(n_bursts); }
drip::detection_report call161(drip::cube_detector& self) { return self.search(); }
void call162(drip::cube_detector& self) { (void)self.forget(); }
matrix<gr_complex> call163(const drip::cube_detector& self) { return self.smoothed_channel(); }
drip::radar_picture call164(const drip::cube_detector& self) { return self.picture(); }
const drip::detector_coverage & call165(const drip::cube_detector& self) { return self.coverage(); }
void call166(drip::cube_detector& self, double probability) { (void)self.set_false_alarm_probability(probability); }
const std::vector<design_method> & call167() { return drip::design_methods(); }
std::vector<std::string> call168() { return drip::method_names(); }
std::vector<std::string> call169(bool drip::design_method::* ability) { return drip::method_names(ability); }
const std::vector<std::string> & call170() { return drip::baseline_names(); }
bool call171(const std::string & method) { return drip::is_baseline(method); }
const drip::design_method & call172(const std::string & name) { return drip::method_named(name); }
void call173(const drip::pulse& self) { (void)self.validate(); }
bool call174(const drip::designer_options& self) { return self.is_wideband(); }
int call175(const drip::designer_options& self) { return self.symbols_per_block(); }
void call176(const drip::designer_options& self) { (void)self.validate(); }
const char * call177(drip::design_status status) { return drip::to_string(status); }
void call178(const drip::designer_options & options) { (void)drip::designer(options); }
void call179(drip::designer& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call180(drip::designer& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
void call181(drip::designer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call182(drip::designer& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call183(drip::designer& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call184(drip::designer& self, std::optional<double> gain) { (void)self.set_gain(gain); }
void call185(drip::designer& self, std::optional<double> stop_evm_db) { (void)self.set_stop_evm_db(stop_evm_db); }
void call186(drip::designer& self, double snr_db) { (void)self.set_snr_db(snr_db); }
const drip::designer_options & call187(const drip::designer& self) { return self.options(); }
const drip::scene & call188(const drip::designer& self) { return self.scene(); }
const drip::cmatrix & call189(const drip::designer& self) { return self.channel(); }
const drip::channel_response & call190(const drip::designer& self) { return self.response(); }
const drip::cmatrix & call191(const drip::designer& self) { return self.reference(); }
double call192(drip::designer& self) { return self.gain(); }
double call193(drip::designer& self) { return self.full_gain(); }
drip::design_result call194(drip::designer& self, const gr_complex * symbols, size_t n_blocks) { return self.design(symbols, n_blocks); }
drip::design_result call195(drip::designer& self, const std::vector<gr_complex> & symbols) { return self.design(symbols); }
void call196(drip::designer& self, const gr_complex *const * symbols, gr_complex *const * antennas, size_t n_blocks, drip::design_reports & reports) { (void)self.design_streams(symbols, antennas, n_blocks, reports); }
void call197(drip::designer& self, const gr_complex *const * symbols, gr_complex *const * antennas, size_t n_blocks, drip::design_reports & reports, const drip::stream_context & context) { (void)self.design_streams(symbols, antennas, n_blocks, reports, context); }
void call198(drip::designer& self, const gr_complex * symbols, gr_complex * antennas, size_t n_blocks, drip::design_reports & reports) { (void)self.design_vectors(symbols, antennas, n_blocks, reports); }
void call199(drip::designer& self, const gr_complex * symbols, gr_complex * antennas, size_t n_blocks, drip::design_reports & reports, const drip::stream_context & context) { (void)self.design_vectors(symbols, antennas, n_blocks, reports, context); }
drip::stream_windows call200(const drip::designer& self) { return self.windows(); }
drip::cost_certificate call201(drip::designer& self, const drip::cmatrix & symbols, const drip::cmatrix & x) { return self.certify(symbols, x); }
drip::cmatrix call202(int n_tx, int block_len) { return drip::chirp_reference(n_tx, block_len); }
drip::cmatrix call203(int n_tx, int block_len) { return drip::orthogonal_lfm_reference(n_tx, block_len); }
double call204(const drip::cmatrix & channel, int block_len) { return drip::zf_gain(channel, block_len); }
drip::cmatrix call205(const drip::cmatrix & channel, const drip::cmatrix & symbols) { return drip::zf_waveform(channel, symbols); }
drip::cmatrix call206(const drip::cmatrix & channel, const drip::cmatrix & symbols, double level_db) { return drip::clipped_zf_waveform(channel, symbols, level_db); }
std::vector<std::string> call207() { return drip::simd_targets(); }
void call208(const std::string & name) { (void)drip::set_simd_target(name); }
uint64_t call209() { return drip::kernel_multiplies(); }
void call210(uint64_t seed) { (void)drip::gaussian_noise(seed); }
void call211(uint64_t seed, uint64_t stream) { (void)drip::gaussian_noise(seed, stream); }
void call212(drip::gaussian_noise& self, gr_complex * samples, size_t n_samples, double power) { (void)self.add(samples, n_samples, power); }
gr_complex call213(drip::gaussian_noise& self) { return self.next(); }
drip::impulse_response call214(const drip::channel_response & response, const std::vector<int> & subcarriers, int block_len) { return drip::impulse_response::of(response, subcarriers, block_len); }
drip::channel_response call215(const drip::impulse_response& self, const std::vector<int> & subcarriers, int block_len) { return self.on(subcarriers, block_len); }
drip::cmatrix call216(const drip::impulse_response& self) { return self.at_carrier(); }
void call217(int n_users, int n_tx, int lookahead) { (void)drip::multipath_filter(n_users, n_tx, lookahead); }
void call218(drip::multipath_filter& self, const drip::impulse_response & impulse) { (void)self.set_impulse(impulse); }
size_t call219(const drip::multipath_filter& self, size_t n_inputs) { return self.n_outputs(n_inputs); }
void call220(drip::multipath_filter& self, const gr_complex *const * in, gr_complex *const * out, size_t n_inputs) { (void)self.process(in, out, n_inputs); }
size_t call221(const drip::multipath_filter& self) { return self.held(); }
void call222(drip::multipath_filter& self, gr_complex *const * out, size_t n_samples) { (void)self.flush(out, n_samples); }
void call223(drip::multipath_filter& self) { (void)self.restart(); }
void call224(const drip::downlink_options& self) { (void)self.validate(); }
void call225(const drip::downlink_options & options) { (void)drip::downlink_channel(options); }
void call226(const drip::downlink_options & options, const std::vector<reflector> & reflectors) { (void)drip::downlink_channel(options, reflectors); }
const drip::cmatrix & call227(const drip::downlink_channel& self) { return self.channel(); }
const drip::channel_response & call228(const drip::downlink_channel& self) { return self.response(); }
const drip::impulse_response & call229(const drip::downlink_channel& self) { return self.impulse(); }
const drip::downlink_options & call230(const drip::downlink_channel& self) { return self.options(); }
const std::vector<double> & call231(const drip::downlink_channel& self) { return self.tap_powers(); }
matrix<gr_complex> call232(const drip::downlink_channel& self, const matrix<gr_complex> & x) { return self.propagate(x); }
void call233(drip::downlink_channel& self) { (void)self.fade(); }
void call234(drip::downlink_channel& self, const std::vector<reflector> & reflectors) { (void)self.set_reflectors(reflectors); }
void call235(drip::downlink_channel& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call236(drip::downlink_channel& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
void call237(drip::downlink_channel& self, const std::vector<cmatrix> & taps) { (void)self.set_taps(taps); }
void call238(const drip::cmatrix & weights, const gr_complex *const * in, gr_complex *const * out, size_t n_samples) { (void)drip::mix_streams(weights, in, out, n_samples); }
double call239(const drip::cmatrix & channel, double snr_db) { return drip::stream_noise_power(channel, snr_db); }
drip::frame_receiver::sptr call240(const drip::frame_options & frame, int user) { return drip::frame_receiver::make(frame, user); }
drip::receiver_reading call241(const drip::frame_receiver& self) { return self.reading(); }
void call242(drip::frame_receiver& self) { (void)self.reset(); }
drip::frame_transmitter::sptr call243(const drip::frame_options & frame, const drip::designer_options & design) { return drip::frame_transmitter::make(frame, design); }
drip::frame_transmitter::sptr call244(const drip::frame_options & frame, const drip::designer_options & design, const drip::transmitter_options & options, bool vector_ports) { return drip::frame_transmitter::make(frame, design, options, vector_ports); }
bool call245(drip::frame_transmitter& self, int user, const std::vector<uint8_t> & pdu) { return self.send(user, pdu); }
size_t call246(drip::frame_transmitter& self, int user) { return self.pending_bytes(user); }
void call247(drip::frame_transmitter& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call248(drip::frame_transmitter& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call249(drip::frame_transmitter& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call250(drip::frame_transmitter& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call251(drip::frame_transmitter& self, std::optional<double> gain) { (void)self.set_gain(gain); }
void call252(drip::frame_transmitter& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
void call253(drip::frame_transmitter& self, const std::string & method) { (void)self.set_method(method); }
void call254(drip::frame_transmitter& self, drip::design_function design) { (void)self.set_design(design); }
void call255(drip::frame_transmitter& self, const std::string & constellation) { (void)self.set_constellation(constellation); }
void call256(drip::frame_transmitter& self, const std::string & code_rate) { (void)self.set_code_rate(code_rate); }
void call257(drip::frame_transmitter& self, int n_frames) { (void)self.sound(n_frames); }
void call258(drip::frame_transmitter& self, double time_s) { (void)self.set_start_time(time_s); }
drip::transmitter_reading call259(const drip::frame_transmitter& self) { return self.reading(); }
uint64_t call260(const drip::frame_transmitter& self) { return self.bad_messages(); }
void call261(const drip::frame_options & frame, const drip::array_geometry & arrays, double freq_hz) { (void)drip::guided_calibration(frame, arrays, freq_hz); }
void call262(const drip::frame_options & frame, const drip::array_geometry & arrays, double freq_hz, const std::string & device) { (void)drip::guided_calibration(frame, arrays, freq_hz, device); }
matrix<gr_complex> call263(const drip::guided_calibration& self) { return self.burst(); }
void call264(drip::guided_calibration& self, const matrix<gr_complex> & samples) { (void)self.add_capture(samples); }
void call265(drip::guided_calibration& self, const matrix<gr_complex> & samples, double offset_samples) { (void)self.add_capture(samples, offset_samples); }
void call266(drip::guided_calibration& self) { (void)self.take_open_ports(); }
void call267(drip::guided_calibration& self) { (void)self.take_cable(); }
void call268(drip::guided_calibration& self, std::optional<int> tx, std::optional<int> rx, double power_db) { (void)self.take_cable(tx, rx, power_db); }
void call269(drip::guided_calibration& self) { (void)self.take_room(); }
void call270(const drip::guided_calibration& self, const drip::calibration_reference & place) { (void)self.check_reflector(place); }
void call271(drip::guided_calibration& self, const drip::calibration_reference & place) { (void)self.take_reflector(place); }
drip::calibration call272(const drip::guided_calibration& self) { return self.result(); }
std::string call273(const drip::guided_calibration& self) { return self.warning(); }
drip::hpa::sptr call274(int n_channels, const drip::amplifier_options & options) { return drip::hpa::make(n_channels, options); }
drip::hpa::sptr call275(int n_channels, const drip::amplifier_options & options, int interval, bool vector_ports) { return drip::hpa::make(n_channels, options, interval, vector_ports); }
void call276(drip::hpa& self, double level_db) { (void)self.set_level_db(level_db); }
double call277(const drip::hpa& self) { return self.clipped_share(); }
int call278(const drip::hpa& self) { return self.delay_samples(); }
void call279(int n_users, const std::string & constellation) { (void)drip::link_statistics(n_users, constellation); }
void call280(drip::link_statistics& self, const gr_complex *const * received, const gr_complex *const * sent, size_t n_symbols) { (void)self.add(received, sent, n_symbols); }
void call281(drip::link_statistics& self, const drip::link_statistics & other) { (void)self.merge(other); }
drip::link_reading call282(const drip::link_statistics& self) { return self.reading(); }
void call283(drip::link_statistics& self) { (void)self.reset(); }
drip::link_meter::sptr call284(int n_users) { return drip::link_meter::make(n_users); }
drip::link_meter::sptr call285(int n_users, const std::string & constellation, int interval, bool vector_ports) { return drip::link_meter::make(n_users, constellation, interval, vector_ports); }
drip::link_reading call286(const drip::link_meter& self) { return self.reading(); }
void call287(drip::link_meter& self) { (void)self.reset(); }
double call288(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::mui(channel, x, symbols, gain); }
double call289(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::evm_db(channel, x, symbols, gain); }
double call290(double error_energy, double signal_energy) { return drip::error_ratio_db(error_energy, signal_energy); }
double call291(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain, double noise_power) { return drip::sum_rate(channel, x, symbols, gain, noise_power); }
double call292(const drip::cmatrix & channel, int block_len, double snr_db) { return drip::user_noise_power(channel, block_len, snr_db); }
double call293(const drip::cmatrix & x) { return drip::papr_db(x); }
std::vector<double> call294(const drip::cmatrix & x) { return drip::antenna_papr_db(x); }
double call295(const drip::cmatrix & x, const drip::cmatrix & reference) { return drip::similarity(x, reference); }
double call296(double sinr_db, double false_alarm_probability) { return drip::detection_probability(sinr_db, false_alarm_probability); }
std::vector<double> call297(const drip::cmatrix & x, const std::vector<double> & angles_deg) { return drip::beampattern(x, angles_deg); }
std::vector<double> call298(const drip::cmatrix & x, const std::vector<double> & angles_deg, double tx_spacing) { return drip::beampattern(x, angles_deg, tx_spacing); }
std::vector<double> call299(const drip::cmatrix & x, const std::vector<double> & angles_deg, const drip::antenna_array & tx_array) { return drip::array_beampattern(x, angles_deg, tx_array); }
drip::rmatrix call300(const drip::cmatrix & x, const std::vector<double> & dopplers) { return drip::ambiguity(x, dopplers); }
drip::mui_bounds call301(const drip::cmatrix & channel, const drip::cmatrix & x, const drip::cmatrix & symbols, double gain) { return drip::mui_upper_bounds(channel, x, symbols, gain); }
double call302(const drip::cmatrix & channel, int block_len, double epsilon, double noise_power) { return drip::capacity_bound(channel, block_len, epsilon, noise_power); }
drip::multiuser_channel::sptr call303(const drip::downlink_options & options) { return drip::multiuser_channel::make(options); }
drip::multiuser_channel::sptr call304(const drip::downlink_options & options, const drip::scene & scene, std::optional<double> snr_db, int fade_len, bool perfect_csi, bool vector_ports) { return drip::multiuser_channel::make(options, scene, snr_db, fade_len, perfect_csi, vector_ports); }
void call305(drip::multiuser_channel& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call306(drip::multiuser_channel& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
void call307(drip::multiuser_channel& self, const std::vector<cmatrix> & taps) { (void)self.set_taps(taps); }
void call308(drip::multiuser_channel& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call309(drip::multiuser_channel& self, std::optional<double> snr_db) { (void)self.set_snr_db(snr_db); }
void call310(drip::multiuser_channel& self, int fade_len) { (void)self.set_fade_len(fade_len); }
drip::cmatrix call311(const drip::multiuser_channel& self) { return self.channel(); }
drip::channel_response call312(const drip::multiuser_channel& self) { return self.response(); }
double call313(const drip::multiuser_channel& self) { return self.noise_power(); }
uint64_t call314(const drip::multiuser_channel& self) { return self.bad_messages(); }
void call315(int n_tx, int block_len) { (void)drip::papr_statistics(n_tx, block_len); }
void call316(int n_tx, int block_len, int prefix_len) { (void)drip::papr_statistics(n_tx, block_len, prefix_len); }
void call317(drip::papr_statistics& self, const gr_complex *const * antennas, size_t n_samples) { (void)self.add(antennas, n_samples); }
void call318(drip::papr_statistics& self, const drip::papr_statistics & other) { (void)self.merge(other); }
drip::papr_reading call319(const drip::papr_statistics& self) { return self.reading(); }
void call320(drip::papr_statistics& self) { (void)self.reset(); }
void call321(drip::papr_statistics& self) { (void)self.restart_block(); }
drip::papr_meter::sptr call322(int n_tx) { return drip::papr_meter::make(n_tx); }
drip::papr_meter::sptr call323(int n_tx, int block_len, int interval, bool vector_ports, int prefix_len) { return drip::papr_meter::make(n_tx, block_len, interval, vector_ports, prefix_len); }
drip::papr_reading call324(const drip::papr_meter& self) { return self.reading(); }
void call325(drip::papr_meter& self) { (void)self.reset(); }
std::vector<sample_levels> call326(const matrix<gr_complex> & samples) { return drip::measure_levels(samples); }
void call327(int n_tx, int n_rx, double amplitude) { (void)drip::path_meter(n_tx, n_rx, amplitude); }
const matrix<gr_complex> & call328(const drip::path_meter& self) { return self.burst(); }
void call329(drip::path_meter& self, const matrix<gr_complex> & samples) { (void)self.add(samples); }
void call330(drip::path_meter& self, const matrix<gr_complex> & samples, double offset_samples) { (void)self.add(samples, offset_samples); }
std::vector<std::vector<path_reading>> call331(const drip::path_meter& self) { return self.reading(); }
drip::radar_detector::sptr call332(const drip::detector_options & options) { return drip::radar_detector::make(options); }
drip::radar_detector::sptr call333(const drip::detector_options & options, const std::optional<frame_options> & frame, bool drop_intervals, double picture_rate_hz, bool vector_ports) { return drip::radar_detector::make(options, frame, drop_intervals, picture_rate_hz, vector_ports); }
drip::radar_detector::sptr call334(const drip::cube_options & options, const drip::frame_options & frame) { return drip::radar_detector::make_wideband(options, frame); }
drip::radar_detector::sptr call335(const drip::cube_options & options, const drip::frame_options & frame, bool use_data, double picture_rate_hz, bool vector_ports) { return drip::radar_detector::make_wideband(options, frame, use_data, picture_rate_hz, vector_ports); }
void call336(drip::radar_detector& self) { (void)self.reset(); }
void call337(drip::radar_detector& self, double probability) { (void)self.set_false_alarm_probability(probability); }
drip::detector_coverage call338(const drip::radar_detector& self) { return self.coverage(); }
drip::detector_reading call339(const drip::radar_detector& self) { return self.reading(); }
drip::radar_frontend::sptr call340(const drip::frame_options & frame) { return drip::radar_frontend::make(frame); }
drip::radar_frontend::sptr call341(const drip::frame_options & frame, const drip::frontend_options & options, bool vector_ports) { return drip::radar_frontend::make(frame, options, vector_ports); }
void call342(drip::radar_frontend& self) { (void)self.calibrate(); }
drip::calibration call343(const drip::radar_frontend& self) { return self.calibration(); }
drip::frontend_reading call344(const drip::radar_frontend& self) { return self.reading(); }
drip::radar_scene::sptr call345(const drip::radar_options & options, const drip::scene & scene) { return drip::radar_scene::make(options, scene); }
drip::radar_scene::sptr call346(const drip::radar_options & options, const drip::scene & scene, uint64_t seed, bool vector_ports) { return drip::radar_scene::make(options, scene, seed, vector_ports); }
void call347(drip::radar_scene& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::scene call348(const drip::radar_scene& self) { return self.scene(); }
uint64_t call349(const drip::radar_scene& self) { return self.bad_messages(); }
drip::tracker_options call350() { return drip::tracker_options::for_room(); }
void call351(const drip::tracker_options& self) { (void)self.validate(); }
const char * call352(drip::track_kind kind) { return drip::to_string(kind); }
std::optional<track_kind> call353(const std::string & name) { return drip::parse_pin(name); }
drip::interval_info call354(const drip::detector_coverage & coverage, double time_s, double duration_s) { return drip::interval_of(coverage, time_s, duration_s); }
void call355() { (void)drip::tracker(); }
void call356(const drip::tracker_options & options) { (void)drip::tracker(options); }
std::vector<track> call357(drip::tracker& self, const std::vector<detection> & detections, const drip::interval_info & interval) { return self.update(detections, interval); }
void call358(drip::tracker& self) { (void)self.clear(); }
std::vector<track> call359(const drip::tracker& self) { return self.tracks(); }
void call360(drip::tracker& self, int id, std::optional<track_kind> kind) { (void)self.pin(id, kind); }
void call361(drip::tracker& self, double speed_mps) { (void)self.set_speed_threshold_mps(speed_mps); }
drip::controller_options call362() { return drip::controller_options::for_room(); }
void call363(const drip::controller_options& self) { (void)self.validate(); }
const char * call364(drip::sensing_phase phase) { return drip::to_string(phase); }
void call365() { (void)drip::sensing_controller(); }
void call366(const drip::controller_options & options) { (void)drip::sensing_controller(options); }
drip::controller_decision call367(drip::sensing_controller& self) { return self.start(); }
drip::controller_decision call368(drip::sensing_controller& self, const std::vector<track> & tracks, const std::vector<track> & lost, double noise_db, const drip::interval_info & interval) { return self.update(tracks, lost, noise_db, interval); }
drip::sensing_phase call369(const drip::sensing_controller& self) { return self.phase(); }
const drip::controller_options & call370(const drip::sensing_controller& self) { return self.options(); }
void call371(drip::sensing_controller& self, double min_sinr_db) { (void)self.set_min_sinr_db(min_sinr_db); }
void call372(drip::sensing_controller& self, double tolerance_deg) { (void)self.set_angle_tolerance_deg(tolerance_deg); }
drip::radar_tracker::sptr call373() { return drip::radar_tracker::make(); }
drip::radar_tracker::sptr call374(const drip::tracker_options & tracking, const drip::controller_options & control, int interval_frames) { return drip::radar_tracker::make(tracking, control, interval_frames); }
void call375(drip::radar_tracker& self, int id, const std::string & kind) { (void)self.pin(id, kind); }
void call376(drip::radar_tracker& self) { (void)self.reset(); }
void call377(drip::radar_tracker& self, double min_sinr_db) { (void)self.set_min_sinr_db(min_sinr_db); }
void call378(drip::radar_tracker& self, double tolerance_deg) { (void)self.set_angle_tolerance_deg(tolerance_deg); }
void call379(drip::radar_tracker& self, double speed_mps) { (void)self.set_speed_threshold_mps(speed_mps); }
drip::tracker_reading call380(const drip::radar_tracker& self) { return self.reading(); }
uint64_t call381(const drip::radar_tracker& self) { return self.bad_messages(); }
void call382(const drip::radio_options & options) { (void)drip::radio_device(options); }
drip::radio_options call383(const drip::radio_device& self) { return self.options(); }
drip::radio_status call384(const drip::radio_device& self) { return self.status(); }
double call385(const drip::radio_device& self) { return self.now_s(); }
void call386(drip::radio_device& self, double gain_db) { (void)self.set_tx_gain(gain_db); }
void call387(drip::radio_device& self, double gain_db, std::optional<int> channel) { (void)self.set_tx_gain(gain_db, channel); }
void call388(drip::radio_device& self, double gain_db) { (void)self.set_rx_gain(gain_db); }
void call389(drip::radio_device& self, double gain_db, std::optional<int> channel) { (void)self.set_rx_gain(gain_db, channel); }
void call390(drip::radio_device& self, const std::string & antenna) { (void)self.set_rx_antenna(antenna); }
void call391(drip::radio_device& self, double freq_hz) { (void)self.set_freq(freq_hz); }
drip::radio_capture call392(drip::radio_device& self, const matrix<gr_complex> & burst, int window_len) { return self.probe(burst, window_len); }
drip::radio_parts & call393(const drip::radio_device& self) { return self.parts(); }
drip::radio::sptr call394(const radio_device::sptr & device) { return drip::radio::make(device); }
drip::radio::sptr call395(const radio_device::sptr & device, const drip::streaming_options & options) { return drip::radio::make(device, options); }
radio_device::sptr call396(const drip::radio& self) { return self.device(); }
drip::radio_reading call397(const drip::radio& self) { return self.reading(); }
uint64_t call398(const drip::radio& self) { return self.bad_messages(); }
const std::vector<radio_preset> & call399() { return drip::radio_presets(); }
drip::radio_options call400(const std::string & name) { return drip::preset_options(name); }
drip::radio_options call401(const std::string & name, const std::string & args) { return drip::preset_options(name, args); }
std::string call402(const std::string & preset, const std::string & extra) { return drip::merge_radio_args(preset, extra); }
drip::receive_beamformer::sptr call403(int n_targets, const drip::radar_options & options) { return drip::receive_beamformer::make(n_targets, options); }
drip::receive_beamformer::sptr call404(int n_targets, const drip::radar_options & options, const drip::scene & scene, bool follow_scene_tags, bool vector_ports) { return drip::receive_beamformer::make(n_targets, options, scene, follow_scene_tags, vector_ports); }
void call405(drip::receive_beamformer& self, const drip::scene & scene) { (void)self.set_scene(scene); }
uint64_t call406(const drip::receive_beamformer& self) { return self.bad_messages(); }
bool call407(const drip::room_options& self) { return self.is_set(); }
double call408(const drip::room_options& self, double samp_rate) { return self.noise_power(samp_rate); }
void call409(const drip::room_options& self) { (void)self.validate(); }
void call410(const drip::room_options& self, const std::string & name, const drip::rmatrix & rows, int n_columns) { (void)self.check_points(name, rows, n_columns); }
void call411(const drip::room_options & options, uint64_t seed) { (void)drip::room(options, seed); }
const drip::room_options & call412(const drip::room& self) { return self.options(); }
const std::vector<scatterer> & call413(const drip::room& self) { return self.furniture(); }
std::vector<person_state> call414(const drip::room& self, double time_s) { return self.people(time_s); }
std::vector<scatterer> call415(const drip::room& self, double time_s) { return self.bodies(time_s); }
void call416(const drip::radio_flaws& self) { (void)self.validate(); }
void call417(const drip::room_echo_options& self) { (void)self.validate(); }
void call418(const drip::room_echo_options & options) { (void)drip::room_echoes(options); }
matrix<gr_complex> call419(drip::room_echoes& self, const matrix<gr_complex> & burst, double time_s) { return self.radiate(burst, time_s); }
matrix<gr_complex> call420(drip::room_echoes& self, const matrix<gr_complex> & radiated, double time_s, int extra_samples) { return self.listen(radiated, time_s, extra_samples); }
matrix<gr_complex> call421(drip::room_echoes& self, const matrix<gr_complex> & burst, double time_s) { return self.receive(burst, time_s); }
matrix<gr_complex> call422(drip::room_echoes& self, const matrix<gr_complex> & burst, double time_s, int extra_samples) { return self.receive(burst, time_s, extra_samples); }
drip::channel_response call423(const drip::room_echoes& self, double time_s, const std::vector<int> & subcarriers, int block_len) { return self.response(time_s, subcarriers, block_len); }
double call424(const drip::room_echoes& self) { return self.noise_power(); }
const drip::room & call425(const drip::room_echoes& self) { return self.room(); }
void call426(const drip::user_multipath_options & options) { (void)drip::user_multipath(options); }
int call427(const drip::user_multipath& self) { return self.n_users(); }
int call428(const drip::user_multipath& self) { return self.n_tx(); }
int call429(const drip::user_multipath& self) { return self.first_delay(); }
int call430(const drip::user_multipath& self) { return self.n_taps(); }
void call431(const drip::user_multipath& self, double time_s, matrix<gr_complex> & taps) { (void)self.write_taps(time_s, taps); }
drip::impulse_response call432(const drip::user_multipath& self, double time_s) { return self.impulse(time_s); }
drip::channel_response call433(const drip::user_multipath& self, double time_s) { return self.response(time_s); }
drip::rmatrix call434(const drip::user_multipath& self, double time_s) { return self.positions_m(time_s); }
double call435(const drip::user_multipath& self) { return self.mean_power(); }
double call436(const drip::user_multipath& self, double snr_db) { return self.noise_power(snr_db); }
drip::room_channel::sptr call437(const drip::room_echo_options & echoes, const drip::user_multipath_options & users, double snr_db) { return drip::room_channel::make(echoes, users, snr_db); }
drip::room_channel::sptr call438(const drip::room_echo_options & echoes, const drip::user_multipath_options & users, double snr_db, double amplitude, int extra_samples, bool vector_ports) { return drip::room_channel::make(echoes, users, snr_db, amplitude, extra_samples, vector_ports); }
uint64_t call439(const drip::room_channel& self) { return self.bursts(); }
drip::scene call440(const drip::scenario& self) { return self.scene(); }
drip::scene call441(const drip::scenario& self, double time_s) { return self.scene(time_s); }
drip::downlink_options call442(const drip::scenario& self) { return self.downlink(); }
drip::user_multipath_options call443(const drip::scenario& self) { return self.multipath(); }
drip::user_multipath_options call444(const drip::scenario& self, std::vector<channel_response> responses) { return self.multipath(responses); }
drip::room_echo_options call445(const drip::scenario& self) { return self.room_echoes(); }
drip::scenario call446(const std::string & path) { return drip::read_scenario(path); }
drip::scenario call447(const std::string & path, const drip::scenario_overrides & overrides, const drip::table_reader & read_table) { return drip::read_scenario(path, overrides, read_table); }
drip::scenario call448(const std::string & text) { return drip::parse_scenario(text); }
drip::scenario call449(const std::string & text, const drip::scenario_overrides & overrides, const std::string & path, const drip::table_reader & read_table) { return drip::parse_scenario(text, overrides, path, read_table); }
std::string call450(const drip::scenario & settings) { return drip::to_yaml(settings); }
std::vector<std::pair<std::string, scenario_value>> call451(const drip::scenario & settings) { return drip::scenario_values(settings); }
drip::scene_source::sptr call452(const drip::scene & scene) { return drip::scene_source::make(scene); }
void call453(drip::scene_source& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::sequence_generator::sptr call454(int n_users, const drip::designer_options & options) { return drip::sequence_generator::make(n_users, options); }
drip::sequence_generator::sptr call455(int n_users, const drip::designer_options & options, int metrics_interval, bool vector_ports, const drip::prefix_options & prefix) { return drip::sequence_generator::make(n_users, options, metrics_interval, vector_ports, prefix); }
void call456(drip::sequence_generator& self, const drip::cmatrix & channel) { (void)self.set_channel(channel); }
void call457(drip::sequence_generator& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
void call458(drip::sequence_generator& self, const drip::scene & scene) { (void)self.set_scene(scene); }
void call459(drip::sequence_generator& self, double papr_db) { (void)self.set_papr_db(papr_db); }
void call460(drip::sequence_generator& self, double epsilon) { (void)self.set_epsilon(epsilon); }
void call461(drip::sequence_generator& self, std::optional<double> gain) { (void)self.set_gain(gain); }
void call462(drip::sequence_generator& self, std::optional<double> stop_evm_db) { (void)self.set_stop_evm_db(stop_evm_db); }
void call463(drip::sequence_generator& self, int n_blocks) { (void)self.set_metrics_interval(n_blocks); }
int call464(const drip::sequence_generator& self) { return self.prefix_len(); }
int call465(const drip::sequence_generator& self) { return self.crossfade_len(); }
double call466(const drip::sequence_generator& self) { return self.gain(); }
uint64_t call467(const drip::sequence_generator& self) { return self.bad_blocks(); }
uint64_t call468(const drip::sequence_generator& self) { return self.bad_messages(); }
drip::sigmf_player::sptr call469(const std::string & path, int n_channels) { return drip::sigmf_player::make(path, n_channels); }
std::string call470(const drip::sigmf_player& self) { return self.error(); }
drip::sigmf_recorder::sptr call471(const std::string & path, int n_channels, double samp_rate, double freq_hz) { return drip::sigmf_recorder::make(path, n_channels, samp_rate, freq_hz); }
drip::sigmf_recorder::sptr call472(const std::string & path, int n_channels, double samp_rate, double freq_hz, const std::string & description, bool real_time) { return drip::sigmf_recorder::make(path, n_channels, samp_rate, freq_hz, description, real_time); }
std::string call473(const drip::sigmf_recorder& self) { return self.error(); }
void call474() { (void)drip::sinr_statistics(); }
void call475(double false_alarm_probability) { (void)drip::sinr_statistics(false_alarm_probability); }
void call476(drip::sinr_statistics& self, const drip::beamformed_block & block) { (void)self.add(block); }
void call477(drip::sinr_statistics& self) { (void)self.end_interval(); }
drip::sinr_reading call478(const drip::sinr_statistics& self) { return self.reading(); }
void call479(drip::sinr_statistics& self) { (void)self.reset(); }
drip::sinr_estimator::sptr call480(int n_targets, const drip::radar_options & options) { return drip::sinr_estimator::make(n_targets, options); }
drip::sinr_estimator::sptr call481(int n_targets, const drip::radar_options & options, const drip::scene & scene, bool follow_scene_tags, int interval, double false_alarm_probability, bool vector_ports) { return drip::sinr_estimator::make(n_targets, options, scene, follow_scene_tags, interval, false_alarm_probability, vector_ports); }
void call482(drip::sinr_estimator& self, const drip::scene & scene) { (void)self.set_scene(scene); }
drip::sinr_reading call483(const drip::sinr_estimator& self) { return self.reading(); }
void call484(drip::sinr_estimator& self) { (void)self.reset(); }
uint64_t call485(const drip::sinr_estimator& self) { return self.bad_messages(); }
drip::user_equalizer::sptr call486(int n_users) { return drip::user_equalizer::make(n_users); }
drip::user_equalizer::sptr call487(int n_users, const std::string & method, double noise_power, double stream_gain, bool vector_ports) { return drip::user_equalizer::make(n_users, method, noise_power, stream_gain, vector_ports); }
drip::user_equalizer::sptr call488(int n_users, const std::vector<int> & subcarriers, int block_len) { return drip::user_equalizer::make_wideband(n_users, subcarriers, block_len); }
drip::user_equalizer::sptr call489(int n_users, const std::vector<int> & subcarriers, int block_len, const drip::prefix_options & prefix, const std::string & method, double noise_power, double stream_gain, bool vector_ports) { return drip::user_equalizer::make_wideband(n_users, subcarriers, block_len, prefix, method, noise_power, stream_gain, vector_ports); }
void call490(drip::user_equalizer& self, const std::string & method) { (void)self.set_method(method); }
void call491(drip::user_equalizer& self, double noise_power) { (void)self.set_noise_power(noise_power); }
uint64_t call492(const drip::user_equalizer& self) { return self.bad_tags(); }
void call493(const drip::channel_response & response, const std::vector<int> & subcarriers, int block_len) { (void)drip::wideband_baselines(response, subcarriers, block_len); }
void call494(drip::wideband_baselines& self, const drip::channel_response & response) { (void)self.set_channel_response(response); }
int call495(const drip::wideband_baselines& self) { return self.n_users(); }
int call496(const drip::wideband_baselines& self) { return self.n_tx(); }
std::vector<gr_complex> call497(drip::wideband_baselines& self, const gr_complex * symbols, size_t n_blocks, double level_db, int rounds) { return self.clip_and_filter(symbols, n_blocks, level_db, rounds); }
std::vector<gr_complex> call498(drip::wideband_baselines& self, const gr_complex * symbols, size_t n_blocks, double gain, double level_db, int steps) { return self.accelerated_gradient(symbols, n_blocks, gain, level_db, steps); }

void show_all()
{
    { using T = aclr_options; int place = 0; std::cout << "[aclr_options]\n";
      const T filled{ MARK(samp_rate), MARK(bandwidth_hz), MARK(spacing_hz), MARK(interpolation) };
      SHOW(samp_rate); SHOW(bandwidth_hz); SHOW(spacing_hz); SHOW(interpolation); }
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
      const T filled{ {}, MARK(n_rx), MARK(tx_spacing), MARK(rx_spacing) };
      SHOW(n_rx); SHOW(tx_spacing); SHOW(rx_spacing); }
    { using T = chain_response; int place = 0; std::cout << "[chain_response]\n";
      const T filled{ MARK(gain_db), MARK(phase_deg), MARK(delay_samples) };
      SHOW(gain_db); SHOW(phase_deg); SHOW(delay_samples); }
    { using T = static_echoes; int place = 0; std::cout << "[static_echoes]\n";
      const T filled{ MARK(step_hz), MARK(response), MARK(noise) };
      SHOW(step_hz); SHOW(response); SHOW(noise); }
    std::cout << "static_echoes::least_noise " << double(static_echoes::least_noise) << "\n";
    { using T = calibration; int place = 0; std::cout << "[calibration]\n";
      const T filled{ MARK(device), MARK(freq_hz), MARK(samp_rate), MARK(tx), MARK(rx), MARK(residual_db), MARK(echoes) };
      SHOW(device); SHOW(freq_hz); SHOW(samp_rate); SHOW(tx); SHOW(rx); SHOW(residual_db); SHOW(echoes); }
    { using T = calibration_reference; int place = 0; std::cout << "[calibration_reference]\n";
      const T filled{ MARK(angle_deg), MARK(range_m), MARK(power_db) };
      SHOW(angle_deg); SHOW(range_m); SHOW(power_db); }
    { using T = prefix_options; int place = 0; std::cout << "[prefix_options]\n";
      const T filled{ MARK(prefix_len), MARK(crossfade_len) };
      SHOW(prefix_len); SHOW(crossfade_len); }
    { using T = frame_options; int place = 0; std::cout << "[frame_options]\n";
      const T filled{ MARK(n_tx), MARK(block_len), MARK(frame_len), MARK(sps), MARK(rolloff), MARK(samp_rate), MARK(subcarriers), MARK(prefix), MARK(burst_rate_hz), MARK(blocks_per_burst) };
      SHOW(n_tx); SHOW(block_len); SHOW(frame_len); SHOW(sps); SHOW(rolloff); SHOW(samp_rate); SHOW(subcarriers); SHOW(prefix); SHOW(burst_rate_hz); SHOW(blocks_per_burst); }
    std::cout << "frame_layout::precoded_pilot_len " << double(frame_layout::precoded_pilot_len) << "\n";
    std::cout << "frame_layout::header_len " << double(frame_layout::header_len) << "\n";
    std::cout << "frame_layout::postamble_len " << double(frame_layout::postamble_len) << "\n";
    std::cout << "frame_layout::coded_header_len " << double(frame_layout::coded_header_len) << "\n";
    std::cout << "frame_layout::wideband_preamble_len " << double(frame_layout::wideband_preamble_len) << "\n";
    std::cout << "frame_layout::wideband_preamble_period " << double(frame_layout::wideband_preamble_period) << "\n";
    std::cout << "frame_kind::data " << double(frame_kind::data) << "\n";
    std::cout << "frame_kind::sounding " << double(frame_kind::sounding) << "\n";
    std::cout << "frame_kind::calibration " << double(frame_kind::calibration) << "\n";
    { using T = frame_info; int place = 0; std::cout << "[frame_info]\n";
      const T filled{ MARK(number), MARK(kind) };
      SHOW(number); SHOW(kind); }
    std::cout << "min_wideband_block_len " << double(min_wideband_block_len) << "\n";
    { using T = echo_options; int place = 0; std::cout << "[echo_options]\n";
      const T filled{ {}, MARK(samp_rate), MARK(freq_hz), MARK(delay_samples), MARK(max_delay_samples), MARK(rolloff) };
      SHOW(samp_rate); SHOW(freq_hz); SHOW(delay_samples); SHOW(max_delay_samples); SHOW(rolloff); }
    { using T = radar_options; int place = 0; std::cout << "[radar_options]\n";
      const T filled{ {}, MARK(block_len), MARK(prefix_len) };
      SHOW(block_len); SHOW(prefix_len); }
    { using T = beamformed_block; int place = 0; std::cout << "[beamformed_block]\n";
      const T filled{ MARK(outputs), MARK(predicted_sinr), MARK(correlations), MARK(gram) };
      SHOW(outputs); SHOW(predicted_sinr); SHOW(correlations); SHOW(gram); }
    { using T = detector_options; int place = 0; std::cout << "[detector_options]\n";
      const T filled{ {}, MARK(interval_len), MARK(frame_len), MARK(max_range_m), MARK(max_speed_mps), MARK(false_alarm_probability), MARK(dynamic_range_db), MARK(leakage_db), MARK(max_detections) };
      SHOW(interval_len); SHOW(frame_len); SHOW(max_range_m); SHOW(max_speed_mps); SHOW(false_alarm_probability); SHOW(dynamic_range_db); SHOW(leakage_db); SHOW(max_detections); }
    { using T = detector_coverage; int place = 0; std::cout << "[detector_coverage]\n";
      const T filled{ MARK(range_cell_m), MARK(speed_cell_mps), MARK(max_range_m), MARK(max_speed_mps), MARK(reference_range_m), MARK(unambiguous_range_m), MARK(unambiguous_speed_mps), MARK(n_cells), MARK(min_angle_deg), MARK(max_angle_deg), MARK(angle_cell_deg) };
      SHOW(range_cell_m); SHOW(speed_cell_mps); SHOW(max_range_m); SHOW(max_speed_mps); SHOW(reference_range_m); SHOW(unambiguous_range_m); SHOW(unambiguous_speed_mps); SHOW(n_cells); SHOW(min_angle_deg); SHOW(max_angle_deg); SHOW(angle_cell_deg); }
    { using T = detection; int place = 0; std::cout << "[detection]\n";
      const T filled{ {}, MARK(snr_db), MARK(sinr_db), MARK(angle_std_deg), MARK(range_std_m), MARK(velocity_std_mps), MARK(is_static), MARK(among_bounces), MARK(scene_offset_db), MARK(micro_doppler_db) };
      SHOW(snr_db); SHOW(sinr_db); SHOW(angle_std_deg); SHOW(range_std_m); SHOW(velocity_std_mps); SHOW(is_static); SHOW(among_bounces); SHOW(scene_offset_db); SHOW(micro_doppler_db); }
    { using T = detection_report; int place = 0; std::cout << "[detection_report]\n";
      const T filled{ MARK(detections), MARK(noise_db), MARK(valid) };
      SHOW(detections); SHOW(noise_db); SHOW(valid); }
    { using T = radar_picture; int place = 0; std::cout << "[radar_picture]\n";
      const T filled{ MARK(range_doppler_db), MARK(range_angle_db), MARK(beampattern_db) };
      SHOW(range_doppler_db); SHOW(range_angle_db); SHOW(beampattern_db); }
    { using T = sample_span; int place = 0; std::cout << "[sample_span]\n";
      const T filled{ MARK(first), MARK(len) };
      SHOW(first); SHOW(len); }
    { using T = cube_options; int place = 0; std::cout << "[cube_options]\n";
      const T filled{ {}, MARK(freq_hz), MARK(offsets_hz), MARK(burst_rate_hz), MARK(interval_bursts), MARK(min_range_m), MARK(max_range_m), MARK(max_speed_mps), MARK(false_alarm_probability), MARK(dynamic_range_db), MARK(max_detections), MARK(reject_bounces), MARK(static_echoes), MARK(room_rejection_db), MARK(room_memory_s), MARK(longest_stop_s) };
      SHOW(freq_hz); SHOW(offsets_hz); SHOW(burst_rate_hz); SHOW(interval_bursts); SHOW(min_range_m); SHOW(max_range_m); SHOW(max_speed_mps); SHOW(false_alarm_probability); SHOW(dynamic_range_db); SHOW(max_detections); SHOW(reject_bounces); SHOW(static_echoes); SHOW(room_rejection_db); SHOW(room_memory_s); SHOW(longest_stop_s); }
    { using T = designed_blocks; int place = 0; std::cout << "[designed_blocks]\n";
      const T filled{ MARK(x), MARK(gain) };
      SHOW(x); SHOW(gain); }
    { using T = design_method; int place = 0; std::cout << "[design_method]\n";
      const T filled{ MARK(name), MARK(label), MARK(cost), MARK(is_vectorised), MARK(takes_pulse), MARK(takes_subcarriers), MARK(keeps_history), MARK(make_solver) };
      SHOW(name); SHOW(label); SHOW(cost); SHOW(is_vectorised); SHOW(takes_pulse); SHOW(takes_subcarriers); SHOW(keeps_history); SHOW(make_solver); }
    { using T = pulse; int place = 0; std::cout << "[pulse]\n";
      const T filled{ MARK(sps), MARK(rolloff) };
      SHOW(sps); SHOW(rolloff); }
    { using T = designer_options; int place = 0; std::cout << "[designer_options]\n";
      const T filled{ {}, MARK(block_len), MARK(papr_db), MARK(epsilon), MARK(objective), MARK(method), MARK(gain), MARK(snr_db), MARK(reference), MARK(threads), MARK(papr_mode), MARK(papr_weight), MARK(bccd_iterations), MARK(bccd_updates), MARK(pulse), MARK(subcarriers), MARK(stop_evm_db) };
      SHOW(block_len); SHOW(papr_db); SHOW(epsilon); SHOW(objective); SHOW(method); SHOW(gain); SHOW(snr_db); SHOW(reference); SHOW(threads); SHOW(papr_mode); SHOW(papr_weight); SHOW(bccd_iterations); SHOW(bccd_updates); SHOW(pulse); SHOW(subcarriers); SHOW(stop_evm_db); }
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
    { using T = impulse_response; int place = 0; std::cout << "[impulse_response]\n";
      const T filled{ MARK(taps), MARK(first_delay) };
      SHOW(taps); SHOW(first_delay); }
    { using T = downlink_options; int place = 0; std::cout << "[downlink_options]\n";
      const T filled{ MARK(n_users), MARK(n_tx), MARK(model), MARK(channel), MARK(k_factor_db), MARK(reflection_db), MARK(user_angles_deg), MARK(tx_spacing), MARK(correlation), MARK(seed), MARK(tx_array), MARK(delay_spread_s), MARK(samp_rate), MARK(taps), MARK(response), MARK(subcarriers), MARK(block_len) };
      SHOW(n_users); SHOW(n_tx); SHOW(model); SHOW(channel); SHOW(k_factor_db); SHOW(reflection_db); SHOW(user_angles_deg); SHOW(tx_spacing); SHOW(correlation); SHOW(seed); SHOW(tx_array); SHOW(delay_spread_s); SHOW(samp_rate); SHOW(taps); SHOW(response); SHOW(subcarriers); SHOW(block_len); }
    { using T = receiver_reading; int place = 0; std::cout << "[receiver_reading]\n";
      const T filled{ MARK(frames_ok), MARK(frames_bad), MARK(sounding_frames), MARK(pdus), MARK(pdu_bytes), MARK(evm_db), MARK(snr_db), MARK(carrier_offset_hz), MARK(failed_evm_db), MARK(likely_cause), MARK(frames_unserved), MARK(payload_bytes), MARK(sinr_db), MARK(clock_offset_ppm) };
      SHOW(frames_ok); SHOW(frames_bad); SHOW(sounding_frames); SHOW(pdus); SHOW(pdu_bytes); SHOW(evm_db); SHOW(snr_db); SHOW(carrier_offset_hz); SHOW(failed_evm_db); SHOW(likely_cause); SHOW(frames_unserved); SHOW(payload_bytes); SHOW(sinr_db); SHOW(clock_offset_ppm); }
    { using T = transmitter_options; int place = 0; std::cout << "[transmitter_options]\n";
      const T filled{ MARK(n_users), MARK(constellation), MARK(amplitude), MARK(repeat_lost), MARK(start_time_s), MARK(lead_s), MARK(max_frames), MARK(code_rate), MARK(take_turns), MARK(queue_s), MARK(measure_peaks), MARK(design) };
      SHOW(n_users); SHOW(constellation); SHOW(amplitude); SHOW(repeat_lost); SHOW(start_time_s); SHOW(lead_s); SHOW(max_frames); SHOW(code_rate); SHOW(take_turns); SHOW(queue_s); SHOW(measure_peaks); SHOW(design); }
    { using T = transmitter_reading; int place = 0; std::cout << "[transmitter_reading]\n";
      const T filled{ MARK(frames), MARK(sounding_frames), MARK(next_frame), MARK(late_bursts), MARK(underflows), MARK(restarts), MARK(repeats), MARK(dropped_pdus), MARK(blocks), MARK(relaxed_blocks), MARK(clipped_samples), MARK(frames_served), MARK(modes), MARK(turns), MARK(channel_age_s), MARK(queue_s), MARK(frame_step), MARK(data_s), MARK(failed_designs), MARK(design_error) };
      SHOW(frames); SHOW(sounding_frames); SHOW(next_frame); SHOW(late_bursts); SHOW(underflows); SHOW(restarts); SHOW(repeats); SHOW(dropped_pdus); SHOW(blocks); SHOW(relaxed_blocks); SHOW(clipped_samples); SHOW(frames_served); SHOW(modes); SHOW(turns); SHOW(channel_age_s); SHOW(queue_s); SHOW(frame_step); SHOW(data_s); SHOW(failed_designs); SHOW(design_error); }
    std::cout << "max_antennas " << double(max_antennas) << "\n";
    std::cout << "max_users " << double(max_users) << "\n";
    std::cout << "max_block_len " << double(max_block_len) << "\n";
    std::cout << "max_reflectors " << double(max_reflectors) << "\n";
    std::cout << "max_table_rows " << double(max_table_rows) << "\n";
    { using T = link_reading; int place = 0; std::cout << "[link_reading]\n";
      const T filled{ MARK(n_symbols), MARK(evm_db), MARK(symbol_error_rate), MARK(sum_rate), MARK(user_evm_db), MARK(user_symbol_errors), MARK(user_rates) };
      SHOW(n_symbols); SHOW(evm_db); SHOW(symbol_error_rate); SHOW(sum_rate); SHOW(user_evm_db); SHOW(user_symbol_errors); SHOW(user_rates); }
    { using T = mui_bounds; int place = 0; std::cout << "[mui_bounds]\n";
      const T filled{ MARK(frobenius), MARK(restricted) };
      SHOW(frobenius); SHOW(restricted); }
    { using T = papr_reading; int place = 0; std::cout << "[papr_reading]\n";
      const T filled{ MARK(n_blocks), MARK(papr_db), MARK(antenna_papr_db), MARK(mean_power_db), MARK(levels_db), MARK(ccdf) };
      SHOW(n_blocks); SHOW(papr_db); SHOW(antenna_papr_db); SHOW(mean_power_db); SHOW(levels_db); SHOW(ccdf); }
    std::cout << "papr_statistics::n_levels " << double(papr_statistics::n_levels) << "\n";
    std::cout << "papr_statistics::level_step_db " << double(papr_statistics::level_step_db) << "\n";
    { using T = sample_levels; int place = 0; std::cout << "[sample_levels]\n";
      const T filled{ MARK(dc_dbfs), MARK(ac_dbfs), MARK(peak_dbfs) };
      SHOW(dc_dbfs); SHOW(ac_dbfs); SHOW(peak_dbfs); }
    { using T = path_reading; int place = 0; std::cout << "[path_reading]\n";
      const T filled{ MARK(level_dbfs), MARK(margin_db), MARK(delay_samples), MARK(delay_rms_samples), MARK(phase_rms_deg) };
      SHOW(level_dbfs); SHOW(margin_db); SHOW(delay_samples); SHOW(delay_rms_samples); SHOW(phase_rms_deg); }
    std::cout << "path_meter::period " << double(path_meter::period) << "\n";
    { using T = detector_reading; int place = 0; std::cout << "[detector_reading]\n";
      const T filled{ MARK(intervals), MARK(dropped_intervals), MARK(broken_intervals), MARK(detections) };
      SHOW(intervals); SHOW(dropped_intervals); SHOW(broken_intervals); SHOW(detections); }
    { using T = frontend_options; int place = 0; std::cout << "[frontend_options]\n";
      const T filled{ MARK(n_rx), MARK(tx_spacing), MARK(rx_spacing), MARK(freq_hz), MARK(device), MARK(calibrate_at_start), MARK(reference), MARK(calibration_antenna), MARK(radar_antenna), MARK(settle_s), MARK(load_path), MARK(save_path), MARK(tx_array), MARK(rx_array), MARK(follow_echoes) };
      SHOW(n_rx); SHOW(tx_spacing); SHOW(rx_spacing); SHOW(freq_hz); SHOW(device); SHOW(calibrate_at_start); SHOW(reference); SHOW(calibration_antenna); SHOW(radar_antenna); SHOW(settle_s); SHOW(load_path); SHOW(save_path); SHOW(tx_array); SHOW(rx_array); SHOW(follow_echoes); }
    { using T = frontend_reading; int place = 0; std::cout << "[frontend_reading]\n";
      const T filled{ MARK(frames), MARK(frames_missed), MARK(frames_unsent), MARK(overflows), MARK(calibrations), MARK(failed_calibrations), MARK(calibration_error), MARK(rate_error), MARK(frames_clipped), MARK(frames_held), MARK(echo_checks), MARK(corrections), MARK(calibration_warning) };
      SHOW(frames); SHOW(frames_missed); SHOW(frames_unsent); SHOW(overflows); SHOW(calibrations); SHOW(failed_calibrations); SHOW(calibration_error); SHOW(rate_error); SHOW(frames_clipped); SHOW(frames_held); SHOW(echo_checks); SHOW(corrections); SHOW(calibration_warning); }
    { using T = tracker_options; int place = 0; std::cout << "[tracker_options]\n";
      const T filled{ MARK(speed_threshold_mps), MARK(hits_to_confirm), MARK(misses_to_drop), MARK(acceleration_mps2), MARK(angle_acceleration_deg_per_s2), MARK(in_room) };
      SHOW(speed_threshold_mps); SHOW(hits_to_confirm); SHOW(misses_to_drop); SHOW(acceleration_mps2); SHOW(angle_acceleration_deg_per_s2); SHOW(in_room); }
    std::cout << "track_kind::target " << double(track_kind::target) << "\n";
    std::cout << "track_kind::clutter " << double(track_kind::clutter) << "\n";
    { using T = track; int place = 0; std::cout << "[track]\n";
      const T filled{ {}, MARK(id), MARK(kind), MARK(pinned), MARK(angle_rate_deg_per_s), MARK(sinr_db), MARK(hits), MARK(misses), MARK(x_m), MARK(y_m), MARK(vx_mps), MARK(vy_mps), MARK(is_static), MARK(scene_offset_db), MARK(micro_doppler_db) };
      SHOW(id); SHOW(kind); SHOW(pinned); SHOW(angle_rate_deg_per_s); SHOW(sinr_db); SHOW(hits); SHOW(misses); SHOW(x_m); SHOW(y_m); SHOW(vx_mps); SHOW(vy_mps); SHOW(is_static); SHOW(scene_offset_db); SHOW(micro_doppler_db); }
    { using T = interval_info; int place = 0; std::cout << "[interval_info]\n";
      const T filled{ MARK(time_s), MARK(duration_s), MARK(range_cell_m), MARK(speed_cell_mps), MARK(min_angle_deg), MARK(max_angle_deg), MARK(angle_cell_deg) };
      SHOW(time_s); SHOW(duration_s); SHOW(range_cell_m); SHOW(speed_cell_mps); SHOW(min_angle_deg); SHOW(max_angle_deg); SHOW(angle_cell_deg); }
    { using T = controller_options; int place = 0; std::cout << "[controller_options]\n";
      const T filled{ MARK(min_sinr_db), MARK(angle_tolerance_deg), MARK(initial_intervals), MARK(sounding_period_s), MARK(sound_after_loss) };
      SHOW(min_sinr_db); SHOW(angle_tolerance_deg); SHOW(initial_intervals); SHOW(sounding_period_s); SHOW(sound_after_loss); }
    std::cout << "sensing_phase::initial " << double(sensing_phase::initial) << "\n";
    std::cout << "sensing_phase::closed_loop " << double(sensing_phase::closed_loop) << "\n";
    { using T = controller_decision; int place = 0; std::cout << "[controller_decision]\n";
      const T filled{ MARK(scene), MARK(sounding_intervals) };
      SHOW(scene); SHOW(sounding_intervals); }
    { using T = tracker_reading; int place = 0; std::cout << "[tracker_reading]\n";
      const T filled{ MARK(intervals), MARK(soundings), MARK(lost_tracks), MARK(time_s), MARK(noise_db), MARK(phase), MARK(tracks) };
      SHOW(intervals); SHOW(soundings); SHOW(lost_tracks); SHOW(time_s); SHOW(noise_db); SHOW(phase); SHOW(tracks); }
    { using T = radio_options; int place = 0; std::cout << "[radio_options]\n";
      const T filled{ MARK(args), MARK(n_tx), MARK(n_rx), MARK(freq_hz), MARK(samp_rate), MARK(tx_gain_db), MARK(rx_gain_db), MARK(clock_source), MARK(time_source), MARK(tx_subdev), MARK(rx_subdev), MARK(tx_antenna), MARK(rx_antenna) };
      SHOW(args); SHOW(n_tx); SHOW(n_rx); SHOW(freq_hz); SHOW(samp_rate); SHOW(tx_gain_db); SHOW(rx_gain_db); SHOW(clock_source); SHOW(time_source); SHOW(tx_subdev); SHOW(rx_subdev); SHOW(tx_antenna); SHOW(rx_antenna); }
    { using T = channel_status; int place = 0; std::cout << "[channel_status]\n";
      const T filled{ MARK(freq_hz), MARK(gain_db), MARK(min_gain_db), MARK(max_gain_db), MARK(antenna), MARK(antennas), MARK(lo_locked) };
      SHOW(freq_hz); SHOW(gain_db); SHOW(min_gain_db); SHOW(max_gain_db); SHOW(antenna); SHOW(antennas); SHOW(lo_locked); }
    { using T = radio_status; int place = 0; std::cout << "[radio_status]\n";
      const T filled{ MARK(name), MARK(is_virtual), MARK(clock_runs), MARK(n_boards), MARK(master_clock_hz), MARK(samp_rate), MARK(ref_locked), MARK(tx), MARK(rx), MARK(warnings) };
      SHOW(name); SHOW(is_virtual); SHOW(clock_runs); SHOW(n_boards); SHOW(master_clock_hz); SHOW(samp_rate); SHOW(ref_locked); SHOW(tx); SHOW(rx); SHOW(warnings); }
    { using T = radio_capture; int place = 0; std::cout << "[radio_capture]\n";
      const T filled{ MARK(samples), MARK(time_s), MARK(offset_samples) };
      SHOW(samples); SHOW(time_s); SHOW(offset_samples); }
    { using T = streaming_options; int place = 0; std::cout << "[streaming_options]\n";
      const T filled{ MARK(windows), MARK(window_extra_samples) };
      SHOW(windows); SHOW(window_extra_samples); }
    { using T = radio_reading; int place = 0; std::cout << "[radio_reading]\n";
      const T filled{ MARK(bursts), MARK(late_bursts), MARK(underflows), MARK(skips), MARK(samples), MARK(overflows), MARK(restarts), MARK(missed_windows), MARK(error) };
      SHOW(bursts); SHOW(late_bursts); SHOW(underflows); SHOW(skips); SHOW(samples); SHOW(overflows); SHOW(restarts); SHOW(missed_windows); SHOW(error); }
    { using T = radio_preset; int place = 0; std::cout << "[radio_preset]\n";
      const T filled{ MARK(name), MARK(wideband), MARK(options) };
      SHOW(name); SHOW(wideband); SHOW(options); }
    std::cout << "max_people " << double(max_people) << "\n";
    std::cout << "max_furniture " << double(max_furniture) << "\n";
    { using T = person; int place = 0; std::cout << "[person]\n";
      const T filled{ MARK(path_m), MARK(pauses_s), MARK(speed_mps), MARK(rcs_m2), MARK(limbs), MARK(swing_m), MARK(swing_hz) };
      SHOW(path_m); SHOW(pauses_s); SHOW(speed_mps); SHOW(rcs_m2); SHOW(limbs); SHOW(swing_m); SHOW(swing_hz); }
    { using T = room_options; int place = 0; std::cout << "[room_options]\n";
      const T filled{ MARK(width_m), MARK(depth_m), MARK(furniture), MARK(furniture_rcs_m2), MARK(furniture_spread_db), MARK(objects), MARK(wall_reflection_db), MARK(wall_bounces), MARK(people), MARK(tx_power_dbm), MARK(antenna_gain_dbi), MARK(noise_figure_db), MARK(min_sinr_db) };
      SHOW(width_m); SHOW(depth_m); SHOW(furniture); SHOW(furniture_rcs_m2); SHOW(furniture_spread_db); SHOW(objects); SHOW(wall_reflection_db); SHOW(wall_bounces); SHOW(people); SHOW(tx_power_dbm); SHOW(antenna_gain_dbi); SHOW(noise_figure_db); SHOW(min_sinr_db); }
    { using T = scatterer; int place = 0; std::cout << "[scatterer]\n";
      const T filled{ MARK(x_m), MARK(y_m), MARK(rcs_m2) };
      SHOW(x_m); SHOW(y_m); SHOW(rcs_m2); }
    { using T = person_state; int place = 0; std::cout << "[person_state]\n";
      const T filled{ MARK(x_m), MARK(y_m), MARK(vx_mps), MARK(vy_mps), MARK(range_m), MARK(angle_deg), MARK(velocity_mps) };
      SHOW(x_m); SHOW(y_m); SHOW(vx_mps); SHOW(vy_mps); SHOW(range_m); SHOW(angle_deg); SHOW(velocity_mps); }
    std::cout << "no_flaw_db " << double(no_flaw_db) << "\n";
    { using T = radio_flaws; int place = 0; std::cout << "[radio_flaws]\n";
      const T filled{ MARK(phase_noise_deg), MARK(drift_deg), MARK(image_db), MARK(carrier_db), MARK(dc_db) };
      SHOW(phase_noise_deg); SHOW(drift_deg); SHOW(image_db); SHOW(carrier_db); SHOW(dc_db); }
    { using T = room_echo_options; int place = 0; std::cout << "[room_echo_options]\n";
      const T filled{ {}, MARK(room), MARK(freq_hz), MARK(samp_rate), MARK(leakage_db), MARK(flaws), MARK(amplifier), MARK(seed) };
      SHOW(room); SHOW(freq_hz); SHOW(samp_rate); SHOW(leakage_db); SHOW(flaws); SHOW(amplifier); SHOW(seed); }
    { using T = user_multipath_options; int place = 0; std::cout << "[user_multipath_options]\n";
      const T filled{ MARK(downlink), MARK(reflectors), MARK(freq_hz), MARK(samp_rate), MARK(speed_mps), MARK(responses), MARK(response_interval_s), MARK(room), MARK(positions_m) };
      SHOW(downlink); SHOW(reflectors); SHOW(freq_hz); SHOW(samp_rate); SHOW(speed_mps); SHOW(responses); SHOW(response_interval_s); SHOW(room); SHOW(positions_m); }
    std::cout << "scenario_format_version " << double(scenario_format_version) << "\n";
    { using T = array_settings; int place = 0; std::cout << "[array_settings]\n";
      const T filled{ MARK(positions), MARK(angles_deg), MARK(response), MARK(table), MARK(table_variable), MARK(table_layout) };
      SHOW(positions); SHOW(angles_deg); SHOW(response); SHOW(table); SHOW(table_variable); SHOW(table_layout); }
    { using T = waveform_settings; int place = 0; std::cout << "[waveform_settings]\n";
      const T filled{ MARK(constellation), MARK(reference), MARK(reference_variable), MARK(reference_layout), MARK(snr_db), MARK(pulse), MARK(code_rate) };
      SHOW(constellation); SHOW(reference); SHOW(reference_variable); SHOW(reference_layout); SHOW(snr_db); SHOW(pulse); SHOW(code_rate); }
    { using T = user_settings; int place = 0; std::cout << "[user_settings]\n";
      const T filled{ MARK(count), MARK(snr_db), MARK(channel), MARK(channel_variable), MARK(channel_layout), MARK(matrix), MARK(k_factor_db), MARK(reflection_db), MARK(angles_deg), MARK(correlation), MARK(fade_s), MARK(clock_offset_ppm), MARK(delay_spread_s), MARK(taps), MARK(speed_mps), MARK(positions_m), MARK(response_interval_s) };
      SHOW(count); SHOW(snr_db); SHOW(channel); SHOW(channel_variable); SHOW(channel_layout); SHOW(matrix); SHOW(k_factor_db); SHOW(reflection_db); SHOW(angles_deg); SHOW(correlation); SHOW(fade_s); SHOW(clock_offset_ppm); SHOW(delay_spread_s); SHOW(taps); SHOW(speed_mps); SHOW(positions_m); SHOW(response_interval_s); }
    { using T = moving_reflector; int place = 0; std::cout << "[moving_reflector]\n";
      const T filled{ {}, MARK(angle_rate_deg_per_s) };
      SHOW(angle_rate_deg_per_s); }
    { using T = radar_settings; int place = 0; std::cout << "[radar_settings]\n";
      const T filled{ MARK(noise_db), MARK(targets), MARK(interferers) };
      SHOW(noise_db); SHOW(targets); SHOW(interferers); }
    { using T = radio_settings; int place = 0; std::cout << "[radio_settings]\n";
      const T filled{ MARK(freq_hz), MARK(samp_rate), MARK(sps), MARK(rolloff), MARK(frame_len), MARK(args), MARK(tx_gain_db), MARK(rx_gain_db), MARK(clock_source), MARK(time_source), MARK(tx_subdev), MARK(rx_subdev), MARK(tx_antenna), MARK(rx_antenna), MARK(burst_rate_hz), MARK(blocks_per_burst) };
      SHOW(freq_hz); SHOW(samp_rate); SHOW(sps); SHOW(rolloff); SHOW(frame_len); SHOW(args); SHOW(tx_gain_db); SHOW(rx_gain_db); SHOW(clock_source); SHOW(time_source); SHOW(tx_subdev); SHOW(rx_subdev); SHOW(tx_antenna); SHOW(rx_antenna); SHOW(burst_rate_hz); SHOW(blocks_per_burst); }
    { using T = simulation_settings; int place = 0; std::cout << "[simulation_settings]\n";
      const T filled{ MARK(delay_samples), MARK(leakage_db), MARK(gain_error_db), MARK(phase_error_deg), MARK(delay_skew_samples), MARK(flaws) };
      SHOW(delay_samples); SHOW(leakage_db); SHOW(gain_error_db); SHOW(phase_error_deg); SHOW(delay_skew_samples); SHOW(flaws); }
    { using T = scenario; int place = 0; std::cout << "[scenario]\n";
      const T filled{ MARK(designer), MARK(waveform), MARK(users), MARK(radar), MARK(radio), MARK(simulation), MARK(amplifier), MARK(seed), MARK(tx_array), MARK(rx_array), MARK(prefix), MARK(room) };
      SHOW(designer); SHOW(waveform); SHOW(users); SHOW(radar); SHOW(radio); SHOW(simulation); SHOW(amplifier); SHOW(seed); SHOW(tx_array); SHOW(rx_array); SHOW(prefix); SHOW(room); }
    { using T = sinr_reading; int place = 0; std::cout << "[sinr_reading]\n";
      const T filled{ MARK(n_blocks), MARK(measured_db), MARK(predicted_db), MARK(detection_probability) };
      SHOW(n_blocks); SHOW(measured_db); SHOW(predicted_db); SHOW(detection_probability); }
}

} // namespace gr::drip::released

int main() { gr::drip::released::show_all(); }
