// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "costs.h"
#include "kernel/routines/routines.h"

#include <complex>
#include <functional>

namespace gr::polyfir::kernel {

//! Of dealing a vector out to phases, or of interleaving one.
constexpr double move_cost(size_t lanes)
{
    return lanes == 1 ? costs::real_move : costs::move;
}

//! Overlap-save with one size of FFT. Each of its outputs is the sum of its inputs, each
//! through taps of its own. They may be the phases of a stream, or the partitions of long
//! taps on ever older windows.
class block_convolver
{
public:
    struct shape {
        size_t floats; //!< In a window: see simd::convolve_job.
        size_t lanes;
        bool complex_taps;
        size_t inputs, outputs;
        size_t length; //!< Of the taps from each input to each output.

        //! Of one step, in the unit of costs.h. It may also move \p phases whole windows.
        double cost(size_t width, size_t phases = 0) const;
    };
    using tap_function =
        std::function<std::complex<double>(size_t output, size_t input, size_t k)>;

    //! With \p ages, the inputs are the past windows of input 0: see age().
    block_convolver(const simd::routines& routines,
                    shape size,
                    tap_function tap,
                    bool ages = false);

    //! Takes the spectrum of a window, of \p length floats and then zeros, for any input
    //! but the first.
    void transform(size_t input, const float* window, size_t length);
    //! Writes an output from float \p skip to \p length of the window. The first output
    //! takes the \p window of input 0, which goes down the FFT and back while it is in
    //! the cache.
    void convolve(size_t output,
                  const float* window,
                  size_t length,
                  size_t skip,
                  float* out,
                  const float* upcoming = nullptr);

    //! Makes each input's spectrum the next one's.
    void age() { std::rotate(d_spectra.begin(), d_spectra.end() - 1, d_spectra.end()); }
    void clear() { d_room.clear(); }

private:
    struct twiddles;

    //! Puts the spectrum of input 0 in its place among the responses.
    void keep_response(size_t output, size_t input);
    void join_last_level();

    const simd::routines& d_routines;
    const std::shared_ptr<const twiddles> d_twiddles;
    const buffer<float> d_room; //!< For the spectra.
    std::vector<float*> d_spectra;
    buffer<float> d_responses;
    simd::convolve_job d_job;
};

} // namespace gr::polyfir::kernel
