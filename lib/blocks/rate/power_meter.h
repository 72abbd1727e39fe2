// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/rate/converter_stream.h"
#include <gnuradio/fft/fft.h>

namespace gr::polyfir {

//! The power in each channel of a bank, asleep or not, for far less than the bank costs.
//! It takes a *look* now and then: one windowed FFT, whose bins each passband adds up.
class power_meter
{
public:
    power_meter(const kernel::description& design, const kernel::converter_setup& setup);

    //! Inputs from the end of one look to the end of the next.
    static size_t interval_for(const kernel::description& design);
    static size_t window_for(const kernel::description& design);

    //! Inputs until the next look is whole.
    size_t inputs_wanted() const { return d_interval - d_count; }
    //! Takes no more than that, and returns whether it now is.
    bool take(const void* in, size_t count);
    void restart();

    //! Any thread: at the latest look, in dB of full scale. A centre is in cycles a
    //! sample.
    template <class Centre>
    void measure(std::vector<double>& powers, Centre centre_of)
    {
        const std::lock_guard lock(d_mutex);
        transform();
        for (size_t c = 0; c < powers.size(); ++c)
            powers[c] = power_around(centre_of(c));
    }
    //! So that no later measure() allocates.
    void prepare();

private:
    void transform();
    double power_around(double centre) const;

    const kernel::sample_type d_type;
    const size_t d_lanes, d_bytes, d_size, d_interval;
    const double d_pass_edge;
    size_t d_count; //!< Inputs of this interval so far. Its look is at its end.
    std::vector<char> d_filling;
    std::mutex d_mutex;
    std::vector<char> d_latest;
    std::vector<float> d_window;
    std::unique_ptr<fft::fft_complex_fwd> d_fft;
};

} // namespace gr::polyfir
