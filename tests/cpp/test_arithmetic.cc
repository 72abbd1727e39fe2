// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of filters and delays.
#include "checks.h"
#include "kernel/delay/delay_stream.h"
#include "kernel/description/description.h"
#include "kernel/filter/fixed_point.h"
#include <array>
#include <cfenv>
#include <random>

namespace {

program random_program(std::mt19937& random)
{
    program result;
    for (size_t stages = 1 + random() % 3; result.stages.size() < stages;) {
        fir_stage fir;
        for (size_t terms = 1 + random() % 2; fir.terms.size() < terms;) {
            const size_t length = 1 + random() % (random() % 8 ? 40 : 900);
            const auto values = noise(length, random());
            const int mirror = int(random() % 3) - 1;
            fir_term term{ int64_t(fir.terms.empty() ? result.stages.size() : 0),
                           int64_t(random() % 70),
                           int64_t(1 + random() % (length < 40 ? 9 : 2)),
                           {} };
            for (size_t k = 0; k < length; ++k)
                term.taps.push_back(float((values[k] + mirror * values[length - 1 - k]) /
                                          (2 * std::sqrt(length))));
            fir.terms.push_back(term);
        }
        result.outputs = { result.add(fir) };
    }
    return result;
}

} // namespace

TEST_CASE("instruction sets")
{
    std::string names;
    for (const simd::routines* routines : simd::available())
        names += std::string(" ") + routines->name;
    MESSAGE("testing" << names);
#ifdef __aarch64__
    CHECK(names == " NEON");
#else
    CHECK(!names.empty());
#endif
}

TEST_CASE("saved filters")
{
    for (const auto& name : fixture_names()) {
        CAPTURE(name);
        const auto design = parse_description(fixture(name));
        if (!design.filter)
            continue;
        for (size_t lanes = 1 + design.filter->has_complex_taps(); lanes <= 2; ++lanes) {
            check_program(*design.filter, lanes, 1);
            if (design.filter->outputs.size() == 1)
                check_program(
                    *design.filter, lanes, design.factor() ? design.factor() : 2 + lanes);
            if (design.interpolator)
                check_program(*design.interpolator, lanes, 1);
        }
    }
}

TEST_CASE("long taps behind a delay, in one transform of each kind of size")
{
    size_t trial = 0;
    for (const auto& [taps, delay] : { std::pair{ 110, 144 },
                                       { 129, 256 },
                                       { 160, 352 },
                                       { 161, 300 },
                                       { 260, 480 },
                                       { 300, 4000 },
                                       { 1000, 2100 } })
        for (const int64_t stride : { 1, 2 }) {
            program source;
            source.outputs = { source.add(
                fir_stage{ { { 0, delay * stride, stride, random_taps(taps) } } }) };
            check_program(source, 1 + trial++ % 3 % 2, 1);
            check_program(source, 2, 3);
        }
}

TEST_CASE("sums and differences, of phases and of nodes")
{
    program source;
    fir_stage all{
        { { 0, 1, 5, random_taps(9) } }
    }; // This reads a phase that is also paired.
    for (const auto& [a, b] : { std::pair{ 0, 3 }, { 2, 1 }, { 3, 4 }, { 7, 0 } }) {
        const int64_t other =
            a == 7 ? source.add(fir_stage{ { { 0, 0, 1, random_taps(4) } } }) : 0;
        for (const double sign : { 1, -1 }) {
            const int64_t node = source.add(
                fir_stage{ { { 0, a, 1, { 1 } }, { other, b, 1, { sign } } } });
            all.terms.push_back({ node, 0, 5, random_taps(10 + node, 0.2) });
        }
    }
    source.outputs = { source.add(all) };
    for (const size_t decimation : { 1, 5, 10 })
        check_program(source, 1 + decimation % 2, decimation);
    check_program(source, 1, 5);
}

TEST_CASE("sums and differences of all the phases that mirror each other")
{
    for (const int64_t factor : { 3, 7, 8, 9, 16, 19 })
        for (const int64_t mirror : { factor - 1, factor - 2 }) {
            CAPTURE(factor);
            CAPTURE(mirror);
            program source;
            fir_stage all;
            for (int64_t phase = 0; phase < factor; ++phase) {
                const int64_t other = mirror - phase;
                if (other == phase || other < 0)
                    all.terms.push_back({ 0, phase, factor, random_taps(3, 0.2) });
                for (double sign = 1; phase < other && sign >= -1; sign -= 2) {
                    const int64_t node = source.add(fir_stage{
                        { { 0, phase, 1, { 1 } }, { 0, other, 1, { sign } } } });
                    all.terms.push_back({ node, 0, factor, random_taps(2 + node, 0.1) });
                }
            }
            source.outputs = { source.add(all) };
            for (const size_t lanes : { 1, 2 })
                check_program(source, lanes, factor);
        }
}

TEST_CASE("random programs")
{
    std::mt19937 random(1);
    for (size_t trial = 0; trial < 40; ++trial) {
        CAPTURE(trial);
        check_program(
            random_program(random), 1 + trial % 2, trial < 16 ? 1 : trial / 2 - 6);
    }
}

TEST_CASE("delays, steady and gliding")
{
    for (const std::string name : { "variable_delay", "analytic_delay" })
        for (size_t lanes : { 1, 2 })
            for (double slope : { 0.0, 0x1p-10, 0.75 }) {
                CAPTURE(name);
                CAPTURE(lanes);
                CAPTURE(slope);
                const auto design = parse_description(fixture(name));
                const bool analytic = design.farrow->analytic;
                const size_t out_lanes = analytic ? 2 : lanes;
                const auto in = noise(samples * lanes);
                std::vector<double> delays;
                for (size_t n = 0; n < samples; ++n)
                    delays.push_back(3.375 + slope * n);
                auto wanted = reference::run(
                    *design.farrow, reference::from_floats(in, lanes), delays);
                for (auto& value : wanted)
                    value *= out_lanes / lanes;
                check_every_target(
                    wanted, out_lanes, [&](const simd::routines& routines, bool whole) {
                        delay_stream running(
                            design, { lanes, analytic, delays[0], 1e4, {} }, routines);
                        running.post(delay_command::drift(slope));
                        return feed(
                            in,
                            lanes,
                            whole,
                            [&](size_t count) { return count * out_lanes; },
                            [&](const float* x, size_t count, float* y) {
                                running.process(x, nullptr, count, y, nullptr);
                            });
                    });
            }
}

TEST_CASE("fixed point")
{
    auto taps = *parse_description(fixture("quantized")).fixed_point;
    SUBCASE("as saved") {}
    SUBCASE("with jumps too long for one float64 product")
    {
        taps.delays.insert(taps.delays.end(), 300, 0);
        taps.jumps.resize(taps.delays.size(), std::vector<int64_t>(taps.jumps[0].size()));
        taps.jumps.back()[0] = INT64_MAX;
        taps.jumps.end()[-2][0] = -INT64_MAX;
    }
    for (size_t lanes : { 1, 2 }) {
        std::vector<int16_t> in;
        for (float value : noise(samples * lanes))
            in.push_back(in.size() / 1000 % 2 ? 32767 * value : INT16_MIN);
        const auto wanted = reference::run(taps, in, lanes);
        for (const simd::routines* routines : simd::available()) {
            fixed_point running(taps, lanes, *routines);
            const auto out = feed<int16_t>(
                in,
                lanes,
                false,
                [&](size_t count) { return count * lanes; },
                [&](auto... call) { running.process(call...); });
            CHECK(bool(out == wanted));
        }
    }
}

TEST_CASE("denormal input is treated as silence, and the caller's mode is kept")
{
    const auto running = plan(*parse_description(fixture("spline")).filter, 1);
    std::vector<float> in(1000, 1e-39f), out(in.size(), 1);
    running->process(in.data(), in.size(), out.data());
    CHECK(bool(out == std::vector<float>(in.size(), 0)));
    volatile float tiny = in[0];
    CHECK(tiny * 2 > 0);
}

TEST_CASE("the caller's rounding changes no bit, and is kept with its flags")
{
    const auto running = plan(*parse_description(fixture("spline")).filter, 1);
    const auto in = noise(1000, 1);
    std::vector<float> wanted(in.size()), out(in.size());
    running->process(in.data(), in.size(), wanted.data());
    running->start_at(0);
    std::fesetround(FE_UPWARD);
    std::feclearexcept(FE_ALL_EXCEPT);
    running->process(in.data(), in.size(), out.data());
    const int raised = std::fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    volatile float one = 1, tiny = 1e-20f, sum = one + tiny;
    std::fesetround(FE_TONEAREST);
    CHECK(bool(out == wanted));
    CHECK(raised == 0);
    CHECK(sum > 1);
}

TEST_CASE("a frequency keeps 63 bits of a cycle, where a double has 53")
{
    for (int64_t rate : { 3, 48000, 2400000, 61440001 })
        for (int64_t frequency : { int64_t{ 1 }, rate / 3, -rate / 7 }) {
            const wide exact = floor_div(wide(frequency) * (wide{ 1 } << 64), rate);
            const uint64_t found = fixed_cycles(double_double(frequency) / rate);
            CHECK(std::abs(int64_t(found - uint64_t(int64_t(exact)))) <= 2);
        }
}
