// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/designer.h>

#include "common/checks.h"
#include "design/automatic_gain.h"
#include "design/certificate.h"
#include "design/shaping_plan.h"
#include "design/worker_pool.h"

#include <atomic>
#include <numeric>
#include <stdexcept>

namespace gr::drip {

struct designer::impl {
    explicit impl(const designer_options& given)
        : options(given),
          reference(given.reference.empty() ? chirp_reference(given.n_tx, given.block_len)
                                            : normalised(given.reference)),
          pool(given.threads)
    {
    }

    //! Updates only drop the prepared state, so that several in a row cost one rebuild.
    void forget()
    {
        solvers.clear();
        prepared.reset();
        chosen_gain.reset();
    }

    template <typename Value>
    void set_option(Value designer_options::*field, Value value)
    {
        designer_options changed = options;
        changed.*field = value;
        changed.validate();
        options = std::move(changed);
    }

    const problem& prepare()
    {
        if (channel.empty())
            throw std::logic_error("there is no channel yet; call set_channel first");
        if (!prepared) {
            designer_options complete = options;
            complete.reference = reference;
            prepared = std::make_unique<problem>(complete, channel, scene);
            solvers.resize(options.threads);
        }
        return *prepared;
    }

    solver& solver_of(int worker)
    {
        if (!solvers[worker])
            solvers[worker] = make_solver(*prepared);
        return *solvers[worker];
    }

    double gain()
    {
        const problem& problem = prepare();
        if (options.gain)
            return *options.gain;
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
        const int samples = prepared->n_samples();
        const size_t piece = !prepared->method->is_vectorised || samples > 4096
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
    cmatrix channel;
    drip::scene scene;
    std::unique_ptr<problem> prepared;
    std::vector<std::unique_ptr<solver>> solvers;
    std::optional<double> chosen_gain;
    worker_pool pool;
};

designer::designer(const designer_options& options)
{
    options.validate();
    d_impl = std::make_unique<impl>(options);
}

designer::~designer() = default;
designer::designer(designer&&) noexcept = default;
designer& designer::operator=(designer&&) noexcept = default;

void designer::set_channel(const cmatrix& channel)
{
    check_channel(channel, options().n_tx);
    d_impl->channel = channel;
    d_impl->forget();
}

void designer::set_scene(const drip::scene& scene)
{
    options().check_scene(scene);
    d_impl->scene = scene;
    d_impl->forget();
}

void designer::set_papr_db(double papr_db)
{
    d_impl->set_option(&designer_options::papr_db, papr_db);
    d_impl->forget();
}

void designer::set_epsilon(double epsilon)
{
    d_impl->set_option(&designer_options::epsilon, epsilon);
    d_impl->forget();
}

void designer::set_gain(std::optional<double> gain)
{
    d_impl->set_option(&designer_options::gain, gain);
}

const designer_options& designer::options() const { return d_impl->options; }
const scene& designer::scene() const { return d_impl->scene; }
const cmatrix& designer::channel() const { return d_impl->channel; }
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
    const size_t per_block = d_impl->prepare().n_users() * options().block_len;
    if (symbols.size() % per_block != 0)
        throw std::invalid_argument("symbols holds " + std::to_string(symbols.size()) +
                                    " values; it must be a multiple of n_users * "
                                    "block_len, " +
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
    d_impl->solve_stream({ symbols, length, antennas, length }, n_blocks, reports,
                         context);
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
    block_batch batch{ symbol_rows.data(), n_users * length, antenna_rows.data(),
                       n_tx * length };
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
    check_shape("symbols", symbols, problem.n_users(), options().block_len);
    check_shape("x", x, options().n_tx, options().block_len);
    check_finite("symbols", symbols);
    check_finite("x", x);
    return certify_block(problem, scaled(symbols, gain()), x);
}

} // namespace gr::drip
