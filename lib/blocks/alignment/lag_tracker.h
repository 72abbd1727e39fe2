// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::polyfir {

//! A straight line through measured lags: least squares at first, then with a fading
//! memory, which lets it follow a clock that wanders.
class lag_tracker
{
public:
    double at(double sample) const { return d_lag + d_rate * (sample - d_sample); }
    double rate() const { return d_rate; }

    void update(double sample, double lag)
    {
        const double elapsed = sample - d_sample;
        const double error = lag - at(sample);
        // A jump is dropped samples, not drift: start again from here, at the same rate.
        const double expected = d_count < 2 ? 0.5 + elapsed * max_drift : 0.5;
        if (elapsed <= 0 || std::abs(error) > expected)
            d_count = 0;
        const double n = d_count = std::min(d_count + 1, memory);
        d_lag = at(sample) + error * 2 * (2 * n - 1) / (n * (n + 1));
        if (n > 1)
            d_rate += error * 6 / (n * (n + 1)) / elapsed;
        d_sample = sample;
    }

    //! Stops at the last value, for as long as there is nothing to measure.
    void hold()
    {
        d_rate = 0;
        d_count = 0;
    }

private:
    static constexpr int memory = 24;
    static constexpr double max_drift = 200e-6;
    double d_sample = 0;
    double d_lag = 0;
    double d_rate = 0;
    int d_count = 0;
};

} // namespace gr::polyfir
