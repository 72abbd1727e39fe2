// SPDX-License-Identifier: GPL-3.0-or-later
// A few taps at one rate: each times a vector of neighbouring inputs.

//! \p late begins four floats after \p early. This begins Floats after.
template <int Floats>
HWY_INLINE vfloat shifted_by(vfloat early, vfloat late)
{
    return hn::CombineShiftRightBytes<Floats * sizeof(float)>(floats(), late, early);
}

//! Vectors of outputs, from \p in, which is \p count samples before the first. For real
//! taps the samples are shifted within blocks of four floats, which spares most of the
//! loads that would straddle two vectors.
template <size_t Lanes, bool Complex, size_t Vectors>
HWY_INLINE void
short_sums(const float* taps, size_t count, const float* in, vfloat (&sums)[Vectors])
{
    vfloat others[Vectors];
    zero_all(sums);
    Complex ? zero_all(others) : load_all(others, in);
    if constexpr (Complex) {
        for (size_t k = 1; k <= count; ++k, taps += 2 * width) {
            const vfloat real = load_once(taps), imaginary = load_once(taps + width);
            POLYFIR_UNROLL
            for (size_t v = 0; v < Vectors; ++v) {
                const vfloat x = load_once(in + 2 * k + v * width);
                sums[v] = hn::MulAdd(real, x, sums[v]);
                others[v] = hn::MulAdd(imaginary, x, others[v]);
            }
        }
        POLYFIR_UNROLL
        for (size_t v = 0; v < Vectors; ++v)
            sums[v] = hn::Add(sums[v], swapped(others[v]));
    } else {
        constexpr size_t group = 4 / Lanes;
        for (size_t k = group; k <= count; k += group, taps += group * width) {
            vfloat tap[group];
            load_all(tap, taps);
            POLYFIR_UNROLL
            for (size_t v = 0; v < Vectors; ++v) {
                const vfloat late = load_once(in + k * Lanes + v * width);
                const vfloat early = replace(others[v], late);
                vfloat& sum = sums[v];
                sum = hn::MulAdd(tap[0], shifted_by<Lanes>(early, late), sum);
                if constexpr (Lanes == 1) {
                    sum = hn::MulAdd(tap[1], shifted_by<2>(early, late), sum);
                    sum = hn::MulAdd(tap[2], shifted_by<3>(early, late), sum);
                }
                sum = hn::MulAdd(tap[group - 1], late, sum);
            }
        }
    }
}

template <size_t Lanes, bool Complex>
void short_fir_as(const short_fir_job job, const float* in, float* out, size_t count)
{
    in_blocks_of<Complex ? 6 : 4, 1>(
        count, width, [&](auto vectors, size_t i) POLYFIR_INLINE {
            vfloat sums[vectors];
            short_sums<Lanes, Complex>(job.taps, job.count, in + i, sums);
            vectors > 1 ? store_all(sums, out + i)
                        : store_first(sums[0], out + i, count - i);
        });
}

void short_fir(const short_fir_job& job, const float* in, float* out, size_t count)
{
    (job.lanes == 1     ? short_fir_as<1, false>
     : job.complex_taps ? short_fir_as<2, true>
                        : short_fir_as<2, false>)(job, in, out, count);
}
