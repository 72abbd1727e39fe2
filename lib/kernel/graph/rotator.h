// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"
#include "kernel/oscillator.h"
#include "kernel/simd/rate_routines.h"

#include <array>

namespace gr::polyfir::kernel {

//! Multiplies complex samples by an oscillator. A sample's phasor depends only on its
//! number, as the product of three: its place in a stretch, that stretch's place in an
//! epoch, and the epoch's start. A retune takes under a microsecond, and no memory.
class rotator
{
public:
    //! A stretch has 2^\p stretch_bits samples. Short ones take less of the cache.
    explicit rotator(const simd::routines& routines, unsigned stretch_bits = 7)
        : d_routines(routines),
          d_stretch_bits(stretch_bits),
          d_cos((2 << stretch_bits) + widest_vector),
          d_sin(d_cos.size())
    {
        tune({});
    }

    void tune(oscillator to);
    bool idle() const { return d_oscillator.idle(); }

    //! \p first is the number of the first sample. It may work in place.
    void apply(const float* in, float* out, uint64_t first, size_t samples);

private:
    static constexpr size_t epoch = 64; //!< Stretches.

    const simd::routines& d_routines;
    unsigned d_stretch_bits;
    oscillator d_oscillator;
    buffer<float> d_cos;
    buffer<float> d_sin;
    std::array<std::complex<double>, epoch> d_stretches;
    uint64_t d_epoch;
    std::complex<double> d_epoch_start;
};

//! Calls visit(i, start * step^i) for each i below \p count.
template <class Visit>
void for_each_power(std::complex<double> start,
                    std::complex<double> step,
                    size_t count,
                    Visit visit)
{
    for (size_t i = 0; i < count; ++i, start *= step)
        visit(i, start);
}

} // namespace gr::polyfir::kernel
