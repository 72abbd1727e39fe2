// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins that are running sums. Ours are the engine's recursion: they sum in
// float64 and are refreshed from the input, so they neither drift nor keep a NaN.
#pragma once

#include "kernel/constants.h"
#include "kernel/require.h"
#include "stand_in.h"
#include <gnuradio/blocks/moving_average.h>

namespace gr::polyfir::drop_in {

//! \p scale times the sum of the last \p length samples of node \p source.
inline kernel::stage boxcar(int64_t source, int64_t length, double scale)
{
    //! Up to here, plain sums are faster than the recursion.
    constexpr int64_t longest_plain = 24;
    constexpr int64_t lengths_between_refreshes = 8, soonest_refresh = 16384;
    if (length <= longest_plain)
        return kernel::fir_stage{ { { source, 0, 1, std::vector(length, scale) } } };
    const int64_t refresh = std::max(lengths_between_refreshes * length, soonest_refresh);
    return kernel::recursive_stage{ source, 0,       1,     length - 1,
                                    1,      refresh, { 0 }, { { scale } } };
}

template <class T>
class moving_average : public sync_stand_in<blocks::moving_average<T>, T, T>
{
public:
    //! \p max_iter only bounds the stock block's drift.
    moving_average(int length, T scale, int max_iter, unsigned vlen)
        : sync_block("moving_average", one_stream<T>(), one_stream<T>()),
          moving_average::sync_stand_in(program_for(length, scale)),
          d_length(length),
          d_scale(scale)
    {
        kernel::require(vlen == 1, "it takes vectors");
        kernel::require(max_iter > 0, "max_iter is below 1");
    }

    int length() const override { return d_length; }
    T scale() const override { return d_scale.get(); }
    void set_length(int length) override { set_length_and_scale(length, scale()); }
    void set_scale(T scale) override { set_length_and_scale(length(), scale); }
    void set_length_and_scale(int length, T scale) override
    {
        this->run_next(program_for(std::max(length, 1), scale));
        d_length = length;
        d_scale.set(scale);
    }

private:
    static kernel::program program_for(int length, std::complex<double> scale)
    {
        kernel::require_range("length", length, 1, kernel::max_order);
        const bool is_real = scale.imag() == 0;
        kernel::program made;
        int64_t node =
            made.add(boxcar(0, length, is_real ? scale.real() : std::abs(scale)));
        if (!is_real)
            node = made.add(
                kernel::mix_stage{ node, 0, std::arg(scale) / (2 * kernel::pi), true });
        made.outputs = { node };
        return made;
    }

    std::atomic<int> d_length;
    guarded<T> d_scale;
};

//! R. Yates and R. Lyons's: the delayed input, less two or four moving averages in a row.
template <class Stock, class T>
class dc_blocker : public sync_stand_in<Stock, T, T>
{
public:
    dc_blocker(int length, bool long_form)
        : sync_block(std::is_same_v<T, float> ? "dc_blocker_ff" : "dc_blocker_cc",
                     one_stream<T>(),
                     one_stream<T>()),
          dc_blocker::sync_stand_in(program_for(length, long_form ? 4 : 2),
                                    between_runs::remembers),
          d_delay((length - 1) * (long_form ? 2 : 1))
    {
    }

    int group_delay() override { return d_delay; }

private:
    static kernel::program program_for(int length, int averages)
    {
        kernel::require_range("D", length, 2, kernel::max_order / averages);
        kernel::program made;
        int64_t node = 0;
        for (int i = 0; i < averages; ++i)
            node = made.add(boxcar(node, length, 1.0 / length));
        const int64_t delay = (length - 1) * averages / 2;
        made.outputs = { made.add(kernel::fir_stage{
            { { 0, delay, 1, { 1.0 } }, { node, 0, 1, { -1.0 } } } }) };
        return made;
    }

    const int d_delay;
};

} // namespace gr::polyfir::drop_in
