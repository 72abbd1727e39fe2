// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/oscillator.h"
#include "kernel/routines/routines.h"

namespace gr::polyfir::kernel {

//! Multiplies complex samples by an oscillator; or, with \p cosine_lanes, samples of so
//! many lanes by its real part. A retune takes about a microsecond, and no memory.
class mixer
{
public:
    explicit mixer(const simd::routines& routines,
                   oscillator first = {},
                   size_t cosine_lanes = 0)
        : d_routines(routines),
          d_cosine(cosine_lanes),
          d_lanes(d_cosine ? cosine_lanes : 2)
    {
        tune(first);
    }

    void tune(oscillator to)
    {
        d_nco.tune(to);
        for_each_power(1, phasor(to.increment), stretch, [&](size_t i, auto value) {
            put_complex(conj(value), &d_cos[i * d_lanes], &d_sin[i * d_lanes]);
            d_sin[i * d_lanes] *= d_cosine ? -1 : 1;
        });
    }
    bool idle() const { return d_nco.tuning().idle(); }

    //! \p first is the number of the first sample. It may work in place.
    void apply(samples_in in, float* out, uint64_t first, size_t samples)
    {
        for (size_t done = 0, part; done < samples; done += part) {
            const size_t offset = (first + done) % stretch, at = offset * d_lanes;
            const std::complex<float> start(d_nco.start_of((first + done) / stretch));
            const simd::mix_job job{ d_cosine, &d_cos[at], &d_sin[at], start };
            part = std::min(samples - done, stretch - offset);
            d_routines.mix(
                job, in + done * d_lanes, out + done * d_lanes, part * d_lanes);
        }
    }

private:
    static constexpr size_t stretch = 256; //!< Samples.

    const simd::routines& d_routines;
    const bool d_cosine;
    const size_t d_lanes;
    nco<stretch> d_nco;
    buffer<float> d_cos{ 2 * stretch + widest_vector }, d_sin{ d_cos.size() };
};

} // namespace gr::polyfir::kernel
