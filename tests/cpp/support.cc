// SPDX-License-Identifier: GPL-3.0-or-later
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include "support.h"
#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

std::vector<std::string> fixture_names()
{
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(FIXTURES))
        if (entry.is_regular_file())
            names.push_back(entry.path().stem().string());
    std::sort(names.begin(), names.end());
    REQUIRE(!names.empty());
    return names;
}

std::string fixture(const std::string& name)
{
    std::ostringstream text;
    for (const auto& version : std::filesystem::directory_iterator(FIXTURES))
        if (std::ifstream file(version.path() / (name + ".json")); file)
            text << file.rdbuf();
    return text.str();
}

std::string pure_delay(int latency, int order)
{
    std::ostringstream text;
    text
        << R"({"format": "gr-polyfir design", "version": 1, "samp_rate": 2, "latency": )"
        << latency
        << R"(, "spec": {"response": "taps"}, "kernels": {"filter": {"outputs": [1],)"
        << R"("stages": [{"op": "fir", "terms": [{"source": 0, "delay": 0, "stride": 1, "taps": [)";
    for (int k = 0; k <= order; ++k)
        text << (k ? "," : "") << (k == latency);
    return text.str() + "]}]}]}}}";
}

std::vector<float> noise(size_t count, unsigned seed)
{
    std::mt19937 random(seed);
    std::vector<float> values(count);
    for (float& value : values)
        value = random() * 0x1p-31 - 1;
    return values;
}

meddlers::meddlers(std::function<void(unsigned)> act)
{
    for (int i = 0; i < 3; ++i)
        d_threads.emplace_back([this, act] {
            while (!d_done) {
                act(d_calls++);
                std::this_thread::sleep_for(std::chrono::microseconds(300));
            }
        });
}

meddlers::~meddlers()
{
    d_done = true;
    for (auto& thread : d_threads)
        thread.join();
}
