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

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd/routines.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::HWY_NAMESPACE {
namespace {

#include "vectors.inc"

#include "shuffle.inc"

#include "fir.inc"
#include "mix.inc"
#include "phases.inc"
#include "recursive.inc"
#include "sums.inc"

#include "farrow.inc"
#include "integer.inc"

} // namespace

// Each of these is in a file of its own, so that they compile side by side.
const rate_routines* rate_table();
const convolution_routines* convolution_table();

const routines* table()
{
    static const routines all{ hwy::TargetName(HWY_TARGET),
                               width,
                               fir_block,
                               fir,
                               sums,
                               difference,
                               to_planes,
                               recursive,
                               lane_dot,
                               mix,
                               rotate_each,
                               split,
                               interleave,
                               split_delays,
                               run_length,
                               farrow,
                               analytic,
                               join,
                               integer_sums,
                               rate_table(),
                               convolution_table() };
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
