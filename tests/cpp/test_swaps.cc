// SPDX-License-Identifier: GPL-3.0-or-later
// Setters from several threads against one that streams. ThreadSanitizer runs these.
#include "kernel/delay/delay_stream.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/rate/converter_stream.h"
#include "support.h"
#include <numeric>

using namespace gr::polyfir::kernel;

TEST_CASE("swaps: a mailbox loses and repeats nothing")
{
    mailbox<unsigned> box;
    uint64_t count = 0, sum = 0;
    const auto receive = [&](auto letter) {
        ++count;
        sum += letter->value;
        box.retire(std::move(letter));
    };
    for (const meddlers posting([&](unsigned call) { box.post(call); });
         posting.calls() < 2000;)
        box.collect(receive);
    box.collect(receive);
    CHECK(count >= 2000);
    CHECK(sum == count * (count - 1) / 2);
}

TEST_CASE("swaps: filters of one latency replace each other with no hole")
{
    constexpr size_t latency = 40, period = 1000;
    std::vector<description_ptr> designs;
    for (int order : { 0, 12, 80, 200 })
        designs.push_back(std::make_shared<description>(
            parse_description(pure_delay(order / 5, order))));
    filter_stream running(designs[0], { filter_job::filter, 1, false, 1, latency });
    std::vector<float> in(period), out(period);
    std::iota(in.begin(), in.end(), 0);
    running.process(in.data(), period, out.data());

    size_t wrong = 0, swaps = 0;
    const meddlers retuning([&](unsigned call) {
        running.set_design(designs[call % designs.size()], false);
        running.latency();
    });
    while (swaps < 300) {
        for (size_t done = 0; done < period;) {
            running.collect();
            const auto step = running.advance(
                &in[done], std::min<size_t>(37, period - done), &out[done]);
            done += step.consumed;
            swaps += step.retuned;
        }
        for (size_t n = 0; n < period; ++n)
            wrong += out[n] != in[(n + period - latency) % period];
    }
    CHECK(wrong == 0);
}

TEST_CASE("swaps: a delay passes DC under every kind of retune")
{
    const auto design = parse_description(fixture("variable_delay"));
    delay_stream running(design, { 1, false, 0, 100, { 0, {}, 1000 } });
    std::vector<float> in(500, 1), out(in.size());
    running.process(in.data(), nullptr, in.size(), out.data(), nullptr);

    size_t wrong = 0;
    const meddlers retuning([&](unsigned call) {
        running.post(delay_command::glide(call % 97 + 0.3, call % 300));
        if (call % 3 == 0)
            running.set_design(design);
        if (call % 5 == 0)
            running.set_profile({ { { 0, 0 }, 0.01 }, { { 1000, 0 }, 0.05 } });
        running.set_samp_rate(1000 + call % 2);
        running.delay();
    });
    while (retuning.calls() < 1500) {
        running.process(in.data(), nullptr, in.size(), out.data(), nullptr);
        for (float value : out)
            wrong += !(std::abs(value - 1) < 1.1e-3);
    }
    CHECK(wrong == 0);
}

TEST_CASE(
    "swaps: one channel passes DC while another, the design and the clock are retuned")
{
    for (const std::string name : { "channel_bank", "trimmed" }) {
        CAPTURE(name);
        const auto design =
            std::make_shared<description>(parse_description(fixture(name)));
        converter_stream running(design, { converter_job::down, 1, { 0, 0 } });
        constexpr size_t count = 1000, pitch = 4 * count;
        std::vector<float> in(count, 1), out(2 * pitch);
        size_t wrong = 0;
        const meddlers retuning([&](unsigned call) {
            running.set_center_freq(1, call % 400 * 1e3);
            running.set_rate_offset(design->converter->trim_ppm * (call % 2));
            if (call % 50 == 0)
                running.set_design(design);
        });
        for (size_t turn = 0; turn < 30 || retuning.calls() < 600; ++turn) {
            running.collect();
            running.process(in.data(), count, out.data(), pitch);
            wrong += turn > 10 && !(std::abs(out[0] - 1) < 0.006);
        }
        CHECK(wrong == 0);
    }
}
