// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/routines/routines.h"

#include <cstring>
#include <utility>

namespace gr::polyfir::kernel {

//! Contiguous windows on a stream, each ending at a multiple of \p hop samples. Most lie
//! in the caller's array; only those that reach before it are put together here, as
//! floats.
class sliding_window
{
public:
    //! If it \p converts, all are; and they lose their type's zero. If it \p widens too,
    //! the caller's samples are real.
    sliding_window(const simd::routines& routines,
                   size_t length,
                   size_t hop,
                   size_t lanes,
                   bool converts = false,
                   bool widens = false)
        : d_routines(routines),
          d_past(length - 1),
          d_hop(hop),
          d_lanes(lanes),
          d_converts(converts),
          d_widens(widens)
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

    //! Calls use(first window, count) for all the windows that end within \p count
    //! samples.
    template <class Use>
    void push(samples_in in, size_t count, const Use& use)
    {
        for (; d_converts && count > d_most_joined; count -= d_most_joined)
            push(std::exchange(in, in + (d_most_joined * d_lanes >> d_widens)),
                 d_most_joined,
                 use);
        const size_t joined = count <= d_most_joined ? count : d_least_joined;
        if ((d_end + joined) * d_lanes > d_data.size()) {
            std::memmove(d_data.data(), past(), d_past * d_lanes * sizeof(float));
            d_end = d_past;
        }
        copy(in, d_end, joined);

        const size_t first = d_wait;
        const size_t early = (joined + d_hop - 1 - first) / d_hop;
        const size_t all = joined == count ? early : (count + d_hop - 1 - first) / d_hop;
        if (early)
            use(samples_in(past() + first * d_lanes), early);
        if (all > early)
            use(in + (first + early * d_hop - d_past) * d_lanes, all - early);

        d_position += count;
        d_wait = first + all * d_hop - count;
        d_end += joined;
        if (count > joined)
            copy(in + (count - d_past) * d_lanes, 0, d_end = d_past);
    }

private:
    //! In floats. Copying so few whole is quicker than taking their windows in two parts.
    static constexpr size_t short_call = 256;
    //! Windows that the routines take in one block. Those no more than `close` floats
    //! apart are put together in whole blocks.
    static constexpr size_t together = 8, close = 96;
    //! Samples that are converted, and used while they are still in the cache.
    static constexpr size_t strip = 4096;

    void copy(samples_in from, size_t place, size_t samples) const
    {
        const size_t floats = samples * d_lanes;
        float* const to = &d_data[place * d_lanes];
        if (from.type == sample_type::float32 && !d_widens)
            std::memcpy(to, from.data, floats * sizeof(float));
        else
            d_routines.convert(
                from, d_converts * zero_of(from.type), d_widens, to, floats >> d_widens);
    }

    const simd::routines& d_routines;
    const size_t d_past, d_hop, d_lanes;
    const bool d_converts, d_widens;
    const size_t d_least_joined =
        round_up(d_past, (d_hop * d_lanes) <= close ? together * d_hop : 1);
    const size_t d_most_joined =
        std::max(d_least_joined, d_converts ? strip : short_call / d_lanes);
    buffer<float> d_data{ (d_past + 1 + 2 * d_most_joined) * d_lanes };
    size_t d_end = d_past;
    uint64_t d_position = 0;
    size_t d_wait = 0; //!< Samples before the one that ends the next window.
};

} // namespace gr::polyfir::kernel
