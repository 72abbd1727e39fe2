// SPDX-License-Identifier: GPL-3.0-or-later
// The routines that filter at one rate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::polyfir::kernel::simd {

//! In terms. A longer plain float32 sum loses accuracy on a constant input.
constexpr size_t longest_sum = 256;

//! Taps whose samples lie fir_job::spacing apart, so that one load serves several
//! outputs: the sum over k of c[k] * (near[i - k * spacing] +- far[i + k * spacing]).
struct fir_run {
    uint32_t near_line;
    uint32_t far_line;
    int32_t near_offset;
    int32_t far_offset;
    uint32_t taps;
    uint32_t repeats; //!< Runs of this shape, each `step` floats further in.
    int32_t step;
};

//! Runs that are summed in plain float32: how many are unpaired, added and subtracted.
struct fir_group {
    uint32_t plain = 0;
    uint32_t symmetric = 0;
    uint32_t antisymmetric = 0;
};

struct fir_job {
    fir_group group;
    const fir_run* runs; //!< The added, the subtracted and the unpaired, in that order.
    const float* coefficients;
    size_t spacing;
    const float* const* lines;
    size_t first; //!< The place in the lines of out[0].
    float* out;
};

//! A few taps at one rate.
struct short_fir_job {
    size_t lanes;
    bool complex_taps;
    size_t count; //!< If they are real, they span a multiple of four floats.
    //! Oldest first, each a vector; and after a complex one's real part, (im, -im).
    const float* taps;
};

//! One vector of outputs in each period: the sum over k of taps[k] times input k, where
//! a tap is a vector and the input is repeated all through one.
struct band_job {
    size_t lanes;
    //! If so, each vector of taps is followed by their imaginary parts, as (im, -im).
    bool complex_taps;
    size_t in_pitch;
    size_t out_pitch; //!< From one period to the next.
    //! After so many terms a tap of 0 shuts its input out, even a NaN: it is in that
    //! output's future.
    size_t causal_terms;
    size_t terms = 0; //!< No fewer than those.
    const float* taps = nullptr;
};

//! Multiplies by (1 + z^-d)^repeats for d = floats, 2 floats, ... If `floats` is less
//! than a vector, d runs up to half a vector. Otherwise there are 1 or 2 doublings.
struct sums_job {
    static constexpr size_t max_repeats = 5;
    size_t floats; //!< A power of two.
    size_t doublings;
    size_t repeats;
    float gain;
    float* state; //!< 4 * repeats * max(floats, a vector).
    uint64_t position;
    bool commit; //!< Whether to advance the state.
};

//! The recursion reads its input in float64 from four planes, which take `period` floats
//! of the stream in turn. Most of a running sum is then additions of whole vectors.
constexpr size_t planes = 4;
constexpr size_t state_pitch = 8;

struct recursive_job {
    size_t levels; //!< Degree + 1.
    size_t period; //!< Floats between a sample and the next that it accumulates with.
    bool antisymmetric;
    size_t joints;
    //! For each plane and joint, its own and its mirror image's.
    const ptrdiff_t* offsets;
    //! For each joint, one a level. Those of later joints are over the first's, which
    //! saves that joint its products.
    const double* jumps;
    const float* upcoming; //!< Input that is worth fetching into the cache meanwhile.
    double* state;         //!< state_pitch for each level.
};

//! For each row r, adds to sums[r][i] the sum over j of weights[j][r] * in[j][i],
//! shifted left and wrapping. The sums must be whole numbers below 2^51.
struct integer_job {
    static constexpr size_t rows = 4;
    size_t joints;
    std::vector<double> weights;
    uint64_t* sums[rows];
    int shifts[rows];
};

struct sum_routines {
    //! Writes \p count floats, a multiple of the vector pair.
    void (*fir)(const fir_job&, size_t count);
    //! One step of W. Kahan's summation, in whole vectors. \p excess starts at 0.
    void (*add_compensated)(const float* terms, float* totals, float* excess, size_t n);
    void (*short_fir)(const short_fir_job&, const float* in, float* out, size_t count);
    void (*band)(const band_job&, const float* in, float* out, size_t periods);

    //! Takes \p count floats, a multiple of the vector pair, perhaps in place.
    void (*sums)(const sums_job&, const float* in, float* out, size_t count);

    //! in[i] - in[i - lanes], for a multiple of the vector pair. \p errors is one such
    //! pair.
    void (*difference)(
        const float* in, size_t lanes, float* errors, float* out, size_t count);

    //! Deals \p count floats, a multiple of the vector pair, to planes \p pitch apart.
    void (*to_planes)(
        const float* in, size_t period, double* out, size_t pitch, size_t count);
    //! Advances the state over \p count floats, a multiple of the vector pair.
    void (*recursive)(const recursive_job&,
                      const double* first_plane,
                      float* out,
                      size_t count);
    //! Adds to out[i] the sum of weights[k] * in[k] over k = i modulo the vector pair.
    void (*lane_dot)(const double* weights, const double* in, size_t count, double* out);

    //! Takes \p count values, up to a whole vector pair.
    void (*integer_sums)(const integer_job&, const double* const* in, size_t count);
};

} // namespace gr::polyfir::kernel::simd
