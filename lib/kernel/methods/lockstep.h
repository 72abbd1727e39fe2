// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/program.h"
#include "kernel/parts/sliding_window.h"

namespace gr::polyfir::kernel {

//! A chain of short decimators on several complex channels, which lie side by side and
//! fill the widest vector. It holds nothing but their past, so hundreds fit in the cache.
class lockstep
{
public:
    //! Whether each stage is a short, symmetric filter that keeps every so-many-th
    //! output.
    static bool suits(const program& chain);

    lockstep(const program& chain, const simd::routines& routines);

    //! Replaces \p count samples of all channels by their outputs, and returns how many
    //! those are. \p samples and \p spare may be exchanged.
    size_t process(float*& samples, float*& spare, size_t count);
    //! From silence, with \p position samples gone by.
    void start_at(uint64_t position);
    //! Gives a channel the past of one of \p from, which stands at the same position.
    void copy_past(size_t channel, const lockstep& from, size_t its_channel);

private:
    struct step {
        size_t factor;
        std::vector<float> taps;
        sliding_window window;
    };

    const simd::routines& d_routines;
    std::vector<step> d_steps;
};

} // namespace gr::polyfir::kernel
