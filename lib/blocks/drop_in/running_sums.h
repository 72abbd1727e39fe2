// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins that are running sums. Ours are sums of sums, with no recursion, so they
// neither drift nor keep a NaN or a loud burst's rounding.
#pragma once

#include "kernel/require.h"
#include "stand_in.h"
#include <gnuradio/blocks/moving_average.h>

namespace gr::polyfir::stand_ins {

//! Adds \p scale times the sum of the last \p length samples of node \p source, \p step
//! apart, and returns its node. Sums of 4, 16, 64 ... samples are each four of the one
//! before, and the digits of the length say how many of each it takes. The shortest take
//! the newest samples, so that only the longest need a long past.
inline int64_t add_boxcar(
    kernel::program& to, int64_t source, int64_t length, double scale, int64_t step = 1)
{
    constexpr int64_t radix = 4, longest_digit = 16;
    kernel::fir_stage total;
    for (int64_t span = 1, left = length; left > 0; span *= radix) {
        const int64_t digit =
            left / span <= longest_digit ? left / span : left / span % radix;
        if (digit)
            total.terms.push_back({ source,
                                    (length - left) * step,
                                    span * step,
                                    std::vector(digit, scale) });
        left -= digit * span;
        if (left)
            source = to.add(kernel::fir_stage{
                { { source, 0, span * step, std::vector(radix, 1.0) } } });
    }
    return to.add(total);
}

template <class T>
class moving_average : public sync_stand_in<blocks::moving_average<T>, T, T>
{
public:
    //! \p max_iter only bounds the stock block's drift.
    moving_average(int length, T scale, int max_iter, unsigned vlen)
        : sync_block("moving_average", vectors_of(vlen), vectors_of(vlen)),
          moving_average::sync_stand_in(program_for(length, scale, vlen)),
          d_vlen(vlen),
          d_length(length),
          d_scale(scale)
    {
        kernel::require(max_iter > 0, "max_iter is below 1");
    }

    int work(int noutput_items,
             gr_vector_const_void_star& in,
             gr_vector_void_star& out) override
    {
        return moving_average::sync_stand_in::work(noutput_items * d_vlen, in, out) /
               d_vlen;
    }

    int length() const override { return d_length; }
    T scale() const override { return d_scale.get(); }
    void set_length(int length) override { set_length_and_scale(length, scale()); }
    void set_scale(T scale) override { set_length_and_scale(length(), scale); }
    void set_length_and_scale(int length, T scale) override
    {
        this->run_next(program_for(std::max(length, 1), scale, d_vlen));
        d_length = length;
        d_scale.set(scale);
    }

private:
    static io_signature::sptr vectors_of(unsigned vlen)
    {
        constexpr unsigned longest = 16;
        kernel::require(vlen >= 1 && vlen <= longest,
                        "the stock block is as fast on long vectors");
        return io_signature::make(1, 1, sizeof(T) * vlen);
    }

    static kernel::program program_for(int length, std::complex<double> scale, int vlen)
    {
        kernel::require_range("length", length, 1, longest_drop_in / vlen);
        const bool is_real = scale.imag() == 0;
        kernel::program made;
        made.outputs = { add_boxcar(made, 0, length, is_real ? scale.real() : 1, vlen) };
        const kernel::resample_stage times{ 0, 1, 1, { scale.real() }, { scale.imag() } };
        return is_real ? made : followed_by(made, times);
    }

    const int d_vlen;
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
          dc_blocker::sync_stand_in(program_for(length, long_form ? 4 : 2), { true }),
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
            node = add_boxcar(made, node, length, 1.0 / length);
        const int64_t delay = (length - 1) * averages / 2;
        made.outputs = { made.add(kernel::fir_stage{
            { { 0, delay, 1, { 1.0 } }, { node, 0, 1, { -1.0 } } } }) };
        return made;
    }

    const int d_delay;
};

} // namespace gr::polyfir::stand_ins
