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

template <size_t Lanes, size_t ComplexSegments>
void interpolate_as(const interpolator_job& job,
                    const float* in,
                    float* out,
                    size_t periods)
{
    size_t done = 0;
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
