// SPDX-License-Identifier: GPL-3.0-or-later
// One column of a banded matrix, in several periods at once: see methods/banded_matrix.h.

//! Periods at a time. Complex taps have a second sum in each, of their imaginary parts.
template <size_t Lanes, bool Complex, size_t Periods>
HWY_NOINLINE void band_block(const band_job& job, const float* in, float* out)
{
    constexpr size_t term = (1 + Complex) * width;
    const size_t in_pitch = job.in_pitch;
    const float* taps = job.taps;
    const vfloat zero = hn::Zero(floats());
    vfloat sums[Periods], others[Periods];
    zero_all(sums);
    zero_all(others);
    const auto add_terms = [&](size_t last, auto masked) HWY_ATTR {
        for (const float* const end = job.taps + last * term; taps != end; taps += term) {
            const vfloat tap = load_once(taps),
                         other = Complex ? load_once(taps + width) : zero;
            POLYFIR_UNROLL
            for (size_t p = 0; p < Periods; ++p) {
                vfloat x = broadcast<Lanes>(in + p * in_pitch);
                if constexpr (masked)
                    x = hn::IfThenZeroElse(hn::Eq(hn::Or(tap, other), zero), x);
                sums[p] = hn::MulAdd(tap, x, sums[p]);
                if constexpr (Complex)
                    others[p] = hn::MulAdd(other, x, others[p]);
            }
            in += Lanes;
        }
    };
    add_terms(job.causal_terms, std::false_type());
    add_terms(job.terms, std::true_type());
    // Terms that are shut out turn -0 into 0, and so must those that a call leaves off.
    POLYFIR_UNROLL
    for (size_t p = 0; p < Periods; ++p)
        sums[p] = hn::Add(Complex ? hn::Add(sums[p], swapped(others[p])) : sums[p], zero);
    store_all(sums, out, job.out_pitch);
}

template <size_t Lanes, bool Complex>
void band_as(const band_job& job, const float* in, float* out, size_t periods)
{
    // Complex sums fill the vector registers, and real ones' addresses the others.
    constexpr size_t most = Complex ? 6 : 10;
    // The last two blocks share what is left, since a small one waits for its own sums.
    for (size_t size; periods; periods -= size) {
        size = periods <= most ? periods : std::min(most, (periods + 1) / 2);
        const auto block = [](auto n) { return &band_block<Lanes, Complex, n>; };
        (size == most ? band_block<Lanes, Complex, most>
                      : with_constant<most, 1>(size, block))(job, in, out);
        in += size * job.in_pitch;
        out += size * job.out_pitch;
    }
}

void band(const band_job& job, const float* in, float* out, size_t periods)
{
    (job.lanes == 1     ? band_as<1, false>
     : job.complex_taps ? band_as<2, true>
                        : band_as<2, false>)(job, in, out, periods);
}
