// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages/messages.h"

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <stdexcept>

namespace gr::drip {
namespace {

constexpr size_t max_dict_keys = 64;

double to_number(const std::string& key, const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    throw std::invalid_argument(key + " must be a real number");
}

//! It may be a list of one, as a recording holds it.
std::optional<double> single_number(const dict_reader& dict, const std::string& key)
{
    const auto values = dict.numbers(key);
    if (!values)
        return std::nullopt;
    check_count("the length of " + key, values->size(), 1, 1);
    return values->front();
}

std::optional<bool> single_flag(const dict_reader& dict, const std::string& key)
{
    if (const auto value = dict.find(key); value && pmt::is_bool(*value))
        return pmt::to_bool(*value);
    const std::optional<double> number = single_number(dict, key);
    if (number && *number != 0.0 && *number != 1.0)
        throw std::invalid_argument(key + " must be a boolean, 0 or 1");
    return number ? std::optional(*number == 1.0) : std::nullopt;
}

//! One key of the scene message: a field of every target or of every interferer.
template <typename Reflector>
struct scene_column {
    std::string key;
    double Reflector::*field;
    bool required; //!< a new reflector cannot do without it
};

const std::vector<scene_column<target>> target_columns = {
    { "target_angles_deg", &target::angle_deg, true },
    { "target_powers_db", &target::power_db, true },
    { "min_sinr_db", &target::min_sinr_db, true },
    { "target_ranges_m", &target::range_m, false },
    { "target_velocities_mps", &target::velocity_mps, false },
    { "angle_tolerances_deg", &target::angle_tolerance_deg, false }
};

const std::vector<scene_column<interferer>> interferer_columns = {
    { "interferer_angles_deg", &interferer::angle_deg, true },
    { "interferer_powers_db", &interferer::power_db, true },
    { "interferer_ranges_m", &interferer::range_m, false },
    { "interferer_velocities_mps", &interferer::velocity_mps, false }
};

template <typename Reflector>
void write_columns(dict_writer& dict,
                   const std::vector<scene_column<Reflector>>& columns,
                   const std::vector<Reflector>& reflectors)
{
    for (const auto& column : columns) {
        std::vector<double> values;
        values.reserve(reflectors.size());
        for (const auto& each : reflectors)
            values.push_back(each.*column.field);
        dict.numbers(column.key, values);
    }
}

// The angles set how many reflectors there are.
template <typename Reflector>
void read_columns(const dict_reader& dict,
                  const std::vector<scene_column<Reflector>>& columns,
                  std::vector<Reflector>& reflectors)
{
    const std::string& angles_key = columns.front().key;
    const size_t known = reflectors.size();
    if (const auto angles = dict.numbers(angles_key))
        reflectors.resize(check_count("the length of " + angles_key, angles->size(), 0,
                                      max_reflectors));
    const bool count_changed = reflectors.size() != known && !reflectors.empty();
    for (const auto& column : columns) {
        const auto values = dict.numbers(column.key);
        if (values ? values->size() != reflectors.size()
                   : column.required && count_changed)
            throw std::invalid_argument(column.key + " must have as many values as " +
                                        angles_key + ", " +
                                        std::to_string(reflectors.size()));
        for (size_t i = 0; values && i < values->size(); ++i)
            reflectors[i].*column.field = (*values)[i];
    }
}

} // namespace

// Walks the list itself: pmt's dict functions throw, or recurse without bound, on pairs
// that only look like a dict.
dict_reader::dict_reader(const pmt::pmt_t& dict)
{
    const auto is_item = [](const pmt::pmt_t& item) {
        return pmt::is_pair(item) && pmt::is_symbol(pmt::car(item));
    };
    pmt::pmt_t rest = is_item(dict) ? pmt::list1(dict) : dict;
    for (; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
        if (!pmt::is_pair(rest) || !is_item(pmt::car(rest)) ||
            d_items.size() == max_dict_keys)
            throw std::invalid_argument("expected a dict of at most 64 symbol keys");
        d_items.emplace_back(pmt::symbol_to_string(pmt::caar(rest)), pmt::cdar(rest));
    }
}

std::optional<pmt::pmt_t> dict_reader::find(const std::string& key) const
{
    for (const auto& [name, value] : d_items)
        if (name == key)
            return value;
    return std::nullopt;
}

std::optional<double> dict_reader::number(const std::string& key) const
{
    const auto value = find(key);
    return value ? std::optional(to_number(key, *value)) : std::nullopt;
}

std::optional<std::vector<double>> dict_reader::numbers(const std::string& key) const
{
    const auto value = find(key);
    if (!value)
        return std::nullopt;
    if (pmt::is_f64vector(*value))
        return pmt::f64vector_elements(*value);
    if (pmt::is_f32vector(*value)) {
        const std::vector<float> single = pmt::f32vector_elements(*value);
        return std::vector<double>(single.begin(), single.end());
    }
    if (!pmt::is_vector(*value))
        return std::vector{ to_number(key, *value) };
    std::vector<double> values(pmt::length(*value));
    for (size_t i = 0; i < values.size(); ++i)
        values[i] = to_number(key, pmt::vector_ref(*value, i));
    return values;
}

double dict_reader::required_number(const std::string& key) const
{
    if (const auto value = number(key))
        return *value;
    throw std::invalid_argument("the key " + key + " is missing");
}

int dict_reader::required_count(const std::string& key, int low, int high) const
{
    const double value = check_range(key, required_number(key), low, high);
    if (value != static_cast<int>(value))
        throw std::invalid_argument(key + " must be a whole number");
    return static_cast<int>(value);
}

void dict_reader::allow_only(const std::vector<std::string>& keys) const
{
    for (const auto& item : d_items)
        check_choice("a key", item.first.substr(0, 64), keys);
}

dict_writer& dict_writer::value(const std::string& key, const pmt::pmt_t& value)
{
    d_dict = pmt::dict_add(d_dict, pmt::intern(key), value);
    return *this;
}

dict_writer& dict_writer::number(const std::string& key, double value)
{
    return this->value(key, pmt::from_double(value));
}

dict_writer& dict_writer::count(const std::string& key, uint64_t value)
{
    return this->value(key, pmt::from_long(static_cast<long>(value)));
}

dict_writer& dict_writer::numbers(const std::string& key,
                                  const std::vector<double>& values)
{
    return value(key, pmt::init_f64vector(values.size(), values.data()));
}

pmt::pmt_t make_response_message(const channel_response& response)
{
    std::vector<gr_complex> values;
    for (const cmatrix& channel : response)
        values.insert(values.end(), channel.begin(), channel.end());
    dict_writer header;
    header.count("n_users", response[0].rows()).count("n_tx", response[0].cols());
    if (response.size() > 1)
        header.count("n_subcarriers", response.size());
    return pmt::cons(header.dict(), pmt::init_c32vector(values.size(), values.data()));
}

void parse_tensor_message(const pmt::pmt_t& message, channel_tensor& channel)
{
    if (!pmt::is_pair(message) || !pmt::is_c32vector(pmt::cdr(message)))
        throw std::invalid_argument("expected a PDU holding a c32vector");
    const dict_reader header(pmt::car(message));
    const int n_users = header.required_count("n_users", 1, max_users);
    const int n_tx = header.required_count("n_tx", 1, max_antennas);
    const int count = header.find("n_subcarriers")
                          ? header.required_count("n_subcarriers", 1, max_block_len)
                          : 1;
    size_t length = 0;
    const gr_complex* values = pmt::c32vector_elements(pmt::cdr(message), length);
    check_count("the vector's length (n_users * n_tx, times any n_subcarriers)", length,
                count * n_users * n_tx, count * n_users * n_tx);
    channel.resize(count, n_users, n_tx);
    std::copy_n(values, length, channel.data());
    // Under this sum of squares, no entry can be too large or not a number.
    constexpr double most_plain_energy = 1e30;
    if (!(channel.mean_power() * static_cast<double>(length) < most_plain_energy))
        check_channel_response(channel.matrices(), count, n_tx);
}

channel_response parse_response_message(const pmt::pmt_t& message)
{
    channel_tensor channel;
    parse_tensor_message(message, channel);
    return channel.matrices();
}

pmt::pmt_t make_channel_message(const cmatrix& channel)
{
    return make_response_message({ channel });
}

cmatrix parse_channel_message(const pmt::pmt_t& message)
{
    channel_response response = parse_response_message(message);
    check_count("n_subcarriers", response.size(), 1, 1);
    return std::move(response[0]);
}

pmt::pmt_t make_scene_message(const scene& scene)
{
    dict_writer dict;
    write_columns(dict, target_columns, scene.targets);
    write_columns(dict, interferer_columns, scene.interferers);
    return dict.number("noise_db", scene.noise_db)
        .count("resolved", scene.resolved)
        .dict();
}

scene parse_scene_message(const pmt::pmt_t& message, const scene& current)
{
    std::vector<std::string> keys = { "noise_db", "resolved" };
    for (const auto& column : target_columns)
        keys.push_back(column.key);
    for (const auto& column : interferer_columns)
        keys.push_back(column.key);
    const dict_reader dict(message);
    dict.allow_only(keys);

    scene next = current;
    read_columns(dict, target_columns, next.targets);
    read_columns(dict, interferer_columns, next.interferers);
    next.noise_db = single_number(dict, "noise_db").value_or(next.noise_db);
    next.resolved = single_flag(dict, "resolved").value_or(next.resolved);
    next.validate();
    return next;
}

update_tag update_tag::parse(const pmt::pmt_t& value)
{
    const dict_reader dict(value);
    const auto read = [&](const std::string& key, double low, double high) {
        return check_range(key, dict.required_number(key), low, high);
    };
    return { read("gain", 1e-40, 1e30), read("stream_gain", 1e-40, 1e30),
             static_cast<uint64_t>(read("sequence", 0.0, 1e18)) };
}

pmt::pmt_t update_tag::value() const
{
    return dict_writer()
        .number("gain", gain)
        .number("stream_gain", stream_gain)
        .count("sequence", sequence)
        .dict();
}

} // namespace gr::drip
