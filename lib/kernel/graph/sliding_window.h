// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"

#include <cstring>

namespace gr::polyfir::kernel {

//! Contiguous windows on a stream, each ending at a multiple of \p hop samples. Most lie
//! in the caller's array; only those that reach before it are put together here.
class sliding_window
{
public:
    sliding_window(size_t length, size_t hop, size_t lanes)
        : d_past(length - 1), d_hop(hop), d_lanes(lanes), d_data(3 * length * lanes)
    {
    }

    //! From silence, with \p position samples gone by.
    void start_at(uint64_t position)
    {
        d_position = position;
        d_end = d_past;
        d_data.clear();
    }

    uint64_t position() const { return d_position; }
    //! The samples that later windows will reach back to.
    float* past() const { return &d_data[(d_end - d_past) * d_lanes]; }
    size_t past_samples() const { return d_past; }

    //! Calls use(first window, windows so far in this call, count) for all the windows
    //! that end within \p count samples.
    template <class Use>
    void push(const float* in, size_t count, Use use)
    {
        const size_t joined = std::min(count, d_past);
        if ((d_end + joined) * d_lanes > d_data.size())
            keep(past());
        std::memcpy(&d_data[d_end * d_lanes], in, joined * d_lanes * sizeof(float));

        const size_t first = (d_hop - d_position % d_hop) % d_hop;
        const size_t early = (joined + d_hop - 1 - first) / d_hop;
        const size_t all = (count + d_hop - 1 - first) / d_hop;
        if (early)
            use(past() + first * d_lanes, size_t{ 0 }, early);
        if (all > early)
            use(in + (first + early * d_hop - d_past) * d_lanes, early, all - early);

        d_position += count;
        d_end += joined;
        if (count > joined)
            keep(in + (count - d_past) * d_lanes);
    }

private:
    void keep(const float* past)
    {
        std::memmove(d_data.data(), past, d_past * d_lanes * sizeof(float));
        d_end = d_past;
    }

    size_t d_past;
    size_t d_hop;
    size_t d_lanes;
    buffer<float> d_data;
    size_t d_end = d_past;
    uint64_t d_position = 0;
};

} // namespace gr::polyfir::kernel
