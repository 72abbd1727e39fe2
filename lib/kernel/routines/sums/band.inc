// SPDX-License-Identifier: GPL-3.0-or-later
// One column of a banded matrix, in several periods at once: see methods/banded_matrix.h.

//! Periods at a time. Each has two sums, so that the multiplier has enough that is
//! independent: of the even and the odd terms, or of the real and the imaginary taps.
template <size_t Lanes, bool Complex, size_t Periods>
HWY_NOINLINE void band_block(const band_job& job, const float* in, float* out)
{
    constexpr size_t term = (1 + Complex) * width;
    const size_t in_pitch = job.in_pitch, out_pitch = job.out_pitch;
    const float* taps = job.taps;
    const float *const future = taps + job.causal_terms * term, *const end =
                                                                    taps +
                                                                    job.terms * term;
    const vfloat zero = hn::Zero(floats());
    vfloat even[Periods], odd[Periods];
    const auto add_term = [&](vfloat(&sums)[Periods], auto masked) HWY_ATTR {
        const vfloat tap = load_once(taps),
                     other = Complex ? load_once(taps + width) : zero;
        POLYFIR_UNROLL
        for (size_t p = 0; p < Periods; ++p) {
            vfloat x = broadcast<Lanes>(in + p * in_pitch);
            if constexpr (masked)
                x = hn::IfThenZeroElse(hn::Eq(Complex ? hn::Or(tap, other) : tap, zero),
                                       x);
            sums[p] = hn::MulAdd(tap, x, sums[p]);
            if constexpr (Complex)
                odd[p] = hn::MulAdd(other, x, odd[p]);
        }
        taps += term;
        in += Lanes;
    };
    POLYFIR_UNROLL
    for (size_t p = 0; p < Periods; ++p)
        even[p] = odd[p] = zero;
    if (job.causal_terms % 2)
        add_term(Complex ? even : odd, std::false_type());
    while (taps != future) {
        add_term(even, std::false_type());
        add_term(Complex ? even : odd, std::false_type());
    }
    while (taps != end)
        add_term(even, std::true_type());
    // Terms that are shut out turn -0 into 0, and so must those that a call leaves off.
    POLYFIR_UNROLL
    for (size_t p = 0; p < Periods; ++p)
        store(hn::Add(hn::Add(even[p], Complex ? swapped(odd[p]) : odd[p]), zero),
              out + p * out_pitch);
}

template <size_t Lanes, bool Complex, size_t... Less>
HWY_INLINE auto band_blocks(std::index_sequence<Less...>)
{
    static constexpr std::array all{ band_block<Lanes, Complex, Less + 1>... };
    return all.data();
}

void band(const band_job& job, const float* in, float* out, size_t periods)
{
    constexpr size_t most = 6; // Twelve sums fill the registers.
    constexpr std::make_index_sequence<most> sizes;
    const auto blocks = job.lanes == 1     ? band_blocks<1, false>(sizes)
                        : job.complex_taps ? band_blocks<2, true>(sizes)
                                           : band_blocks<2, false>(sizes);
    // The last two blocks share what is left, since a small one waits for its own sums.
    for (size_t size; periods; periods -= size) {
        size = periods <= most ? periods : std::min(most, (periods + 1) / 2);
        blocks[size - 1](job, in, out);
        in += size * job.in_pitch;
        out += size * job.out_pitch;
    }
}
