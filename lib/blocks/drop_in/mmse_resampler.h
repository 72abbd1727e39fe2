// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stand_in.h"
#include <gnuradio/filter/mmse_fir_interpolator_ff.h>

namespace gr::polyfir::stand_ins {

//! The Fractional Resampler: each output is eight inputs times the row of the stock
//! block's table that is nearest to its fraction of a sample, mu.
template <class Stock, class T>
class mmse_resampler : public Stock, public explains
{
    using job = kernel::simd::nearest_phase_job;
    static constexpr size_t lanes = lanes_of<T>;

public:
    mmse_resampler(float phase_shift, float resamp_ratio)
        : block(lanes == 1 ? "mmse_resampler_ff" : "mmse_resampler_cc",
                io_signature::make2(1, 2, sizeof(T), sizeof(float)),
                one_stream<T>()),
          d_mu(phase_shift),
          d_step(resamp_ratio)
    {
        kernel::require_range("phase_shift", phase_shift, 0, 1);
        kernel::require(is_a_ratio(resamp_ratio), "its ratio is not above 0 and finite");
        const gr::filter::mmse_fir_interpolator_ff model;
        kernel::require(model.ntaps() == job::taps && model.nsteps() == job::phases,
                        "this GNU Radio has another table");
        for (size_t i = 0; i < d_rows.size(); ++i) {
            // Each tap is the answer to an impulse. VOLK reads from an aligned address.
            alignas(64) float impulse[4 * job::taps] = {};
            impulse[i / lanes % job::taps] = 1;
            d_rows[i] =
                model.interpolate(impulse, float(i / lanes / job::taps) / job::phases);
        }
        this->set_inverse_relative_rate(resamp_ratio);
        const auto port = pmt::intern("msg_in");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) { obey(message); });
    }

    std::string explain() const override
    {
        return kernel::explained(
            { { 1 / d_step, "nearest_phase", "8 taps, 128 phases", 1 } }, 0);
    }

    float mu() const override { return d_mu; }
    float resamp_ratio() const override { return d_step; }

    void set_mu(float mu) override
    {
        if (mu >= 0 && mu <= 1)
            d_mu = mu;
        else
            this->d_logger->warn("a mu of {:g} is outside 0 to 1, and is ignored", mu);
    }

    void set_resamp_ratio(float ratio) override
    {
        if (!is_a_ratio(ratio))
            return this->d_logger->warn("a ratio of {:g} is ignored", ratio);
        d_step = ratio;
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        const double inputs = std::ceil(noutput_items * d_step + job::taps);
        std::fill(required.begin(), required.end(), std::min<double>(inputs, INT_MAX));
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* const in = static_cast<const float*>(input_items[0]);
        auto* const out = static_cast<float*>(output_items[0]);
        const auto* const steps =
            static_cast<const float*>(input_items.size() > 1 ? input_items[1] : nullptr);
        // The ratio may have grown since the forecast.
        const int inputs = *std::min_element(ninput_items.begin(), ninput_items.end());
        double first_mu = d_mu, mu = first_mu, step = d_step;
        int taken = 0, made = 0;
        while (made < noutput_items && taken + int(job::taps) <= inputs) {
            if (steps && is_a_ratio(steps[taken]))
                step = steps[taken];
            const double fit = std::floor((inputs - taken - double(job::taps)) / step);
            const int count = steps ? taken + mu + step <= inputs
                                    : std::min<double>(noutput_items - made, fit);
            if (count == 0)
                break;
            d_routines.nearest_phase({ lanes, d_rows.data(), mu, step },
                                     in + taken * lanes,
                                     out + made * lanes,
                                     count);
            double whole;
            mu = std::modf(mu + count * step, &whole);
            taken += int(whole);
            made += count;
        }
        d_mu.compare_exchange_strong(first_mu, mu); // Unless it has been set meanwhile.
        if (steps)
            this->set_inverse_relative_rate(d_step = step);
        this->consume_each(taken);
        return made;
    }

private:
    static bool is_a_ratio(float value) { return value > 0 && std::isfinite(value); }

    void obey(const pmt::pmt_t& message)
    {
        if (!pmt::is_dict(message) ||
            (pmt::is_pair(message) && !pmt::is_pair(pmt::car(message))))
            return;
        const auto given = [&](const char* key) {
            return pmt::dict_ref(message, pmt::intern(key), pmt::PMT_NIL);
        };
        const auto is_number = [](const pmt::pmt_t& value) {
            return pmt::is_real(value) || pmt::is_integer(value);
        };
        if (const auto value = given("resamp_ratio"); is_number(value))
            set_resamp_ratio(pmt::to_double(value));
        if (const auto value = given("mu"); is_number(value))
            set_mu(pmt::to_double(value));
    }

    const kernel::simd::routines& d_routines = kernel::simd::chosen();
    const kernel::buffer<float> d_rows{ (job::phases + 1) * job::taps * lanes };
    std::atomic<double> d_mu, d_step;
};

} // namespace gr::polyfir::stand_ins
