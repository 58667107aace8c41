// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/drip/amplifier.h>

namespace gr::drip::python {
namespace {

void bind_amplify(py::module_& m)
{
    const amplifier_options defaults;
    m.def(
        "amplify",
        [](const dense_array<gr_complex>& samples, const std::string& model,
           double level_db, double smoothness) {
            py::array_t<gr_complex> out(std::vector<py::ssize_t>(
                samples.shape(), samples.shape() + samples.ndim()));
            amplifier({ model, level_db, smoothness })
                .process(samples.data(), out.mutable_data(), samples.size());
            return out;
        },
        "samples"_a, "model"_a = defaults.model, "level_db"_a = defaults.level_db,
        "smoothness"_a = defaults.smoothness,
        "What the hpa block makes of an array of samples of unit mean power.");
}

const binding amplify_binding{ stage::classes, bind_amplify };

} // namespace
} // namespace gr::drip::python
