// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/oscillator.h"
#include "kernel/rate_clock.h"
#include "kernel/routines/routines.h"
#include "line.h"

namespace gr::polyfir::kernel {

//! A place in one of several delay lines, \p age floats behind its head.
struct tap_point {
    uint32_t line;
    int32_t age;
};

//! All that an operation sees of the tile that is being run.
struct workspace {
    //! The samples that this tile adds to a line.
    struct span {
        uint64_t first; //!< Its number in the stream.
        size_t count;
        float* data; //!< Null if they are outputs that nobody wants.
    };

    const simd::routines& routines;
    size_t lanes; //!< Floats in a sample.
    rate_clock clock;
    std::vector<line> lines{};
    //! Of the lines, for this tile. The first and the output may be in the caller's
    //! arrays.
    std::vector<float*> heads{};
    samples_in input{}; //!< This tile's, in the caller's array.
    size_t input_samples = 0;
    const float* upcoming = nullptr; //!< Where the next tile's input probably is.

    //! floats / lanes, without the division, which a short call would feel.
    uint64_t samples(uint64_t floats) const { return floats >> (lanes - 1); }

    span fresh(uint32_t index) const
    {
        const line& to = lines[index];
        return { samples(to.position() + to.settled()),
                 samples(to.filled() - to.settled()),
                 heads[index] ? heads[index] + to.settled() : nullptr };
    }

    const float* at(tap_point point) const { return heads[point.line] - point.age; }
    //! Where a line holds sample number \p sample.
    float* at(uint32_t index, int64_t sample) const
    {
        return heads[index] + int64_t(sample * lanes - lines[index].position());
    }

    //! Calls run(first float, count, whether to advance any state) for all of a line from
    //! its head. A vector pair that is only part filled will be done again.
    template <class Run>
    void in_vector_pairs(uint32_t index, Run run) const
    {
        const size_t filled = lines[index].filled(), whole = round_down(filled);
        if (whole)
            run(0, whole, true);
        if (whole < filled)
            run(whole, vector_pair, false);
    }
};

//! One step that a graph takes for each tile.
class operation
{
public:
    virtual ~operation() = default;
    //! Brings its output lines up to their fill.
    virtual void run(workspace& space) = 0;
    //! Forgets all the past, once the lines have been set to start at input \p position.
    virtual void restart(const workspace&, uint64_t /* position */) {}
    //! If it computes a tuning stage: multiplies by this from the next sample on.
    virtual void tune(oscillator) {}
    //! Whether it would only copy the caller's input to line 0, or a line to itself.
    virtual bool only_copies() const { return false; }
};

} // namespace gr::polyfir::kernel
