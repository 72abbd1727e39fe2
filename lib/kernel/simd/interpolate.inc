// SPDX-License-Identifier: GPL-3.0-or-later
// Interpolation by a whole factor, from the sums of whole_factor.inc.

//! One column of complex taps on broadcast samples. Their quadrature takes the swapped
//! sample, so that one sum serves each output.
template <size_t Held, size_t Block>
HWY_INLINE void add_complex(partial_sums<1, Block>& sums,
                            const float* in,
                            const float* taps,
                            const float* quadrature)
{
    vfloat real[Held], imaginary[Held];
    POLYFIR_UNROLL
    for (size_t i = 0; i < Held; ++i) {
        real[i] = load_once(taps + i * width);
        imaginary[i] = load_once(quadrature + i * width);
    }
    POLYFIR_UNROLL
    for (size_t row = 0; row < Block + Held - 1; ++row) {
        const vfloat x = broadcast<2>(in + 2 * row), other = swapped(x);
        POLYFIR_UNROLL
        for (size_t i = 0; i < Held; ++i)
            if (const size_t j = row - i; j < Block) {
                vfloat& sum = sums.of[0][j];
                sum = i ? hn::MulAdd(real[i], x, sum) : hn::Mul(real[i], x);
                sum = hn::NegMulAdd(imaginary[i], other, sum);
            }
    }
}

//! With ComplexSegments 0 the taps are real, and the job says how many segments they
//! have.
template <size_t Lanes, size_t ComplexSegments, size_t Block>
HWY_NOINLINE size_t interpolate_blocks(const interpolator_job& given,
                                       const float* in,
                                       float* out,
                                       size_t periods)
{
    const interpolator_job job = given; // A copy, which no store can alias.
    size_t done = 0;
    for (; done + Block <= periods; done += Block) {
        // The last column may reach into the next period, so it is written first.
        for (size_t i = 0; i < job.columns; ++i) {
            const size_t c = i ? i - 1 : job.columns - 1;
            const size_t at = c * job.segments * width;
            const float* const from = in + done * Lanes;
            partial_sums<1, Block> sums;
            if constexpr (ComplexSegments > 0)
                add_complex<ComplexSegments>(
                    sums, from, job.taps + at, job.quadrature + at);
            else
                add_column<Lanes>(
                    sums, from, Lanes, job.segments, job.taps + at, nullptr);
            POLYFIR_UNROLL
            for (size_t j = 0; j < Block; ++j)
                store(sums.of[0][j], out + (done + j) * job.pitch + c * width);
        }
    }
    return done;
}

//! Each sample of Lanes floats, all through a period of Pitch floats.
template <size_t Lanes, size_t Pitch>
struct repeated {
    static constexpr int32_t source(size_t i) { return i / Pitch * Lanes + i % Lanes; }
};

//! Adds Held segments to vectors that each hold Periods periods.
template <size_t Held, size_t Lanes, size_t Periods, size_t Block>
HWY_INLINE void
add_repeated(partial_sums<1, Block>& sums, const float* in, const float* taps)
{
    vfloat held[Held];
    POLYFIR_UNROLL
    for (size_t i = 0; i < Held; ++i)
        held[i] = load_once(taps + i * width);
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; ++j) {
        POLYFIR_UNROLL
        for (size_t i = 0; i < Held; ++i) { // The compiler shares those that recur.
            const vfloat x = load(in + (j * Periods + i) * Lanes);
            sums.of[0][j] = hn::MulAdd(
                held[i], shuffled<repeated<Lanes, width / Periods>>(x, x), sums.of[0][j]);
        }
    }
}

//! As interpolate_blocks(), with the same operations, where Periods periods fill a
//! vector.
template <size_t Lanes, size_t Periods>
HWY_NOINLINE size_t interpolate_close(const interpolator_job& given,
                                      const float* in,
                                      float* out,
                                      size_t periods)
{
    const interpolator_job job = given; // A copy, which no store can alias.
    constexpr size_t block = sums_in_flight, most = 4;
    size_t done = 0;
    for (; done + block * Periods <= periods; done += block * Periods) {
        partial_sums<1, block> sums;
        const float *from = in + done * Lanes, *taps = job.taps;
        size_t left = job.segments;
        for (; left >= most; left -= most, from += most * Lanes, taps += most * width)
            add_repeated<most, Lanes, Periods>(sums, from, taps);
        if (left == 1)
            add_repeated<1, Lanes, Periods>(sums, from, taps);
        else if (left == 2)
            add_repeated<2, Lanes, Periods>(sums, from, taps);
        else if (left == 3)
            add_repeated<3, Lanes, Periods>(sums, from, taps);
        POLYFIR_UNROLL
        for (size_t j = 0; j < block; ++j, out += width)
            store(sums.of[0][j], out);
    }
    return done;
}

//! Returns how many periods it made.
template <size_t Lanes, size_t Periods = 2>
size_t interpolate_if_close(const interpolator_job& job,
                            const float* in,
                            float* out,
                            size_t periods)
{
    if constexpr (2 * Lanes * Periods > width)
        return 0;
    else
        return (job.pitch * Periods == width
                    ? interpolate_close<Lanes, Periods>
                    : interpolate_if_close<Lanes, 2 * Periods>)(job, in, out, periods);
}

template <size_t Lanes, size_t ComplexSegments>
void interpolate_as(const interpolator_job& job,
                    const float* in,
                    float* out,
                    size_t periods)
{
    size_t done = ComplexSegments || job.pitch >= width
                      ? 0
                      : interpolate_if_close<Lanes>(job, in, out, periods);
    const auto cover = [&](auto blocks, size_t size) {
        if (periods - done >= size)
            done +=
                blocks(job, in + done * Lanes, out + done * job.pitch, periods - done);
    };
    cover(interpolate_blocks<Lanes, ComplexSegments, sums_in_flight>, sums_in_flight);
    cover(interpolate_blocks<Lanes, ComplexSegments, few_outputs>, few_outputs);
    cover(interpolate_blocks<Lanes, ComplexSegments, 2>, 2);
    cover(interpolate_blocks<Lanes, ComplexSegments, 1>, 1);
}

void interpolate(const interpolator_job& job, const float* in, float* out, size_t periods)
{
    static constexpr decltype(&interpolate_as<2, 0>) complex[] = { interpolate_as<2, 0>,
                                                                   interpolate_as<2, 1>,
                                                                   interpolate_as<2, 2>,
                                                                   interpolate_as<2, 3>,
                                                                   interpolate_as<2, 4> };
    static_assert(std::size(complex) == interpolator_job::most_complex + 1);
    (job.lanes == 1 ? interpolate_as<1, 0>
                    : complex[job.quadrature ? job.segments : 0])(job, in, out, periods);
}
