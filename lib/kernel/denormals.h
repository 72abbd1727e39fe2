// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
#elif defined(_M_ARM64)
#include <intrin.h>
#endif

namespace gr::polyfir::kernel {

//! Treats denormal numbers as zero while it lives: many processors crawl on them. It sets
//! the whole mode, since one made from the caller's would have to wait for the reading of
//! that, which costs a short call a tenth of its time.
class flush_denormals
{
public:
    flush_denormals() : d_saved(read()) { write(mode); }
    ~flush_denormals() { write(d_saved); }
    flush_denormals(const flush_denormals&) = delete;
    flush_denormals& operator=(const flush_denormals&) = delete;

private:
#if defined(__SSE2__) || defined(_M_X64)
    //! MXCSR: FTZ and DAZ, rounding to nearest, and each exception masked and flagged.
    static constexpr uint64_t mode = 0x9fff;
    static uint64_t read() { return _mm_getcsr(); }
    static void write(uint64_t value) { _mm_setcsr(value); }
#elif defined(__aarch64__)
    static constexpr uint64_t mode = 1 << 24; // FPCR: FZ
    static uint64_t read()
    {
        uint64_t value;
        asm volatile("mrs %0, fpcr" : "=r"(value));
        return value;
    }
    static void write(uint64_t value) { asm volatile("msr fpcr, %0" : : "r"(value)); }
#elif defined(_M_ARM64)
    static constexpr uint64_t mode = 1 << 24;
    static uint64_t read() { return _ReadStatusReg(ARM64_FPCR); }
    static void write(uint64_t value) { _WriteStatusReg(ARM64_FPCR, value); }
#else
    static constexpr uint64_t mode = 0;
    static uint64_t read() { return 0; }
    static void write(uint64_t) {}
#endif
    uint64_t d_saved;
};

} // namespace gr::polyfir::kernel
