// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/own_taps.h"
#include "long_sum.h"

namespace gr::polyfir::kernel {

//! A row of taps for each phase of the input. Each output is the dot product of one row
//! with a window of the input; or, if \p interpolated, of the straight line between two
//! rows.
class phase_table
{
public:
    static constexpr size_t most_outputs = 1024; //!< Of a call.
    static constexpr int fraction_bits = 32;     //!< Of a position.

    //! If it \p holds the last tap, that keeps its value for a phase, and does not fall
    //! to 0.
    phase_table(const simd::routines& routines,
                const complex_taps& taps,
                size_t phases,
                size_t lanes,
                bool interpolated,
                bool holds = false)
        : d_routines(routines),
          d_window(
              round_up(round_up(taps.size(), phases) / phases * lanes, routines.width)),
          d_job{ lanes, 0, d_window / routines.width, phases, interpolated, nullptr },
          d_sum(routines, (d_job.pitch - 1) / longest_row + 1, most_outputs * lanes)
    {
        const size_t width = routines.width, kinds = 1 + interpolated;
        const bool is_complex = std::any_of(
            taps.begin(), taps.end(), [](auto tap) { return tap.imag() != 0; });
        for (size_t part = 0; part <= is_complex; ++part) {
            const auto tap = [&](size_t i) {
                return part ? taps[i].imag() : taps[i].real();
            };
            d_rows[part] = buffer<float>(phases * kinds * d_window);
            for (size_t i = 0; i < taps.size(); ++i) {
                const size_t place = d_window - (i / phases + 1) * lanes;
                float* const at =
                    &d_rows[part]
                           [(i % phases * d_window + round_down(place, width)) * kinds +
                            place % width];
                std::fill_n(at, lanes, tap(i));
                if (interpolated)
                    std::fill_n(at + width,
                                lanes,
                                (i + 1 < taps.size() ? tap(i + 1) : holds * tap(i)) -
                                    tap(i));
            }
        }
        d_imaginary = buffer<float>(is_complex * 2 * most_outputs);
    }

    size_t window() const { return d_window / d_job.lanes; } //!< In samples.

    //! Output i has its newest input at \p in + the whole samples of position + i step.
    void
    sum(const float* in, int64_t position, int64_t step, float* out, size_t count) const
    {
        const size_t width = d_routines.width;
        for (size_t part = 0; part < 2 && d_rows[part].size(); ++part)
            d_sum.run(part ? d_imaginary.data() : out,
                      count * d_job.lanes,
                      [&](size_t index, size_t, size_t, float* to) {
                          simd::polyphase_job job = d_job;
                          const size_t first = index * longest_row;
                          job.vectors = std::min(job.pitch - first, longest_row);
                          job.rows =
                              &d_rows[part][first * width * (1 + job.interpolated)];
                          job.in = in + job.lanes - d_window + first * width;
                          job.position = position;
                          job.step = step;
                          d_routines.polyphase(job, to, count);
                      });
        for (size_t i = 0; d_imaginary.size() && i < 2 * count; i += 2) {
            out[i] -= d_imaginary[i + 1];
            out[i + 1] += d_imaginary[i];
        }
    }

private:
    //! In vectors. The routine sums a long row in four parts.
    static constexpr size_t longest_row = 4 * simd::longest_sum;

    const simd::routines& d_routines;
    const size_t d_window; //!< In floats.
    const simd::polyphase_job d_job;
    const long_sum d_sum;
    buffer<float> d_rows[2]{ buffer<float>(), buffer<float>() }; //!< Real, and imaginary.
    buffer<float> d_imaginary;
};

} // namespace gr::polyfir::kernel
