// SPDX-License-Identifier: GPL-3.0-or-later
// The Python classes in _blocks/ derive from these.
#include "bindings.h"
#include "blocks/delay/multipath.h"
#include "paths.h"
#include <gnuradio/polyfir/alignment.h>
#include <gnuradio/polyfir/converter.h>
#include <gnuradio/polyfir/filter.h>
#include <gnuradio/polyfir/variable_delay.h>

using namespace gr::polyfir;

namespace {

constexpr char explain_doc[] =
    "A line for each stage: its rate, its share of the cost, its method and its sizes.";

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., std::shared_ptr<Block>>;

template <class Block, class Base>
auto bind_block(py::module& m, const char* name)
{
    return block_class<Block, Base>(m, name).def(py::init(&Block::make));
}

template <class Block, class Base>
auto sizing_class(py::module& m, const char* name)
{
    return block_class<Block, Base>(m, name, py::multiple_inheritance())
        .def("explain", &Block::explain, without_gil(), explain_doc)
        .def(
            "leave_buffers_alone",
            [](Block& self) { self.leave_buffers_alone(); },
            "From the next start on, keep the scheduler's own buffer sizes.");
}

void bind_filters(py::module& m)
{
    py::class_<filter_options>(m, "filter_options")
        .def(py::init<double, bool, std::string, int, bool>());

    sizing_class<filter_block, gr::block>(m, "filter_block")
        .def("set_samp_rate", &filter_block::set_samp_rate, without_gil())
        .def("latency",
             &filter_block::latency,
             without_gil(),
             "The latency of the latest design accepted, in samples at the higher rate.");

    bind_block<filter_fff, filter_block>(m, "filter_fff");
    bind_block<filter_ccf, filter_block>(m, "filter_ccf");
    bind_block<filter_ccc, filter_block>(m, "filter_ccc")
        .def("set_center_freq",
             &filter_ccc::set_center_freq,
             "center_freq"_a,
             without_gil(),
             "Move the response to this centre, with no solver.")
        .def("center_freq", &filter_ccc::center_freq, without_gil());
    bind_block<filter_fcc, filter_ccc>(m, "filter_fcc");
    bind_block<hilbert_fc, filter_block>(m, "hilbert_fc");
    bind_block<decimator_fff, filter_block>(m, "decimator_fff");
    bind_block<decimator_ccf, filter_block>(m, "decimator_ccf");
    bind_block<interpolator_fff, filter_block>(m, "interpolator_fff");
    bind_block<interpolator_ccf, filter_block>(m, "interpolator_ccf");
    bind_block<fixed_point_filter_ss, filter_block>(m, "fixed_point_filter_ss");
}

void bind_delays(py::module& m)
{
    py::class_<delay_options>(m, "delay_options")
        .def(py::init<double, split_time, std::string, bool, std::string, bool, bool>());

    sizing_class<delay_block, gr::sync_block>(m, "delay_block")
        .def("set_profile", &delay_block::set_profile, without_gil())
        .def("latency", &delay_block::latency, "The fixed part of the delay, in samples.")
        .def("delay",
             &delay_block::delay,
             "The delay last set or, under a rate or a profile, the latest applied.")
        .def("set_delay",
             &delay_block::set_delay,
             "delay"_a,
             "ramp"_a = 0,
             without_gil(),
             "Glide linearly to `delay` samples over `ramp` samples.")
        .def("set_delay_offset", &delay_block::set_delay_offset, without_gil())
        .def("set_delay_rate",
             &delay_block::set_delay_rate,
             "rate"_a,
             without_gil(),
             "Let the delay grow by `rate` samples with each sample.")
        .def("set_default_ramp",
             &delay_block::set_default_ramp,
             "ramp"_a,
             without_gil(),
             "Set the ramp, in samples, of messages and tags that give none.")
        .def("set_samp_rate", &delay_block::set_samp_rate, "samp_rate"_a, without_gil())
        .def("set_center_freq",
             &delay_block::set_center_freq,
             "center_freq"_a,
             without_gil(),
             "Give the output the carrier phase that the delay implies; 0 is off.");

    bind_block<variable_delay_ff, delay_block>(m, "variable_delay_ff");
    bind_block<variable_delay_cc, delay_block>(m, "variable_delay_cc");
    bind_block<analytic_delay_fc, delay_block>(m, "analytic_delay_fc");
    bind_block<analytic_delay_cc, delay_block>(m, "analytic_delay_cc");
}

void bind_multipath(py::module& m)
{
    sizing_class<multipath_cc, gr::block>(m, "multipath_cc")
        .def(py::init([](const design& d,
                         const paths::channel& channel,
                         const std::vector<paths::fields>& all) {
            return multipath_cc::make(d, paths::setup(channel), paths::commands(all));
        }))
        .def("latency", &multipath_cc::latency)
        .def("set_default_ramp", &multipath_cc::set_default_ramp)
        .def(
            "set_path",
            [](multipath_cc& self, size_t index, const paths::fields& path, double ramp) {
                self.post(paths::command(index, path, ramp));
            })
        .def("set_profile", [](multipath_cc& self, const paths::profile& given) {
            self.set_profile(paths::rows(given));
        });
}

void bind_converters(py::module& m)
{
    py::class_<converter_options>(m, "converter_options")
        .def(py::init<bool,
                      std::string,
                      std::string,
                      bool,
                      std::optional<double>,
                      double,
                      bool>());

    sizing_class<converter_block, gr::block>(m, "converter_block")
        .def("latency", &converter_block::latency, without_gil())
        .def("set_rate_offset", &converter_block::set_rate_offset, without_gil())
        .def(
            "rate_offset", &converter_block::rate_offset, "The last offset set, in ppm.");
    block_class<tuning_block, converter_block>(m, "tuning_block")
        .def("set_center_freq", &tuning_block::set_center_freq, without_gil())
        .def("center_freq", &tuning_block::center_freq, "The last centre set, in Hz.");

    bind_block<resampler_fff, converter_block>(m, "resampler_fff");
    bind_block<resampler_ccf, converter_block>(m, "resampler_ccf");
    bind_block<down_converter_fcc, tuning_block>(m, "down_converter_fcc");
    bind_block<down_converter_ccc, tuning_block>(m, "down_converter_ccc");
    bind_block<down_converter_scc, tuning_block>(m, "down_converter_scc");
    bind_block<down_converter_bcc, tuning_block>(m, "down_converter_bcc");
    bind_block<clock_bridge_fff, converter_block>(m, "clock_bridge_fff");
    bind_block<clock_bridge_ccf, converter_block>(m, "clock_bridge_ccf");
    bind_block<up_converter_ccc, tuning_block>(m, "up_converter_ccc");
    bind_block<channel_bank_ccc, converter_block>(m, "channel_bank_ccc")
        .def("set_center_freq", &channel_bank_ccc::set_center_freq, without_gil())
        .def("center_freq", &channel_bank_ccc::center_freq)
        .def("set_enabled", &channel_bank_ccc::set_enabled)
        .def("enabled", &channel_bank_ccc::enabled)
        .def("powers", &channel_bank_ccc::powers, without_gil())
        .def("channels", &channel_bank_ccc::channels, "The number of outputs.");
    bind_block<channel_bank_fcc, channel_bank_ccc>(m, "channel_bank_fcc");
    bind_block<channel_bank_scc, channel_bank_ccc>(m, "channel_bank_scc");
    bind_block<channel_bank_bcc, channel_bank_ccc>(m, "channel_bank_bcc");
}

void bind_alignment(py::module& m)
{
    py::class_<alignment_options>(m, "alignment_options")
        .def(py::init<int, int, int, int>());

    block_class<alignment_block, gr::sync_block>(m, "alignment_block")
        .def("explain", &alignment_block::explain, without_gil(), explain_doc)
        .def("locked",
             &alignment_block::locked,
             "Whether every channel shared a signal with the first, when last measured.")
        .def("delays",
             &alignment_block::delays,
             "How many samples each input lags the first.")
        .def("phases", &alignment_block::phases, "In radians, against the first input.")
        .def("confidences",
             &alignment_block::confidences,
             "The size of each input's correlation coefficient with the first.");

    bind_block<delay_estimator_cc, alignment_block>(m, "delay_estimator_cc");
    bind_block<align_channels_cc, alignment_block>(m, "align_channels_cc")
        .def("latency",
             &align_channels_cc::latency,
             "How many samples every output is behind the first input.");
}

} // namespace

void bind_blocks(py::module& m)
{
    bind_filters(m);
    bind_delays(m);
    bind_multipath(m);
    bind_converters(m);
    bind_alignment(m);
}
