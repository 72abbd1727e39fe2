// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey.h"
#include "blocks/drop_in/factory.h"
#include "blocks/drop_in/stand_in.h"
#include "blocks/stream/buffer_sizer.h"
#include <gnuradio/blocks/throttle.h>

namespace gr::polyfir::batches {
namespace {

bool is_named(const node& any, std::initializer_list<const char*> parts)
{
    const std::string name = any.block->name();
    return std::any_of(parts.begin(), parts.end(), [&](const char* part) {
        return name.find(part) != name.npos;
    });
}

//! By the names in gr-osmosdr, gr-uhd, gr-soapy and gr-iio.
bool is_radio(const node& any)
{
    return (any.inputs.empty() && is_named(any, { "_source_c" })) ||
           ((any.inputs.empty() || !any.outputs) &&
            is_named(any, { "usrp_", "soapy", "fmcomms" }));
}

void find_pacers(part& nodes, double radio_rate)
{
    for (node& each : nodes) {
        const auto* const throttle = dynamic_cast<blocks::throttle*>(each.block.get());
        const bool is_end = each.inputs.empty() || !each.outputs;
        each.is_throttle = throttle;
        each.rate = throttle ? throttle->sample_rate()
                    : is_end ? each.known.device_rate
                             : 0;
        each.is_pacer =
            each.rate > 0 || is_radio(each) || (is_end && is_named(each, { "audio_" }));
        if (each.rate == 0 && is_radio(each) && each.inputs.empty())
            each.rate = radio_rate;
        // A Clock Bridge gives what its reader asks for.
        const bool follows =
            !is_named(each, { "clock_bridge" }) &&
            std::any_of(each.inputs.begin(), each.inputs.end(), [](auto& input) {
                return input.first->is_flowing;
            });
        each.is_origin = each.is_pacer && !follows;
        each.is_flowing = each.is_pacer || follows;
    }
}

//! Gives a rate to each block beside one that has a rate. Returns whether any was new.
bool spread_rates(part& nodes)
{
    bool changed = false;
    const auto learn = [&](node& which, double rate) {
        if (which.rate == 0 && rate > 0 && std::isfinite(rate)) {
            which.rate = rate;
            changed = true;
        }
    };
    for (node& each : nodes)
        for (const auto& [writer, port] : each.inputs) {
            if (is_named(each, { "clock_bridge" }) && !writer->is_flowing)
                continue;
            // A general block that declares no ratio may have any. A wrong rate costs a
            // flowing buffer only speed, but would make a full one too long.
            const double ratio = each.block->relative_rate();
            const bool is_sure = each.block->fixed_rate() || ratio != 1 ||
                                 each.is_pacer || stand_ins::explain(*each.block);
            if (is_sure || writer->is_flowing)
                learn(*writer, each.input_rate());
            if (is_sure || each.is_flowing)
                learn(each, writer->rate * ratio);
        }
    return changed;
}

} // namespace

bool node::is_recorded() const
{
    return inputs.empty() && known.is_regular_file != false &&
           is_named(*this, { "file_source", "file_meta_source", "vector_source" });
}

long node::stock_items(int port) const
{
    const size_t bytes = block->output_signature()->sizeof_stream_item(port);
    const long items =
        std::max(polyfir::stock_items(bytes), 2L * block->output_multiple());
    const long most = known.users.most[port];
    return most > 0 ? std::min(items, most) : std::max(items, known.users.least[port]);
}

part survey(const basic_block_vector_t& blocks,
            const edge_vector_t& edges,
            const std::function<notes(const block_sptr&, int outputs)>& notes_on,
            double radio_rate)
{
    part nodes(blocks.size());
    std::map<basic_block_sptr, node*> by_block;
    for (size_t i = 0; i < blocks.size(); ++i) {
        nodes[i].block = cast_to_block_sptr(blocks[i]);
        by_block[blocks[i]] = &nodes[i];
    }
    for (const edge& each : edges)
        if (by_block.count(each.src().block())) {
            node *const writer = by_block[each.src().block()],
                        *const reader = by_block.at(each.dst().block());
            reader->inputs.resize(
                std::max<size_t>(reader->inputs.size(), each.dst().port() + 1));
            reader->inputs[each.dst().port()] = { writer, each.src().port() };
            writer->readers.push_back(reader);
            writer->outputs = std::max(writer->outputs, each.src().port() + 1);
        }
    for (node& each : nodes) {
        for (const auto& input : each.inputs)
            kernel::require(
                input.first, "an input of {} is not connected", each.block->alias());
        each.known = notes_on(each.block, each.outputs);
    }

    find_pacers(nodes, radio_rate);
    while (spread_rates(nodes)) {
    }
    // A radio in a compiled program tells no rate, but a translating filter after it
    // does.
    for (node& each : nodes)
        if (const auto* ours = dynamic_cast<stand_ins::explains*>(each.block.get());
            ours && each.is_flowing && each.rate == 0 && ours->input_rate() > 2) {
            each.rate = ours->input_rate() * each.block->relative_rate();
            while (spread_rates(nodes)) {
            }
        }
    return nodes;
}

} // namespace gr::polyfir::batches
