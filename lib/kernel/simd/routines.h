// SPDX-License-Identifier: GPL-3.0-or-later
// The vector routines, compiled once for each instruction set and chosen at run time.
//
// Counts are in floats unless they say otherwise: a complex stream with real taps is a
// real stream whose delays are doubled. Within one set, an output's operations and their
// order never depend on where in a call it falls.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::polyfir::kernel::simd {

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
    //! In bytes. For each plane and joint, its own and its mirror image's.
    const ptrdiff_t* offsets;
    //! For each joint, one a level. Those of later joints are over the first's, which
    //! saves that joint its products.
    const double* jumps;
    const float* upcoming; //!< Input that is worth fetching into the cache meanwhile.
    double* state;         //!< state_pitch for each level.
};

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

struct rate_routines;
struct convolution_routines;

struct routines {
    const char* name;
    size_t width; //!< Floats in a vector.
    size_t block; //!< Vectors of output that fir() computes together.

    //! Writes \p count floats, a multiple of the vector pair.
    void (*fir)(const fir_job&, size_t count);
    //! One step of W. Kahan's summation, for as many floats. \p excess starts at 0.
    void (*add_compensated)(const float* terms,
                            float* totals,
                            float* excess,
                            size_t count);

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

    //! Multiplies by the real part of, or by all of, (c + js) * (cos[i] + j sin[i]).
    void (*mix)(const float* in,
                const float* cos,
                const float* sin,
                float c,
                float s,
                bool rotate,
                float* out,
                size_t count);
    //! Multiplies \p samples complex samples, in place, by gain * exp(2 pi j cycles[i]).
    void (*rotate_each)(float* data, const float* cycles, float gain, size_t samples);

    //! out[p][m] = in[m * factor + p], in samples of \p lanes floats, where out[p] is not
    //! null. It may read a vector pair further.
    void (*split)(
        const float* in, size_t factor, size_t lanes, float* const* out, size_t samples);
    //! The same, but of phases p < q with p + q = \p mirror, q takes their sum and p
    //! takes q's less its own. That is the factor or one less; and the factor is more
    //! than a vector's samples, and \p samples no fewer.
    void (*split_pairs)(const float* in,
                        size_t factor,
                        size_t mirror,
                        size_t lanes,
                        float* const* out,
                        size_t samples);
    //! out[m * factor + p] = in[p][m], in samples of \p lanes floats.
    void (*interleave)(
        const float* const* in, size_t factor, size_t lanes, float* out, size_t samples);
    //! a + b and a - b, in whole vectors. It may work in place.
    void (*butterfly)(
        const float* a, const float* b, float* sum, float* difference, size_t count);

    //! Returns whether any delay was out of range. It writes whole vector pairs.
    bool (*split_delays)(const delays_job&, size_t samples);
    //! How many leading values equal the first.
    size_t (*run_length)(const int32_t* values, size_t count);
    //! Interpolates from \p at towards the sample before it.
    void (*farrow)(const farrow_job&,
                   const float* at,
                   const float* fractions,
                   float* out,
                   size_t count);
    //! The analytic form before its rotation, about the centre sample \p at. The output
    //! is complex; \p scratch holds rows * (count + 2 vector pairs).
    void (*analytic)(const farrow_job&,
                     const float* at,
                     const float* fractions,
                     float* scratch,
                     float* out,
                     size_t count);

    //! Writes the complex samples (c + js) * (a + jb), for \p count floats of each of
    //! those.
    void (*join)(const float* a,
                 const float* b,
                 size_t lanes,
                 float c,
                 float s,
                 float* out,
                 size_t count);

    //! Takes \p count values, up to a whole vector pair.
    void (*integer_sums)(const integer_job&, const double* const* in, size_t count);

    const rate_routines* rate;
    const convolution_routines* convolution;
};

//! The sets that this processor can run, fastest first.
const std::vector<const routines*>& available();

//! The fastest set, or the one that the environment variable POLYFIR_SIMD names.
const routines& chosen();

} // namespace gr::polyfir::kernel::simd
