// SPDX-License-Identifier: GPL-3.0-or-later
// Every drop-in. The factory, the Python module and the preloaded library each define
//
//     DROP_IN(kind, module, name, (our class), (parameters), (arguments))
//
// and the two macros of arguments, and include this. gr::module::name is the stock
// class, and `kind` says whether that is a TEMPLATE's instance or PLAIN. ARGUMENT and
// DEFAULTED are as in the stock block's Python constructor.
// clang-format off

#define FIR(type, In, Out, Tap)                                                          \
    DROP_IN(TEMPLATE, filter, fir_filter_##type, (fir_filter<In, Out, Tap>),             \
            (int decimation, const std::vector<Tap>& taps),                              \
            (ARGUMENT(decimation), ARGUMENT(taps)))                                      \
    DROP_IN(TEMPLATE, filter, interp_fir_filter_##type,                                  \
            (interp_fir_filter<In, Out, Tap>),                                           \
            (unsigned interpolation, const std::vector<Tap>& taps),                      \
            (ARGUMENT(interpolation), ARGUMENT(taps)))                                   \
    DROP_IN(TEMPLATE, filter, rational_resampler_##type,                                 \
            (rational_resampler<In, Out, Tap>),                                          \
            (unsigned interpolation, unsigned decimation, const std::vector<Tap>& taps,  \
             float fractional_bw),                                                       \
            (ARGUMENT(interpolation), ARGUMENT(decimation),                              \
             DEFAULTED(taps, std::vector<Tap>()), DEFAULTED(fractional_bw, 0.0)))
FIR(fff, float, float, float)
FIR(ccf, gr_complex, gr_complex, float)
FIR(ccc, gr_complex, gr_complex, gr_complex)
FIR(fcc, float, gr_complex, gr_complex)
#undef FIR

#define FFT_AND_ARBITRARY(type, T, Tap)                                                  \
    DROP_IN(PLAIN, filter, fft_filter_##type,                                            \
            (fft_filter<gr::filter::fft_filter_##type, T, Tap>),                         \
            (int decimation, const std::vector<Tap>& taps, int nthreads),                \
            (ARGUMENT(decimation), ARGUMENT(taps), DEFAULTED(nthreads, 1)))              \
    DROP_IN(PLAIN, filter, pfb_arb_resampler_##type,                                     \
            (arb_resampler<gr::filter::pfb_arb_resampler_##type,                         \
                           gr::filter::kernel::pfb_arb_resampler_##type, T, Tap>),       \
            (float rate, const std::vector<Tap>& taps, unsigned filter_size),            \
            (ARGUMENT(rate), ARGUMENT(taps), DEFAULTED(filter_size, 32)))
FFT_AND_ARBITRARY(fff, float, float)
FFT_AND_ARBITRARY(ccf, gr_complex, float)
FFT_AND_ARBITRARY(ccc, gr_complex, gr_complex)
#undef FFT_AND_ARBITRARY

#define TRANSLATING(type, In, Tap)                                                       \
    DROP_IN(TEMPLATE, filter, freq_xlating_fir_filter_##type,                            \
            (freq_xlating_fir_filter<In, Tap>),                                          \
            (int decimation, const std::vector<Tap>& taps, double center_freq,           \
             double sampling_freq),                                                      \
            (ARGUMENT(decimation), ARGUMENT(taps), ARGUMENT(center_freq),                \
             ARGUMENT(sampling_freq)))
TRANSLATING(ccf, gr_complex, float)
TRANSLATING(ccc, gr_complex, gr_complex)
TRANSLATING(fcf, float, float)
TRANSLATING(fcc, float, gr_complex)
TRANSLATING(scf, int16_t, float)
TRANSLATING(scc, int16_t, gr_complex)
#undef TRANSLATING

#define REAL_AND_COMPLEX(type, T)                                                        \
    DROP_IN(TEMPLATE, blocks, moving_average_##type, (moving_average<T>),                \
            (int length, T scale, int max_iter, unsigned vlen),                          \
            (ARGUMENT(length), ARGUMENT(scale), DEFAULTED(max_iter, 4096),               \
             DEFAULTED(vlen, 1)))                                                        \
    DROP_IN(PLAIN, filter, mmse_resampler_##type,                                        \
            (mmse_resampler<gr::filter::mmse_resampler_##type, T>),                      \
            (float phase_shift, float resamp_ratio),                                     \
            (ARGUMENT(phase_shift), ARGUMENT(resamp_ratio)))                             \
    DROP_IN(PLAIN, filter, single_pole_iir_filter_##type,                                \
            (single_pole_iir_filter<gr::filter::single_pole_iir_filter_##type, T>),      \
            (double alpha, unsigned vlen), (ARGUMENT(alpha), DEFAULTED(vlen, 1)))
REAL_AND_COMPLEX(ff, float)
REAL_AND_COMPLEX(cc, gr_complex)
#undef REAL_AND_COMPLEX

DROP_IN(PLAIN, filter, dc_blocker_ff, (dc_blocker<gr::filter::dc_blocker_ff, float>),
        (int D, bool long_form), (ARGUMENT(D), DEFAULTED(long_form, true)))
DROP_IN(PLAIN, filter, dc_blocker_cc, (dc_blocker<gr::filter::dc_blocker_cc, gr_complex>),
        (int D, bool long_form), (ARGUMENT(D), ARGUMENT(long_form)))
DROP_IN(PLAIN, filter, hilbert_fc, (hilbert_fc),
        (unsigned ntaps, gr::fft::window::win_type window, double param),
        (ARGUMENT(ntaps), DEFAULTED(window, gr::fft::window::WIN_HAMMING),
         DEFAULTED(param, 6.76)))
DROP_IN(PLAIN, filter, iir_filter_ffd, (iir_filter),
        (const std::vector<double>& fftaps, const std::vector<double>& fbtaps,
         bool oldstyle),
        (ARGUMENT(fftaps), ARGUMENT(fbtaps), DEFAULTED(oldstyle, true)))
DROP_IN(PLAIN, filter, pfb_channelizer_ccf, (pfb_channelizer),
        (unsigned numchans, const std::vector<float>& taps, float oversample_rate),
        (ARGUMENT(numchans), ARGUMENT(taps), ARGUMENT(oversample_rate)))
DROP_IN(PLAIN, filter, pfb_decimator_ccf, (pfb_decimator),
        (unsigned decim, const std::vector<float>& taps, unsigned channel,
         bool use_fft_rotator, bool use_fft_filters),
        (ARGUMENT(decim), ARGUMENT(taps), ARGUMENT(channel),
         DEFAULTED(use_fft_rotator, true), DEFAULTED(use_fft_filters, true)))
DROP_IN(PLAIN, filter, pfb_interpolator_ccf, (pfb_interpolator),
        (unsigned interp, const std::vector<float>& taps),
        (ARGUMENT(interp), ARGUMENT(taps)))
DROP_IN(PLAIN, analog, quadrature_demod_cf, (quadrature_demod), (float gain),
        (ARGUMENT(gain)))

// clang-format on
#undef DROP_IN
#undef ARGUMENT
#undef DEFAULTED
