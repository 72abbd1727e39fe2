// SPDX-License-Identifier: GPL-3.0-or-later
// Turning complex samples by the phase that a delay implies.

//! Repeats each lane of a vector's lower or upper half.
HWY_INLINE vfloat doubled(vfloat value, bool upper)
{
    HWY_ALIGN static constexpr int32_t from[] = { 0,  0,  1,  1,  2,  2,  3,  3,
                                                  4,  4,  5,  5,  6,  6,  7,  7,
                                                  8,  8,  9,  9,  10, 10, 11, 11,
                                                  12, 12, 13, 13, 14, 14, 15, 15 };
    return hn::TableLookupLanes(value,
                                hn::SetTableIndices(floats(), from + upper * width));
}

void rotate_each(float* data, const float* cycles, float gain, size_t samples)
{
    for (size_t i = 0; i < samples; i += width) {
        const vfloat angle = hn::Mul(load(cycles + i), splat(6.283185307179586f));
        const vfloat cos = hn::Mul(hn::Cos(floats(), angle), splat(gain));
        const vfloat sin = hn::Mul(hn::Sin(floats(), angle), splat(gain));
        for (bool upper : { false, true }) {
            float* const at = data + 2 * i + upper * width;
            const vfloat x = load(at);
            store(hn::MulAdd(
                      times_j(x), doubled(sin, upper), hn::Mul(x, doubled(cos, upper))),
                  at);
        }
    }
}

void join(const float* a,
          const float* b,
          size_t lanes,
          float c,
          float s,
          float* out,
          size_t count)
{
    for (size_t i = 0; i < count; i += width) {
        const vfloat re =
            hn::NegMulAdd(splat(s), load(b + i), hn::Mul(splat(c), load(a + i)));
        const vfloat im =
            hn::MulAdd(splat(s), load(a + i), hn::Mul(splat(c), load(b + i)));
        if (lanes == 2)
            store(hn::Add(re, times_j(im)), out + i);
        else
            hn::StoreInterleaved2(re, im, floats(), out + 2 * i);
    }
}
