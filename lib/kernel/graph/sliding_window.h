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
    //! It has room for a push of \p copied samples to be copied whole.
    sliding_window(size_t length, size_t hop, size_t lanes, size_t copied = 0)
        : d_past(length - 1),
          d_least_joined(hop * lanes <= close ? round_up(d_past, together * hop)
                                              : d_past),
          d_most_joined(std::max(d_least_joined, short_call / lanes)),
          d_hop(hop),
          d_lanes(lanes),
          d_data((length + std::max(2 * d_most_joined, copied)) * lanes)
    {
    }

    //! From silence, with \p position samples gone by.
    void start_at(uint64_t position)
    {
        d_position = position;
        d_wait = (d_hop - position % d_hop) % d_hop;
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
        push(in, count, use, [](const float* from, float* to, size_t floats) {
            std::memcpy(to, from, floats * sizeof(float));
        });
    }

    //! The same for any type, which copy(from, to, values) makes floats. Windows are of
    //! that type where they lie in the caller's array, and else of floats. With \p whole,
    //! all are copied.
    template <class T, class Use, class Copy>
    void push(const T* in, size_t count, Use use, Copy copy, bool whole = false)
    {
        const size_t joined = whole || count <= d_most_joined ? count : d_least_joined;
        if ((d_end + joined) * d_lanes > d_data.size()) {
            std::memmove(d_data.data(), past(), d_past * d_lanes * sizeof(float));
            d_end = d_past;
        }
        copy(in, &d_data[d_end * d_lanes], joined * d_lanes);

        const size_t first = d_wait;
        const size_t early = (joined + d_hop - 1 - first) / d_hop;
        const size_t all = joined == count ? early : (count + d_hop - 1 - first) / d_hop;
        if (early)
            use(past() + first * d_lanes, size_t{ 0 }, early);
        if (all > early)
            use(in + (first + early * d_hop - d_past) * d_lanes, early, all - early);

        d_position += count;
        d_wait = first + all * d_hop - count;
        d_end += joined;
        if (count > joined) {
            copy(in + (count - d_past) * d_lanes, d_data.data(), d_past * d_lanes);
            d_end = d_past;
        }
    }

private:
    //! In floats. Copying so few whole is quicker than taking their windows in two parts.
    static constexpr size_t short_call = 256;
    //! Windows that the routines take in one block. Those no more than `close` floats
    //! apart are put together in whole blocks.
    static constexpr size_t together = 8, close = 96;

    size_t d_past;
    size_t d_least_joined;
    size_t d_most_joined;
    size_t d_hop;
    size_t d_lanes;
    buffer<float> d_data;
    size_t d_end = d_past;
    uint64_t d_position = 0;
    size_t d_wait = 0; //!< Samples before the one that ends the next window.
};

} // namespace gr::polyfir::kernel
