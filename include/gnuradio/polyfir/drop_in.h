// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_DROP_IN_H
#define INCLUDED_POLYFIR_DROP_IN_H

#include <gnuradio/analog/quadrature_demod_cf.h>
#include <gnuradio/blocks/moving_average.h>
#include <gnuradio/filter/dc_blocker_cc.h>
#include <gnuradio/filter/dc_blocker_ff.h>
#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/hilbert_fc.h>
#include <gnuradio/filter/iir_filter_ffd.h>
#include <gnuradio/filter/interp_fir_filter.h>
#include <gnuradio/filter/mmse_resampler_cc.h>
#include <gnuradio/filter/mmse_resampler_ff.h>
#include <gnuradio/filter/pfb_arb_resampler_ccc.h>
#include <gnuradio/filter/pfb_arb_resampler_ccf.h>
#include <gnuradio/filter/pfb_arb_resampler_fff.h>
#include <gnuradio/filter/pfb_channelizer_ccf.h>
#include <gnuradio/filter/pfb_decimator_ccf.h>
#include <gnuradio/filter/pfb_interpolator_ccf.h>
#include <gnuradio/filter/rational_resampler.h>
#include <gnuradio/filter/single_pole_iir_filter_cc.h>
#include <gnuradio/filter/single_pole_iir_filter_ff.h>
#include <gnuradio/polyfir/api.h>

/*!
 * \brief Faster blocks with the stock blocks' interfaces, arguments and samples.
 *
 * Each function stands for the `make` of the stock class of its name. Where ours cannot
 * honour the arguments, it gives the stock block, or throws what that throws.
 */
namespace gr::polyfir::drop_in {

POLYFIR_API gr::filter::fir_filter_fff::sptr
fir_filter_fff(int decimation, const std::vector<float>& taps);
POLYFIR_API gr::filter::fir_filter_ccf::sptr
fir_filter_ccf(int decimation, const std::vector<float>& taps);
POLYFIR_API gr::filter::fir_filter_ccc::sptr
fir_filter_ccc(int decimation, const std::vector<gr_complex>& taps);
POLYFIR_API gr::filter::fir_filter_fcc::sptr
fir_filter_fcc(int decimation, const std::vector<gr_complex>& taps);

POLYFIR_API gr::filter::interp_fir_filter_fff::sptr
interp_fir_filter_fff(unsigned interpolation, const std::vector<float>& taps);
POLYFIR_API gr::filter::interp_fir_filter_ccf::sptr
interp_fir_filter_ccf(unsigned interpolation, const std::vector<float>& taps);
POLYFIR_API gr::filter::interp_fir_filter_ccc::sptr
interp_fir_filter_ccc(unsigned interpolation, const std::vector<gr_complex>& taps);
POLYFIR_API gr::filter::interp_fir_filter_fcc::sptr
interp_fir_filter_fcc(unsigned interpolation, const std::vector<gr_complex>& taps);

POLYFIR_API gr::filter::rational_resampler_fff::sptr
rational_resampler_fff(unsigned interpolation,
                       unsigned decimation,
                       const std::vector<float>& taps = {},
                       float fractional_bw = 0);
POLYFIR_API gr::filter::rational_resampler_ccf::sptr
rational_resampler_ccf(unsigned interpolation,
                       unsigned decimation,
                       const std::vector<float>& taps = {},
                       float fractional_bw = 0);
POLYFIR_API gr::filter::rational_resampler_ccc::sptr
rational_resampler_ccc(unsigned interpolation,
                       unsigned decimation,
                       const std::vector<gr_complex>& taps = {},
                       float fractional_bw = 0);
POLYFIR_API gr::filter::rational_resampler_fcc::sptr
rational_resampler_fcc(unsigned interpolation,
                       unsigned decimation,
                       const std::vector<gr_complex>& taps = {},
                       float fractional_bw = 0);

POLYFIR_API gr::filter::fft_filter_fff::sptr
fft_filter_fff(int decimation, const std::vector<float>& taps, int nthreads = 1);
POLYFIR_API gr::filter::fft_filter_ccf::sptr
fft_filter_ccf(int decimation, const std::vector<float>& taps, int nthreads = 1);
POLYFIR_API gr::filter::fft_filter_ccc::sptr
fft_filter_ccc(int decimation, const std::vector<gr_complex>& taps, int nthreads = 1);

POLYFIR_API gr::filter::pfb_arb_resampler_fff::sptr pfb_arb_resampler_fff(
    float rate, const std::vector<float>& taps, unsigned filter_size = 32);
POLYFIR_API gr::filter::pfb_arb_resampler_ccf::sptr pfb_arb_resampler_ccf(
    float rate, const std::vector<float>& taps, unsigned filter_size = 32);
POLYFIR_API gr::filter::pfb_arb_resampler_ccc::sptr pfb_arb_resampler_ccc(
    float rate, const std::vector<gr_complex>& taps, unsigned filter_size = 32);

POLYFIR_API gr::filter::freq_xlating_fir_filter_ccf::sptr
freq_xlating_fir_filter_ccf(int decimation,
                            const std::vector<float>& taps,
                            double center_freq,
                            double sampling_freq);
POLYFIR_API gr::filter::freq_xlating_fir_filter_ccc::sptr
freq_xlating_fir_filter_ccc(int decimation,
                            const std::vector<gr_complex>& taps,
                            double center_freq,
                            double sampling_freq);
POLYFIR_API gr::filter::freq_xlating_fir_filter_fcf::sptr
freq_xlating_fir_filter_fcf(int decimation,
                            const std::vector<float>& taps,
                            double center_freq,
                            double sampling_freq);
POLYFIR_API gr::filter::freq_xlating_fir_filter_fcc::sptr
freq_xlating_fir_filter_fcc(int decimation,
                            const std::vector<gr_complex>& taps,
                            double center_freq,
                            double sampling_freq);
POLYFIR_API gr::filter::freq_xlating_fir_filter_scf::sptr
freq_xlating_fir_filter_scf(int decimation,
                            const std::vector<float>& taps,
                            double center_freq,
                            double sampling_freq);
POLYFIR_API gr::filter::freq_xlating_fir_filter_scc::sptr
freq_xlating_fir_filter_scc(int decimation,
                            const std::vector<gr_complex>& taps,
                            double center_freq,
                            double sampling_freq);

POLYFIR_API gr::blocks::moving_average_ff::sptr
moving_average_ff(int length, float scale, int max_iter = 4096, unsigned vlen = 1);
POLYFIR_API gr::blocks::moving_average_cc::sptr
moving_average_cc(int length, gr_complex scale, int max_iter = 4096, unsigned vlen = 1);

POLYFIR_API gr::filter::mmse_resampler_ff::sptr mmse_resampler_ff(float phase_shift,
                                                                  float resamp_ratio);
POLYFIR_API gr::filter::mmse_resampler_cc::sptr mmse_resampler_cc(float phase_shift,
                                                                  float resamp_ratio);

POLYFIR_API gr::filter::single_pole_iir_filter_ff::sptr
single_pole_iir_filter_ff(double alpha, unsigned vlen = 1);
POLYFIR_API gr::filter::single_pole_iir_filter_cc::sptr
single_pole_iir_filter_cc(double alpha, unsigned vlen = 1);

POLYFIR_API gr::filter::dc_blocker_ff::sptr dc_blocker_ff(int D = 32,
                                                          bool long_form = true);
POLYFIR_API gr::filter::dc_blocker_cc::sptr dc_blocker_cc(int D = 32,
                                                          bool long_form = true);

POLYFIR_API gr::filter::hilbert_fc::sptr
hilbert_fc(unsigned ntaps,
           fft::window::win_type window = fft::window::WIN_HAMMING,
           double param = 6.76);

POLYFIR_API gr::filter::iir_filter_ffd::sptr
iir_filter_ffd(const std::vector<double>& fftaps,
               const std::vector<double>& fbtaps,
               bool oldstyle = true);

POLYFIR_API gr::filter::pfb_channelizer_ccf::sptr pfb_channelizer_ccf(
    unsigned numchans, const std::vector<float>& taps, float oversample_rate);

POLYFIR_API gr::filter::pfb_decimator_ccf::sptr
pfb_decimator_ccf(unsigned decim,
                  const std::vector<float>& taps,
                  unsigned channel,
                  bool use_fft_rotator = true,
                  bool use_fft_filters = true);

POLYFIR_API gr::filter::pfb_interpolator_ccf::sptr
pfb_interpolator_ccf(unsigned interp, const std::vector<float>& taps);

POLYFIR_API gr::analog::quadrature_demod_cf::sptr quadrature_demod_cf(float gain);

} // namespace gr::polyfir::drop_in

#endif
