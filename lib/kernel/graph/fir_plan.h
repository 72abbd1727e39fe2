// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"
#include "kernel/simd/routines.h"

namespace gr::polyfir::kernel {

//! A place in one of several delay lines, \p age floats behind its head.
struct tap_point {
    uint32_t line;
    int32_t age;
};

//! coefficient * (near + sign * far), where sign is 0 if the tap has no partner.
struct fir_tap {
    tap_point near;
    tap_point far;
    int sign;
    float coefficient;
};

//! Taps, arranged into the runs that load the fewest vectors.
class fir_plan
{
public:
    //! \p strides are the distances between neighbouring taps, and \p tile is the usual
    //! count of a call, both in floats.
    fir_plan(std::vector<fir_tap> taps,
             const std::vector<size_t>& strides,
             size_t tile,
             const simd::routines& routines);

    //! Writes \p count floats, a multiple of the vector pair, from out[first] on.
    void run(const float* const* lines, float* out, size_t count, size_t first = 0) const
    {
        const simd::fir_job job{ d_groups[0], d_runs.data(), d_coefficients.data(),
                                 d_spacing,   lines,         first,
                                 out + first };
        d_groups.size() == 1 ? d_routines.fir(job, count) : run_groups(job, count);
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
    void run_groups(simd::fir_job job, size_t count) const;
    void arrange(std::vector<fir_tap>& taps, size_t spacing);
    void merge_repeats();
    double cost(size_t tile) const;

    const simd::routines& d_routines;
    size_t d_spacing = 0;
    std::vector<simd::fir_group> d_groups;
    std::vector<simd::fir_run> d_runs;
    std::vector<float> d_coefficients;
    //! With several groups: the sum of one, and what rounding has added to the total.
    buffer<float> d_terms, d_excess;
};

} // namespace gr::polyfir::kernel
