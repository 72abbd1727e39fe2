// SPDX-License-Identifier: GPL-3.0-or-later
// Every instruction set against the plain reference, at awkward lengths and alignments.
#include "kernel/delay/delay_stream.h"
#include "kernel/description/own_taps.h"
#include "kernel/filter/fixed_point.h"
#include "kernel/graph/graph.h"
#include "kernel/rate/analysis_bank.h"
#include "kernel/rate/converter_stream.h"
#include "reference.h"
#include "support.h"
#include <array>
#include <random>

using namespace gr::polyfir::kernel;

namespace {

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

void check_program(const program& source, size_t lanes, size_t decimation)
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
std::vector<double> random_taps(size_t length, double gain = 1)
{
    std::vector<double> taps;
    for (const float value : noise(length, length))
        taps.push_back(float(gain * value / std::sqrt(length)));
    return taps;
}

program chain_of(const std::vector<resample_stage>& stages)
{
    program result;
    for (const resample_stage& each : stages) {
        result.outputs = { result.add(each) };
        result.rate_change = result.rate_change * ratio{ each.up, each.down };
    }
    return result;
}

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
            check_program(
                *design.filter, lanes, design.factor() ? design.factor() : 2 + lanes);
            if (design.interpolator)
                check_program(*design.interpolator, lanes, 1);
        }
    }
}

TEST_CASE("a user's own taps, by sums, factors and transforms")
{
    struct job {
        size_t taps;
        ratio change;
    };
    const job jobs[] = { { 1, { 1, 1 } },     { 7, { 1, 1 } },    { 30, { 1, 1 } },
                         { 300, { 1, 1 } },   { 2500, { 1, 1 } }, { 90, { 1, 3 } },
                         { 1200, { 1, 20 } }, { 400, { 8, 1 } },  { 200, { 3, 5 } } };
    for (const auto& [count, change] : jobs)
        for (size_t kind = 0; kind < 4; ++kind) {
            const bool is_complex = kind == 3, smooth = kind == 2;
            const size_t lanes = kind ? 2 : 1;
            const auto values = noise(2 * count);
            const float scale = float(change.up) / count;
            complex_taps taps;
            for (size_t k = 0; k < count; ++k)
                taps.emplace_back(
                    scale * (smooth ? std::sin(3.0f * (k + 1) / count) : values[k]),
                    scale * is_complex * values[count + k]);
            const auto in = noise((count > 1000 ? samples / 2 : samples) * lanes);
            const auto x = reference::from_floats(in, lanes);
            reference::signal wanted(change.of(x.size()));
            for (size_t m = 0; m < wanted.size(); ++m)
                for (size_t at = m * change.down, k = at % change.up;
                     k < count && k <= at;
                     k += change.up)
                    wanted[m] += std::complex<double>(taps[k]) * x[(at - k) / change.up];
            for (const simd::routines* routines : simd::available()) {
                graph running(convolution_of(taps, change), lanes, 1, *routines);
                const auto found = reference::from_floats(
                    feed(
                        in,
                        lanes,
                        false,
                        [&, change = change](size_t n) { return change.of(n) * lanes; },
                        [&](auto... call) { running.process(call...); }),
                    lanes);
                size_t wrong = 0;
                for (size_t n = 0; n < wanted.size(); ++n)
                    wrong += !(std::norm(found[n] - wanted[n]) < 1e-10);
                CHECK_MESSAGE(wrong == 0, routines->name, " ", taps.size(), " ", kind);
            }
        }
}

TEST_CASE("a filter between two oscillators")
{
    constexpr double cycles = 0.155;
    const auto in = noise(2 * samples);
    for (const std::string name : { "spline", "multirate" }) {
        CAPTURE(name);
        const program filter = *parse_description(fixture(name)).filter;
        const auto low = reference::tuned(reference::from_floats(in, 2), -cycles);
        const auto wanted = reference::tuned(reference::run(filter, low, 1), cycles);
        check_every_target(wanted, 2, [&](const simd::routines& routines, bool whole) {
            graph running(filter, 2, 1, routines);
            running.tune_input(0, { 0, -fixed_cycles(cycles) });
            running.tune_output({ 0, fixed_cycles(cycles) });
            return feed(
                in,
                2,
                whole,
                [](size_t count) { return 2 * count; },
                [&](auto... call) { running.process(call...); });
        });
    }
}

TEST_CASE("banks on integers, with channels asleep")
{
    constexpr size_t channels = 10, count = 3001;
    std::vector<int8_t> stored;
    std::vector<float> floats;
    for (const float value : noise(2 * count)) {
        stored.push_back(int8_t(value * 100));
        floats.push_back(stored.back() / 128.0f);
    }
    for (const std::string name : { "channel_bank", "down_converter" })
        for (const simd::routines* routines : simd::available())
            for (const size_t lanes : { 1, 2 }) {
                const auto design =
                    std::make_shared<description>(parse_description(fixture(name)));
                converter_setup setup{ converter_job::down, lanes, {} };
                for (size_t c = 0; c < channels; ++c)
                    setup.center_freqs.push_back(design->samp_rate * c / 23);
                converter_stream awake(design, setup, *routines);
                setup.type = sample_type::int8;
                setup.may_sleep = true;
                converter_stream bank(design, setup, *routines);
                const std::vector<int8_t> in(stored.begin(),
                                             stored.begin() + count * lanes);
                size_t wrong = 0;
                for (size_t turn = 0; turn < 3; ++turn) {
                    for (size_t c = 0; c < channels; ++c)
                        bank.set_enabled(c, c % 3 == turn);
                    bank.collect();
                    const size_t pitch = 2 * bank.live().outputs_for(count);
                    std::vector<float> found(channels * pitch), wanted(found);
                    bank.process(in.data(), count, found.data(), pitch);
                    awake.process(floats.data(), count, wanted.data(), pitch);
                    for (size_t i = 0; i < found.size(); ++i)
                        wrong += !(std::abs(found[i] -
                                            wanted[i] * bank.enabled(i / pitch)) < 1e-6);
                }
                CHECK_MESSAGE(wrong == 0, routines->name, " ", name, " ", lanes);
            }
}

TEST_CASE("saved converters, tuned down and up")
{
    for (const auto& name : fixture_names()) {
        CAPTURE(name);
        const auto design =
            std::make_shared<description>(parse_description(fixture(name)));
        if (!design->converter)
            continue;
        const program& chain = design->converter->chain;
        check_program(chain, 1, 1);
        check_program(chain, 2, 1);
        constexpr double cycles = 0.3125; // The centre of one of a bank's bins.
        const auto in = noise(2 * samples);
        const auto x = reference::from_floats(in, 2);
        for (const auto job : { converter_job::down, converter_job::up }) {
            const bool up = job == converter_job::up;
            CAPTURE(up);
            const auto wanted =
                up ? reference::tuned(reference::run(chain, x, 1), cycles)
                   : reference::run(chain, reference::tuned(x, -cycles), 1);
            const double centre =
                cycles * design->samp_rate * (up ? chain.rate_change.value() : 1);
            check_every_target(
                wanted, 2, [&](const simd::routines& routines, bool whole) {
                    converter_stream running(design, { job, 2, { centre } }, routines);
                    return feed(
                        in,
                        2,
                        whole,
                        [&](size_t count) { return 2 * chain.rate_change.of(count); },
                        [&](auto... call) { running.process(call...); });
                });
        }
    }
}

TEST_CASE("random changes of rate")
{
    std::mt19937 random(2);
    for (size_t trial = 0; trial < 60; ++trial) {
        CAPTURE(trial);
        const int64_t factor = 2 + random() % (trial % 4 ? 9 : 70), other = factor + 1;
        const ratio change = std::array{ ratio{ 1, factor },
                                         ratio{ std::min<int64_t>(factor, 11), 1 },
                                         ratio{ factor, other } }[trial % 3];
        const size_t length = factor * (1 + random() % 12) + random() % factor;
        const auto values = noise(length, trial);
        resample_stage stage{
            0, change.up, change.down, {}, trial % 3 < 2 && factor < 8 && random() % 2
        };
        for (size_t k = 0; k < length; ++k)
            stage.taps.push_back(
                float((values[k] + values[length - 1 - k]) / (2 * std::sqrt(length))));
        check_program(chain_of({ stage }), 1 + trial % 2, 1);
    }
}

TEST_CASE("fractions that run as a band, alone or joined with a whole factor")
{
    for (const size_t lanes : { 1, 2 }) {
        check_program(chain_of({ { 0, 24, 25, random_taps(24 * 40 + 7) } }), lanes, 1);
        check_program(chain_of({ { 0, 2, 1, random_taps(81) },
                                 { 1, 21, 44, random_taps(21 * 12, 3) } }),
                      lanes,
                      1);
    }
}

TEST_CASE("a band keeps a NaN from the outputs before it, however the stream is cut")
{
    constexpr size_t spoiled = 1003;
    const program source = chain_of({ { 0, 24, 25, random_taps(24 * 40) } });
    auto in = noise(2 * 2000);
    in[2 * spoiled] = NAN;
    for (const simd::routines* routines : simd::available())
        for (const bool whole : { false, true }) {
            graph running(source, 2, 1, *routines);
            const auto out = feed(
                in,
                2,
                whole,
                [&](size_t count) { return 2 * source.rate_change.of(count); },
                [&](auto... call) { running.process(call...); });
            const auto first = std::find_if(
                out.begin(), out.end(), [](float y) { return std::isnan(y); });
            CHECK(size_t(first - out.begin()) == 2 * source.rate_change.of(spoiled));
            CHECK(std::isfinite(out.end()[-2]));
        }
}

TEST_CASE("a tuned first stage of each shape, on floats and on integers")
{
    std::vector<uint8_t> stored;
    std::vector<float> floats;
    for (const float value : noise(samples / 2 * 2)) {
        stored.push_back(uint8_t(128 + 127 * value));
        floats.push_back(stored.back() - zero_of(sample_type::uint8));
    }
    size_t trial = 0;
    for (const int64_t factor : { 5, 12, 17, 25, 32, 39, 48, 49 })
        for (const int64_t segments : { 1, 2, 2, 3, 3, 4, 7 }) {
            const double cycles =
                std::array{ 0.123, 0.25, -0.5, -0.377, 1e-9 }[trial % 5];
            CAPTURE(factor);
            CAPTURE(segments);
            // Symmetric taps that fill their rows are folded; every third trial's are
            // not.
            auto taps = random_taps(factor * segments - (trial % 6 == 0), 0x1p-7);
            if (trial++ % 6 != 3)
                std::copy_n(taps.begin(), taps.size() / 2, taps.rbegin());
            taps.insert(taps.begin(), trial % 4, 0);
            taps.insert(taps.end(), trial % 5 % 2, 0);
            const program source = chain_of({ { 0, 1, factor, taps } });
            const auto wanted = reference::run(
                source, reference::tuned(reference::from_floats(floats, 2), -cycles), 1);
            const auto check = [&](const auto& in, sample_type type) {
                check_every_target(
                    wanted, 2, [&](const simd::routines& routines, bool whole) {
                        graph running(source, 2, 1, routines);
                        REQUIRE(running.read_as(type));
                        running.tune_input(0, { 0, -fixed_cycles(cycles) });
                        return feed(
                            in,
                            2,
                            whole,
                            [&](size_t count) {
                                return 2 * source.rate_change.of(count);
                            },
                            [&](auto... call) { running.process(call...); });
                    });
            };
            check(floats, sample_type::float32);
            check(stored, sample_type::uint8);
        }
}

TEST_CASE("a tuned last stage of each shape")
{
    constexpr double cycles = -0.377;
    const auto in = noise(2 * 600);
    for (const int64_t factor : { 3, 8, 21 })
        for (const int64_t segments : { 1, 2, 4, 7 }) {
            CAPTURE(factor);
            CAPTURE(segments);
            const program source = chain_of(
                { { 0, factor, 1, random_taps(factor * segments - 1, 0x1p-3) } });
            const auto wanted = reference::tuned(
                reference::run(source, reference::from_floats(in, 2), 1), cycles);
            check_every_target(
                wanted, 2, [&](const simd::routines& routines, bool whole) {
                    graph running(source, 2, 1, routines);
                    running.tune_output({ 0, fixed_cycles(cycles) });
                    return feed(
                        in,
                        2,
                        whole,
                        [&](size_t count) { return 2 * factor * count; },
                        [&](auto... call) { running.process(call...); });
                });
        }
}

TEST_CASE("an analysis bank of each size, against the sum that defines a channel")
{
    constexpr size_t channels = 11, count = 6000;
    for (size_t trial = 0; trial < 14; ++trial) {
        CAPTURE(trial);
        const size_t bins = 16 << trial / 2, lanes = 1 + trial % 2;
        const int64_t hop = 24 + 5 * trial, zeros = trial % 3 ? 7 : trial % 2;
        auto taps = random_taps(bins * (1 + trial % 5) / 2 + 3);
        std::fill_n(taps.begin(), zeros, 0);
        const int64_t delay = taps.size() / 2;
        const auto in = noise(count * lanes);
        const auto x = reference::from_floats(in, lanes);
        auto centres = noise(channels, trial);
        centres[0] = 0;
        centres[1] = 1; // Nyquist.
        const size_t hops = ratio{ 1, hop }.of(count);
        reference::signal wanted(hops * channels);
        for (size_t c = 0; c < channels; ++c) {
            const double bin = std::floor(centres[c] / 2 * bins + 0.5) / bins;
            reference::signal around_bin;
            for (int64_t i = 0; i < int64_t(taps.size()); ++i)
                around_bin.push_back(taps[i] *
                                     std::polar(1.0, 2 * pi * bin * (i - delay)));
            for (int64_t j = 0, n = 0; j < int64_t(hops); ++j, n += hop) {
                auto& sum = wanted[j * channels + c];
                for (int64_t i = 0; i <= n && i < int64_t(taps.size()); ++i)
                    sum += around_bin[i] * x[n - i];
                sum *= std::polar(1.0, -pi * centres[c] * (n - delay));
            }
        }
        check_every_target(wanted, 2, [&](const simd::routines& routines, bool whole) {
            constexpr size_t group = analysis_bank::group_size;
            analysis_bank bank({ 0, 1, hop, taps }, bins, lanes, channels, routines);
            for (size_t c = 0; c < channels; ++c)
                bank.tune(c, { 0, -fixed_cycles(centres[c] / 2.0) });
            return feed(
                in,
                lanes,
                whole,
                [&](size_t done) { return 2 * channels * bank.hops_by(done); },
                [&](const float* from, size_t part, float* out) {
                    for (size_t j = 0, made = bank.process(from, part); j < made; ++j)
                        for (size_t c = 0; c < channels; ++c, out += 2)
                            std::copy_n(bank.samples(c / group) +
                                            2 * (j * group + c % group),
                                        2,
                                        out);
                });
        });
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
    graph running(*parse_description(fixture("spline")).filter, 1);
    std::vector<float> in(1000, 1e-39f), out(in.size(), 1);
    running.process(in.data(), in.size(), out.data());
    CHECK(bool(out == std::vector<float>(in.size(), 0)));
    volatile float tiny = in[0];
    CHECK(tiny * 2 > 0);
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
