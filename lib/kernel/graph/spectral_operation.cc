// SPDX-License-Identifier: GPL-3.0-or-later
// Long filters, by uniformly partitioned overlap-save on blocks at fixed places in the
// stream.
#include "operations.h"
#include "transform.h"

namespace gr::polyfir::kernel {
namespace {

class spectral : public operation
{
public:
    spectral(const std::vector<double>& taps,
             size_t block,
             size_t lanes,
             tap_point from,
             uint32_t out,
             const simd::routines& routines)
        : d_floats(block * lanes),
          d_from(from),
          d_out(out),
          d_transform(transform::of(d_floats, lanes, routines)),
          d_spectra((taps.size() + block - 1) / block),
          d_gains(d_transform->gain_floats() * d_spectra.size()),
          d_history((2 * d_floats + vector_pair) * d_spectra.size()),
          d_last_block(d_floats),
          d_work(2 * d_floats),
          d_output(d_floats),
          d_job(d_transform->job(
              d_spectra.size(), d_gains.data(), d_spectra.data(), d_work.data()))
    {
        d_job.last_block = d_last_block.data();
        for (size_t q = 0; q < d_spectra.size(); ++q) {
            d_spectra[q] = &d_history[q * (2 * d_floats + vector_pair)];
            const size_t count = std::min(block, taps.size() - q * block);
            for (size_t k = 0; k < count; ++k)
                std::fill_n(&d_output[k * lanes], lanes, taps[q * block + k]);
            d_transform->set_gains({ false, d_output.data(), count * lanes, 0, nullptr },
                                   q,
                                   d_spectra.size(),
                                   d_gains.data(),
                                   d_work.data());
        }
        d_output.clear();
    }

    void run(workspace& space) override
    {
        const line& to = space.lines[d_out];
        const float* const in = space.heads[d_from.line] - d_from.age;
        const size_t floats = d_floats;
        for (size_t done = to.settled(); done < to.filled();) {
            const size_t offset = (to.position() + done) & (floats - 1);
            const size_t part = std::min(to.filled() - done, floats - offset);
            float* const out = space.heads[d_out] + done;
            if (offset == 0) {
                std::rotate(d_spectra.begin(), d_spectra.end() - 1, d_spectra.end());
                space.routines.convolution->next_block(
                    d_job, in + done, part == floats ? out : d_output.data());
            }
            if (part < floats)
                std::memcpy(out, &d_output[offset], part * sizeof(float));
            done += part;
        }
    }

    void restart(const workspace&) override
    {
        for (const auto* past : { &d_history, &d_last_block, &d_output })
            past->clear();
    }

private:
    const size_t d_floats; //!< In a block.
    const tap_point d_from;
    const uint32_t d_out;
    const std::shared_ptr<const transform> d_transform;
    std::vector<float*> d_spectra;
    const buffer<float> d_gains;
    const buffer<float> d_history;
    const buffer<float> d_last_block;
    const buffer<float> d_work;
    const buffer<float> d_output;
    simd::spectral_job d_job;
};

} // namespace

operation_ptr make_spectral(const std::vector<double>& taps,
                            size_t block,
                            size_t lanes,
                            tap_point from,
                            uint32_t out,
                            const simd::routines& routines)
{
    return std::make_unique<spectral>(taps, block, lanes, from, out, routines);
}

} // namespace gr::polyfir::kernel
