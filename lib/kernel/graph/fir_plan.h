// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

    void run(const float* const* lines, float* out, size_t count) const
    {
        d_routines.fir({ d_groups.data(),
                         d_groups.size(),
                         d_runs.data(),
                         d_coefficients.data(),
                         d_spacing,
                         d_folded },
                       lines,
                       out,
                       count);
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
    size_t d_spacing = 0;
    bool d_folded = false;
    std::vector<simd::fir_group> d_groups;
    std::vector<simd::fir_run> d_runs;
    std::vector<float> d_coefficients;
};

} // namespace gr::polyfir::kernel
