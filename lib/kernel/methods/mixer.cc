// SPDX-License-Identifier: GPL-3.0-or-later
// A line times an oscillator: a fixed one, or the one that tunes the output.
#include "kernel/parts/mixer.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

class mixing : public operation
{
public:
    mixing(mixer made, uint32_t in, uint32_t out)
        : d_mixer(std::move(made)), d_in(in), d_out(out)
    {
    }

    void tune(oscillator to) override { d_mixer.tune(to); }
    bool only_copies() const override { return d_in == d_out && d_mixer.idle(); }

    void run(workspace& space) override
    {
        const auto [first, count, out] = space.fresh(d_out);
        if (out)
            d_mixer.apply(space.fresh(d_in).data, out, first, count);
    }

private:
    mixer d_mixer;
    const uint32_t d_in, d_out;
};

} // namespace

offers offer_mixer(const problem& job)
{
    const auto* const tuning = job.node > 1 ? job.as<tuning_stage>() : nullptr;
    if (!tuning && !job.as<mix_stage>())
        return {};
    const mix_stage mix =
        tuning ? mix_stage{ tuning->source, 0, 0, true } : *job.as<mix_stage>();
    const auto build = [=, &job](layout& to) {
        // Nothing else reads the line of the output, so that is tuned in place.
        const uint32_t in = to.read(mix.source, 0, job.step).line;
        const uint32_t out =
            tuning && mix.source > 1 ? in : to.add_line(job.rate, job.step);
        const oscillator fixed{ fixed_cycles(mix.phase), fixed_cycles(mix.frequency) };
        to.add(std::make_unique<mixing>(
            mixer(job.routines, fixed.sampled(job.step), mix.rotate ? 0 : job.lanes),
            in,
            out));
        return out;
    };
    const bool at_rest = tuning && tuning->at_rest;
    return { { at_rest      ? "at rest"
               : mix.rotate ? "times an oscillator"
                            : "times a cosine",
               { job.vectors(at_rest ? 0 : costs::mix) },
               build } };
}

} // namespace gr::polyfir::kernel
