// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio's and liquid-dsp's kernels, called as their own blocks and examples call
// them.
#include "kernel/routines/routines.h"
#include "runner.h"
#include <gnuradio/filter/fft_filter.h>
#include <gnuradio/filter/fir_filter.h>
#include <gnuradio/filter/mmse_fir_interpolator_cc.h>
#include <gnuradio/filter/mmse_fir_interpolator_ff.h>

#include <liquid/liquid.h>

using namespace gr::filter;
using taps_t = std::vector<float>;

namespace {

template <class T, class Kernel, class Tap = float>
runner fft(const std::vector<Tap>& taps, size_t decimation)
{
    const auto filter = std::make_shared<Kernel>(decimation, taps);
    return typed<T>(
        [=](T* in, T* out, size_t count) { filter->filter(count / decimation, in, out); },
        filter->set_taps(taps) * decimation);
}

template <class T, class Tap = float>
runner fir(const std::vector<Tap>& taps, size_t decimation)
{
    const auto filter = std::make_shared<kernel::fir_filter<T, T, Tap>>(taps);
    return typed<T>(
        [=](T* in, T* out, size_t count) {
            filter->filterNdec(out, in, count / decimation, decimation);
        },
        decimation,
        taps.size());
}

template <class T, class Tap>
auto phases_of(const std::vector<Tap>& taps, size_t factor)
{
    const auto phases = std::make_shared<std::vector<kernel::fir_filter<T, T, Tap>>>();
    for (size_t p = 0; p < factor; ++p) {
        std::vector<Tap> own((taps.size() + factor - 1) / factor);
        for (size_t k = p; k < taps.size(); k += factor)
            own[k / factor] = taps[k];
        phases->emplace_back(own);
    }
    return phases;
}

template <class T, class Tap = float>
runner interpolator(const std::vector<Tap>& taps, size_t factor)
{
    const auto phases = phases_of<T>(taps, factor);
    return typed<T>(
        [=](T* in, T* out, size_t count) {
            for (size_t i = 0; i < count; ++i)
                for (const auto& phase : *phases)
                    *out++ = phase.filter(in + i);
        },
        1,
        taps.size(),
        factor);
}

//! As the Rational Resampler's block does it.
template <class T>
runner rational(const taps_t& taps, size_t up, size_t down)
{
    const auto phases = phases_of<T>(taps, up);
    return typed<T>(
        [=](T* in, T* out, size_t count) {
            size_t phase = 0;
            for (const T* const end = in + count; in < end;) {
                *out++ = (*phases)[phase].filter(in);
                for (phase += down; phase >= up; phase -= up)
                    ++in;
            }
        },
        down,
        taps.size(),
        (up + down - 1) / down);
}

//! One of Intel IPP's FIR functions, which benchmarks/ipp.py has loaded and set up.
//! \p addresses are of it, its spec, its two delay lines and its scratch.
runner ipp(std::array<uintptr_t, 5> addresses, size_t lanes, size_t up, size_t down)
{
    using function = int (*)(const float*, float*, int, void*, void*, void*, void*);
    return { [=](const float* in, float* out, size_t count) mutable {
                const auto at = [&](size_t i) {
                    return reinterpret_cast<void*>(addresses[i]);
                };
                if (reinterpret_cast<function>(addresses[0])(
                        in, out, count / down, at(1), at(2), at(3), at(4)) != 0)
                    throw std::runtime_error("IPP refused the call");
                std::swap(addresses[2], addresses[3]);
            },
             lanes,
             down,
             0,
             (up + down - 1) / down };
}

//! ippsResamplePolyphase_32f, which reads up to \p reach samples beyond either end.
runner ipp_any_ratio(uintptr_t address, uintptr_t spec, double ratio, size_t reach)
{
    using function =
        int (*)(const float*, int, float*, double, float, double*, int*, const void*);
    return { [=](const float* in, float* out, size_t count) {
                for (size_t part = 0; part < 2; ++part) {
                    double time = reach + 2;
                    int made = 0;
                    if (reinterpret_cast<function>(address)(
                            in + part * count,
                            count,
                            out,
                            ratio,
                            1,
                            &time,
                            &made,
                            reinterpret_cast<void*>(spec)) != 0)
                        throw std::runtime_error("IPP refused the call");
                    out += made;
                }
            },
             2,
             1,
             2 * reach,
             size_t(ratio) + 1 };
}

//! An interpolator made of a filter for each phase. It borrows our fast interleave.
runner in_phases(std::vector<runner> phases)
{
    constexpr size_t longest_call = 1 << 16;
    const size_t lanes = phases[0].lanes, factor = phases.size();
    const size_t pitch = (longest_call / factor + phases[0].multiple + 16) * lanes;
    return { [=,
              rows = std::vector<float>(factor * pitch),
              starts = std::vector<const float*>(factor)](
                 const float* in, float* out, size_t count) mutable {
                for (size_t p = 0; p < factor; ++p) {
                    starts[p] = &rows[p * pitch];
                    phases[p].run(in, &rows[p * pitch], count);
                }
                static const auto& routines = gr::polyfir::kernel::simd::chosen();
                routines.interleave(
                    { factor, lanes, const_cast<float* const*>(starts.data()), count },
                    out);
            },
             lanes,
             phases[0].multiple,
             phases[0].lookahead,
             factor };
}

runner hilbert(const taps_t& taps)
{
    const auto filter = std::make_shared<kernel::fir_filter_fff>(taps);
    return typed<float>(
        [=, middle = taps.size() / 2](float* in, float* out, size_t count) {
            for (size_t i = 0; i < count; ++i) {
                *out++ = in[i + middle];
                *out++ = filter->filter(in + i);
            }
        },
        1,
        taps.size(),
        2);
}

template <class T, class Kernel>
runner mmse(bool gliding)
{
    const auto filter = std::make_shared<Kernel>();
    return typed<T>(
        [=, mu = 0.37f](T* in, T* out, size_t count) mutable {
            for (size_t i = 0; i < count; ++i) {
                out[i] = filter->interpolate(in + i, mu);
                if (gliding)
                    mu = mu < 0.998f ? mu + 0.001f : 0;
            }
        },
        1,
        8);
}

runner liquid_fft(taps_t taps)
{
    size_t block = 64;
    while (block < taps.size())
        block *= 2;
    const auto filter =
        owned(fftfilt_crcf_create(taps.data(), taps.size(), block), fftfilt_crcf_destroy);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            for (size_t i = 0; i < count; i += block)
                fftfilt_crcf_execute(filter.get(), in + i, out + i);
        },
        block);
}

runner liquid_decimator(taps_t taps, size_t factor)
{
    const auto filter = owned(firdecim_crcf_create(factor, taps.data(), taps.size()),
                              firdecim_crcf_destroy);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            firdecim_crcf_execute_block(filter.get(), in, count / factor, out);
        },
        factor);
}

runner liquid_interpolator(taps_t taps, size_t factor)
{
    const auto filter = owned(firinterp_crcf_create(factor, taps.data(), taps.size()),
                              firinterp_crcf_destroy);
    return typed<gr_complex>(
        [=](auto in, auto out, size_t count) {
            firinterp_crcf_execute_block(filter.get(), in, count, out);
        },
        1,
        0,
        factor);
}

runner liquid_delay(size_t half_length)
{
    const auto filter =
        owned(fdelay_crcf_create(1024, half_length, 64), fdelay_crcf_destroy);
    fdelay_crcf_set_delay(filter.get(), 10.37f);
    return typed<gr_complex>([=](auto in, auto out, size_t count) {
        fdelay_crcf_execute_block(filter.get(), in, count, out);
    });
}

} // namespace

void bind_peers(py::module& m)
{
    m.def("fft_1", fft<float, kernel::fft_filter_fff>);
    m.def("fft_2", fft<gr_complex, kernel::fft_filter_ccf>);
    m.def("fir_1", fir<float>);
    m.def("fir_2", fir<gr_complex>);
    m.def("interpolator_1", interpolator<float>);
    m.def("interpolator_2", interpolator<gr_complex>);
    m.def("fft_complex_taps", fft<gr_complex, kernel::fft_filter_ccc, gr_complex>);
    m.def("fir_complex_taps", fir<gr_complex, gr_complex>);
    m.def("interpolator_complex_taps", interpolator<gr_complex, gr_complex>);
    m.def("mmse_1", mmse<float, mmse_fir_interpolator_ff>);
    m.def("mmse_2", mmse<gr_complex, mmse_fir_interpolator_cc>);
    m.def("rational_1", rational<float>);
    m.def("rational_2", rational<gr_complex>);
    m.def("ipp", ipp);
    m.def("ipp_any_ratio", ipp_any_ratio);
    m.def("in_phases", in_phases, py::keep_alive<0, 1>());
    m.def("hilbert", hilbert);
    m.def("liquid_fft", liquid_fft);
    m.def("liquid_decimator", liquid_decimator);
    m.def("liquid_interpolator", liquid_interpolator);
    m.def("liquid_delay", liquid_delay);
}
