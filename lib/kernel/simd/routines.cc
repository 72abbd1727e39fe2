// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this file again for each instruction set.
#include "routines.h"
#include "kernel/buffer.h"
#include "kernel/description/description.h"
#include "kernel/require.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

// Left out: sets whose vectors cannot be kept in arrays, and sets that add nothing.
#define HWY_DISABLED_TARGETS                                                             \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
// The fallback needs vectors of more than one lane. The kernel tests cover it.
#define HWY_BROKEN_EMU128 0

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd/routines.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using floats = hn::ScalableTag<float>;
using doubles = hn::ScalableTag<double>;
using vfloat = hn::Vec<floats>;
using vdouble = hn::Vec<doubles>;
constexpr size_t width = hn::MaxLanes(floats());
constexpr bool many_registers = width == 16 || HWY_ARCH_ARM_A64;

// Arrays of vectors stay in registers only when every loop over them is unrolled.
#define POLYFIR_UNROLL _Pragma("GCC unroll 32")

HWY_INLINE vfloat load(const float* from) { return hn::LoadU(floats(), from); }
//! For a vector with several uses, each of which the compiler would otherwise load again.
template <class T>
HWY_INLINE auto load_once(const T* from)
{
    auto value = hn::LoadU(hn::ScalableTag<T>(), from);
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(value.raw));
#endif
    return value;
}
HWY_INLINE void store(vfloat value, float* to) { hn::StoreU(value, floats(), to); }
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

//! Complex samples times j.
HWY_INLINE vfloat times_j(vfloat value)
{
    const vfloat swapped = hn::Reverse2(floats(), value);
    return hn::OddEven(swapped, hn::Neg(swapped));
}

#include "shuffle.inc"

#include "fir.inc"
#include "mix.inc"
#include "rate.inc"
#include "recursive.inc"
#include "spectral.inc"
#include "sums.inc"

#include "farrow.inc"
#include "integer.inc"

} // namespace

const routines* table()
{
    static const routines all{ hwy::TargetName(HWY_TARGET),
                               width,
                               fir_block,
                               leaf_vectors * width,
                               fir,
                               spectral,
                               sums,
                               to_planes,
                               recursive,
                               lane_dot,
                               mix,
                               rotate_each,
                               split,
                               interleave,
                               ramp,
                               split_delays,
                               run_length,
                               farrow,
                               analytic,
                               join,
                               integer_sums };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::polyfir::kernel::simd {

HWY_EXPORT(table);

const std::vector<const routines*>& available()
{
    static const auto sets = [] {
        std::vector<const routines*> found;
#if HWY_TARGETS == HWY_STATIC_TARGET
        found.push_back(HWY_DYNAMIC_DISPATCH(table)());
#else
        for (int64_t target : hwy::SupportedAndGeneratedTargets()) {
            hwy::ChosenTarget choice;
            choice.Update(target);
            found.push_back(HWY_DISPATCH_TABLE(table)[choice.GetIndex()]());
        }
#endif
        return found;
    }();
    return sets;
}

const routines& chosen()
{
    const char* wanted = std::getenv("POLYFIR_SIMD");
    std::string names;
    for (const routines* each : available()) {
        if (!wanted || !*wanted || std::strcmp(wanted, each->name) == 0)
            return *each;
        names += std::string(names.empty() ? "" : ", ") + each->name;
    }
    throw std::invalid_argument("POLYFIR_SIMD must be one of " + names + ", not " +
                                wanted);
}

} // namespace gr::polyfir::kernel::simd
#endif
