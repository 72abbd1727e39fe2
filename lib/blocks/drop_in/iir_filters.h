// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins that are recursive filters of order 1 or 2, as de-emphasis is.
#pragma once

#include "kernel/filter/low_order_iir.h"
#include "stand_in.h"
#include <gnuradio/filter/iir_filter.h>
#include <gnuradio/filter/iir_filter_ffd.h>

#include <optional>

namespace gr::polyfir::stand_ins {

template <class Stock, class T>
class recursive_stand_in : public Stock, public explains
{
public:
    std::string explain() const override
    {
        return kernel::explained(
            { { 1, "look_ahead", "four steps at once, in float64", 1 } }, 0);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& in,
             gr_vector_void_star& out) override
    {
        const std::lock_guard lock(d_setting);
        filter(static_cast<const T*>(in[0]), static_cast<T*>(out[0]), noutput_items);
        return noutput_items;
    }

protected:
    virtual void filter(const T* in, T* out, size_t count)
    {
        d_filter.process(in, out, count);
    }

    std::mutex d_setting;
    kernel::low_order_iir<T> d_filter;
};

template <class Stock, class T>
class single_pole_iir_filter : public recursive_stand_in<Stock, T>
{
public:
    single_pole_iir_filter(double alpha, unsigned vlen)
        : sync_block(std::is_same_v<T, float> ? "single_pole_iir_filter_ff"
                                              : "single_pole_iir_filter_cc",
                     one_stream<T>(),
                     one_stream<T>())
    {
        kernel::require(vlen == 1, "it takes vectors");
        set_taps(alpha);
    }

    void set_taps(double alpha) override
    {
        if (alpha < 0 || alpha > 1) // As the stock block does.
            throw std::out_of_range("Alpha must be in [0, 1]");
        const std::lock_guard lock(this->d_setting);
        this->d_filter.b[0] = alpha;
        this->d_filter.a1 = 1 - alpha;
    }
};

class iir_filter : public recursive_stand_in<gr::filter::iir_filter_ffd, float>
{
    using taps = std::vector<double>;

public:
    //! In the \p old_style, the feedback taps are added and not subtracted.
    iir_filter(const taps& forward, const taps& feedback, bool old_style)
        : sync_block("iir_filter_ffd", one_stream<float>(), one_stream<float>()),
          d_old_style(old_style)
    {
        kernel::require(is_low(forward) && is_low(feedback),
                        "its order is not 0, 1 or 2");
        set_taps(forward, feedback);
    }

    //! It forgets its past, as the stock block does. Neither reads the first feedback
    //! tap.
    void set_taps(const taps& forward, const taps& feedback) override
    {
        taps b = forward, a = feedback;
        b.resize(std::max(b.size(), most_taps));
        a.resize(std::max(a.size(), most_taps));
        const std::lock_guard lock(d_setting);
        d_high_order.reset();
        if (!is_low(b) || !is_low(a))
            d_high_order.emplace(b, a, d_old_style);
        d_filter.clear();
        d_filter.b = { b[0], b[1], b[2] };
        d_filter.a1 = d_old_style ? a[1] : -a[1];
        d_filter.a2 = d_old_style ? a[2] : -a[2];
    }

private:
    static constexpr size_t most_taps = 3;
    static bool is_low(const taps& any)
    {
        return !any.empty() && any.size() <= most_taps;
    }

    void filter(const float* in, float* out, size_t count) override
    {
        d_high_order ? d_high_order->filter_n(out, in, count)
                     : d_filter.process(in, out, count);
    }

    const bool d_old_style;
    //! The stock kernel, for taps that are set later.
    std::optional<gr::filter::kernel::iir_filter<float, float, double, double>>
        d_high_order;
};

} // namespace gr::polyfir::stand_ins
