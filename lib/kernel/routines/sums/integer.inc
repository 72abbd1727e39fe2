// SPDX-License-Identifier: GPL-3.0-or-later
// Integer products, taken in float64: most sets have no 64-bit integer multiplier.

void integer_sums(const integer_job& job, const double* const* in, size_t count)
{
    constexpr size_t rows = integer_job::rows;
    constexpr size_t together = many_registers ? 4 : 2;
    const hn::ScalableTag<uint64_t> wrapping;
    // Adding this leaves a whole number below 2^51 in the low bits.
    const vdouble offset = hn::Set(doubles(), 0x1.8p52);
    for (size_t i = 0; i < count; i += together * double_width) {
        vdouble sums[together][rows];
        POLYFIR_UNROLL
        for (size_t k = 0; k < together * rows; ++k)
            sums[k / rows][k % rows] = offset;
        for (size_t j = 0; j < job.joints; ++j) {
            POLYFIR_UNROLL
            for (size_t u = 0; u < together; ++u) {
                const vdouble x = load_once(in[j] + i + u * double_width);
                POLYFIR_UNROLL
                for (size_t r = 0; r < rows; ++r)
                    sums[u][r] = hn::MulAdd(
                        hn::Set(doubles(), job.weights[j * rows + r]), x, sums[u][r]);
            }
        }
        POLYFIR_UNROLL
        for (size_t k = 0; k < together * rows; ++k) {
            uint64_t* const to = job.sums[k % rows] + i + k / rows * double_width;
            const auto whole = hn::Sub(hn::BitCast(wrapping, sums[k / rows][k % rows]),
                                       hn::BitCast(wrapping, offset));
            hn::StoreU(hn::Add(hn::LoadU(wrapping, to),
                               hn::ShiftLeftSame(whole, job.shifts[k % rows])),
                       wrapping,
                       to);
        }
    }
}
