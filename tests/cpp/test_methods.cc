// SPDX-License-Identifier: GPL-3.0-or-later
// Every method, whether or not the planner would choose it here: each job is planned
// again with the methods of its last plan banned, until only the essential ones are left.
#include "checks.h"
#include <cstdlib>
#include <set>

namespace {

using names = std::set<std::string>;

//! While it lives, POLYFIR_BAN names these.
struct ban {
    explicit ban(const names& banned)
    {
        std::string list;
        for (const std::string& name : banned)
            list += name + ",";
        set(list.c_str());
    }
    ~ban() { set(""); }
#ifdef _WIN32
    static void set(const char* list) { _putenv_s("POLYFIR_BAN", list); }
#else
    static void set(const char* list) { setenv("POLYFIR_BAN", list, 1); }
#endif
};

names bannable()
{
    const auto all = bannable_methods();
    return { all.begin(), all.end() };
}

//! Calls check(graph) for each plan in turn, and returns the methods that they used.
template <class Check>
names for_each_plan(const program& source, size_t lanes, Check check)
{
    names used;
    for (const simd::routines* routines : simd::available())
        for (names banned, before{ "" }; banned != before;) {
            const ban these(before = banned);
            const auto running = plan(source, lanes, *routines);
            const std::string plan =
                routines->name + ("\n" + explained(running->plan, 0));
            CAPTURE(plan);
            check(*running);
            for (const planned_stage& each : running->plan)
                if (bannable().count(each.method)) {
                    CHECK(before.count(each.method) == 0);
                    banned.insert(each.method);
                    used.insert(each.method);
                }
        }
    return used;
}

names check_each_plan(program source,
                      const std::vector<float>& in,
                      size_t lanes,
                      double cycles = 0,
                      double last_cycles = 0)
{
    const auto x = reference::tuned(reference::from_floats(in, lanes), cycles);
    const auto wanted = reference::tuned(reference::run(source, x, 1), last_cycles);
    source = last_cycles ? tuned_last(source) : source;
    source = cycles ? tuned_first(source) : source;
    return for_each_plan(source, lanes, [&](graph& running) {
        if (cycles)
            running.tune_input(0, { 0, fixed_cycles(cycles) });
        running.tune_output({ 0, fixed_cycles(last_cycles) });
        CHECK(count_wrong(feed(running, source, in, lanes, false), wanted, lanes) == 0);
    });
}

enum class shape { noisy, smooth, flat, complex };

//! Each output's taps total 1 at most.
program
own_taps(size_t count, ratio change, shape kind, guarantee keeps = guarantee::none)
{
    const auto values = noise(2 * count);
    const float scale = float(change.up) / count;
    complex_taps taps;
    for (size_t k = 0; k < count; ++k) {
        const float real = kind == shape::flat     ? 1
                           : kind == shape::smooth ? std::sin(3.0f * (k + 1) / count)
                                                   : values[k];
        taps.emplace_back(scale * real,
                          kind == shape::complex ? scale * values[count + k] : 0);
    }
    program made = convolution_of(taps, change);
    made.keeps = keeps;
    return made;
}

std::vector<double> symmetric_taps(size_t length)
{
    auto taps = random_taps(length, 0.5);
    std::copy_n(taps.begin(), length / 2, taps.rbegin());
    return taps;
}

} // namespace

TEST_CASE("every method")
{
    names used;
    const auto check = [&](const program& source, size_t lanes, auto... cycles) {
        used.merge(check_each_plan(source, noise(samples / 2 * lanes), lanes, cycles...));
    };
    struct job {
        size_t taps;
        ratio change;
    };
    const job jobs[] = { { 1, { 1, 1 } },     { 7, { 1, 1 } },    { 30, { 1, 1 } },
                         { 300, { 1, 1 } },   { 2500, { 1, 1 } }, { 90, { 1, 3 } },
                         { 1200, { 1, 20 } }, { 400, { 8, 1 } },  { 200, { 3, 5 } } };
    for (const auto& [count, change] : jobs) {
        check(own_taps(count, change, shape::noisy), 1);
        for (const shape kind : { shape::noisy, shape::smooth, shape::complex })
            check(own_taps(count, change, kind), 2);
    }
    for (const auto& name : fixture_names()) {
        CAPTURE(name);
        const auto design = parse_description(fixture(name));
        if (design.filter)
            check(*design.filter, 2);
        if (design.filter && design.factor())
            check(between_rates(*design.filter, { 1, design.factor() }), 2);
        if (design.converter)
            check(design.converter->chain, 2, 0.123);
    }
    check({ { fir_stage{ { { 0, 3000, 1, random_taps(1000) } } } }, { 1 } }, 1);
    check(chain_of(
              { { 0, 2, 1, random_taps(81) }, { 1, 21, 44, random_taps(21 * 12, 3) } }),
          2);
    check({ { fir_stage{ { { 0, 0, 1, { 1 } }, { 0, 3, 1, { 1 } } } },
              fir_stage{ { { 0, 0, 1, { 1 } }, { 0, 3, 1, { -1 } } } },
              fir_stage{ { { 1, 0, 1, random_taps(5) }, { 2, 0, 1, random_taps(6) } } } },
            { 3 } },
          2);
    check(chain_of({ { 0, 1, 32, symmetric_taps(96) } }), 2, -0.377);
    check(chain_of({ { 0, 8, 1, symmetric_taps(31) } }), 2, 0.0, 0.2);

    // These two are a bank's, which has tests of its own.
    used.insert({ "filter_bank", "lockstep" });
    for (const std::string& name : bannable())
        CHECK_MESSAGE(used.count(name), name, " was never planned");
}

TEST_CASE("flat taps on a constant, where rounding errors all fall the same way")
{
    struct job {
        size_t taps;
        ratio change;
    };
    // test_explain.py has those at the limits, which are too slow under a sanitizer.
    const job jobs[] = { { 65536, { 1, 4096 } }, { 10000, { 1, 100 } },
                         { 2000, { 1, 4 } },     { 1000, { 1, 1 } },
                         { 1800, { 3, 1 } },     { 12000, { 24, 25 } } };
    constexpr float level = 0.7f;
    for (const auto& [count, change] : jobs)
        for (const guarantee keeps : { guarantee::none, guarantee::repeatable }) {
            const size_t lanes = keeps == guarantee::none ? 2 : 1,
                         window = count / change.up;
            const program source = own_taps(count, change, shape::flat, keeps);
            const std::vector<float> in((window + 3 * change.down) * lanes, level);
            // Each output is the level times as many taps as have reached the input.
            reference::signal wanted(change.of(in.size() / lanes));
            const double tap = float(change.up) / count;
            for (size_t m = 0; m < wanted.size(); ++m) {
                const size_t newest = m * change.down / change.up;
                const size_t reach =
                    (count - 1 - m * change.down % change.up) / change.up;
                const double sum = level * tap * (std::min(newest, reach) + 1);
                wanted[m] = { sum, lanes == 2 ? sum : 0 };
            }
            for_each_plan(source, lanes, [&](graph& running) {
                CHECK(count_wrong(
                          feed(running, source, in, lanes, true), wanted, lanes) == 0);
            });
        }
}

TEST_CASE("what is quiet stays quiet beside what is loud, and zeros give zeros")
{
    constexpr size_t count = 400, lanes = 2;
    for (const ratio change : { ratio{ 1, 1 }, { 1, 4 }, { 3, 1 } })
        for (const float quiet : { 0.0f, 1e-7f }) {
            const program source =
                own_taps(count * change.up, change, shape::smooth, guarantee::local);
            auto in = noise(samples * lanes);
            for (size_t i = 0; i < in.size(); ++i)
                in[i] *= i / lanes % 3000 < 1000 ? 1 : quiet;
            const auto x = reference::from_floats(in, lanes);
            const auto wanted = reference::run(source, x, 1);
            for_each_plan(source, lanes, [&, change = change](graph& running) {
                const auto found =
                    reference::from_floats(feed(running, source, in, lanes, true), lanes);
                size_t wrong = 0;
                for (size_t m = 0; m < wanted.size(); ++m) {
                    const bool is_quiet =
                        m * change.down / change.up % 3000 >= 1000 + count;
                    wrong += !(std::abs(found[m] - wanted[m]) <=
                               1e-4 * (is_quiet ? quiet : 1));
                }
                CHECK(wrong == 0);
            });
        }
}

TEST_CASE("a ban must name methods that can be banned")
{
    const program source = own_taps(30, { 1, 1 }, shape::noisy);
    for (const std::string name : { "fastest", "direct" }) {
        const ban that({ name });
        try {
            plan(source, 1);
            FAIL("it was planned");
        } catch (const std::invalid_argument& error) {
            const std::string text = error.what();
            CHECK(text.find("names " + name) != text.npos);
            CHECK(text.find("overlap_save") != text.npos);
        }
    }
}
