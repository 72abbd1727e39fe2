// SPDX-License-Identifier: GPL-3.0-or-later
// Streaming never allocates, not even to take up a retune.
#include "kernel/delay/delay_stream.h"
#include "kernel/filter/filter_stream.h"
#include "kernel/rate/converter_stream.h"
#include "support.h"

using namespace gr::polyfir::kernel;

static thread_local size_t allocations = 0;

// The linker sends calloc and operator new through these.
extern "C" {
void* __real_calloc(size_t count, size_t size);
void* __real__Znwm(size_t size);

void* __wrap_calloc(size_t count, size_t size)
{
    ++allocations;
    return __real_calloc(count, size);
}

void* __wrap__Znwm(size_t size)
{
    ++allocations;
    return __real__Znwm(size);
}
}

template <class Act>
static size_t allocations_in(Act act)
{
    const size_t before = allocations;
    act();
    return allocations - before;
}

TEST_CASE("streaming allocates nothing")
{
    const auto in = noise(2 * 20000);
    std::vector<float> out(in.size());
    for (const auto& name : fixture_names()) {
        CAPTURE(name);
        const auto design =
            std::make_shared<description>(parse_description(fixture(name)));
        if (design->farrow) {
            delay_stream running(*design, { 2, design->farrow->analytic, 0.5, 100, {} });
            CHECK(allocations_in([&] { running.set_design(*design); }) > 0);
            running.post(delay_command::glide(50.5, 3000));
            CHECK(allocations_in([&] {
                      running.process(
                          in.data(), nullptr, in.size() / 2, out.data(), nullptr);
                  }) == 0);
        } else if (design->converter) {
            const size_t channels = design->converter->bins ? 3 : 1;
            converter_stream running(
                design, { converter_job::down, 2, std::vector<double>(channels) });
            for (size_t count : { 7, 3000, 333 }) {
                CHECK(allocations_in([&] { running.set_design(design); }) > 0);
                CHECK(allocations_in([&] {
                          running.set_center_freq(0, count);
                          running.set_rate_offset(design->converter->trim_ppm / count);
                          running.collect();
                          running.process(
                              in.data(), count, out.data(), out.size() / channels);
                      }) == 0);
            }
        } else {
            const auto job =
                design->fixed_point ? filter_job::fixed_point : filter_job::filter;
            filter_stream running(design, { job, 2, true, 1, {} });
            for (size_t count : { 7, 20000, 333 }) {
                CHECK(allocations_in([&] { running.set_design(design, false); }) > 0);
                CHECK(allocations_in(
                          [&] { running.process(in.data(), count, out.data()); }) == 0);
            }
        }
    }
}
