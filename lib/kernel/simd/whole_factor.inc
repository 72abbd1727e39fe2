// SPDX-License-Identifier: GPL-3.0-or-later
// The sums that decimation and interpolation by a whole factor share.
//
// With K taps a phase, either takes K multiply-adds for a vector at the high rate,
// whatever the factor. The decimator is the interpolator transposed.

//! Sums for Block outputs, each in Parts parts: real taps, or real and imaginary ones.
template <size_t Parts, size_t Block>
struct partial_sums {
    HWY_INLINE partial_sums()
    {
        POLYFIR_UNROLL
        for (size_t i = 0; i < Parts * Block; ++i)
            of[i / Block][i % Block] = hn::Zero(floats());
    }
    HWY_INLINE vfloat joined(size_t j) const
    {
        return Parts == 1 ? of[0][j] : hn::Add(of[0][j], swapped(of[Parts - 1][j]));
    }

    vfloat of[Parts][Block];
};

//! Holds the taps of Held segments in registers while the input passes, so that each
//! load is used Held times. The input is vectors or, with Broadcast lanes, samples.
//! Segments lie Apart times as far apart as outputs do.
template <size_t Held,
          size_t Broadcast,
          size_t Apart,
          size_t Parts,
          size_t Block,
          class T>
HWY_INLINE void add_segments(partial_sums<Parts, Block>& sums,
                             const T* in,
                             size_t pitch,
                             const float* taps,
                             const float* quadrature)
{
    vfloat held[Parts][Held];
    POLYFIR_UNROLL
    for (size_t i = 0; i < Parts * Held; ++i)
        held[i / Held][i % Held] =
            load_once((i < Held ? taps : quadrature) + i % Held * width);
    POLYFIR_UNROLL
    for (size_t row = 0; row < Block + Apart * (Held - 1); ++row, in += pitch) {
        vfloat x;
        if constexpr (Broadcast > 0)
            x = broadcast<Broadcast>(in);
        else
            x = load_as_floats<Parts * Held == 1>(in);
        POLYFIR_UNROLL
        for (size_t i = 0; i < Parts * Held; ++i)
            if (const size_t j = row - Apart * (i % Held); j < Block)
                sums.of[i / Held][j] =
                    hn::MulAdd(held[i / Held][i % Held], x, sums.of[i / Held][j]);
    }
}

//! Adds one column, oldest segment first.
template <size_t Broadcast, size_t Apart = 1, size_t Parts, size_t Block, class T>
HWY_INLINE void add_column(partial_sums<Parts, Block>& sums,
                           const T* in,
                           size_t pitch,
                           size_t segments,
                           const float* taps,
                           const float* quadrature)
{
    constexpr size_t most = many_registers || Parts == 1 ? 4 : 3;
    for (; segments >= most; segments -= most) {
        add_segments<most, Broadcast, Apart>(sums, in, pitch, taps, quadrature);
        in += most * Apart * pitch;
        taps += most * width;
        quadrature += (Parts - 1) * most * width;
    }
    if (segments == 1)
        add_segments<1, Broadcast, Apart>(sums, in, pitch, taps, quadrature);
    else if (segments == 2)
        add_segments<2, Broadcast, Apart>(sums, in, pitch, taps, quadrature);
    else if (most > 3 && segments == 3)
        add_segments<3, Broadcast, Apart>(sums, in, pitch, taps, quadrature);
}

//! Enough independent sums to hide the multiplier's latency.
constexpr size_t sums_in_flight = 8;

//! A sum waits four cycles for each of its terms, so up to this many take no longer than
//! one.
constexpr size_t few_outputs = 4;
