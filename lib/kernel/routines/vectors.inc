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

// Arrays of vectors stay in registers only when every loop over them is unrolled.
#if POLYFIR_GNU_EXTENSIONS
#define POLYFIR_UNROLL _Pragma("GCC unroll 64")
#else
#define POLYFIR_UNROLL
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

//! Complex samples times phasors that are given as (re, re) and as (-im, im).
HWY_INLINE vfloat times_phasor(vfloat x, vfloat cos, vfloat sin)
{
    return hn::MulAdd(swapped(x), sin, hn::Mul(x, cos));
}
