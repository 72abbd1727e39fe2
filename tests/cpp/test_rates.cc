// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of tuning and of changing the rate.
#include "checks.h"
#include "kernel/methods/filter_bank.h"
#include "kernel/rate/converter_stream.h"
#include <array>
#include <random>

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
            const auto running = plan(tuned_first(tuned_last(filter)), 2, routines);
            running->tune_input(0, { 0, -fixed_cycles(cycles) });
            running->tune_output({ 0, fixed_cycles(cycles) });
            return feed(*running, filter, in, 2, whole);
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
        resample_stage stage{ 0, change.up, change.down, {} };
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
            const auto out = feed(*plan(source, 2, *routines), source, in, 2, whole);
            const auto first = std::find_if(
                out.begin(), out.end(), [](float y) { return std::isnan(y); });
            CHECK(size_t(first - out.begin()) == 2 * source.rate_change.of(spoiled));
            CHECK(std::isfinite(out.end()[-2]));
        }
}

TEST_CASE("a tuned first stage of each shape, on floats and on integers")
{
    std::vector<uint8_t> stored;
    std::vector<int8_t> bytes;
    for (const float value : noise(samples / 2 * 2)) {
        stored.push_back(uint8_t(128 + 127 * value));
        bytes.push_back(int8_t(127 * value));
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
            const auto check = [&](const auto& in, sample_type type) {
                std::vector<float> floats;
                for (const auto value : in)
                    floats.push_back(value - zero_of(type));
                const auto wanted = reference::run(
                    source,
                    reference::tuned(reference::from_floats(floats, 2), -cycles),
                    1);
                check_every_target(
                    wanted, 2, [&](const simd::routines& routines, bool whole) {
                        program tuned = tuned_first(source);
                        tuned.input_type = type;
                        const auto running = plan(tuned, 2, routines);
                        running->tune_input(0, { 0, -fixed_cycles(cycles) });
                        return feed(*running, source, in, 2, whole);
                    });
            };
            check(std::vector<float>(bytes.begin(), bytes.end()), sample_type::float32);
            check(stored, sample_type::uint8);
            trial % 2 ? check(bytes, sample_type::int8)
                      : check(std::vector<int16_t>(bytes.begin(), bytes.end()),
                              sample_type::int16);
        }
}

TEST_CASE("factors so small that several periods fill a vector")
{
    for (const int64_t factor : { 2, 4, 8 })
        for (const size_t length : { 7, 16, 29, 50 })
            for (const size_t lanes : { 1, 2 }) {
                CAPTURE(factor);
                CAPTURE(length);
                const auto taps = random_taps(length);
                check_program(chain_of({ { 0, 1, factor, taps } }), lanes, 1);
                check_program(chain_of({ { 0, factor, 1, taps } }), lanes, 1);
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
                    const auto running = plan(tuned_last(source), 2, routines);
                    running->tune_output({ 0, fixed_cycles(cycles) });
                    return feed(*running, source, in, 2, whole);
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
            constexpr size_t group = filter_bank::group_size;
            filter_bank bank({ 0, 1, hop, taps },
                             bins,
                             sample_type::float32,
                             lanes,
                             channels,
                             routines);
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
