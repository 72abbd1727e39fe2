// SPDX-License-Identifier: GPL-3.0-or-later
// Choosing among the instruction sets that were compiled: POLYFIR_HAS_ names each.
#include "routines.h"

#include <cctype>
#include <cstdlib>
#include <stdexcept>

#if defined(POLYFIR_HAS_AVX3) || defined(POLYFIR_HAS_AVX2) || defined(POLYFIR_HAS_SSE4)
#include "x86.h"
#endif

namespace gr::polyfir::kernel::simd {

// clang-format off
namespace AVX3 { const routines* table(); }
namespace AVX2 { const routines* table(); }
namespace SSE4 { const routines* table(); }
namespace NEON { const routines* table(); }
namespace EMU128 { const routines* table(); }
// clang-format on

const std::vector<const routines*>& available()
{
    static const auto sets = [] {
        std::vector<const routines*> found;
#ifdef POLYFIR_HAS_AVX3
        if (x86::runs_avx3())
            found.push_back(AVX3::table());
#endif
#ifdef POLYFIR_HAS_AVX2
        if (x86::runs_avx2())
            found.push_back(AVX2::table());
#endif
#ifdef POLYFIR_HAS_SSE4
        if (x86::runs_sse4())
            found.push_back(SSE4::table());
#endif
#ifdef POLYFIR_HAS_NEON // Every 64-bit ARM has it.
        found.push_back(NEON::table());
#endif
#ifdef POLYFIR_HAS_EMU128
        found.push_back(EMU128::table());
#endif
        return found;
    }();
    return sets;
}

const routines& chosen()
{
    if (available().empty())
        throw std::runtime_error("this build of polyfir is for another processor; build "
                                 "it again here, or with -DPOLYFIR_TARGETS=all");
    const char* const setting = std::getenv("POLYFIR_SIMD");
    std::string wanted = setting ? setting : "", names;
    for (char& letter : wanted)
        letter = char(std::toupper(static_cast<unsigned char>(letter)));
    for (const routines* each : available()) {
        if (wanted.empty() || wanted == each->name)
            return *each;
        names += std::string(names.empty() ? "" : ", ") + each->name;
    }
    throw std::invalid_argument("POLYFIR_SIMD must be one of " + names + ", not " +
                                setting);
}

} // namespace gr::polyfir::kernel::simd
