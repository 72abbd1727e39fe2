// SPDX-License-Identifier: GPL-3.0-or-later
// What this x86 processor can run: each feature that Highway's target of that name lets
// the compiler use. The bits are from Intel's Software Developer's Manual, under CPUID.
#pragma once

#include <array>
#include <cstdint>
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

namespace gr::polyfir::kernel::simd::x86 {

enum register_name { eax, ebx, ecx, edx };

inline std::array<int, 4> cpuid(int leaf)
{
    std::array<int, 4> r{};
#ifdef _MSC_VER
    __cpuidex(r.data(), leaf, 0);
#else
    __cpuid_count(leaf, 0, r[eax], r[ebx], r[ecx], r[edx]);
#endif
    return r;
}

inline bool has(int leaf, register_name which, uint32_t bits)
{
    return cpuid(0)[eax] >= leaf && (cpuid(leaf)[which] & bits) == bits;
}

//! Whether the operating system saves those registers when it changes threads.
inline bool system_saves(uint32_t registers)
{
    constexpr uint32_t osxsave = 1 << 27;
    if (!has(1, ecx, osxsave))
        return false;
#ifdef _MSC_VER
    const uint32_t saved = uint32_t(_xgetbv(0));
#else
    uint32_t saved, high;
    asm volatile("xgetbv" : "=a"(saved), "=d"(high) : "c"(0));
#endif
    return (saved & registers) == registers;
}

inline bool runs_sse4()
{
    constexpr uint32_t clmul = 1 << 1, ssse3 = 1 << 9, sse4 = 3 << 19, aes = 1 << 25;
    return has(1, ecx, clmul | ssse3 | sse4 | aes);
}

inline bool runs_avx2()
{
    constexpr uint32_t fma = 1 << 12, avx = 1 << 28, f16c = 1 << 29;
    constexpr uint32_t bmi = 1 << 3, avx2 = 1 << 5, bmi2 = 1 << 8, xmm_and_ymm = 0x6;
    return runs_sse4() && has(1, ecx, fma | avx | f16c) &&
           has(7, ebx, bmi | avx2 | bmi2) && system_saves(xmm_and_ymm);
}

inline bool runs_avx3()
{
    constexpr uint32_t f = 1 << 16, dq = 1 << 17, cd = 1 << 28, bw = 1 << 30,
                       vl = 1u << 31, masks_and_zmm = 0xe0;
    return runs_avx2() && has(7, ebx, f | dq | cd | bw | vl) &&
           system_saves(masks_and_zmm);
}

} // namespace gr::polyfir::kernel::simd::x86
