// SPDX-License-Identifier: GPL-3.0-or-later
// Every instruction set against the plain reference, at awkward lengths and alignments.
#pragma once

#include "kernel/graph/graph.h"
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

//! \p stream(routines, whole) must give \p wanted, in the same bits however it is cut.
template <class Stream>
void check_every_target(const reference::signal& wanted, size_t lanes, Stream stream)
{
    for (const simd::routines* routines : simd::available()) {
        const std::string target = routines->name;
        CAPTURE(target);
        const std::vector<float> out = stream(*routines, false);
        const auto found = reference::from_floats(out, lanes);
        REQUIRE(found.size() == wanted.size());
        size_t wrong = 0;
        for (size_t n = 0; n < found.size(); ++n)
            wrong += !(std::norm(found[n] - wanted[n]) < 1e-10);
        CHECK(wrong == 0);
        CHECK(bool(out == stream(*routines, true)));
    }
}

inline void check_program(const program& source, size_t lanes, size_t decimation)
{
    CAPTURE(lanes);
    CAPTURE(decimation);
    const auto in = noise(samples * lanes);
    const auto outputs = [&](size_t count) {
        return ratio{ 1, int64_t(decimation) }.of(source.rate_change.of(count)) *
               source.outputs.size() * lanes;
    };
    const auto wanted =
        reference::run(source, reference::from_floats(in, lanes), decimation);
    check_every_target(wanted, lanes, [&](const simd::routines& routines, bool whole) {
        graph running(source, lanes, decimation, routines);
        return feed(
            in, lanes, whole, outputs, [&](auto... call) { running.process(call...); });
    });
}

//! Their sum of squares is about \p gain squared, over 3.
inline std::vector<double> random_taps(size_t length, double gain = 1)
{
    std::vector<double> taps;
    for (const float value : noise(length, length))
        taps.push_back(float(gain * value / std::sqrt(length)));
    return taps;
}
