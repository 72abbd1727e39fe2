// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/graph/layout.h"
#include "long_sum.h"

namespace gr::polyfir::kernel {

//! coefficient * (near + sign * far), where sign is 0 if the tap has no partner.
struct fir_tap {
    tap_point near;
    tap_point far;
    int sign;
    float coefficient;
};

//! Any taps on any lines, arranged into the runs that load the fewest vectors.
//! routines/sums/fir.inc says what runs and blocks are.
class direct_form
{
public:
    //! \p strides are the distances between neighbouring taps, and \p tile is the usual
    //! count of a call, both in floats.
    direct_form(std::vector<fir_tap> taps,
                const std::vector<size_t>& strides,
                size_t tile,
                const simd::routines& routines);

    //! Writes \p count floats, a multiple of the vector pair, from out[first] on.
    void run(const float* const* lines, float* out, size_t count, size_t first = 0) const
    {
        d_sum.run(out + first, count, [&](size_t g, size_t from, size_t part, float* to) {
            const simd::fir_job job{ d_groups[g],
                                     d_runs.data() + d_first_runs[g],
                                     d_coefficients.data() + g * d_group_size,
                                     d_spacing,
                                     lines,
                                     first + from,
                                     to };
            d_routines.fir(job, part);
        });
    }

    //! Sets each coefficient to value(its near point's age).
    template <class Value>
    void set_coefficients(Value value)
    {
        float* next = d_coefficients.data();
        for (const auto& run : d_runs)
            for (size_t r = 0; r < run.repeats; ++r)
                for (size_t k = 0; k < run.taps; ++k)
                    *next++ =
                        value(-run.near_offset + int32_t(r) * run.step + k * d_spacing);
    }

private:
    void arrange(std::vector<fir_tap>& taps, size_t spacing);
    void merge_repeats();
    double cost(size_t tile) const;

    const simd::routines& d_routines;
    const size_t d_group_size; //!< In taps, of which a pair is one.
    size_t d_spacing = 0;
    std::vector<simd::fir_group> d_groups;
    std::vector<simd::fir_run> d_runs;
    std::vector<float> d_coefficients;
    std::vector<size_t> d_first_runs; //!< Of each group.
    long_sum d_sum;
};

} // namespace gr::polyfir::kernel
