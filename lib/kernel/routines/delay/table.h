// SPDX-License-Identifier: GPL-3.0-or-later
// The routines of the variable delays.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::polyfir::kernel::simd {

//! Delays of base + slope * (first + i), held to [0, limit] with NaN at 0, and split.
struct delays_job {
    double base;
    double slope;
    double first;
    bool has_extra; //!< Whether `delays` comes in with something to add.
    double limit;
    size_t lanes;
    double* delays;
    int32_t* whole;
    float* fractions; //!< Each `lanes` times.
};

//! Subfilters on one delay line. Tap i of row k weighs near[-i * step] +- far[i * step].
struct farrow_job {
    size_t rows;
    size_t half_length;
    const float* coefficients; //!< half_length by rows, outermost taps first.
    const uint8_t* active;     //!< For each of half_length: rows up to the last nonzero.
    const float* centre;       //!< The analytic form's centre taps, one a row.
    size_t lanes;
    float* scratch; //!< For that form alone: rows * (count + 2 vector pairs).
};

//! One path of a channel, from the outputs of the subfilters. Sample i has the fraction
//! `fraction` + `slope` (`first` + i), and its gain likewise.
struct path_job {
    size_t rows; //!< None, for a whole delay.
    const float* const* outputs;
    const float* input; //!< From the sample before the first that is interpolated from.
    float first, fraction, slope;
    std::complex<float> gain, gain_slope;
};

struct delay_routines {
    //! Returns whether any delay was out of range. It writes whole vector pairs.
    bool (*split_delays)(const delays_job&, size_t samples);
    //! How many leading values equal the first.
    size_t (*run_length)(const int32_t* values, size_t count);
    //! Interpolates from \p at towards the sample before it. The analytic form has \p at
    //! as its centre sample; its output is complex, and still lacks its rotation.
    void (*farrow)(const farrow_job&,
                   const float* at,
                   const float* fractions,
                   float* out,
                   size_t count);

    //! Writes the complex samples phasor * (a + jb), for \p count floats of a and b.
    void (*join)(const float* a,
                 const float* b,
                 size_t lanes,
                 std::complex<float> phasor,
                 float* out,
                 size_t count);
    //! Multiplies \p samples complex samples, in place, by gain * exp(2 pi j cycles[i]).
    void (*rotate_each)(float* data, const float* cycles, float gain, size_t samples);
    //! Each subfilter's output about \p at, for exactly \p count floats.
    void (*subfilter_outputs)(const farrow_job&,
                              const float* at,
                              float* const* out,
                              size_t count);
    //! Adds to complex samples. It reads and writes whole vectors, but changes no more.
    void (*add_path)(const path_job&, float* out, size_t samples);
};

} // namespace gr::polyfir::kernel::simd
