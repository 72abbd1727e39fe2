// SPDX-License-Identifier: GPL-3.0-or-later
// The plain description that every fixed filter lowers to: a list of stages.
// Node 0 is the input and stage i writes node i + 1. See docs/design-files.md.
#pragma once

#include "kernel/rate_clock.h"
#include "kernel/sample_type.h"

#include <algorithm>
#include <complex>
#include <functional>
#include <variant>
#include <vector>

namespace gr::polyfir::kernel {

constexpr int64_t max_order = 1'000'000;
constexpr int64_t max_ratio = 1'000'000;
constexpr int max_degree = 5;
constexpr int64_t max_decimation = 4096; //!< And interpolation.

//! Short of the last tap.
template <class Tap>
size_t leading_zeros(const std::vector<Tap>& taps)
{
    const auto is_used = [](Tap tap) { return tap != 0.0; };
    return std::find_if(taps.begin(), taps.end() - 1, is_used) - taps.begin();
}

//! The sum over k of taps[k] * source[n - delay - k * stride].
struct fir_term {
    int64_t source = 0;
    int64_t delay = 0;
    int64_t stride = 1;
    std::vector<double> taps;

    int64_t reach() const { return delay + stride * (int64_t(taps.size()) - 1); }
    //! How many taps are not zero.
    size_t used() const
    {
        return taps.size() - std::count(taps.begin(), taps.end(), 0.0);
    }
};

struct fir_stage {
    std::vector<fir_term> terms;
};

//! A piecewise-polynomial response in z^stride, mirrored with \p sign about order / 2.
//! At joints[j] it gains the polynomial with coefficients jumps[j].
struct recursive_stage {
    int64_t source = 0;
    int64_t delay = 0;
    int64_t stride = 1;
    int64_t order = 0;
    int64_t sign = 1;
    int64_t refresh = 0; //!< Samples between recomputations of the accumulators.
    std::vector<int64_t> joints;
    std::vector<std::vector<double>> jumps;

    //! Calls visit(age, level, value) with each accumulator's response to an impulse.
    //! That of level 0 is the stage's own.
    void for_each_response(std::function<void(int64_t, size_t, double)> visit) const;
};

//! The source times cos(a), or exp(ja) if \p rotate; a = 2 pi (frequency * n + phase).
struct mix_stage {
    int64_t source = 0;
    double frequency = 0;
    double phase = 0;
    bool rotate = false;
};

//! The source times an oscillator that is set while it runs. No file holds this. As the
//! first stage, it also makes floats of the caller's samples.
struct tuning_stage {
    int64_t source = 0;
    bool at_rest = true; //!< Whether it will probably stay at 0 Hz.
};

//! The mean of two samples \p stride apart, \p count times: ((1 + z^-stride) / 2)^count.
struct running_sums_stage {
    //! Beyond this, the binomial taps are no longer exact in float32.
    static constexpr int64_t max_count = 24;
    int64_t source = 0;
    int64_t stride = 1;
    int64_t count = 1;

    fir_term as_term() const;
};

//! source[n] - source[n - 1], with each rounding error added to a later output, so that
//! the zero at DC stays exact.
struct difference_stage {
    int64_t source = 0;
};

//! y[m] = the sum over k of taps[m * down - k * up] * source[k]: up, filter, down.
struct resample_stage {
    int64_t source = 0;
    int64_t up = 1;
    int64_t down = 1;
    std::vector<double> taps;
    std::vector<double> imaginary_taps{}; //!< As many, or none. No file holds these.

    //! Whether it only keeps every down-th sample.
    bool picks() const
    {
        return up == 1 && down > 1 && taps == std::vector{ 1.0 } &&
               imaginary_taps.empty();
    }
};

//! y[m] = the sum over k of h(t(m) - k) * source[k], where h(i / phases) = taps[i], with
//! straight lines between. The times t(m) are those that give the program its ratio.
struct farrow_stage {
    int64_t source = 0;
    int64_t phases = 1; //!< A power of two.
    std::vector<double> taps;

    // No file holds these two, which make it GNU Radio's polyphase resampler.
    std::vector<double> imaginary_taps{};
    //! Whether the clock is one of rate_clock::aim(), in steps of 2^-32 of a phase. No
    //! position is then rounded, and the last tap holds its value for a phase.
    bool stepped = false;
};

using stage = std::variant<fir_stage,
                           recursive_stage,
                           mix_stage,
                           tuning_stage,
                           running_sums_stage,
                           difference_stage,
                           resample_stage,
                           farrow_stage>;

//! What a stage reads of one node.
struct reading {
    int64_t source;
    double reach; //!< In samples of that node.
    //! Where only every n-th output is wanted, so is only every gcd(n, grid)-th sample.
    int64_t grid;
    bool weighs = true; //!< Whether any of its taps is not zero.
};
std::vector<reading> readings(const stage& any);

//! A node's rate, over the input's or, after a farrow stage, over the output's.
struct node_rate {
    ratio factor;
    bool of_output = false;

    bool operator==(const node_rate& other) const
    {
        return factor == other.factor && of_output == other.of_output;
    }
};

//! What its outputs must keep, beyond the first promise. Each rules out some methods.
enum class guarantee {
    repeatable, //!< No bit depends on how the stream is cut into calls.
    //! An output's error is in proportion to the inputs under its own taps, so that what
    //! is quiet stays quiet beside what is loud.
    local,
    none,
};

struct program {
    std::vector<stage> stages;
    std::vector<int64_t> outputs; //!< Nodes whose samples are interleaved.

    ratio rate_change{}; //!< From the input to the outputs.
    //! Node 0 has one sample for this many inputs: see after_first_stage().
    int64_t input_step = 1;
    //! If not 0, the most inputs that are worth room in the delay lines at once.
    int64_t longest_call = 0;
    //! Whether the caller's samples are real, though those of node 0 are complex.
    bool real_input = false;
    sample_type input_type = sample_type::float32;
    guarantee keeps = guarantee::repeatable;
    //! Zeros may be stuffed up to so many times the input's rate, whatever the output's.
    int64_t stuffing = 1;
    int64_t longest = max_order; //!< The limit on its order, and on any stage's.

    //! Throws std::invalid_argument unless the program is safe to run.
    void validate() const;

    //! How many past input samples its stages reach, with or without terms of zeros.
    int64_t reach(bool with_zeros) const;
    int64_t order() const { return reach(true); }
    //! How many of those an output depends on.
    int64_t memory() const { return reach(false); }

    bool has_complex_taps() const;

    std::vector<node_rate> rates() const;
    //! Samples at \p rate for each input.
    double per_input(const node_rate& rate) const
    {
        return rate.factor.value() * (rate.of_output ? rate_change.value() : 1);
    }

    //! How many terms, stages and outputs read \p node.
    size_t readers(int64_t node) const;

    //! Appends a stage and returns its node.
    int64_t add(stage next);
};

//! \p base with \p first between the input and all that read it.
program behind(stage first, const program& base);

//! The response, later by \p samples.
program delayed(const program& base, int64_t samples);

//! With \p last after its one output.
template <class Stage>
program followed_by(program base, Stage last)
{
    last.source = base.outputs[0];
    base.outputs[0] = base.add(last);
    return base;
}

//! What follows a first stage that decimates, for when that is run elsewhere.
program after_first_stage(const program& base);

//! Two outputs: the input delayed by \p latency, then the response.
program paired_with_delay(const program& base, int64_t latency);

} // namespace gr::polyfir::kernel
