// SPDX-License-Identifier: GPL-3.0-or-later
// Decimation by a whole factor, from the sums of whole_factor.inc.

//! In bytes: about a block or two ahead. A block reads down its columns, and the
//! processor's own prefetching does not follow that well.
constexpr size_t prefetch_distance = 2048;

//! Sums each output's vector across its samples, and writes the first \p count outputs.
template <size_t Lanes, size_t Block, class Sums>
HWY_INLINE void store_totals(const Sums& sums, vfloat bias, float* out, size_t count)
{
    constexpr size_t together = width / Lanes;
    constexpr size_t row_count = std::max(Block, together);
    vfloat rows[row_count];
    POLYFIR_UNROLL
    for (size_t j = 0; j < row_count; ++j)
        rows[j] = sums.joined(j % Block);
    POLYFIR_UNROLL
    for (size_t j = 0; j < Block; j += together)
        if (const vfloat sum = transposing_sum<Lanes>(rows + j); j < count)
            store_first(Lanes == 2 ? hn::Add(sum, bias) : sum,
                        out + j * Lanes,
                        (count - j) * Lanes);
}

//! \p outputs is a multiple of Block. With Segments 0, the job says how many there are.
//!
//! If Close outputs span a vector, there is one segment of real taps. Its columns then
//! serve as Segments, which lie as many outputs apart, so that each load serves several
//! outputs again.
template <size_t Lanes,
          size_t Parts,
          size_t Block,
          size_t Segments,
          size_t Close,
          class T>
HWY_NOINLINE void
decimate_blocks(const decimator_job& given, const T* in, float* out, size_t outputs)
{
    const decimator_job job = given; // A copy, which no store can alias.
    const size_t segments = Segments ? Segments : Close > 1 ? job.columns : job.segments;
    const size_t pitch = Close > 1 ? width / Close : job.pitch;
    for (; outputs; outputs -= Block, in += Block * pitch, out += Block * Lanes) {
        partial_sums<Parts, Block, 1, Close> sums;
        const T* const ahead = in + prefetch_distance / sizeof(T);
        for (size_t c = 0; c < (Close > 1 ? 1 : job.columns); ++c) {
            if constexpr (Close == 1 && Segments > 1)
                prefetch(ahead + c * Block * width, Block * width);
            const auto load_row = [](const T* row) HWY_ATTR {
                return load_as_floats<Parts * Segments == 1>(row);
            };
            sums.add_column(job,
                            c * segments * width,
                            segments,
                            input_rows{ in + c * width, pitch, load_row });
        }
        store_totals<Lanes, Block>(sums, broadcast(job.bias), out, Block);
    }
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
        const T* first = in + c * width;
        const auto load_row = [&](const size_t* j)
                                  HWY_ATTR { return load_as_floats(first + *j); };
        for (size_t s = 0; s < job.segments; ++s, at += width, first += job.pitch)
            sums.template add_segments<1>(job, at, input_rows{ apart, 1, load_row });
    }
    store_totals<Lanes, few_outputs>(sums, broadcast(job.bias), out, outputs);
}

template <size_t Lanes, size_t Parts, class T>
void decimate_as(const decimator_job& job, const T* in, float* out, size_t outputs)
{
    constexpr size_t block =
        std::max(width / Lanes, many_registers ? sums_in_flight : sums_in_flight / Parts);
    // A first stage has two or three segments, and little work between its loop's tests.
    auto blocks =
        with_constant<4>(job.segments < 4 ? job.segments : 0, [](auto segments) {
            return &decimate_blocks<Lanes, Parts, block, segments, 1, T>;
        });
    if constexpr (Parts == 1 && std::is_same_v<T, float>)
        if (job.segments == 1 && (2 * job.pitch == width || 4 * job.pitch == width))
            blocks = with_constant<5>(job.columns < 5 ? job.columns : 0, [&](auto n) {
                constexpr size_t columns = n == 3 ? 0 : n;
                return 2 * job.pitch == width
                           ? decimate_blocks<Lanes, 1, block, columns, 2, T>
                           : decimate_blocks<Lanes, 1, block, columns, 4, T>;
            });
    size_t done = round_down(outputs, block);
    if (done)
        blocks(job, in, out, done);
    // The rest may be redone with outputs before them, which come out the same.
    if (done && outputs > done && (Parts == 2 || outputs - done > few_outputs)) {
        done = outputs - block;
        return blocks(job, in + done * job.pitch, out + done * Lanes, block);
    }
    for (; done < outputs; done += few_outputs) {
        const size_t few = std::min(outputs - done, few_outputs);
        decimate_few<Lanes, Parts>(job, in + done * job.pitch, out + done * Lanes, few);
    }
}

void decimate(const decimator_job& job, samples_in in, float* out, size_t outputs)
{
    if (job.lanes == 1)
        return decimate_as<1, 1>(job, static_cast<const float*>(in.data), out, outputs);
    in.visit([&](auto* from) HWY_ATTR {
        job.quadrature ? decimate_as<2, 2>(job, from, out, outputs)
                       : decimate_as<2, 1>(job, from, out, outputs);
    });
}

void decimate_channels(const lockstep_job& given)
{
    const lockstep_job job = given; // A copy, which no store can alias.
    constexpr size_t columns = widest_vector / width,
                     most = std::min<size_t>(sums_in_flight / columns, 4);
    const size_t pitch = job.factor * widest_vector;
    in_blocks_of<most, 1>(job.outputs, 1, [&](auto block, size_t done) POLYFIR_INLINE {
        constexpr size_t vectors = block * columns;
        vfloat sums[vectors];
        zero_all(sums);
        const float* near = job.in + done * pitch;
        const float* far = near + (job.count - 1) * widest_vector;
        const auto add_tap = [&](float tap, bool paired) HWY_ATTR {
            POLYFIR_UNROLL
            for (size_t i = 0; i < vectors; ++i) {
                const size_t at = i / columns * pitch + i % columns * width;
                const vfloat x =
                    paired ? hn::Add(load(near + at), load(far + at)) : load(near + at);
                sums[i] = hn::MulAdd(splat(tap), x, sums[i]);
            }
        };
        const float* tap = job.taps;
        for (; near < far; near += widest_vector, far -= widest_vector)
            add_tap(*tap++, true);
        if (near == far)
            add_tap(*tap, false);
        store_all(sums, job.out + done * widest_vector);
    });
}
