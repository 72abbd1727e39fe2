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

template <bool Widens, class T>
void convert_as(const T* in, float* out, size_t values, float zero)
{
    size_t i = 0;
    for (; i + width <= values; i += width) {
        vfloat x = hn::Sub(load_as_floats(in + i), splat(zero)), y = hn::Zero(floats());
        if constexpr (Widens) {
            zip_pair<1, false>(x, y);
            store(y, out + 2 * i + width);
        }
        store(x, out + (i << Widens));
    }
    for (; i < values; ++i) {
        out[(i << Widens) + Widens] = 0;
        out[i << Widens] = in[i] - zero;
    }
}

void convert(samples_in in, float zero, bool widens, float* out, size_t values)
{
    in.visit([&](auto* from) HWY_ATTR {
        widens ? convert_as<true>(from, out, values, zero)
               : convert_as<false>(from, out, values, zero);
    });
}

//! What load_scaled() multiplies by.
template <class T>
constexpr float scale_of = width == 8 && std::is_integral_v<T>&& std::is_signed_v<T>
                               ? float(uint64_t{ 1 } << (32 - 8 * sizeof(T)))
                               : 1;

//! Complex samples, perhaps Reversed. With AVX2, one shuffle of bytes both widens
//! integers and reverses them. It cannot extend a sign, so it puts signed ones in the
//! highest bytes.
template <bool Reversed, class T>
HWY_INLINE vfloat load_scaled(const T* from)
{
    if constexpr (width != 8 || std::is_same_v<T, float>) {
        return Reversed ? reversed(load_as_floats<true>(from)) : load_as_floats(from);
    } else {
        struct sources {
            uint8_t of[4 * width];
        };
        static constexpr sources order = [] {
            sources all{};
            constexpr size_t lowest = std::is_signed_v<T> ? 4 - sizeof(T) : 0;
            for (size_t i = 0; i < 4 * width; ++i) {
                const size_t lane = Reversed ? i / 4 ^ (width - 2) : i / 4;
                const size_t byte = i % 4 - lowest;
                all.of[i] = byte < sizeof(T) ? lane * sizeof(T) + byte : 0x80;
            }
            return all;
        }();
        const hn::Repartition<uint8_t, floats> bytes;
        const auto* const raw = reinterpret_cast<const uint8_t*>(from);
        const auto narrow =
            sizeof(T) == 2
                ? hn::LoadDup128(bytes, raw)
                : hn::BitCast(bytes, broadcast<2>(reinterpret_cast<const float*>(raw)));
        const auto wide = hn::TableLookupBytesOr0(narrow, hn::LoadU(bytes, order.of));
        return hn::ConvertTo(floats(), hn::BitCast(hn::Rebind<int32_t, floats>(), wide));
    }
}
