// SPDX-License-Identifier: GPL-3.0-or-later
// Ratios that are no whole factor: an exact table of phases, or one that is interpolated.
// The second is C. W. Farrow's structure with straight pieces.
#include "rate_operations.h"

#include <functional>

namespace gr::polyfir::kernel {
namespace {

//! Positions are exact at every multiple of this many outputs, and in fixed point
//! between.
constexpr uint64_t anchor_spacing = 1024;
constexpr int fraction_bits = 32;

class polyphase : public operation
{
public:
    //! Where output \p index lies: exactly, and then for each further one, in samples.
    struct anchor {
        rate_clock::place place;
        double step;
    };
    using locator = std::function<anchor(const rate_clock& clock, uint64_t index)>;

    polyphase(const std::vector<double>& taps,
              simd::polyphase_job shape,
              locator locate,
              uint32_t in,
              uint32_t out,
              size_t width)
        : d_job(shape), d_locate(std::move(locate)), d_in(in), d_out(out)
    {
        const size_t lanes = shape.lanes, kinds = 1 + shape.interpolated;
        const size_t length = round_up(taps.size(), shape.phases) / shape.phases;
        d_window = round_up(length * lanes, width);
        d_rows = buffer<float>(shape.phases * kinds * d_window);
        d_job.vectors = d_window / width;
        d_job.rows = d_rows.data();
        for (size_t i = 0; i < taps.size(); ++i) {
            const size_t place = d_window - (i / shape.phases + 1) * lanes;
            float* const at =
                &d_rows[(i % shape.phases * d_window + round_down(place, width)) * kinds +
                        place % width];
            std::fill_n(at, lanes, taps[i]);
            if (shape.interpolated)
                std::fill_n(
                    at + width, lanes, (i + 1 < taps.size() ? taps[i + 1] : 0) - taps[i]);
        }
    }

    //! The input may be a sample ahead, and rounding may fall a sample back.
    size_t history() const { return d_window + 2 * d_job.lanes; }

    void run(workspace& space) override
    {
        if (!space.heads[d_out])
            return;
        const size_t lanes = d_job.lanes;
        const line& to = space.lines[d_out];
        const int64_t head = space.lines[d_in].position() / lanes;
        const int64_t sample = int64_t(d_job.interpolated ? d_job.phases : 1)
                               << fraction_bits;
        // Rounding must not reach a sample that has yet to come, nor miss an exact phase.
        const int64_t bias = d_job.interpolated ? -2 : sample / int64_t(2 * d_job.phases);
        const uint64_t first = to.position() / lanes, end = first + to.filled() / lanes;
        for (uint64_t m = first + to.settled() / lanes; m < end;) {
            const int64_t offset = m % anchor_spacing;
            const size_t count = std::min(end - m, anchor_spacing - offset);
            const anchor start = d_locate(space.clock, m - offset);
            const int64_t step = start.step * sample * (1 - 0x1p-49);
            space.routines.rate->polyphase(d_job,
                                           space.heads[d_in] + lanes - d_window,
                                           (start.place.whole - head) * sample +
                                               int64_t(start.place.fraction * sample) +
                                               bias + offset * step,
                                           step,
                                           space.heads[d_out] + (m - first) * lanes,
                                           count);
            m += count;
        }
    }

private:
    simd::polyphase_job d_job;
    locator d_locate;
    uint32_t d_in;
    uint32_t d_out;
    size_t d_window; //!< In floats.
    buffer<float> d_rows;
};

line_reader as_reader(std::unique_ptr<polyphase> made)
{
    const size_t history = made->history();
    return { std::move(made), history };
}

} // namespace

line_reader make_polyphase(const std::vector<double>& taps,
                           ratio change,
                           size_t lanes,
                           uint32_t in,
                           uint32_t out,
                           const simd::routines& routines)
{
    const auto locate = [own = rate_clock(change)](const rate_clock&, uint64_t index) {
        return polyphase::anchor{ own.locate(index, {}, {}),
                                  own.slope().inverse().value() };
    };
    const simd::polyphase_job shape{ lanes, 0, size_t(change.up), false, nullptr };
    return as_reader(
        std::make_unique<polyphase>(taps, shape, locate, in, out, routines.width));
}

line_reader make_farrow(const farrow_stage& stage,
                        ratio in_rate,
                        ratio out_rate,
                        size_t lanes,
                        uint32_t in,
                        uint32_t out,
                        const simd::routines& routines)
{
    const auto locate = [=](const rate_clock& clock, uint64_t index) {
        return polyphase::anchor{ clock.locate(index, out_rate, in_rate),
                                  in_rate.value() /
                                      (out_rate.value() * clock.slope().value()) };
    };
    const simd::polyphase_job shape{ lanes, 0, size_t(stage.phases), true, nullptr };
    return as_reader(
        std::make_unique<polyphase>(stage.taps, shape, locate, in, out, routines.width));
}

} // namespace gr::polyfir::kernel
