// SPDX-License-Identifier: GPL-3.0-or-later
// Multiplication by an oscillator.

template <bool Cosine, class T>
void mix_as(const mix_job& job, const T* in, float* out, size_t count)
{
    const float *const cosines = job.cos, *const sines = job.sin;
    const vfloat c = splat(job.phasor.real()), s = splat(job.phasor.imag());
    const vfloat signed_s = hn::OddEven(s, hn::Neg(s));
    const auto mixed = [&](const T* from, size_t i) HWY_ATTR {
        vfloat x = load_as_floats(from);
        const vfloat cos = load(cosines + i), sin = load(sines + i);
        if constexpr (std::is_unsigned_v<T>)
            x = hn::Sub(x, splat(zero_of(sample_type::uint8)));
        return Cosine ? hn::Mul(x, hn::NegMulAdd(s, sin, hn::Mul(c, cos)))
                      : times_phasor(times_phasor(x, cos, sin), c, signed_s);
    };
    size_t i = 0;
    for (constexpr size_t step = 4 * width; i + step <= count; i += step) {
        // A batch is too long for the cache, and the processor's own prefetching stops at
        // the end of each page.
        prefetch(in + i + 4096 / sizeof(T), step);
        POLYFIR_UNROLL
        for (size_t k = 0; k < step; k += width)
            store(mixed(in + i + k, i + k), out + i + k);
    }
    for (; i + width <= count; i += width)
        store(mixed(in + i, i), out + i);
    if (i < count) {
        T rest[width] = {};
        copy_short(in + i, rest, count - i);
        store_first(mixed(rest, i), out + i, count - i);
    }
}

void mix(const mix_job& job, samples_in in, float* out, size_t count)
{
    if (job.cosine)
        return mix_as<true>(job, static_cast<const float*>(in.data), out, count);
    in.visit([&](auto* x) HWY_ATTR { mix_as<false>(job, x, out, count); });
}
