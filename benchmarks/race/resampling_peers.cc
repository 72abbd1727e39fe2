// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio's, liquid-dsp's and libsoxr's kernels that tune, or change the rate by a
// ratio.
#include "runner.h"
#include <gnuradio/blocks/rotator.h>
#include <gnuradio/fft/fft.h>
#include <gnuradio/filter/fir_filter.h>
#include <gnuradio/filter/pfb_arb_resampler.h>

#include <liquid/liquid.h>
#include <soxr.h>

using namespace gr::filter;
using taps_t = std::vector<float>;

namespace {

size_t expansion(double ratio) { return std::ceil(ratio) + 1; }

//! One filter for each of \p phases.
auto bank_of(const taps_t& taps, size_t phases)
{
    const auto bank = std::make_shared<std::vector<kernel::fir_filter_ccf>>();
    for (size_t p = 0; p < phases; ++p)
        bank->emplace_back(
            taps_t(taps.begin(), taps.begin() + (taps.size() + phases - 1) / phases));
    return bank;
}

runner rotator()
{
    gr::blocks::rotator turning;
    turning.set_phase_incr(std::polar(1.0f, 0.3f));
    return typed<gr_complex>([=](auto in, auto out, size_t count) mutable {
        turning.rotateN(out, in, count);
    });
}

runner rational(const taps_t& taps, size_t up, size_t down)
{
    return typed<gr_complex>(
        [=, bank = bank_of(taps, up), phase = size_t{ 0 }](
            auto in, auto out, size_t count) mutable {
            for (size_t n = 0; n < count;) {
                *out++ = (*bank)[phase].filter(in + n);
                for (phase += down; phase >= up; phase -= up)
                    ++n;
            }
        },
        1,
        taps.size(),
        expansion(double(up) / down));
}

runner arbitrary(const taps_t& taps, double ratio, size_t phases)
{
    const auto filter =
        std::make_shared<kernel::pfb_arb_resampler_ccf>(ratio, taps, phases);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            int read = 0;
            filter->filter(out, in, count, read);
        },
        1,
        taps.size(),
        expansion(ratio));
}

//! As pfb_channelizer_ccf, critically sampled, without the block that deals its input.
runner channelizer(const taps_t& taps, size_t channels)
{
    const auto transform = std::make_shared<gr::fft::fft_complex_rev>(channels);
    return typed<gr_complex>(
        [=, bank = bank_of(taps, channels)](auto in, auto out, size_t count) {
            const size_t rows = count / channels;
            for (size_t n = 0; n < rows; ++n) {
                for (size_t c = 0; c < channels; ++c)
                    transform->get_inbuf()[c] = (*bank)[c].filter(in + c * rows + n);
                transform->execute();
                for (size_t c = 0; c < channels; ++c)
                    out[c * rows + n] = transform->get_outbuf()[c];
            }
        },
        channels,
        taps.size());
}

//! Edges are fractions of the lower rate's Nyquist frequency.
runner libsoxr(double in_rate, double out_rate, double pass_edge, double stop_edge)
{
    auto quality = soxr_quality_spec(SOXR_16_BITQ, SOXR_ROLLOFF_SMALL);
    quality.precision = 15; // The least that it takes.
    quality.passband_end = pass_edge;
    quality.stopband_begin = stop_edge;
    const auto one_thread = soxr_runtime_spec(1);
    soxr_error_t error = nullptr;
    const auto resampler =
        owned(soxr_create(in_rate, out_rate, 2, &error, nullptr, &quality, &one_thread),
              soxr_delete);
    if (error)
        throw std::runtime_error(error);
    const size_t most = expansion(out_rate / in_rate);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            size_t made = 0;
            soxr_process(resampler.get(), in, count, nullptr, out, count * most, &made);
        },
        1,
        0,
        most);
}

runner liquid_multistage(double ratio, double atten_db)
{
    const auto resampler =
        owned(msresamp_crcf_create(ratio, atten_db), msresamp_crcf_destroy);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            unsigned made = 0;
            msresamp_crcf_execute(resampler.get(), in, count, out, &made);
        },
        1,
        0,
        expansion(ratio));
}

runner liquid_arbitrary(double ratio, size_t half_length, double cutoff, double atten_db)
{
    const auto resampler =
        owned(resamp_crcf_create(ratio, half_length, cutoff, atten_db, 256),
              resamp_crcf_destroy);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            unsigned made = 0;
            resamp_crcf_execute_block(resampler.get(), in, count, out, &made);
        },
        1,
        0,
        expansion(ratio));
}

} // namespace

void bind_resampling_peers(py::module& m)
{
    m.def("rotator", rotator);
    m.def("rational", rational);
    m.def("arbitrary", arbitrary);
    m.def("channelizer", channelizer);
    m.def("soxr", libsoxr);
    m.def("liquid_multistage", liquid_multistage);
    m.def("liquid_arbitrary", liquid_arbitrary);
}
