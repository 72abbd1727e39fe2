// SPDX-License-Identifier: GPL-3.0-or-later
// Every instruction set against the plain reference, at awkward lengths and alignments.
#pragma once

#include "kernel/description/own_taps.h"
#include "kernel/planner/planner.h"
#include "reference.h"
#include "support.h"

using namespace gr::polyfir::kernel;

constexpr size_t samples = 9001;

//! Feeds \p in in pieces, or whole. Each piece, and its output, is misaligned and ends
//! where its allocation does, so that AddressSanitizer sees any overreach.
template <class Out = float, class T, class Outputs, class Process>
std::vector<Out>
feed(const std::vector<T>& in, size_t lanes, bool whole, Outputs outputs, Process process)
{
    constexpr size_t lengths[] = { 1, 2, 15, 31, 33, 64, 257, 0, 1023, 7, 4099 };
    std::vector<Out> all;
    for (size_t done = 0, turn = 0; done < in.size() / lanes; ++turn) {
        const size_t rest = in.size() / lanes - done;
        const size_t count =
            whole ? rest : std::min(rest, lengths[turn % std::size(lengths)]);
        const size_t skew = turn % 16;
        std::vector<T> piece(skew + count * lanes);
        std::vector<Out> out(skew + outputs(done + count) - outputs(done));
        std::copy_n(in.begin() + done * lanes, count * lanes, piece.begin() + skew);
        process(piece.data() + skew, count, out.data() + skew);
        all.insert(all.end(), out.begin() + skew, out.end());
        done += count;
    }
    return all;
}

//! The same, through a graph that has been planned for \p source.
template <class T>
std::vector<float> feed(graph& running,
                        const program& source,
                        const std::vector<T>& in,
                        size_t lanes,
                        bool whole)
{
    const size_t item = source.outputs.size() * lanes;
    return feed(
        in,
        lanes,
        whole,
        [&](size_t count) { return source.rate_change.of(count) * item; },
        [&](auto... call) { running.process(call...); });
}

//! How many samples are further than \p limit from those wanted.
inline size_t count_wrong(const std::vector<float>& out,
                          const reference::signal& wanted,
                          size_t lanes,
                          double limit = 1e-5)
{
    const auto found = reference::from_floats(out, lanes);
    REQUIRE(found.size() == wanted.size());
    size_t wrong = 0;
    for (size_t n = 0; n < found.size(); ++n)
        wrong += !(std::norm(found[n] - wanted[n]) < limit * limit);
    return wrong;
}

//! \p stream(routines, whole) must give \p wanted, in the same bits however it is cut.
template <class Stream>
void check_every_target(const reference::signal& wanted, size_t lanes, Stream stream)
{
    for (const simd::routines* routines : simd::available()) {
        const std::string target = routines->name;
        CAPTURE(target);
        const std::vector<float> out = stream(*routines, false);
        CHECK(count_wrong(out, wanted, lanes) == 0);
        CHECK(bool(out == stream(*routines, true)));
    }
}

inline void check_program(const program& source, size_t lanes, size_t decimation)
{
    CAPTURE(lanes);
    CAPTURE(decimation);
    const auto in = noise(samples * lanes);
    const auto wanted =
        reference::run(source, reference::from_floats(in, lanes), decimation);
    program picked = source;
    if (decimation > 1) {
        picked = followed_by(source, resample_stage{ 0, 1, int64_t(decimation), { 1 } });
        picked.rate_change = source.rate_change * ratio{ 1, int64_t(decimation) };
    }
    check_every_target(wanted, lanes, [&](const simd::routines& routines, bool whole) {
        return feed(*plan(picked, lanes, routines), picked, in, lanes, whole);
    });
}

inline program chain_of(const std::vector<resample_stage>& stages)
{
    program result;
    for (const resample_stage& each : stages) {
        result.outputs = { result.add(each) };
        result.rate_change = result.rate_change * ratio{ each.up, each.down };
    }
    return result;
}

//! With an oscillator before it, or after it.
inline program tuned_first(const program& base)
{
    return behind(tuning_stage{ 0, false }, base);
}
inline program tuned_last(const program& base)
{
    return followed_by(base, tuning_stage{ 0, false });
}

//! Their sum of squares is about \p gain squared, over 3.
inline std::vector<double> random_taps(size_t length, double gain = 1)
{
    std::vector<double> taps;
    for (const float value : noise(length, length))
        taps.push_back(float(gain * value / std::sqrt(length)));
    return taps;
}
