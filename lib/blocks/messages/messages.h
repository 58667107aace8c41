// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/channel_tensor.h>
#include <gnuradio/drip/scene.h>
#include <gnuradio/drip/wideband.h>
#include <pmt/pmt.h>

#include <optional>
#include <string>
#include <vector>

// The messages and tags that the design blocks share. Parsers throw
// std::invalid_argument naming the fault.
namespace gr::drip {

namespace ports {
inline pmt::pmt_t channel() { return pmt::intern("channel"); }
inline pmt::pmt_t scene() { return pmt::intern("scene"); }
inline pmt::pmt_t cmd() { return pmt::intern("cmd"); }
inline pmt::pmt_t metrics() { return pmt::intern("metrics"); }
} // namespace ports

//! Reads typed values from a dict, or from one (key . value) pair as GRC widgets send.
class dict_reader
{
public:
    explicit dict_reader(const pmt::pmt_t& dict);

    std::optional<pmt::pmt_t> find(const std::string& key) const;
    std::optional<double> number(const std::string& key) const;
    //! A real vector, a list of numbers, or one number.
    std::optional<std::vector<double>> numbers(const std::string& key) const;
    double required_number(const std::string& key) const;
    int required_count(const std::string& key, int low, int high) const;
    //! Refuses any other key, so that a misspelling is not silently ignored.
    void allow_only(const std::vector<std::string>& keys) const;

private:
    std::vector<std::pair<std::string, pmt::pmt_t>> d_items;
};

//! dict_writer().number("gain", g).count("sequence", n).dict()
class dict_writer
{
public:
    dict_writer& value(const std::string& key, const pmt::pmt_t& value);
    dict_writer& number(const std::string& key, double value);
    dict_writer& count(const std::string& key, uint64_t value);
    dict_writer& numbers(const std::string& key, const std::vector<double>& values);
    pmt::pmt_t dict() const { return d_dict; }

private:
    pmt::pmt_t d_dict = pmt::make_dict();
};

//! A `channel` message; that of a single matrix has no n_subcarriers.
pmt::pmt_t make_response_message(const channel_response& response);
channel_response parse_response_message(const pmt::pmt_t& message);
//! The same, into memory that is used again.
void parse_tensor_message(const pmt::pmt_t& message, channel_tensor& channel);
pmt::pmt_t make_channel_message(const cmatrix& channel);
//! Refuses a matrix per subcarrier.
cmatrix parse_channel_message(const pmt::pmt_t& message);

pmt::pmt_t make_scene_message(const scene& scene);
//! Keys that the message lacks keep their value in \p current.
scene parse_scene_message(const pmt::pmt_t& message, const scene& current);

//! Marks the first sample designed with new settings.
struct update_tag {
    double gain = 0.0;        //!< g
    double stream_gain = 0.0; //!< g sqrt(n_tx block_len): received symbol over sent
    uint64_t sequence = 0;    //!< counts updates from 0

    static pmt::pmt_t key() { return pmt::intern("drip_update"); }
    static update_tag parse(const pmt::pmt_t& value);
    pmt::pmt_t value() const;
};

} // namespace gr::drip
