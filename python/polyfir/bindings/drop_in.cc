// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins' constructors, with the stock blocks' own arguments. Each returns an
// object of the stock Python class. One that cannot honour its arguments throws, and
// _accelerator/ then makes the stock block.
#include "bindings.h"
#include "blocks/drop_in/arb_resampler.h"
#include "blocks/drop_in/filters.h"
#include "blocks/drop_in/running_sums.h"
#include <gnuradio/filter/dc_blocker_cc.h>
#include <gnuradio/filter/dc_blocker_ff.h>
#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/pfb_arb_resampler.h>
#include <gnuradio/filter/pfb_arb_resampler_ccc.h>
#include <gnuradio/filter/pfb_arb_resampler_ccf.h>
#include <gnuradio/filter/pfb_arb_resampler_fff.h>

#include <pybind11/complex.h>

namespace {

using namespace gr::polyfir::drop_in;
namespace stock = gr::filter;
using std::vector;

template <class Ours, class... Arguments, class... Names>
void bind(py::module& m, const std::string& name, const Names&... names)
{
    m.def(
        name.c_str(),
        [](Arguments... arguments) ->
        typename Ours::sptr { return gnuradio::make_block_sptr<Ours>(arguments...); },
        names...,
        without_gil());
}

template <class In, class Out, class Tap>
void bind_plain(py::module& m, const std::string& type)
{
    bind<fir_filter<In, Out, Tap>, int, vector<Tap>>(
        m, "fir_filter_" + type, "decimation"_a, "taps"_a);
    bind<interp_fir_filter<In, Out, Tap>, unsigned, vector<Tap>>(
        m, "interp_fir_filter_" + type, "interpolation"_a, "taps"_a);
    bind<rational_resampler<In, Out, Tap>, unsigned, unsigned, vector<Tap>, float>(
        m,
        "rational_resampler_" + type,
        "interpolation"_a,
        "decimation"_a,
        "taps"_a = vector<Tap>(),
        "fractional_bw"_a = 0.0);
}

template <class Stock, class T, class Tap>
void bind_fft(py::module& m, const std::string& type)
{
    bind<fft_filter<Stock, T, Tap>, int, vector<Tap>, int>(
        m, "fft_filter_" + type, "decimation"_a, "taps"_a, "nthreads"_a = 1);
}

template <class Stock, class Model, class T, class Tap>
void bind_arbitrary(py::module& m, const std::string& type)
{
    bind<arb_resampler<Stock, Model, T, Tap>, float, vector<Tap>, unsigned>(
        m, "pfb_arb_resampler_" + type, "rate"_a, "taps"_a, "filter_size"_a = 32);
}

template <class In, class Tap>
void bind_xlating(py::module& m, const std::string& type)
{
    bind<freq_xlating_fir_filter<In, Tap>, int, vector<Tap>, double, double>(
        m,
        "freq_xlating_fir_filter_" + type,
        "decimation"_a,
        "taps"_a,
        "center_freq"_a,
        "sampling_freq"_a);
}

template <class T>
void bind_average(py::module& m, const std::string& type)
{
    bind<moving_average<T>, int, T, int, unsigned>(m,
                                                   "moving_average_" + type,
                                                   "length"_a,
                                                   "scale"_a,
                                                   "max_iter"_a = 4096,
                                                   "vlen"_a = 1);
}

} // namespace

PYBIND11_MODULE(_native_drop_in, whole)
{
    py::module::import("gnuradio.blocks"); // The classes that are returned.
    py::module::import("gnuradio.filter");

    whole.def("explain",
              [](const gr::basic_block_sptr& block) -> std::optional<std::string> {
                  const auto* const ours = dynamic_cast<const explains*>(block.get());
                  return ours ? std::optional(ours->explain()) : std::nullopt;
              });

    py::module m = whole.def_submodule("make");
    using cf = gr_complex;
    bind_plain<float, float, float>(m, "fff");
    bind_plain<cf, cf, float>(m, "ccf");
    bind_plain<cf, cf, cf>(m, "ccc");
    bind_plain<float, cf, cf>(m, "fcc");
    bind_fft<stock::fft_filter_fff, float, float>(m, "fff");
    bind_fft<stock::fft_filter_ccf, cf, float>(m, "ccf");
    bind_fft<stock::fft_filter_ccc, cf, cf>(m, "ccc");
    bind_arbitrary<stock::pfb_arb_resampler_fff,
                   stock::kernel::pfb_arb_resampler_fff,
                   float,
                   float>(m, "fff");
    bind_arbitrary<stock::pfb_arb_resampler_ccf,
                   stock::kernel::pfb_arb_resampler_ccf,
                   cf,
                   float>(m, "ccf");
    bind_arbitrary<stock::pfb_arb_resampler_ccc,
                   stock::kernel::pfb_arb_resampler_ccc,
                   cf,
                   cf>(m, "ccc");
    bind_xlating<cf, float>(m, "ccf");
    bind_xlating<cf, cf>(m, "ccc");
    bind_xlating<float, float>(m, "fcf");
    bind_xlating<float, cf>(m, "fcc");
    bind_average<float>(m, "ff");
    bind_average<cf>(m, "cc");
    bind<dc_blocker<stock::dc_blocker_ff, float>, int, bool>(
        m, "dc_blocker_ff", "D"_a, "long_form"_a = true);
    bind<dc_blocker<stock::dc_blocker_cc, cf>, int, bool>(
        m, "dc_blocker_cc", "D"_a, "long_form"_a);
    bind<hilbert_fc, unsigned, gr::fft::window::win_type, double>(
        m,
        "hilbert_fc",
        "ntaps"_a,
        "window"_a = gr::fft::window::WIN_HAMMING,
        "param"_a = 6.76);
}
