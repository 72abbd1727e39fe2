// SPDX-License-Identifier: GPL-3.0-or-later
// Turning complex samples by the phase that a delay implies.

//! Stores a + jb, as complex samples, for floats \p i on of a stream of so many lanes.
HWY_INLINE void store_joined(vfloat a, vfloat b, size_t lanes, float* out, size_t i)
{
    lanes == 2 ? store(hn::Add(a, times_j(b)), out + i)
               : hn::StoreInterleaved2(a, b, floats(), out + 2 * i);
}

//! Repeats each lane of a vector's lower or upper half.
HWY_INLINE vfloat doubled(vfloat value, bool upper)
{
    return upper ? shuffled<zip<1, true>>(value, value)
                 : shuffled<zip<1, false>>(value, value);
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
          std::complex<float> phasor,
          float* out,
          size_t count)
{
    const vfloat c = splat(phasor.real()), s = splat(phasor.imag());
    for (size_t i = 0; i < count; i += width) {
        const vfloat re = hn::NegMulAdd(s, load(b + i), hn::Mul(c, load(a + i)));
        const vfloat im = hn::MulAdd(s, load(a + i), hn::Mul(c, load(b + i)));
        store_joined(re, im, lanes, out, i);
    }
}
