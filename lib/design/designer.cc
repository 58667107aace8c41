// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/designer.h>

#include "core/checks.h"
#include "core/worker_pool.h"
#include "design/automatic_gain.h"
#include "design/certificate.h"
#include "design/narrowband/reachable_sinr.h"
#include "design/narrowband/shaping_plan.h"
#include "design/wideband/wideband_team.h"

#include <gnuradio/drip/design_methods.h>

#include <atomic>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace gr::drip {

namespace {

cmatrix unit_reference(const designer_options& options)
{
    if (!options.reference.empty())
        return normalised(options.reference);
    if (options.is_wideband())
        return wideband_chirp_reference(options.n_tx, options.block_len,
                                        options.subcarriers);
    return chirp_reference(options.n_tx, options.block_len);
}

} // namespace

struct designer::impl {
    explicit impl(const designer_options& given)
        : options(given), reference(unit_reference(given)), pool(given.threads)
    {
        if (options.is_wideband())
            band.emplace(options, reference);
    }

    //! Updates only drop the prepared state, so that several in a row cost one rebuild.
    void forget()
    {
        solvers.clear();
        narrowband.reset();
        wideband.reset();
        chosen_gain.reset();
    }

    //! Wideband solvers follow a new channel, scene or EVM in place.
    void note_update()
    {
        if (wideband)
            chosen_gain.reset();
        else
            forget();
    }

    //! Returns whether the value is new.
    template <typename Value>
    bool set_option(Value designer_options::*field, Value value)
    {
        if (options.*field == value)
            return false;
        const Value before = std::exchange(options.*field, value);
        try {
            options.validate();
        } catch (...) {
            options.*field = before;
            throw;
        }
        if (wideband)
            wideband->problem.options.*field = value;
        return true;
    }

    void note_channel()
    {
        if (wideband && wideband->problem.n_users() == tensor.n_users())
            wideband->note_channel();
        else
            wideband.reset();
        note_update();
    }

    const channel_response& matrices()
    {
        if (response.empty())
            response = tensor.matrices();
        return response;
    }

    const problem& prepare()
    {
        if (tensor.empty())
            throw std::logic_error("there is no channel yet; call set_channel first");
        if (wideband && !wideband->is_for_chosen_target())
            forget();
        if (band && !wideband) {
            if (anchor.empty())
                anchor = find_anchor(options, *band);
            wideband.emplace(options, *band, tensor, anchor, scene);
        } else if (!band && !narrowband) {
            designer_options complete = options;
            complete.reference = reference;
            narrowband.emplace(complete, matrices()[0], scene);
            solvers.resize(options.threads);
        }
        if (wideband)
            wideband->catch_up(scene);
        return prepared();
    }

    const problem& prepared() const { return band ? wideband->problem : *narrowband; }

    solver& solver_of(int worker)
    {
        if (band)
            return wideband->solver_of(worker);
        if (!solvers[worker])
            solvers[worker] = make_solver(*narrowband);
        return *solvers[worker];
    }

    double gain()
    {
        const problem& problem = prepare();
        if (options.gain)
            return *options.gain;
        if (!chosen_gain && band)
            chosen_gain = choose_gain(wideband->problem, wideband->solver_of(0));
        if (!chosen_gain) {
            const bool is_fast = problem.method->make_solver == make_fast_solver &&
                                 options.papr_weight == 0.0;
            chosen_gain = is_fast ? choose_gain(problem, solver_of(0))
                                  : choose_gain(problem, *make_fast_solver(problem));
        }
        return *chosen_gain;
    }

    void solve(const block_batch& batch, size_t n_blocks)
    {
        // Enough work to be worth a hand-over, in whole groups of lanes for short blocks.
        const int samples = prepared().n_samples();
        const size_t piece = band || !prepared().method->is_vectorised || samples > 4096
                                 ? 1
                                 : 16 * std::max(1, 256 / samples);
        if (options.threads == 1 || options.pulse || n_blocks <= piece)
            return solver_of(0).solve(batch, 0, n_blocks);
        std::atomic<size_t> next{ 0 };
        pool.run([&](int worker) {
            for (size_t first = next.fetch_add(piece); first < n_blocks;
                 first = next.fetch_add(piece))
                solver_of(worker).solve(batch, first, std::min(piece, n_blocks - first));
        });
    }

    //! \param batch says where the samples are; the rest of it is filled in here
    void solve_stream(block_batch batch,
                      size_t n_blocks,
                      design_reports& reports,
                      const stream_context& context)
    {
        const problem& problem = prepare();
        for (const matrix<gr_complex>* samples : { &context.before, &context.after }) {
            if (samples->empty())
                continue;
            const cmatrix wide =
                cmatrix::from(samples->rows(), samples->cols(), samples->data());
            check_shape("the context", wide, options.n_tx, wide.cols());
            check_range("the context's mean power", energy(wide) / wide.size(), 0.0, 1e6);
        }
        resize_reports(problem, n_blocks, reports);
        batch.output_scale = static_cast<float>(std::sqrt(problem.n_samples()));
        batch.gain = gain();
        batch.reports = &reports;
        batch.context = &context;
        solve(batch, n_blocks);
    }

    designer_options options;
    cmatrix reference;
    channel_response response; //!< as given; made from the tensor when it is asked for
    channel_tensor tensor;
    drip::scene scene;
    std::optional<drip::band> band;
    cmatrix anchor; //!< kept until papr_db changes
    std::optional<problem> narrowband;
    std::optional<wideband_team> wideband;
    std::vector<std::unique_ptr<solver>> solvers; //!< narrowband
    std::optional<double> chosen_gain;
    worker_pool pool;
};

designer::designer(const designer_options& options)
{
    options.validate();
    if (is_baseline(options.method))
        throw std::invalid_argument("method is '" + options.method +
                                    "', which only a transmitter takes; a designer's "
                                    "blocks must keep its limits");
    d_impl = std::make_unique<impl>(options);
}

designer::~designer() = default;
designer::designer(designer&&) noexcept = default;
designer& designer::operator=(designer&&) noexcept = default;

void designer::set_channel(const cmatrix& channel) { set_channel_response({ channel }); }

void designer::set_channel_response(const channel_response& response)
{
    if (!options().is_wideband() && response.size() != 1)
        throw std::invalid_argument("the channel has " + std::to_string(response.size()) +
                                    " matrices; without subcarriers it must have one");
    check_channel_response(response, options().symbols_per_block(), options().n_tx);
    d_impl->tensor = channel_tensor(response);
    d_impl->response = response;
    d_impl->note_channel();
}

void designer::set_channel_tensor(const channel_tensor& channel)
{
    // Under this sum of squares, every entry is within the bounds of check_channel().
    constexpr double most_plain_energy = 1e30;
    const bool is_plain = options().is_wideband() && channel.n_tx() == options().n_tx &&
                          channel.n_subcarriers() == options().symbols_per_block() &&
                          channel.mean_power() * channel.size() < most_plain_energy;
    if (!is_plain)
        return set_channel_response(channel.matrices());
    d_impl->tensor = channel;
    d_impl->response.clear();
    d_impl->note_channel();
}

void designer::set_scene(const drip::scene& scene)
{
    options().check_scene(scene);
    d_impl->scene = scene;
    if (d_impl->wideband)
        d_impl->wideband->note_scene();
    d_impl->note_update();
}

void designer::set_papr_db(double papr_db)
{
    if (!d_impl->set_option(&designer_options::papr_db, papr_db))
        return;
    d_impl->anchor = {};
    d_impl->forget();
}

void designer::set_epsilon(double epsilon)
{
    if (d_impl->set_option(&designer_options::epsilon, epsilon))
        d_impl->forget();
}

void designer::set_gain(std::optional<double> gain)
{
    d_impl->set_option(&designer_options::gain, gain);
}

void designer::set_stop_evm_db(std::optional<double> stop_evm_db)
{
    if (d_impl->set_option(&designer_options::stop_evm_db, stop_evm_db))
        d_impl->note_update();
}

void designer::set_max_evm_db(std::optional<double> max_evm_db)
{
    if (d_impl->set_option(&designer_options::max_evm_db, max_evm_db))
        d_impl->note_update();
}

void designer::set_snr_db(double snr_db)
{
    if (d_impl->set_option(&designer_options::snr_db, snr_db))
        d_impl->note_update();
}

double designer::full_gain()
{
    d_impl->prepare();
    std::optional<wideband_team>& wideband = d_impl->wideband;
    return wideband ? gain_despite_fades(wideband->problem, wideband->solver_of(0))
                    : zf_gain(channel(), options().block_len);
}

std::vector<double> designer::reachable_sinr_db()
{
    const double used_gain = gain();
    if (scene().targets.empty())
        return {};
    return d_impl->wideband
               ? d_impl->wideband->reachable_sinr_db(scene(), used_gain)
               : drip::reachable_sinr_db(d_impl->prepared(), scene(), used_gain);
}

const cmatrix& designer::channel() const
{
    static const cmatrix none;
    return response().empty() ? none : response()[0];
}

const designer_options& designer::options() const { return d_impl->options; }
const scene& designer::scene() const { return d_impl->scene; }
const channel_response& designer::response() const { return d_impl->matrices(); }
const channel_tensor& designer::tensor() const { return d_impl->tensor; }
const cmatrix& designer::reference() const { return d_impl->reference; }
double designer::gain() { return d_impl->gain(); }

design_result designer::design(const gr_complex* symbols, size_t n_blocks)
{
    const problem& problem = d_impl->prepare();
    packed_blocks blocks(problem, symbols, n_blocks);
    d_impl->solve(blocks.batch(gain()), n_blocks);
    for (size_t block = 0; block < n_blocks; ++block)
        if (blocks.result.blocks[block].status == design_status::bad_input)
            throw std::invalid_argument("the symbols of block " + std::to_string(block) +
                                        " hold NaN, infinity or values beyond 1e15; they "
                                        "must be finite");
    return std::move(blocks.result);
}

design_result designer::design(const std::vector<gr_complex>& symbols)
{
    const size_t per_block = d_impl->prepare().n_users() * options().symbols_per_block();
    if (symbols.size() % per_block != 0)
        throw std::invalid_argument("symbols holds " + std::to_string(symbols.size()) +
                                    " values; it must be a multiple of n_users * "
                                    "symbols_per_block, " +
                                    std::to_string(per_block));
    return design(symbols.data(), symbols.size() / per_block);
}

void designer::design_streams(const gr_complex* const* symbols,
                              gr_complex* const* antennas,
                              size_t n_blocks,
                              design_reports& reports,
                              const stream_context& context)
{
    const size_t length = options().block_len;
    d_impl->solve_stream(
        { symbols, size_t(options().symbols_per_block()), antennas, length }, n_blocks,
        reports, context);
}

void designer::design_vectors(const gr_complex* symbols,
                              gr_complex* antennas,
                              size_t n_blocks,
                              design_reports& reports,
                              const stream_context& context)
{
    const size_t n_users = d_impl->prepare().n_users();
    const size_t n_tx = options().n_tx;
    const size_t length = options().block_len;
    std::vector<const gr_complex*> symbol_rows(n_users);
    std::vector<gr_complex*> antenna_rows(n_tx);
    std::iota(symbol_rows.begin(), symbol_rows.end(), symbols);
    std::iota(antenna_rows.begin(), antenna_rows.end(), antennas);
    block_batch batch{ symbol_rows.data(), n_users * options().symbols_per_block(),
                       antenna_rows.data(), n_tx * length };
    batch.symbol_step = n_users;
    batch.antenna_step = n_tx;
    d_impl->solve_stream(batch, n_blocks, reports, context);
}

stream_windows designer::windows() const
{
    const std::optional<pulse>& shaping = options().pulse;
    if (!shaping)
        return {};
    const shaping_plan plan(*shaping, options().block_len);
    return { plan.window_blocks, plan.lookahead_blocks, 2 * plan.half_span };
}

cost_certificate designer::certify(const cmatrix& symbols, const cmatrix& x)
{
    const problem& problem = d_impl->prepare();
    check_shape("symbols", symbols, problem.n_users(), options().symbols_per_block());
    check_shape("x", x, options().n_tx, options().block_len);
    check_finite("symbols", symbols);
    check_finite("x", x);
    const cmatrix wanted = scaled(symbols, gain());
    if (!d_impl->band)
        return certify_block(problem, wanted, x);
    const std::vector<gr_complex> packed(symbols.begin(), symbols.end());
    return certify_block(d_impl->wideband->problem, response(), wanted, x,
                         d_impl->wideband->solver_of(0).relax(packed.data(), gain()));
}

} // namespace gr::drip
