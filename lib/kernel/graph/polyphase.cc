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
              bool stepped,
              locator locate,
              uint32_t in,
              uint32_t out,
              size_t width)
        : d_job(shape),
          d_stepped(stepped),
          d_locate(std::move(locate)),
          d_in(in),
          d_out(out)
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
                std::fill_n(at + width,
                            lanes,
                            i + 1 < taps.size() ? taps[i + 1] - taps[i]
                            : stepped           ? 0
                                                : -taps[i]);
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
        const int64_t head = space.samples(space.lines[d_in].position());
        const int64_t sample = int64_t(d_job.interpolated ? d_job.phases : 1)
                               << fraction_bits;
        // Rounding must not reach a sample that has yet to come, nor miss an exact phase.
        const int64_t bias = d_stepped            ? 0
                             : d_job.interpolated ? -2
                                                  : sample / int64_t(2 * d_job.phases);
        const uint64_t first = space.samples(to.position());
        const uint64_t end = first + space.samples(to.filled());
        for (uint64_t m = first + space.samples(to.settled()); m < end;) {
            const int64_t offset = d_stepped ? 0 : m % anchor_spacing;
            const size_t count = std::min(end - m, anchor_spacing - offset);
            const anchor start = d_locate(space.clock, m - offset);
            const int64_t step = d_stepped ? space.clock.slope().down
                                           : int64_t(start.step * sample * (1 - 0x1p-49));
            sum(*space.routines.rate,
                space.heads[d_in] + lanes - d_window,
                (start.place.whole - head) * sample +
                    int64_t(start.place.fraction * sample) + bias + offset * step,
                step,
                space.heads[d_out] + (m - first) * lanes,
                count);
            m += count;
        }
    }

    //! Adds j times the outputs of \p other, which has as many taps.
    void add_imaginary(std::unique_ptr<polyphase> other)
    {
        d_imaginary = std::move(other);
        d_imaginary_outputs = buffer<float>(2 * anchor_spacing);
    }

private:
    void sum(const simd::rate_routines& routines,
             const float* in,
             int64_t position,
             int64_t step,
             float* out,
             size_t count) const
    {
        routines.polyphase(d_job, in, position, step, out, count);
        if (!d_imaginary)
            return;
        float* const other = d_imaginary_outputs.data();
        d_imaginary->sum(routines, in, position, step, other, count);
        for (size_t i = 0; i < 2 * count; i += 2) {
            out[i] -= other[i + 1];
            out[i + 1] += other[i];
        }
    }

    simd::polyphase_job d_job;
    bool d_stepped; //!< See farrow_stage.
    locator d_locate;
    uint32_t d_in;
    uint32_t d_out;
    size_t d_window; //!< In floats.
    buffer<float> d_rows;
    std::unique_ptr<polyphase> d_imaginary;
    buffer<float> d_imaginary_outputs;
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
        std::make_unique<polyphase>(taps, shape, false, locate, in, out, routines.width));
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
    const auto with = [&](const std::vector<double>& taps) {
        return std::make_unique<polyphase>(
            taps, shape, stage.stepped, locate, in, out, routines.width);
    };
    auto made = with(stage.taps);
    if (!stage.imaginary_taps.empty())
        made->add_imaginary(with(stage.imaginary_taps));
    return as_reader(std::move(made));
}

} // namespace gr::polyfir::kernel
