// SPDX-License-Identifier: GPL-3.0-or-later
// The vector types of one instruction set, and what all its routines do with them.

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::ScalableTag<float>;
using doubles = hn::ScalableTag<double>;
using vfloat = hn::Vec<floats>;
using vdouble = hn::Vec<doubles>;
constexpr size_t width = hn::MaxLanes(floats());
constexpr size_t double_width = width / 2;
constexpr bool many_registers = width == 16 || HWY_ARCH_ARM_A64;

// Arrays of vectors stay in registers only when every loop over them is unrolled, and
// every lambda that takes part is inlined.
#if POLYFIR_GNU_EXTENSIONS
#define POLYFIR_UNROLL _Pragma("GCC unroll 64")
#define POLYFIR_INLINE HWY_ATTR __attribute__((always_inline))
#else
#define POLYFIR_UNROLL
#define POLYFIR_INLINE HWY_ATTR
#endif

HWY_INLINE vfloat load(const float* from) { return hn::LoadU(floats(), from); }
//! For a vector with several uses, each of which the compiler would otherwise load again.
template <class T>
HWY_INLINE auto load_once(const T* from)
{
    auto value = hn::LoadU(hn::ScalableTag<T>(), from);
#if POLYFIR_GNU_EXTENSIONS && HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(value.raw));
#endif
    return value;
}
HWY_INLINE void store(vfloat value, float* to) { hn::StoreU(value, floats(), to); }
HWY_INLINE vdouble load(const double* from) { return hn::LoadU(doubles(), from); }
HWY_INLINE void store(vdouble value, double* to) { hn::StoreU(value, doubles(), to); }
HWY_INLINE vfloat splat(float value) { return hn::Set(floats(), value); }

// An array of vectors, which in memory lie \p pitch floats apart.
template <size_t Count>
HWY_INLINE void load_all(vfloat (&all)[Count], const float* from, size_t pitch = width)
{
    POLYFIR_UNROLL
    for (size_t k = 0; k < Count; ++k)
        all[k] = load_once(from + k * pitch);
}

template <size_t Count>
HWY_INLINE void store_all(const vfloat (&all)[Count], float* to, size_t pitch = width)
{
    POLYFIR_UNROLL
    for (size_t k = 0; k < Count; ++k)
        store(all[k], to + k * pitch);
}

template <size_t Count>
HWY_INLINE void zero_all(vfloat (&all)[Count])
{
    POLYFIR_UNROLL
    for (size_t k = 0; k < Count; ++k)
        all[k] = hn::Zero(floats());
}

//! Fetches \p count values into the cache.
template <class T>
HWY_INLINE void prefetch(const T* from, size_t count)
{
    constexpr size_t cache_line = 64;
    for (size_t k = 0; k < count; k += cache_line / sizeof(T))
        hwy::Prefetch(from + k);
}

//! As std::exchange, which is not compiled for the instruction set, and so passes vectors
//! wrongly unless it is inlined.
template <class Vector>
HWY_INLINE Vector replace(Vector& held, Vector value)
{
    const Vector old = held;
    held = value;
    return old;
}

//! Adds in the adder or, with the same result, in the multiplier, which would else be
//! idle.
template <class Vector>
HWY_INLINE Vector add(Vector a, Vector b, bool in_multiplier, Vector one)
{
    return in_multiplier && HWY_NATIVE_FMA ? hn::MulAdd(a, one, b) : hn::Add(a, b);
}

//! 1, hidden from the compiler.
template <class T = float>
HWY_INLINE auto opaque_one()
{
    volatile T one = 1;
    return hn::Set(hn::ScalableTag<T>(), one);
}

//! Complex samples with their two parts exchanged.
HWY_INLINE vfloat swapped(vfloat value) { return hn::Reverse2(floats(), value); }

//! Complex samples times j.
HWY_INLINE vfloat times_j(vfloat x)
{
    return hn::OddEven(swapped(x), hn::Neg(swapped(x)));
}

//! Complex samples in the opposite order.
HWY_INLINE vfloat reversed(vfloat value)
{
    const vdouble samples = hn::BitCast(doubles(), value);
#if HWY_TARGET == HWY_AVX2 // Highway 1.0 takes two shuffles, or a register of indices.
    return hn::BitCast(floats(),
                       vdouble{ _mm256_permute4x64_pd(samples.raw, 0b00'01'10'11) });
#else
    return hn::BitCast(floats(), hn::Reverse(doubles(), samples));
#endif
}

//! Copies fewer values than a vector has, in pieces of fixed sizes, which need no call.
template <class T>
HWY_INLINE void copy_short(const T* from, T* to, size_t count)
{
    size_t done = 0;
    POLYFIR_UNROLL
    for (size_t piece = width / 2; piece > 0; piece /= 2)
        if (count & piece) {
            std::memcpy(to + done, from + done, piece * sizeof(T));
            done += piece;
        }
}

//! Stores no more than \p count floats.
HWY_INLINE void store_first(vfloat value, float* to, size_t count)
{
    if (count >= width)
        return store(value, to);
    HWY_ALIGN float all[width];
    store(value, all);
    copy_short(all, to, count);
}

//! One sample of Lanes floats, all through a vector.
template <size_t Lanes>
HWY_INLINE vfloat broadcast(const float* from)
{
    if constexpr (Lanes == 1) {
        return splat(*from);
    } else {
        double both;
        std::memcpy(&both, from, sizeof(both));
        return hn::BitCast(floats(), hn::Set(doubles(), both));
    }
}

HWY_INLINE vfloat broadcast(const std::complex<float>& value)
{
    return broadcast<2>(reinterpret_cast<const float*>(&value));
}

//! Calls use(value), where \p value is below End and has become a compile-time constant.
template <size_t End, size_t First = 0, class Use>
HWY_INLINE auto with_constant(size_t value, Use use)
{
    if constexpr (First + 1 < End)
        if (value > First)
            return with_constant<End, First + 1>(value, use);
    return use(std::integral_constant<size_t, First>());
}

//! Covers \p count with calls of use(n, first), each of which takes n times \p unit. That
//! is the constant Many for as long as it fits, and then Few.
template <size_t Many, size_t Few, class Use>
HWY_INLINE void in_blocks_of(size_t count, size_t unit, Use use)
{
    size_t first = 0;
    for (; first + Many * unit <= count; first += Many * unit)
        use(std::integral_constant<size_t, Many>(), first);
    for (; first < count; first += Few * unit)
        use(std::integral_constant<size_t, Few>(), first);
}

//! Complex samples times phasors that are given as (re, re) and as (-im, im).
HWY_INLINE vfloat times_phasor(vfloat x, vfloat cos, vfloat sin)
{
    return hn::MulAdd(swapped(x), sin, hn::Mul(x, cos));
}
