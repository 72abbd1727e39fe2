// SPDX-License-Identifier: GPL-3.0-or-later
// Decimation by a whole factor, from the sums of whole_factor.inc.

//! In bytes: about a block or two ahead. A block reads down its columns, and the
//! processor's own prefetching does not follow that well.
constexpr size_t prefetch_distance = 2048, cache_line = 64;

//! Sums each output's vector across its samples, and writes the first \p count outputs.
template <size_t Lanes, size_t Parts, size_t Block>
HWY_INLINE void store_totals(const decimator_job& job,
                             const partial_sums<Parts, Block>& sums,
                             float* out,
                             size_t count)
{
    constexpr size_t together = width / Lanes;
    constexpr size_t row_count = Block > together ? Block : together;
    vfloat rows[row_count];
    POLYFIR_UNROLL
    for (size_t j = 0; j < row_count; ++j)
        rows[j] = sums.joined(j % Block);
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; j += together) {
        const vfloat sum = transposing_sum<Lanes>(rows + j);
        if (j < count)
            store_first(Lanes == 2 ? hn::Add(sum, broadcast<2>(job.bias)) : sum,
                        out + j * Lanes,
                        (count - j) * Lanes);
    }
}

//! \p outputs is a multiple of Block. With Segments 0, the job says how many there are.
template <size_t Lanes, size_t Parts, size_t Block, size_t Segments, class T>
HWY_NOINLINE void
decimate_blocks(const decimator_job& given, const T* in, float* out, size_t outputs)
{
    const decimator_job job = given; // A copy, which no store can alias.
    const size_t segments = Segments ? Segments : job.segments;
    constexpr size_t column_bytes = Block * width * sizeof(T);
    for (; outputs; outputs -= Block, in += Block * job.pitch, out += Block * Lanes) {
        partial_sums<Parts, Block> sums;
        const char* ahead = reinterpret_cast<const char*>(in) + prefetch_distance;
        for (size_t c = 0, at = 0; c < job.columns; ++c, at += segments * width) {
            POLYFIR_UNROLL
            for (size_t i = 0; Segments > 1 && i < column_bytes; i += cache_line)
                hwy::Prefetch(ahead + c * column_bytes + i);
            add_column<0>(sums,
                          in + c * width,
                          job.pitch,
                          segments,
                          job.taps + at,
                          job.quadrature + (Parts - 1) * at);
        }
        store_totals<Lanes>(job, sums, out, Block);
    }
}

//! The same for one segment of real taps, if Apart outputs span a vector. Each load then
//! serves several outputs, with taps that lie whole vectors apart. With Columns 0, the
//! job says how many there are.
template <size_t Lanes, size_t Block, size_t Apart, size_t Columns>
HWY_NOINLINE void
decimate_close(const decimator_job& given, const float* in, float* out, size_t outputs)
{
    const decimator_job job = given; // A copy, which no store can alias.
    constexpr size_t pitch = width / Apart;
    for (; outputs; outputs -= Block, in += Block * pitch, out += Block * Lanes) {
        partial_sums<1, Block> sums;
        add_column<0, Apart>(
            sums, in, pitch, Columns ? Columns : job.columns, job.taps, nullptr);
        store_totals<Lanes>(job, sums, out, Block);
    }
}

template <size_t Lanes, size_t Block, size_t Apart>
auto close_for(size_t columns)
{
    return columns == 2   ? decimate_close<Lanes, Block, Apart, 2>
           : columns == 4 ? decimate_close<Lanes, Block, Apart, 4>
                          : decimate_close<Lanes, Block, Apart, 0>;
}

//! One segment of complex taps so short that they all stay in registers.
constexpr size_t most_held_columns = 4;

//! As decimate_blocks(), with the same operations.
template <size_t Columns, size_t Block, class T>
HWY_NOINLINE void
decimate_held(const decimator_job& given, const T* in, float* out, size_t outputs)
{
    const decimator_job job = given; // A copy, which no store can alias.
    vfloat held[2][Columns];
    POLYFIR_UNROLL
    for (size_t c = 0; c < Columns; ++c) {
        held[0][c] = load_once(job.taps + c * width);
        held[1][c] = load_once(job.quadrature + c * width);
    }
    for (; outputs; outputs -= Block, out += 2 * Block) {
        partial_sums<1, Block> sums;
        POLYFIR_UNROLL
        for (size_t j = 0; j < Block; ++j, in += job.pitch) {
            partial_sums<2, 1> own;
            POLYFIR_UNROLL
            for (size_t c = 0; c < Columns; ++c) {
                const vfloat x = load_as_floats(in + c * width);
                own.of[0][0] = hn::MulAdd(held[0][c], x, own.of[0][0]);
                own.of[1][0] = hn::MulAdd(held[1][c], x, own.of[1][0]);
            }
            sums.of[0][j] = own.joined(0);
        }
        store_totals<2>(job, sums, out, Block);
    }
}

template <size_t Lanes, size_t Parts, size_t Block, class T>
auto blocks_for(const decimator_job& job)
{
    if constexpr (Parts == 1 && std::is_same_v<T, float>)
        if (job.segments == 1 && (2 * job.pitch == width || 4 * job.pitch == width))
            return 2 * job.pitch == width ? close_for<Lanes, Block, 2>(job.columns)
                                          : close_for<Lanes, Block, 4>(job.columns);
    if constexpr (Parts == 2)
        if (job.segments == 1 && job.columns > 1 && job.columns <= most_held_columns)
            return job.columns == 2   ? decimate_held<2, Block, T>
                   : job.columns == 3 ? decimate_held<3, Block, T>
                                      : decimate_held<4, Block, T>;
    // A first stage has two or three segments, and little work between its loop's tests.
    return job.segments == 1   ? decimate_blocks<Lanes, Parts, Block, 1, T>
           : job.segments == 2 ? decimate_blocks<Lanes, Parts, Block, 2, T>
           : job.segments == 3 ? decimate_blocks<Lanes, Parts, Block, 3, T>
                               : decimate_blocks<Lanes, Parts, Block, 0, T>;
}

//! Up to few_outputs, with the same operations. Spare places do the last output again.
template <size_t Lanes, size_t Parts, class T>
HWY_NOINLINE void
decimate_few(const decimator_job& job, const T* in, float* out, size_t outputs)
{
    size_t apart[few_outputs];
    POLYFIR_UNROLL
    for (size_t j = 0; j < few_outputs; ++j)
        apart[j] = std::min(j, outputs - 1) * job.pitch;
    partial_sums<Parts, few_outputs> sums;
    for (size_t c = 0, at = 0; c < job.columns; ++c) {
        const T* row = in + c * width;
        for (size_t s = 0; s < job.segments; ++s, at += width, row += job.pitch) {
            vfloat taps[Parts];
            POLYFIR_UNROLL
            for (size_t part = 0; part < Parts; ++part)
                taps[part] = load_once((part ? job.quadrature : job.taps) + at);
            POLYFIR_UNROLL
            for (size_t j = 0; j < few_outputs; ++j) {
                const vfloat x = load_as_floats(row + apart[j]);
                POLYFIR_UNROLL
                for (size_t part = 0; part < Parts; ++part)
                    sums.of[part][j] = hn::MulAdd(taps[part], x, sums.of[part][j]);
            }
        }
    }
    store_totals<Lanes>(job, sums, out, outputs);
}

template <size_t Lanes, size_t Parts, class T>
void decimate_as(const decimator_job& job, const T* in, float* out, size_t outputs)
{
    constexpr size_t block =
        std::max(width / Lanes, many_registers ? sums_in_flight : sums_in_flight / Parts);
    const auto blocks = blocks_for<Lanes, Parts, block, T>(job);
    size_t done = round_down(outputs, block);
    if (done)
        blocks(job, in, out, done);
    // The rest may be redone with outputs before them, which come out the same.
    if (done && outputs > done && (Parts == 2 || outputs - done > few_outputs)) {
        done = outputs - block;
        return blocks(job, in + done * job.pitch, out + done * Lanes, block);
    }
    for (; done < outputs; done += few_outputs)
        decimate_few<Lanes, Parts>(job,
                                   in + done * job.pitch,
                                   out + done * Lanes,
                                   std::min(outputs - done, few_outputs));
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
