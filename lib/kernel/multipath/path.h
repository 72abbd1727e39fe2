// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fading.h"
#include "kernel/delay/timed_queue.h"
#include "kernel/oscillator.h"

namespace gr::polyfir::kernel {

constexpr size_t max_paths = 64;

enum class doppler_spectrum { jakes, gaussian };

inline doppler_spectrum spectrum_named(const std::string& name)
{
    require(name == "jakes" || name == "gaussian",
            "spectrum must be jakes or gaussian, not {}",
            name);
    return name == "jakes" ? doppler_spectrum::jakes : doppler_spectrum::gaussian;
}

//! A change to a path. What it leaves out stays as it is. See docs/multipath.md.
struct path_command {
    size_t path = 0;
    std::optional<double> delay, rate, shift, doppler, k_factor;
    std::optional<std::complex<double>> gain;
    std::optional<doppler_spectrum> spectrum;
    double ramp = 0;
    std::optional<uint64_t> offset;
    std::optional<timestamp> time;
};

struct path_row {
    timestamp time;
    double delay; //!< Seconds.
    std::optional<std::complex<double>> gain;
};

//! What all the paths of a channel share.
struct channel_setup {
    sample_clock clock;
    double max_delay;
    double center_freq;
    uint64_t seed;
    std::array<std::vector<float>, 2> shaping; //!< Of the fading, for each spectrum.
};

//! One path's delay and complex gain, as functions of the sample count.
class path
{
public:
    //! A stretch over which the delay's fraction and the gain are straight lines, but for
    //! any steady turning of the gain. Each begins where the last ended, or at a change,
    //! so that chunking moves none.
    struct piece {
        uint64_t start = 0, end = 0;
        size_t whole = 0;
        double fraction = 0, slope = 0;
        std::complex<double> gain, gain_slope;
        double cycles = 0; //!< For each sample.
        bool held = false; //!< Whether the delay is at a limit that it would pass.
    };

    path(const channel_setup& channel, const path_command& first);

    void apply(const path_command& command, uint64_t now);
    //! Until a command sets its delay, rate or gain. \p rows must outlive this.
    void follow(const std::vector<path_row>* rows, uint64_t now);
    //! After a change to the channel's clock.
    void reconsider(uint64_t now);
    //! From sample 0, where it was last told to be, and with the same fading again.
    void restart();

    const piece& at(uint64_t now)
    {
        if (now >= d_piece.end)
            begin_piece(now);
        return d_piece;
    }
    //! Whether its pieces will all be alike, until it is told otherwise.
    bool is_still() const;

private:
    double delay_at(double n) const;
    std::complex<double> gain_at(uint64_t n);
    void begin_piece(uint64_t now);
    void seek_row(uint64_t now);

    const channel_setup& d_channel;
    const size_t d_number;
    glide<double> d_delay;
    glide<std::complex<double>> d_gain;
    //! Of the gain: the steady part's share, and as the imaginary part the fading one's.
    glide<std::complex<double>> d_shares;
    double d_rate = 0, d_doppler = 0, d_k_factor = 0;
    double d_last_set = 0; //!< The latest delay that a command gave.
    doppler_spectrum d_spectrum = doppler_spectrum::jakes;
    oscillator d_shift;
    fading d_fading;
    //! The fading's time, at the sample at which its Doppler was last set.
    double d_periods = 0;
    uint64_t d_periods_at = 0;
    const std::vector<path_row>* d_rows = nullptr;
    piece d_piece;
};

} // namespace gr::polyfir::kernel
