// SPDX-License-Identifier: GPL-3.0-or-later
#include "rate_operations.h"

namespace gr::polyfir::kernel {
namespace {

class interpolator : public operation
{
public:
    interpolator(const std::vector<double>& taps,
                 size_t factor,
                 size_t lanes,
                 bool exact,
                 uint32_t in,
                 uint32_t out,
                 size_t width)
        : d_job{ lanes,
                 factor * lanes,
                 round_up(taps.size(), factor) / factor,
                 round_up(factor * lanes, width) / width,
                 nullptr },
          d_exact(exact),
          d_in(in),
          d_out(out),
          d_table(d_job.segments * d_job.columns * width),
          d_period(d_job.columns * width)
    {
        d_job.taps = d_table.data();
        for (size_t i = 0; i < taps.size() * lanes; ++i) {
            const size_t age = i / d_job.pitch, place = i % d_job.pitch;
            d_table[((place / width + 1) * d_job.segments - 1 - age) * width +
                    place % width] = taps[i / lanes];
        }
    }

    size_t history() const { return d_job.segments * d_job.lanes; }

    void run(workspace& space) override
    {
        if (!space.heads[d_out])
            return;
        const line& to = space.lines[d_out];
        const auto interpolate = space.routines.rate->interpolate;
        for (size_t done = to.settled(); done < to.filled();) {
            const uint64_t period = (to.position() + done) / d_job.pitch;
            const size_t offset = to.position() + done - period * d_job.pitch;
            const float* const in =
                space.heads[d_in] + int64_t((period + 1) * d_job.lanes - history() -
                                            space.lines[d_in].position());
            float* const out = space.heads[d_out] + done;
            const size_t rest = to.filled() - done;
            if (!d_exact)
                return interpolate(
                    d_job, in, out - offset, (offset + rest - 1) / d_job.pitch + 1);
            if (offset == 0 && rest >= d_period.size()) {
                const size_t periods = (rest - d_period.size()) / d_job.pitch + 1;
                interpolate(d_job, in, out, periods);
                done += periods * d_job.pitch;
            } else { // Only part of this period's vectors may be written.
                const size_t part = std::min(rest, d_job.pitch - offset);
                interpolate(d_job, in, d_period.data(), 1);
                std::copy_n(&d_period[offset], part, out);
                done += part;
            }
        }
    }

private:
    simd::interpolator_job d_job;
    bool d_exact;
    uint32_t d_in;
    uint32_t d_out;
    buffer<float> d_table;
    buffer<float> d_period;
};

} // namespace

line_reader make_interpolator(const std::vector<double>& taps,
                              size_t factor,
                              size_t lanes,
                              bool exact,
                              uint32_t in,
                              uint32_t out,
                              const simd::routines& routines)
{
    auto made = std::make_unique<interpolator>(
        taps, factor, lanes, exact, in, out, routines.width);
    const size_t history = made->history();
    return { std::move(made), history };
}

} // namespace gr::polyfir::kernel
