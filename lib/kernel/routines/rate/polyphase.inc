// SPDX-License-Identifier: GPL-3.0-or-later
// Any ratio: for each output, one row of a table of phases, times a window of the input.

//! In vectors. The processor cannot overlap longer rows, so each is summed in four parts.
constexpr size_t long_row = 16;

//! With Vectors 0 the job says how long a row is.
template <size_t Lanes, bool Interpolated, size_t Vectors>
struct phase_rows {
    //! One output's products, not yet summed. It lies \p between two rows.
    HWY_INLINE vfloat products(const float* in,
                               int64_t position,
                               const float* between) const
    {
        const uint64_t phases = job.phases;
        const size_t phase = Interpolated ? (position >> 32) & (phases - 1)
                                          : uint32_t(position) * phases >> 32;
        const size_t count = Vectors ? Vectors : job.vectors;
        const float* const row = job.rows + phase * (Vectors ? Vectors : job.pitch) *
                                                (1 + Interpolated) * width;
        in += (position >> shift) * int64_t(Lanes);
        const auto plus = [&](vfloat sum, size_t v) HWY_ATTR {
            return hn::MulAdd(taps(row, between, v), load(in + v * width), sum);
        };
        vfloat sum = hn::Mul(taps(row, between, 0), load(in));
        size_t v = 1;
        if (!Vectors && count > long_row) {
            vfloat others[3];
            zero_all(others);
            for (; v + 4 <= count; v += 4) {
                sum = plus(sum, v);
                POLYFIR_UNROLL
                for (size_t k = 0; k < 3; ++k)
                    others[k] = plus(others[k], v + 1 + k);
            }
            sum = hn::Add(hn::Add(sum, others[0]), hn::Add(others[1], others[2]));
        }
        for (; v < count; ++v)
            sum = plus(sum, v);
        return sum;
    }

    static HWY_INLINE vfloat taps(const float* row, const float* between, size_t v)
    {
        if constexpr (Interpolated)
            return hn::MulAdd(load(row + (2 * v + 1) * width),
                              splat(*between),
                              load(row + 2 * v * width));
        return load(row + v * width);
    }

    const polyphase_job job;
    const int shift = 32 + Interpolated * hwy::Num0BitsBelowLS1Bit_Nonzero64(job.phases);
};

template <size_t Lanes, bool Interpolated, size_t Vectors>
HWY_NOINLINE void polyphase_as(const polyphase_job& job, float* out, size_t outputs)
{
    const float* const in = job.in;
    const int64_t step = job.step;
    int64_t position = job.position;
    constexpr size_t together = width / Lanes;
    constexpr size_t stretch = 256;
    const phase_rows<Lanes, Interpolated, Vectors> table{ job };
    const hn::ScalableTag<uint32_t> words;
    const hn::ScalableTag<int32_t> integers;
    HWY_ALIGN uint32_t steps[width];
    for (size_t i = 0; i < width; ++i)
        steps[i] = i * step;

    HWY_ALIGN float between[stretch];
    for (size_t first = 0; first < outputs; first += stretch) {
        const size_t count = std::min(stretch, outputs - first);
        for (size_t i = 0; Interpolated && i < count; i += width) {
            const auto low = hn::Add(hn::Load(words, steps),
                                     hn::Set(words, uint32_t(position + i * step)));
            const auto top = hn::BitCast(integers, hn::ShiftRight<8>(low));
            store(hn::Mul(hn::ConvertTo(floats(), top), splat(0x1p-24f)), between + i);
        }
        vfloat rows[together];
        size_t i = 0;
        for (; i + together <= count; i += together) {
            POLYFIR_UNROLL
            for (size_t r = 0; r < together; ++r, position += step)
                rows[r] = table.products(in, position, between + i + r);
            store(transposing_sum<Lanes>(rows), out + (first + i) * Lanes);
        }
        for (; i < count; ++i, position += step) {
            rows[0] = table.products(in, position, between + i);
            POLYFIR_UNROLL
            for (size_t r = 1; r < together; ++r)
                rows[r] = rows[0];
            store_first(transposing_sum<Lanes>(rows), out + (first + i) * Lanes, Lanes);
        }
    }
}

void polyphase(const polyphase_job& job, float* out, size_t outputs)
{
    with_constant<5>(job.pitch < 5 ? job.pitch : 0, [&](auto n) {
        if (job.lanes == 1)
            return job.interpolated ? polyphase_as<1, true, n>
                                    : polyphase_as<1, false, n>;
        return job.interpolated ? polyphase_as<2, true, n> : polyphase_as<2, false, n>;
    })(job, out, outputs);
}
