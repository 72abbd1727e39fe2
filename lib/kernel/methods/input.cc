// SPDX-License-Identifier: GPL-3.0-or-later
// The first stage of every program: from the caller's array to line 0, as floats, and
// times an oscillator unless that is at rest.
#include "kernel/parts/mixer.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

class input : public operation
{
public:
    input(const problem& job, bool as_given)
        : d_widens(job.whole.real_input), d_as_given(as_given), d_mixer(job.routines)
    {
    }

    void tune(oscillator to) override { d_mixer.tune(to); }
    bool only_copies() const override { return d_as_given && d_mixer.idle(); }

    void run(workspace& space) override
    {
        // Where the line has borrowed the caller's array, its own history is stale. A
        // call never ends so, and that history is still there to be copied.
        const bool borrows = space.heads[0] != space.lines[0].head();
        const size_t stale =
            std::exchange(d_borrowed, borrows) ? space.lines[0].history() : 0;
        if (borrows)
            return;
        const auto [first, count, out] = space.fresh(0);
        const size_t floats = count * space.lanes;
        const samples_in in = space.input;
        if (!d_widens && !d_mixer.idle())
            return d_mixer.apply(in, out, first, count);
        if (in.type == sample_type::float32 && !d_widens)
            std::memcpy(out - stale,
                        static_cast<const float*>(in.data) - stale,
                        (stale + floats) * sizeof(float));
        else
            space.routines.convert(
                in, zero_of(in.type), d_widens, out, floats >> d_widens);
        if (!d_mixer.idle())
            d_mixer.apply(out, out, first, count);
    }

private:
    const bool d_widens, d_as_given;
    bool d_borrowed = false;
    mixer d_mixer;
};

} // namespace

offers offer_input(const problem& job)
{
    if (job.node != 1)
        return {};
    const bool at_rest = job.as<tuning_stage>()->at_rest;
    offer made{ at_rest ? "as given" : "times an oscillator",
                { job.vectors(at_rest ? costs::copy : costs::mix) } };
    made.skips = false;
    made.build = [&job](layout& to) {
        const program& whole = job.whole;
        const bool floats = whole.input_type == sample_type::float32 && !whole.real_input;
        to.add(std::make_unique<input>(job, floats && whole.input_step == 1));
        return to.add_line(job.rate);
    };
    return { made };
}

} // namespace gr::polyfir::kernel
