// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/lab_command.h"

#include "core/checks.h"
#include "core/units.h"
#include "sim/usrp/arguments.h"

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <gnuradio/drip/limits.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <sstream>
#include <utility>

namespace gr::drip::sim {
namespace {

using lab_change = std::function<void(conditions&)>;

//! Through this much, a cable arrives as strong as an echo of 0 dB.
constexpr double usual_attenuator_db = 30.0;
constexpr const char* byte_order_mark = "\xEF\xBB\xBF";
constexpr off_t most_control_bytes = 1 << 24;

//! Reads a command's words from left to right.
class command_words
{
public:
    command_words(const std::string& text, const scenario& played)
        : d_words(text), d_counts{ played.designer.n_tx, played.designer.n_rx }
    {
    }

    bool at_end() const { return d_words.eof(); }

    std::string word(const std::string& name)
    {
        std::string next;
        if (!std::getline(d_words, next, ':'))
            throw std::invalid_argument(name + " is missing");
        return next;
    }

    double number(const std::string& name,
                  double low,
                  double high,
                  std::optional<double> usual = {})
    {
        return usual && at_end() ? *usual : read_number(name, word(name), low, high);
    }

    direction way()
    {
        const std::string name = "the direction";
        return check_choice(name, word(name), { "tx", "rx" }) == 0 ? tx : rx;
    }

    int channel(direction way) { return to_channel(way, word("the channel")); }

    std::optional<int> channel_or_all(direction way)
    {
        const std::string next = word("the channel");
        return next == "all" ? std::nullopt : std::optional(to_channel(way, next));
    }

private:
    int to_channel(direction way, const std::string& text) const
    {
        const std::string name = std::string("the ") + name_of(way) + " channel";
        const double value = read_number(name, text, 0, d_counts[way] - 1);
        if (value != std::floor(value))
            throw std::invalid_argument(name + " must be a whole number, not " + text);
        return static_cast<int>(value);
    }

    std::istringstream d_words;
    std::array<int, 2> d_counts;
};

lab_change chain_fault(const std::string& name, command_words& words)
{
    const direction way = name == "dc" || name == "noise" ? rx : words.way();
    const int channel = words.channel(way);
    const auto set = [way, channel](auto member, auto value) -> lab_change {
        return [=](conditions& lab) { lab.chains[way][channel].faults.*member = value; };
    };
    if (name == "dead")
        return set(&planted_faults::dead, true);
    if (name == "lo_unlocked")
        return set(&planted_faults::lo_unlocked, true);
    if (name == "unstable_phase")
        return set(&planted_faults::unstable_deg, words.number("DEG", 0, 180, 30));
    if (name == "gain")
        return set(&planted_faults::gain_db, words.number("DB", -100, 100));
    if (name == "noise")
        return set(&planted_faults::noise_db, words.number("DB", 0, 100, 20));
    if (name == "dc")
        return set(&planted_faults::dc_amplitude,
                   std::sqrt(from_db(words.number("DBFS", -100, 0, -15))));
    if (name == "swap")
        return [way, channel, other = words.channel(way)](conditions& lab) {
            std::swap(lab.chains[way][channel].element, lab.chains[way][other].element);
        };
    return [way, channel, deg = words.number("DEG", -360, 360)](conditions& lab) {
        lab.chains[way][channel].faults.phase_deg += deg;
    };
}

void repair(conditions& lab)
{
    for (auto& chains : lab.chains)
        for (size_t k = 0; k < chains.size(); ++k) {
            chains[k].faults = {};
            chains[k].element = static_cast<int>(k);
        }
    lab.ref_unlocked = lab.no_pps = lab.no_stream = false;
}

lab_change place_reflector(command_words& words, const scenario& played)
{
    std::optional<reflector> corner;
    if (const std::string angle = words.word("DEG"); angle != "none") {
        corner.emplace();
        corner->angle_deg = read_number("DEG", angle, -90, 90);
        played.designer.check_angle("DEG", corner->angle_deg);
        corner->range_m = words.number("M", 0, 5000);
        corner->power_db = words.number("DB", -200, 100);
        if (played.scene().reflectors().size() >= max_reflectors)
            throw std::invalid_argument("the scenario has the most reflectors already");
    }
    return [corner](conditions& lab) { lab.corner = corner; };
}

lab_change
change_of(const std::string& name, command_words& words, const scenario& played)
{
    if (name == "cable") {
        cabling cable{ { words.channel_or_all(tx), words.channel_or_all(rx) } };
        cable.gain_db =
            usual_attenuator_db - words.number("DB", 0, 200, usual_attenuator_db);
        return [cable](conditions& lab) { lab.cable = cable; };
    }
    if (name == "antennas")
        return [](conditions& lab) { lab.cable.reset(); };
    if (name == "room") {
        const auto room = static_cast<room_contents>(check_choice(
            "the room", words.word("full, empty or bare"), { "full", "empty", "bare" }));
        return [room](conditions& lab) { lab.room = room; };
    }
    if (name == "reflector")
        return place_reflector(words, played);
    if (name == "ref_unlocked")
        return [](conditions& lab) { lab.ref_unlocked = true; };
    if (name == "no_pps")
        return [](conditions& lab) { lab.no_pps = true; };
    if (name == "no_stream")
        return [](conditions& lab) { lab.no_stream = true; };
    return name == "repair" ? repair : chain_fault(name, words);
}

} // namespace

lab_command::lab_command(const std::string& written, const scenario& played)
    : text(written)
{
    try {
        const size_t at_sign = text.find('@');
        if (at_sign != std::string::npos)
            at_s = read_number("the time", text.substr(at_sign + 1), 0, 1e10);
        command_words words(text.substr(0, at_sign), played);
        const std::string name = words.word("the command");
        check_choice("the command", name,
                     { "cable", "antennas", "room", "reflector", "phase_jump", "swap",
                       "dead", "lo_unlocked", "unstable_phase", "gain", "dc", "noise",
                       "ref_unlocked", "no_pps", "no_stream", "repair", "stall",
                       "overflow" });
        if (name == "stall")
            stall_s = words.number("SECONDS", 0, 3600);
        else if (name == "overflow")
            overflows = true;
        else
            change = change_of(name, words, played);
        if (!words.at_end())
            throw std::invalid_argument("it has too many parts");
    } catch (const std::invalid_argument& error) {
        constexpr size_t most_quoted = 80;
        throw std::invalid_argument("'" + text.substr(0, most_quoted) +
                                    "': " + error.what());
    }
}

control_file::control_file(const std::string& path)
    : d_file(open(path.c_str(), O_RDONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0600))
{
    if (d_file < 0)
        throw std::invalid_argument("control=" + path + ": " + std::strerror(errno));
    struct stat status = {};
    if (fstat(d_file, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > most_control_bytes) {
        close(d_file);
        throw std::invalid_argument("control=" + path +
                                    " is not a plain file of commands");
    }
    std::array<char, 4> start{};
    const ssize_t count =
        std::max<ssize_t>(0, pread(d_file, start.data(), start.size(), 0));
    if (std::count(start.begin(), start.begin() + count, '\0') > 0) {
        close(d_file);
        throw std::invalid_argument("control=" + path + " is UTF-16; save it as UTF-8");
    }
}

control_file::~control_file() { close(d_file); }

std::vector<std::string> control_file::new_lines()
{
    std::vector<std::string> lines;
    const auto finish_line = [&] {
        boost::algorithm::erase_first(d_unfinished, byte_order_mark);
        // An error quotes the line, and must be valid text.
        std::replace_if(
            d_unfinished.begin(), d_unfinished.end(),
            [](unsigned char byte) { return byte == 0 || byte > 127; }, '?');
        boost::algorithm::trim(d_unfinished);
        if (!d_unfinished.empty() && d_unfinished.front() != '#')
            lines.push_back(d_unfinished);
        d_unfinished.clear();
    };
    std::array<char, 512> bytes;
    for (ssize_t count = 0;
         (count = pread(d_file, bytes.data(), bytes.size(), d_offset)) > 0;
         d_offset += count)
        for (const char byte : std::string_view(bytes.data(), count))
            if (byte == '\n' || byte == '\r')
                finish_line();
            else
                d_unfinished += byte;
    if (std::exchange(d_is_first_call, false))
        finish_line();
    return lines;
}

} // namespace gr::drip::sim
