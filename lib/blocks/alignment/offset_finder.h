// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "correlator.h"
#include "kernel/ring.h"
#include "lag_tracker.h"
#include <gnuradio/logger.h>
#include <gnuradio/polyfir/alignment.h>

#include <atomic>
#include <deque>

namespace gr::polyfir {

//! Follows how far each of several channels lags the first, measuring at fixed sample
//! counts.
class offset_finder
{
public:
    struct channel {
        channel(size_t capacity, size_t window) : past(capacity, 2 * window) {}

        kernel::ring<gr_complex> past;
        lag_tracker lag;
        int64_t next_search = 0; //!< While unlocked: the sample at which to search again.
        // The latest results, which any thread may read.
        std::atomic<double> delay{ 0 };
        std::atomic<double> phase{ 0 };
        std::atomic<double> confidence{ 0 };
        std::atomic<bool> locked{ false };
    };

    offset_finder(const alignment_options& options, gr::logger_ptr logger);

    //! From sample 0 again, with nothing measured.
    void restart();

    //! Samples so far, and until the next measurement.
    int64_t now() const { return d_now; }
    int64_t room() const { return d_interval - d_now % d_interval; }

    //! Takes up to room() samples of every channel, and returns whether it then measured.
    bool push(const gr_vector_const_void_star& inputs, size_t count);

    const std::deque<channel>& channels() const { return d_channels; }
    bool locked() const;
    //! The message of the port `estimate`.
    pmt::pmt_t estimate() const;

    template <class T>
    std::vector<double> gather(std::atomic<T> channel::*field) const
    {
        std::vector<double> values;
        for (const channel& each : d_channels)
            values.push_back(each.*field);
        return values;
    }

private:
    const gr_complex* samples(const channel& of, int64_t start) const;
    int64_t search(const channel& each);
    bool track(channel& each, double guess);
    void measure(size_t index);

    const int64_t d_max_offset;
    const int64_t d_window;
    const int64_t d_interval;
    const gr::logger_ptr d_logger;
    correlator d_correlator;
    std::deque<channel> d_channels;
    int64_t d_now = 0;
};

} // namespace gr::polyfir
