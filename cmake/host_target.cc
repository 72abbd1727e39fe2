// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the fastest instruction set of the machine that builds, for
// POLYFIR_TARGETS=host.
#include "../lib/kernel/routines/x86.h"

#include <cstdio>

int main()
{
    using namespace gr::polyfir::kernel::simd::x86;
    std::fputs(runs_avx3()   ? "AVX3"
               : runs_avx2() ? "AVX2"
               : runs_sse4() ? "SSE4"
                             : "EMU128",
               stdout);
}
