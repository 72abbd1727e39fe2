// SPDX-License-Identifier: GPL-3.0-or-later
// Any ratio, by a table of phases that is interpolated: C. W. Farrow's structure with
// straight pieces.
#include "kernel/parts/phase_table.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

class any_ratio : public operation
{
public:
    any_ratio(const problem& job, const farrow_stage& stage, layout& to)
        : d_table(job.routines,
                  complex_taps_of(stage),
                  stage.phases,
                  job.lanes,
                  true,
                  stage.stepped),
          d_sample(stage.phases << phase_table::fraction_bits),
          d_stepped(stage.stepped),
          d_in_rate(job.whole.rates()[stage.source].factor),
          d_out_rate(job.rate.factor),
          // The input may be a sample ahead, and rounding may fall a sample back.
          d_in(to.read(stage.source, d_table.window() + 2, 1).line),
          d_out(to.add_line(job.rate))
    {
    }

    void run(workspace& space) override
    {
        // Positions are exact at every multiple of this many outputs, and in fixed point
        // between.
        constexpr size_t anchors = phase_table::most_outputs;
        // Rounding must not reach a sample that has yet to come.
        const int64_t bias = d_stepped ? 0 : -2;
        const ratio slope = space.clock.slope();
        const double apart = d_in_rate.value() / (d_out_rate.value() * slope.value());
        const int64_t step =
            d_stepped ? slope.down : int64_t(apart * d_sample * (1 - 0x1p-49));
        const auto [first, count, out] = space.fresh(d_out);
        const int64_t near = space.fresh(d_in).first;
        for (size_t done = 0, part; out && done < count; done += part) {
            const int64_t offset = d_stepped ? 0 : (first + done) % anchors;
            part = std::min<size_t>(count - done, anchors - offset);
            const auto [whole, fraction] =
                space.clock.locate(first + done - offset, d_out_rate, d_in_rate);
            const int64_t position =
                (whole - near) * d_sample + int64_t(fraction * d_sample);
            d_table.sum(space.at(d_in, near),
                        position + bias + offset * step,
                        step,
                        out + done * space.lanes,
                        part);
        }
    }

private:
    const phase_table d_table;
    const int64_t d_sample;            //!< As a position.
    const bool d_stepped;              //!< See farrow_stage.
    const ratio d_in_rate, d_out_rate; //!< Over the input's, and over the output's.
    const uint32_t d_in, d_out;
};

} // namespace

offers offer_farrow(const problem& job)
{
    const auto* const stage = job.as<farrow_stage>();
    if (!stage)
        return {};
    const size_t window = round_up(stage->taps.size(), stage->phases) / stage->phases;
    const double cost = costs::row + costs::between_rows +
                        2 * costs::row_product * std::ceil(job.vectors(window));
    offer made{ text("{} phases of {} taps", stage->phases, window), { cost } };
    made.skips = false;
    made.exact = true;
    made.build = [&job, stage](layout& to) {
        to.add(std::make_unique<any_ratio>(job, *stage, to));
        return uint32_t(to.lines.size() - 1);
    };
    return { made };
}

} // namespace gr::polyfir::kernel
