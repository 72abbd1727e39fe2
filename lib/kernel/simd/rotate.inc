// SPDX-License-Identifier: GPL-3.0-or-later
// Tuning complex samples, and making real ones complex so that they can be tuned.

void rotate(const float* in,
            const float* cos,
            const float* sin,
            float c,
            float s,
            float* out,
            size_t samples)
{
    const vfloat base_cos = splat(c);
    const vfloat base_sin = hn::OddEven(splat(s), splat(-s));
    const auto rotated = [&](vfloat x, size_t i) HWY_ATTR {
        return times_phasor(
            times_phasor(x, load(cos + i), load(sin + i)), base_cos, base_sin);
    };
    size_t i = 0;
    for (; i + width <= 2 * samples; i += width)
        store(rotated(load_once(in + i), i), out + i);
    if (const size_t rest = 2 * samples - i) {
        HWY_ALIGN float last[width] = {};
        std::memcpy(last, in + i, rest * sizeof(float));
        store_first(rotated(load(last), i), out + i, rest);
    }
}

void to_complex(const float* in, float* out, size_t samples)
{
    size_t i = 0;
    for (; i + width <= samples; i += width) {
        vfloat parts[2] = { load_once(in + i), hn::Zero(floats()) };
        interleave_rows<1, false>(parts);
        store(parts[0], out + 2 * i);
        store(parts[1], out + 2 * i + width);
    }
    for (; i < samples; ++i) {
        out[2 * i] = in[i];
        out[2 * i + 1] = 0;
    }
}
