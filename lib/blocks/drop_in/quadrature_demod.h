// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stand_in.h"
#include <gnuradio/analog/quadrature_demod_cf.h>

namespace gr::polyfir::stand_ins {

//! y[n] = gain arg(x[n] conj(x[n - 1])).
class quadrature_demod : public analog::quadrature_demod_cf, public explains
{
public:
    explicit quadrature_demod(float gain)
        : sync_block(
              "quadrature_demod_cf", one_stream<gr_complex>(), one_stream<float>()),
          d_gain(gain)
    {
        set_history(2);
    }

    std::string explain() const override
    {
        return kernel::explained({ { 1, "phase_steps", "a polynomial arctangent", 1 } },
                                 0);
    }
    void set_gain(float gain) override { d_gain = gain; }
    float gain() const override { return d_gain; }

    int work(int noutput_items,
             gr_vector_const_void_star& in,
             gr_vector_void_star& out) override
    {
        d_routines.phase_steps(static_cast<const float*>(in[0]),
                               d_gain,
                               static_cast<float*>(out[0]),
                               noutput_items);
        return noutput_items;
    }

private:
    const kernel::simd::routines& d_routines = kernel::simd::chosen();
    std::atomic<float> d_gain;
};

} // namespace gr::polyfir::stand_ins
