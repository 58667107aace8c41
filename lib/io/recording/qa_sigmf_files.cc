// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_files.h"

#include <cppunit/extensions/HelperMacros.h>

#include <cstdlib>
#include <filesystem>

namespace gr::drip {

class qa_sigmf_files : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_sigmf_files);
    CPPUNIT_TEST(a_recording_ends_while_it_can_still_be_read);
    CPPUNIT_TEST_SUITE_END();

    void a_recording_ends_while_it_can_still_be_read()
    {
        std::string folder = std::filesystem::temp_directory_path() / "drip-XXXXXX";
        CPPUNIT_ASSERT(mkdtemp(folder.data()));
        sigmf_writer writer(folder + "/long", 1, 1e6, 1e9, "");
        const gr_complex sample = 1.0F;
        const std::string settings = "{" + std::string(1 << 20, ' ') + "}";
        for (int mebibytes = 0; mebibytes < 200; ++mebibytes) {
            writer.mark_settings(settings);
            writer.write(&sample, 1);
        }
        CPPUNIT_ASSERT_THROW(writer.commit(), std::runtime_error);
        const auto n_bytes = std::filesystem::file_size(folder + "/long.sigmf-meta");
        std::filesystem::remove_all(folder);
        CPPUNIT_ASSERT(n_bytes > 200U << 20 && n_bytes < most_sigmf_metadata_bytes);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_sigmf_files);

} // namespace gr::drip
