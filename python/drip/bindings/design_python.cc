// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"
#include "designer_keywords.h"

#include <gnuradio/drip/metrics.h>

#include <mutex>

namespace gr::drip::python {
namespace {

//! A result with what Python needs to shape it.
struct array_result : design_result {
    size_t n_tx = 0;
    size_t block_len = 0;
    std::vector<cost_certificate> certificates;
};

double decibels(double ratio) { return error_ratio_db(ratio, 1.0); }

template <typename Field>
auto per_block(Field field)
{
    return [field](const array_result& result) {
        py::array_t<decltype(field(block_report()))> values(result.blocks.size());
        std::transform(result.blocks.begin(), result.blocks.end(), values.mutable_data(),
                       field);
        return values;
    };
}

auto per_certificate(double cost_certificate::*field)
{
    return [field](const array_result& result) -> py::object {
        if (result.certificates.size() != result.blocks.size())
            return py::none();
        std::vector<double> values;
        values.reserve(result.certificates.size());
        for (const cost_certificate& each : result.certificates)
            values.push_back(each.*field);
        return to_numpy(values);
    };
}

void bind_design_result(py::module_& m)
{
    py::class_<iteration_record>(m, "iteration_record", "One outer iteration of bccd.")
        .def_readonly("cost", &iteration_record::cost)
        .def_readonly("mui", &iteration_record::mui)
        .def_readonly("papr_db", &iteration_record::papr_db)
        .def_readonly("similarity", &iteration_record::similarity)
        .def_readonly("sinr_db", &iteration_record::sinr_db);

    using block = const block_report&;
    py::class_<array_result>(m, "design_result", "Blocks, and arrays of one value each.")
        .def_property_readonly("x",
                               [](const py::object& self) {
                                   const auto& r = self.cast<const array_result&>();
                                   return py::array_t<gr_complex>(
                                       { r.blocks.size(), r.n_tx, r.block_len },
                                       r.x.data(), self);
                               })
        .def_readonly("gain", &array_result::gain)
        .def_readonly("history", &array_result::history)
        .def_property_readonly(
            "feasible", per_block([](block b) { return b.status == design_status::ok; }))
        .def_property_readonly("status",
                               [](const array_result& r) {
                                   py::list names;
                                   for (block b : r.blocks)
                                       names.append(to_string(b.status));
                                   return py::module_::import("numpy").attr("array")(
                                       names, "U");
                               })
        .def_property_readonly("mui", per_block([](block b) { return b.mui; }))
        .def_property_readonly("evm_db", per_block([](block b) {
                                   return error_ratio_db(b.mui, b.symbol_energy);
                               }))
        .def_property_readonly("papr_db",
                               per_block([](block b) { return decibels(b.papr); }))
        .def_property_readonly("antenna_papr_db", per_block([](block b) {
                                   return decibels(b.antenna_papr);
                               }))
        .def_property_readonly(
            "shaped_papr_db",
            [](const array_result& r) -> py::object {
                if (!r.blocks.empty() && r.blocks[0].shaped_papr == 0.0F)
                    return py::none();
                return per_block([](block b) { return decibels(b.shaped_papr); })(r);
            })
        .def_property_readonly("similarity",
                               per_block([](block b) { return double(b.similarity); }))
        .def_property_readonly(
            "sinr_db",
            [](const array_result& r) {
                py::array_t<double> values({ r.blocks.size(), size_t(r.n_targets) });
                std::transform(r.sinr.begin(), r.sinr.end(), values.mutable_data(),
                               decibels);
                return values;
            })
        .def_property_readonly("cost", per_certificate(&cost_certificate::cost))
        .def_property_readonly("lower_bound",
                               per_certificate(&cost_certificate::lower_bound));
}

//! Solving releases the GIL, so Python threads that share a designer need a lock.
class shared_designer
{
public:
    explicit shared_designer(const designer_options& options) : d_designer(options) {}

    template <typename Use>
    auto with(Use use)
    {
        const py::gil_scoped_release released;
        const std::lock_guard lock(d_mutex);
        return use(d_designer);
    }

private:
    std::mutex d_mutex;
    designer d_designer;
};

template <typename Value>
auto locked_setter(void (designer::*set)(Value))
{
    return [set](shared_designer& self, Value value) {
        self.with([&](designer& d) { (d.*set)(value); });
    };
}

template <typename Getter>
auto locked_getter(Getter get)
{
    return [get](shared_designer& self) {
        return self.with([&](designer& d) { return (d.*get)(); });
    };
}

array_result
design_array(shared_designer& self, const dense_array<gr_complex>& symbols, bool certify)
{
    const std::vector<py::ssize_t> shape(symbols.shape(),
                                         symbols.shape() + symbols.ndim());
    const std::string shape_text = py::str(symbols.attr("shape"));
    const gr_complex* values = symbols.data();
    return self.with([&](designer& d) {
        d.gain(); // a missing channel is reported before the shape that it sets
        const int n_users = d.tensor().n_users();
        const int n_tx = d.options().n_tx;
        const int length = d.options().block_len;
        const int count = d.options().symbols_per_block();
        const std::string last =
            d.options().is_wideband() ? "len(subcarriers)" : "block_len";
        if (shape.size() < 2 || shape.size() > 3 || shape.back() != count ||
            shape[shape.size() - 2] != n_users)
            throw py::value_error("symbols has shape " + shape_text +
                                  "; it must be (n_blocks, n_users, " + last +
                                  "), with n_users " + std::to_string(n_users) + " and " +
                                  last + " " + std::to_string(count));
        array_result result{ d.design(values, shape.size() == 3 ? shape[0] : 1),
                             size_t(n_tx),
                             size_t(length),
                             {} };
        for (size_t b = 0; certify && b < result.blocks.size(); ++b)
            result.certificates.push_back(
                d.certify(cmatrix::from(n_users, count, values + b * n_users * count),
                          cmatrix::from(n_tx, length, &result.x[b * n_tx * length])));
        return result;
    });
}

double zero_forcing_gain(const py::object& channel, std::optional<int> block_len)
{
    const channel_response response = response_from(channel);
    if (response.size() != 1)
        return wideband_zf_gain(response, static_cast<int>(response.size()));
    if (!block_len)
        throw py::value_error("block_len is missing; a flat channel needs it");
    return zf_gain(response[0], *block_len);
}

void bind_designer(py::module_& m)
{
    bind_design_result(m);
    py::class_<stream_windows>(m, "stream_windows", "How a stream is cut under a pulse.")
        .def_readonly("blocks", &stream_windows::blocks)
        .def_readonly("lookahead_blocks", &stream_windows::lookahead_blocks);
    py::class_<shared_designer>(
        m, "designer", "Designs DRIP blocks. Takes the arguments of designer_options.")
        .def(py::init([](const py::args& args, const py::kwargs& keywords) {
            return std::make_unique<shared_designer>(
                designer_options_from(args, keywords));
        }))
        .def(
            "set_channel",
            [](shared_designer& self, const py::object& channel) {
                if (const channel_tensor flat = tensor_from(channel); !flat.empty())
                    return self.with([&](designer& d) { d.set_channel_tensor(flat); });
                const channel_response response = response_from(channel);
                self.with([&](designer& d) { d.set_channel_response(response); });
            },
            "channel"_a, "H as (n_users, n_tx), or as (len(subcarriers), n_users, n_tx).")
        .def("set_scene", locked_setter(&designer::set_scene), "scene"_a)
        .def("set_papr_db", locked_setter(&designer::set_papr_db), "papr_db"_a)
        .def("set_epsilon", locked_setter(&designer::set_epsilon), "epsilon"_a)
        .def("set_gain", locked_setter(&designer::set_gain), "gain"_a)
        .def("set_stop_evm_db", locked_setter(&designer::set_stop_evm_db),
             "stop_evm_db"_a)
        .def("set_max_evm_db", locked_setter(&designer::set_max_evm_db), "max_evm_db"_a)
        .def("reachable_sinr_db",
             [](shared_designer& self) {
                 return to_numpy(locked_getter(&designer::reachable_sinr_db)(self));
             })
        .def("options", locked_getter(&designer::options))
        .def("scene", locked_getter(&designer::scene))
        .def("channel",
             [](shared_designer& self) {
                 return response_to_numpy(locked_getter(&designer::response)(self));
             })
        .def("reference", locked_getter(&designer::reference))
        .def("windows", locked_getter(&designer::windows))
        .def("gain", locked_getter(&designer::gain))
        .def("design", &design_array, "symbols"_a, "certify"_a = false,
             "With certify, the result also has each block's cost and lower_bound.");

    m.def("chirp_reference", &chirp_reference, "n_tx"_a, "block_len"_a);
    m.def("orthogonal_lfm_reference", &orthogonal_lfm_reference, "n_tx"_a, "block_len"_a);
    m.def("chirp_reference", &wideband_chirp_reference, "n_tx"_a, "block_len"_a,
          "subcarriers"_a);
    m.def("orthogonal_lfm_reference", &wideband_lfm_reference, "n_tx"_a, "block_len"_a,
          "subcarriers"_a);
    m.def("zf_gain", &zero_forcing_gain, "channel"_a, "block_len"_a = py::none(),
          "A flat channel needs the symbols per block; one with a subcarrier axis does "
          "not.");
    m.def("zf_waveform", &zf_waveform, "channel"_a, "symbols"_a);
    m.def("clipped_zf_waveform", &clipped_zf_waveform, "channel"_a, "symbols"_a,
          "level_db"_a);
    m.def("simd_targets", &simd_targets);
    m.def("set_simd_target", &set_simd_target, "name"_a);
}

const binding designer_binding{ stage::classes, bind_designer };

} // namespace
} // namespace gr::drip::python
