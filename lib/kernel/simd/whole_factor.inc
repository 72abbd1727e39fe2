// SPDX-License-Identifier: GPL-3.0-or-later
// Decimation and interpolation by a whole factor, with no shuffle at the high rate.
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
    vfloat of[Parts][Block];
};

//! Holds the taps of Held segments in registers while the input passes, so that each
//! load is used Held times. The input is vectors or, with Broadcast lanes, samples.
template <size_t Held, size_t Broadcast, size_t Parts, size_t Block, class T>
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
    for (size_t row = 0; row < Block + Held - 1; ++row, in += pitch) {
        vfloat x;
        if constexpr (Broadcast > 0)
            x = broadcast<Broadcast>(in);
        else
            x = load_as_floats(in);
        POLYFIR_UNROLL
        for (size_t i = 0; i < Parts * Held; ++i)
            if (const size_t j = row - i % Held; j < Block)
                sums.of[i / Held][j] =
                    hn::MulAdd(held[i / Held][i % Held], x, sums.of[i / Held][j]);
    }
}

//! Adds one column, oldest segment first.
template <size_t Broadcast, size_t Parts, size_t Block, class T>
HWY_INLINE void add_column(partial_sums<Parts, Block>& sums,
                           const T* in,
                           size_t pitch,
                           size_t segments,
                           const float* taps,
                           const float* quadrature)
{
    constexpr size_t most = many_registers || Parts == 1 ? 4 : 3;
    for (; segments >= most; segments -= most) {
        add_segments<most, Broadcast>(sums, in, pitch, taps, quadrature);
        in += most * pitch;
        taps += most * width;
        quadrature += (Parts - 1) * most * width;
    }
    if (segments == 1)
        add_segments<1, Broadcast>(sums, in, pitch, taps, quadrature);
    else if (segments == 2)
        add_segments<2, Broadcast>(sums, in, pitch, taps, quadrature);
    else if (most > 3 && segments == 3)
        add_segments<3, Broadcast>(sums, in, pitch, taps, quadrature);
}

//! Enough independent sums to hide the multiplier's latency.
constexpr size_t sums_in_flight = 8;

//! Returns how many outputs it made: all that fill blocks.
template <size_t Lanes, size_t Parts, size_t Block, bool OneSegment, class T>
HWY_NOINLINE size_t
decimate_blocks(const decimator_job job, const T* in, float* out, size_t outputs)
{
    constexpr size_t together = width / Lanes;
    const size_t segments = OneSegment ? 1 : job.segments;
    size_t done = 0;
    for (; done + Block <= outputs; done += Block, in += Block * job.pitch) {
        partial_sums<Parts, Block> sums;
        for (size_t c = 0, at = 0; c < job.columns; ++c, at += segments * width)
            add_column<0>(sums,
                          in + c * width,
                          job.pitch,
                          segments,
                          job.taps + at,
                          job.quadrature + (Parts - 1) * at);
        constexpr size_t count = Block > together ? Block : together;
        vfloat rows[count];
        POLYFIR_UNROLL
        for (size_t j = 0; j < count; ++j) {
            rows[j] = sums.of[0][j % Block];
            if constexpr (Parts == 2)
                rows[j] = hn::Add(rows[j], swapped(sums.of[1][j % Block]));
        }
        POLYFIR_UNROLL
        for (size_t j = 0; j < Block; j += together) {
            const vfloat sum = transposing_sum<Lanes>(rows + j);
            store_first(Lanes == 2 ? hn::Add(sum, broadcast<2>(job.bias)) : sum,
                        out + (done + j) * Lanes,
                        Block * Lanes);
        }
    }
    return done;
}

template <size_t Lanes, size_t Parts, class T>
void decimate_as(const decimator_job& job, const T* in, float* out, size_t outputs)
{
    constexpr size_t block =
        std::max(width / Lanes, many_registers ? sums_in_flight : sums_in_flight / Parts);
    const auto blocks = job.segments == 1
                            ? decimate_blocks<Lanes, Parts, block, true, T>
                            : decimate_blocks<Lanes, Parts, block, false, T>;
    const size_t done = blocks(job, in, out, outputs);
    // The rest may be redone with outputs before them, which come out the same.
    const bool overlap = done > 0 && outputs - done > 2;
    const size_t first = overlap ? outputs - block : done;
    (overlap ? blocks
             : decimate_blocks<Lanes, Parts, 1, false, T>)(job,
                                                           in + first * job.pitch,
                                                           out + first * Lanes,
                                                           outputs - first);
}

void decimate(const decimator_job& job,
              sample_type type,
              const void* in,
              float* out,
              size_t outputs)
{
    if (job.lanes == 1)
        return decimate_as<1, 1>(job, static_cast<const float*>(in), out, outputs);
    with_type(type, in, [&](auto* from) HWY_ATTR {
        job.quadrature ? decimate_as<2, 2>(job, from, out, outputs)
                       : decimate_as<2, 1>(job, from, out, outputs);
    });
}

template <size_t Lanes, size_t Block>
HWY_NOINLINE size_t interpolate_blocks(const interpolator_job job,
                                       const float* in,
                                       float* out,
                                       size_t periods)
{
    size_t done = 0;
    for (; done + Block <= periods; done += Block) {
        // The last column may reach into the next period, so it is written first.
        for (size_t i = 0; i < job.columns; ++i) {
            const size_t c = i ? i - 1 : job.columns - 1;
            partial_sums<1, Block> sums;
            add_column<Lanes>(sums,
                              in + done * Lanes,
                              Lanes,
                              job.segments,
                              job.taps + c * job.segments * width,
                              nullptr);
            POLYFIR_UNROLL
            for (size_t j = 0; j < Block; ++j)
                store(sums.of[0][j], out + (done + j) * job.pitch + c * width);
        }
    }
    return done;
}

template <size_t Lanes>
void interpolate_as(const interpolator_job& job,
                    const float* in,
                    float* out,
                    size_t periods)
{
    const size_t done = interpolate_blocks<Lanes, sums_in_flight>(job, in, out, periods);
    interpolate_blocks<Lanes, 1>(
        job, in + done * Lanes, out + done * job.pitch, periods - done);
}

void interpolate(const interpolator_job& job, const float* in, float* out, size_t periods)
{
    (job.lanes == 1 ? interpolate_as<1> : interpolate_as<2>)(job, in, out, periods);
}

//! Returns how many outputs it made: all that fill blocks.
template <size_t Block>
HWY_INLINE size_t decimate_channel_blocks(const float* taps,
                                          size_t count,
                                          size_t factor,
                                          const float* in,
                                          float* out,
                                          size_t outputs)
{
    constexpr size_t columns = widest_vector / width;
    size_t done = 0;
    for (; done + Block <= outputs; done += Block, in += Block * factor * widest_vector) {
        partial_sums<1, Block * columns> sums;
        const auto add_tap = [&](float tap, auto sample) HWY_ATTR {
            POLYFIR_UNROLL
            for (size_t i = 0; i < Block * columns; ++i)
                sums.of[0][i] = hn::MulAdd(
                    splat(tap),
                    sample(i / columns * factor * widest_vector + i % columns * width),
                    sums.of[0][i]);
        };
        const float *near = in, *far = in + (count - 1) * widest_vector;
        const float* tap = taps;
        for (; near < far; near += widest_vector, far -= widest_vector)
            add_tap(*tap++, [&](size_t at) HWY_ATTR {
                return hn::Add(load(near + at), load(far + at));
            });
        if (near == far)
            add_tap(*tap, [&](size_t at) HWY_ATTR { return load(near + at); });
        POLYFIR_UNROLL
        for (size_t i = 0; i < Block * columns; ++i)
            store(sums.of[0][i], out + done * widest_vector + i * width);
    }
    return done;
}

void decimate_channels(const float* taps,
                       size_t count,
                       size_t factor,
                       const float* in,
                       float* out,
                       size_t outputs)
{
    constexpr size_t block = std::min<size_t>(sums_in_flight * width / widest_vector, 4);
    const size_t done =
        decimate_channel_blocks<block>(taps, count, factor, in, out, outputs);
    decimate_channel_blocks<1>(taps,
                               count,
                               factor,
                               in + done * factor * widest_vector,
                               out + done * widest_vector,
                               outputs - done);
}
