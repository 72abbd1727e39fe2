// SPDX-License-Identifier: GPL-3.0-or-later
// Samples as radios deliver them, made floats as they are loaded.

//! Floats with a Single use are loaded as part of that.
template <bool Single = false, class T>
HWY_INLINE vfloat load_as_floats(const T* from)
{
    if constexpr (std::is_same_v<T, float>) {
        return Single ? load(from) : load_once(from);
    } else {
        const auto narrow = hn::LoadU(hn::Rebind<T, floats>(), from);
        return hn::ConvertTo(floats(),
                             hn::PromoteTo(hn::Rebind<int32_t, floats>(), narrow));
    }
}

template <class T>
void to_floats_from(const T* in, float* out, size_t values, float zero)
{
    size_t i = 0;
    for (; i + width <= values; i += width)
        store(hn::Sub(load_as_floats(in + i), splat(zero)), out + i);
    for (; i < values; ++i)
        out[i] = in[i] - zero;
}

void to_floats(sample_type type, const void* in, float* out, size_t values, float zero)
{
    with_type(
        type, in, [&](auto* from) HWY_ATTR { to_floats_from(from, out, values, zero); });
}
