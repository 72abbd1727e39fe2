// SPDX-License-Identifier: GPL-3.0-or-later
// A method is one way to compute a stage. Its file has one function, which is told a
// problem and makes offers, or none if the method does not apply. planner/ chooses.
#pragma once

#include "costs.h"
#include "kernel/description/own_taps.h"
#include "kernel/graph/layout.h"
#include "kernel/require.h"

#include <optional>

namespace gr::polyfir::kernel {

struct problem;

//! y[m] = the sum over k of taps[m down - k up] x[k - delay]. Up and down share no
//! factor, and zeros at the ends of the taps are left off. A *period* is `up` outputs,
//! and the `down` inputs that pass meanwhile.
struct dense_filter {
    //! Every \p step-th output of \p stage.
    dense_filter(const resample_stage& stage, size_t step);

    int64_t source;
    size_t up, down, delay;
    complex_taps taps;
    bool is_complex;

    //! 0 beyond either end.
    std::complex<double> tap(size_t index) const
    {
        return index < taps.size() ? taps[index] : 0;
    }
    //! The most inputs that an output depends on.
    size_t window() const { return round_up(taps.size(), up) / up; }
    std::string sizes() const;
};

//! Computes a dense_filter on plain arrays. So it can be part of another method, or take
//! turns with others from call to call.
class convolver : public operation
{
public:
    //! How many samples it reads before the newest that its first output depends on.
    virtual size_t history() const = 0;
    //! Writes \p count outputs, from output \p first of the stream on. \p in is the first
    //! input of that output's period.
    virtual void convolve(const float* in, uint64_t first, size_t count, float* out) = 0;

    //! Puts it between two lines, and returns the second.
    static uint32_t
    attach(std::unique_ptr<convolver> made, const problem& job, layout& to);
    void run(workspace& space) final;

private:
    size_t d_up, d_down, d_delay;
    uint32_t d_in, d_out;
};

//! In the unit of costs.h.
struct cost_model {
    double per_output;
    double per_call = 0;
    size_t quantum = 1; //!< In outputs. Fewer cost as much.

    double operator()(size_t outputs) const
    {
        return per_call + per_output * round_up(outputs, quantum);
    }
};

//! What a method would do about a problem. Nothing is built unless it is chosen.
struct offer {
    std::string sizes; //!< For explain().
    cost_model cost;
    //! Adds its operations, which tell how much past they need, and returns their line.
    std::function<uint32_t(layout&)> build{};
    std::function<std::unique_ptr<convolver>()> make{}; //!< Or, in place of that.

    bool skips = true;  //!< Whether it makes only every problem::step-th output.
    bool exact = false; //!< Whether it writes just what is new, as each convolver does.
    size_t stages = 1;  //!< That it computes: this one, and those just before it.
    bool tunes = false; //!< Whether it takes problem::then.
    bool repeatable = true; //!< Whether chunking changes no bit.
    //! An output's error from inputs that are not under its taps, over the largest of
    //! them times the sum of the taps' sizes.
    double leakage = 0;

    // The planner sets these.
    const char* method = nullptr;
    const problem* job = nullptr;
    double price = 0; //!< For each input of the program, in calls of the usual length.

    uint32_t place(layout& to) const
    {
        return make ? convolver::attach(make(), *job, to) : build(to);
    }
    size_t step() const;
};
using offers = std::vector<offer>;

//! One stage to compute, and all that bears on how. It outlasts its offers.
struct problem {
    const simd::routines& routines;
    size_t lanes;
    const program& whole;                //!< Its first stage is a tuning stage.
    const std::vector<size_t>& steps;    //!< Of its nodes, so far as they are known.
    std::function<offer(problem)> solve; //!< The planner, for a method's own parts.

    int64_t node; //!< That the stage writes, or 0 for such a part.
    stage what;
    node_rate rate;
    size_t step; //!< Only every step-th output is wanted.
    bool exact;  //!< Whether it writes the caller's array, which has no room to spare.
    guarantee keeps;
    bool on_arrays = false;               //!< Whether only a convolver will do.
    const tuning_stage* then = nullptr;   //!< If not null, it must also tune its output.
    std::optional<dense_filter> filter{}; //!< Of a resample stage.

    template <class Stage>
    const Stage* as() const
    {
        return std::get_if<Stage>(&what);
    }
    //! The stage so many before this one, if it is a Stage that only the next one reads.
    template <class Stage>
    const Stage* earlier(int64_t back = 1) const
    {
        const int64_t at = node - back;
        const bool chained = at > 0 && readings(whole.stages[at])[0].source == at &&
                             whole.readers(at) == 1;
        return chained ? std::get_if<Stage>(&whole.stages[at - 1]) : nullptr;
    }
    //! A part of this problem, to solve().
    problem part(stage other, node_rate its_rate, size_t its_step = 1) const
    {
        return { routines,         lanes,    whole,    steps, solve, 0,
                 std::move(other), its_rate, its_step, false, keeps };
    }
    //! Vectors in so many samples.
    double vectors(double samples = 1) const { return samples * lanes / routines.width; }
};

//! An offer to make a Convolver from the problem and \p arguments.
template <class Convolver, class... Arguments>
offer offer_of(const problem& job, cost_model cost, Arguments... arguments)
{
    offer made{ job.filter->sizes(), cost };
    made.make = [=, &job] { return std::make_unique<Convolver>(job, arguments...); };
    made.exact = true;
    return made;
}

//! The direct form of any terms, for methods that end in a sum of their parts.
uint32_t
add_direct_sums(const problem& job, const fir_stage& fir, size_t step, layout& to);

} // namespace gr::polyfir::kernel
