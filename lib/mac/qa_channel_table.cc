// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/channel_table.h"

#include <gnuradio/drip/gaussian_noise.h>

#include <cppunit/extensions/HelperMacros.h>

namespace gr::drip {

class qa_channel_table : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_channel_table);
    CPPUNIT_TEST(a_noisy_first_report_is_not_kept);
    CPPUNIT_TEST(a_steady_row_loses_its_noise_in_few_updates);
    CPPUNIT_TEST(a_step_is_followed_at_once);
    CPPUNIT_TEST(a_drift_is_followed_within_the_least_change);
    CPPUNIT_TEST_SUITE_END();

    static constexpr double min_change_db = -30.0;
    static constexpr double min_change = 1e-3;

    static std::optional<cmatrix> hear(channel_table& table, std::vector<cdouble> row)
    {
        table.report(0, std::move(row));
        return table.tick();
    }

    void a_noisy_first_report_is_not_kept()
    {
        // Errors of +e and -e in turn, which differ by less than the least change. The
        // mean of an even number n is exact, and is due once n e^2 > 1e-3: at n = 6.
        const double e = 0.015;
        channel_table table(1, 2, 5, min_change_db);
        CPPUNIT_ASSERT_EQUAL(cdouble(e),
                             hear(table, { 1.0, e }).value_or(cmatrix())(0, 1));
        for (int n = 2; n < 100; ++n) {
            const cdouble oscillator = std::polar(1.0, 0.7 * n);
            const auto rows = hear(table, { oscillator, oscillator * (n % 2 ? e : -e) });
            CPPUNIT_ASSERT_EQUAL(n == 6, rows.has_value());
            if (rows)
                CPPUNIT_ASSERT(std::abs((*rows)(0, 0) - 1.0) + std::abs((*rows)(0, 1)) <
                               1e-12);
        }
    }

    void a_steady_row_loses_its_noise_in_few_updates()
    {
        // The last 15 entries of a row of unit power hold noise alone. The published row
        // stays within min_change / 16 of an exponential mean with 1/31 of that noise.
        constexpr int n_reports = 2000;
        const double noise_power = 0.3 * min_change;
        const double bound =
            std::pow(std::sqrt(min_change / 16) + std::sqrt(noise_power / 31), 2);
        channel_table table(1, 16, 5, min_change_db);
        gaussian_noise noise(1);
        int n_updates = 0;
        double error = 0.0;
        double mean_error = 0.0;
        for (int n = 0; n < n_reports; ++n) {
            std::vector<gr_complex> row(16);
            row[0] = 1.0F;
            noise.add(&row[1], 15, noise_power / 15);
            if (const auto rows = hear(table, { row.begin(), row.end() })) {
                ++n_updates;
                error = 0.0;
                for (int i = 1; i < 16; ++i)
                    error += std::norm((*rows)(0, i));
            }
            mean_error += error / n_reports;
        }
        CPPUNIT_ASSERT(mean_error < bound && bound < 0.5 * noise_power);
        CPPUNIT_ASSERT(n_updates < n_reports / 100);
    }

    void a_step_is_followed_at_once()
    {
        channel_table table(1, 2, 5, min_change_db);
        for (int n = 0; n < 50; ++n)
            CPPUNIT_ASSERT_EQUAL(n == 0, hear(table, { 1.0, 0.0 }).has_value());
        const auto rows = hear(table, { 1.0, 0.033 }); // -29.6 dB
        CPPUNIT_ASSERT(rows && (*rows)(0, 1) == 0.033);
    }

    void a_drift_is_followed_within_the_least_change()
    {
        for (const double step : { 1e-4, 1e-3, 2e-3, 5e-3, 0.02, 0.1 }) {
            channel_table table(1, 2, 5, min_change_db);
            cmatrix published;
            for (int n = 0; n < 500; ++n) {
                const double x = std::cos(step * n);
                const double y = std::sin(step * n);
                published = hear(table, { x, y }).value_or(published);
                CPPUNIT_ASSERT(std::norm(published(0, 0) - x) +
                                   std::norm(published(0, 1) - y) <=
                               min_change);
            }
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_channel_table);

} // namespace gr::drip
