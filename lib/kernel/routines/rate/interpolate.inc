// SPDX-License-Identifier: GPL-3.0-or-later
// Interpolation by a whole factor, from the sums of whole_factor.inc.

//! One column of complex taps on broadcast samples. Their quadrature takes the swapped
//! sample, so that one sum serves each output.
template <size_t Held, size_t Block>
HWY_INLINE void add_complex(vfloat (&sums)[Block],
                            const float* in,
                            const interpolator_job& job,
                            size_t at)
{
    vfloat real[Held], imaginary[Held];
    load_all(real, job.taps + at);
    load_all(imaginary, job.quadrature + at);
    POLYFIR_UNROLL
    for (size_t row = 0; row < Block + Held - 1; ++row) {
        const vfloat x = broadcast<2>(in + 2 * row), other = swapped(x);
        POLYFIR_UNROLL
        for (size_t i = 0; i < Held; ++i)
            if (const size_t j = row - i; j < Block) {
                sums[j] = i ? hn::MulAdd(real[i], x, sums[j]) : hn::Mul(real[i], x);
                sums[j] = hn::NegMulAdd(imaginary[i], other, sums[j]);
            }
    }
}

//! Each sample of Lanes floats, all through a period of Pitch floats.
template <size_t Lanes, size_t Pitch>
struct repeated {
    static constexpr int32_t source(size_t i) { return i / Pitch * Lanes + i % Lanes; }
};

//! Takes all the whole blocks from period \p done on, and returns where they end. A
//! vector holds Periods periods. There are Complex segments of complex taps; or with 0,
//! real ones.
template <size_t Lanes, size_t Complex, size_t Block, size_t Periods = 1>
HWY_NOINLINE size_t interpolate_blocks(const interpolator_job& given, size_t done)
{
    const interpolator_job job = given; // A copy, which no store can alias.
    const size_t columns = Periods > 1 ? 1 : job.columns;
    const size_t pitch = Periods > 1 ? width / Periods : job.pitch;
    for (; done + Block * Periods <= job.periods; done += Block * Periods) {
        const float* const in = job.in + done * Lanes;
        const auto load_row = [](const float* row) HWY_ATTR {
            if constexpr (Periods == 1)
                return broadcast<Lanes>(row);
            const vfloat x = load(row);
            return shuffled<repeated<Lanes, width / Periods>>(x, x);
        };
        // The last column may reach into the next period, so it is written first.
        for (size_t i = 0; i < columns; ++i) {
            const size_t c = i ? i - 1 : columns - 1, at = c * job.segments * width;
            partial_sums<1, Block, Periods> sums;
            if constexpr (Complex > 0)
                add_complex<Complex>(sums.of[0], in, job, at);
            else
                sums.add_column(job, at, job.segments, input_rows{ in, Lanes, load_row });
            store_all(sums.of[0], job.out + done * pitch + c * width, Periods * pitch);
        }
    }
    return done;
}

template <size_t Lanes, size_t Complex, size_t Periods = 2>
void interpolate_as(const interpolator_job& job, size_t done = 0)
{
    if constexpr (!Complex && 2 * Lanes * Periods <= width) {
        if (job.pitch * Periods == width) // So many periods just fill a vector.
            done = interpolate_blocks<Lanes, 0, sums_in_flight, Periods>(job, done);
        return interpolate_as<Lanes, 0, 2 * Periods>(job, done);
    }
    const auto cover = [&](auto blocks, size_t size) {
        if (job.periods - done >= size)
            done = blocks(job, done);
    };
    cover(interpolate_blocks<Lanes, Complex, sums_in_flight>, sums_in_flight);
    cover(interpolate_blocks<Lanes, Complex, few_outputs>, few_outputs);
    cover(interpolate_blocks<Lanes, Complex, 2>, 2);
    cover(interpolate_blocks<Lanes, Complex, 1>, 1);
}

void interpolate(const interpolator_job& job)
{
    if (job.lanes == 1)
        return interpolate_as<1, 0>(job);
    with_constant<interpolator_job::most_complex + 1>(
        job.quadrature ? job.segments : 0,
        [&](auto complex) { interpolate_as<2, complex>(job); });
}
