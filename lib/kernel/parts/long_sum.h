// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/routines/routines.h"

#include <cstring>

namespace gr::polyfir::kernel {

//! Adds up the parts of a sum that is too long for plain float32. W. Kahan's summation of
//! the parts keeps a million taps as exact as a hundred.
class long_sum
{
public:
    //! It takes up to \p floats of the outputs at a time.
    long_sum(const simd::routines& routines, size_t parts, size_t floats)
        : d_routines(&routines),
          d_parts(parts),
          d_floats(parts > 1 ? round_up(floats) : 0),
          d_room(3 * d_floats)
    {
    }

    //! part(index, first, count, to) writes that part of so many of the output floats.
    template <class Part>
    void run(float* out, size_t floats, Part part) const
    {
        if (d_parts == 1)
            return part(0, 0, floats, out);
        float *const totals = d_room.data(), *const excess = totals + d_floats,
                     *const terms = excess + d_floats;
        for (size_t first = 0, count; first < floats; first += count) {
            count = std::min(floats - first, d_floats);
            std::fill_n(excess, round_up(count), 0.0f);
            for (size_t index = 0; index < d_parts; ++index) {
                part(index, first, count, index ? terms : totals);
                if (index)
                    d_routines->add_compensated(terms, totals, excess, count);
            }
            std::memcpy(out + first, totals, count * sizeof(float));
        }
    }

private:
    const simd::routines* d_routines;
    size_t d_parts;
    size_t d_floats;
    buffer<float> d_room;
};

} // namespace gr::polyfir::kernel
