// SPDX-License-Identifier: GPL-3.0-or-later
// Finding a loud sample and a quiet span in one window.

//! As integers these are in the order of the floats' sizes, with NaN above infinity.
HWY_INLINE auto sizes_at(const float* from)
{
    return hn::BitCast(hn::ScalableTag<int32_t>(), hn::Abs(load(from)));
}

bool has_quiet_span(const float* in, size_t count, size_t span, float share)
{
    const hn::ScalableTag<int32_t> integers;
    auto even = sizes_at(in + count - 2 * width), odd = sizes_at(in + count - width);
    for (size_t i = 0; i + 2 * width < count; i += 2 * width) {
        even = hn::Max(even, sizes_at(in + i));
        odd = hn::Max(odd, sizes_at(in + i + width));
    }
    const vfloat peak =
        hn::BitCast(floats(), hn::MaxOfLanes(integers, hn::Max(even, odd)));
    const vfloat floor = hn::Mul(peak, splat(share));
    // Any span holds a whole one of these halves. Mostly its first vector is loud enough.
    const size_t half = round_down(span / 2, width);
    for (size_t first = 0; first + half <= count; first += half)
        for (size_t i = first;
             hn::AllFalse(floats(), hn::Ge(hn::Abs(load(in + i)), floor));)
            if ((i += width) == first + half)
                return true;
    return false;
}
