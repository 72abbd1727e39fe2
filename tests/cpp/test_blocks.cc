// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks in running flowgraphs, retuned from several threads. AddressSanitizer runs
// these.
#include "support.h"
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/polyfir/alignment.h>
#include <gnuradio/polyfir/converter.h>
#include <gnuradio/polyfir/filter.h>
#include <gnuradio/polyfir/variable_delay.h>
#include <gnuradio/top_block.h>

using namespace gr;
using namespace gr::polyfir;

namespace {

constexpr size_t marks = 200, spacing = 1000, samples = 28 * 12500;

design saved(const std::string& name) { return design::parse(fixture(name)); }

//! Streams tagged noise into every input while \p retune is called. No sample or tag may
//! be lost.
void check_under(std::function<void(unsigned)> retune,
                 block_sptr block,
                 size_t outputs = samples)
{
    std::vector<tag_t> tags(marks);
    for (size_t i = 0; i < marks; ++i) {
        tags[i].offset = i * spacing;
        tags[i].key = pmt::mp("mark");
        tags[i].value = pmt::from_long(i);
    }
    const size_t in_bytes = block->input_signature()->sizeof_stream_item(0);
    const size_t out_bytes = block->output_signature()->sizeof_stream_item(0);
    const auto source = blocks::vector_source_f::make(
        noise(samples * in_bytes / 4), false, in_bytes / 4, tags);
    const auto graph = make_top_block("retuning");
    blocks::vector_sink_b::sptr sink;
    for (int port = 0; port < block->input_signature()->min_streams(); ++port) {
        sink = blocks::vector_sink_b::make(out_bytes);
        graph->connect(source, 0, block, port);
        graph->connect(block, port, sink, 0);
    }
    {
        const meddlers retuning(retune);
        graph->run(280);
    }

    CHECK(sink->data().size() == outputs * out_bytes);
    long next = 0;
    for (const tag_t& tag : sink->tags())
        if (pmt::eq(tag.key, tags[0].key))
            next += pmt::to_long(tag.value) == next ? 1 : marks;
    CHECK(next == marks);
}

void check_filter(std::shared_ptr<filter_block> block,
                  std::vector<std::string> names,
                  size_t outputs = samples)
{
    std::vector<design> designs;
    for (const auto& name : names)
        designs.push_back(saved(name));
    check_under([&](unsigned call) { block->set_design(designs[call % designs.size()]); },
                block,
                outputs);
}

void check_delay(std::shared_ptr<delay_block> block, const design& d)
{
    check_under(
        [&](unsigned call) {
            block->set_delay(call % 1000 + 0.25, call % 700);
            block->_post(pmt::mp("dly"), pmt::from_double(call % 500));
            block->set_design(d);
        },
        block);
}

} // namespace

TEST_CASE("filters")
{
    const std::vector<std::string> names{ "slicewise",  "spline", "masking",  "fft",
                                          "sinusoidal", "notch",  "multirate" };
    check_filter(filter_fff::make(saved("direct")), names);
    check_filter(filter_ccf::make(saved("direct"), 4), names, samples / 4);
    check_filter(hilbert_fc::make(saved("nested_spline")), { "nested_spline" });
    check_filter(fixed_point_filter_ss::make(saved("quantized"), true), { "quantized" });
    check_filter(decimator_ccf::make(saved("mth_band")), { "mth_band" }, samples / 7);
    check_filter(interpolator_fff::make(saved("mth_band")), { "mth_band" }, samples * 7);
}

TEST_CASE("a moving centre")
{
    const auto block = filter_ccc::make(saved("shifted"));
    check_under(
        [&](unsigned call) {
            block->set_center_freq(call % 10 * 0.1);
            block->_post(pmt::mp("freq"), pmt::from_double(-0.3));
        },
        block);
}

TEST_CASE("converters")
{
    const auto check_tuning =
        [](std::shared_ptr<tuning_block> block, const design& d, size_t outputs) {
            check_under(
                [&](unsigned call) {
                    block->set_center_freq(call % 10 * 1e3);
                    block->_post(pmt::mp("freq"), pmt::from_double(-3e3));
                    if (call % 20 == 0)
                        block->set_design(d);
                },
                block,
                outputs);
        };
    const auto down = saved("down_converter"), audio = saved("resampler"),
               bank = saved("channel_bank");
    const size_t audio_outputs = (samples * 147 + 159) / 160;
    check_tuning(down_converter_ccc::make(down), down, samples / 50);
    check_tuning(down_converter_fcc::make(down), down, samples / 50);
    check_tuning(up_converter_ccc::make(audio), audio, audio_outputs);
    const auto resampler = resampler_fff::make(audio);
    check_under(
        [&](unsigned) { resampler->set_design(audio); }, resampler, audio_outputs);
    const auto channels = channel_bank_ccc::make(bank, { 1e5 });
    check_under([&](unsigned call) { channels->set_center_freq(0, call % 1000 * 1e3); },
                channels,
                samples / 50);
}

TEST_CASE("delays")
{
    const auto real = saved("variable_delay"), analytic = saved("analytic_delay");
    check_delay(variable_delay_cc::make(real), real);
    check_delay(analytic_delay_fc::make(analytic), analytic);
}

TEST_CASE("alignment")
{
    const auto d = saved("variable_delay");
    const auto block = align_channels_cc::make(d, { 3, 5000, 1024, 4096 }, true);
    check_under([&](unsigned) { block->set_design(d), block->delays(); }, block);
    CHECK(block->locked());
}

TEST_CASE("bad arguments")
{
    using refusal = std::invalid_argument;
    CHECK_THROWS_AS(design::load("no such file"), refusal);
    CHECK_THROWS_AS(design::parse(fixture("spline").substr(0, 300)), refusal);
    CHECK_THROWS_AS(filter_fff::make(saved("spline"), 0), refusal);
    CHECK_THROWS_AS(filter_fff::make(saved("spline"), -1), refusal);
    CHECK_THROWS_AS(filter_fff::make(saved("spline"), 1, NAN), refusal);
    CHECK_THROWS_AS(filter_fff::make(saved("shifted")), refusal);
    CHECK_THROWS_AS(filter_ccf::make(saved("variable_delay")), refusal);
    CHECK_THROWS_AS(hilbert_fc::make(saved("spline")), refusal);
    CHECK_THROWS_AS(interpolator_ccf::make(saved("spline")), refusal);
    CHECK_THROWS_AS(fixed_point_filter_ss::make(saved("spline")), refusal);
    CHECK_THROWS_AS(variable_delay_cc::make(saved("analytic_delay")), refusal);
    CHECK_THROWS_AS(variable_delay_cc::make(saved("variable_delay"), 0, 1e30), refusal);
    CHECK_THROWS_AS(resampler_ccf::make(saved("spline")), refusal);
    CHECK_THROWS_AS(filter_ccf::make(saved("resampler")), refusal);
    CHECK_THROWS_AS(down_converter_ccc::make(saved("resampler"), 1e6), refusal);
    CHECK_THROWS_AS(channel_bank_ccc::make(saved("channel_bank"), {}), refusal);
    CHECK_THROWS_AS(delay_estimator_cc::make({ -1 }), refusal);
    CHECK_THROWS_AS(align_channels_cc::make(saved("spline")), refusal);
}
