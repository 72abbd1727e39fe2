// SPDX-License-Identifier: GPL-3.0-or-later
#include "batch_plan.h"
#include "blocks/drop_in/factory.h"

#include <climits>
#include <numeric>

namespace gr::polyfir::batches {
namespace {

//! Of the latency. The rest is for the time that the blocks take over a batch.
constexpr double share_of_latency = 0.85;

// Buffers, in batches. The scheduler fills at most half of one in a call.
//! One call then makes a whole batch, though it comes a little late.
constexpr double flowing_batches = 2.5;
//! One for a pacer to take, while the next is written.
constexpr double batches_before_a_pacer = 2;
constexpr double full_batches = 1;

constexpr long page_bytes = 4096;
//! In items. Beyond this, two blocks no longer share a buffer in the cache.
constexpr long longest_read_ahead = 1 << 17;

bool feeds_a_pacer(const node& any)
{
    return std::any_of(any.readers.begin(), any.readers.end(), [](const node* reader) {
        return reader->is_origin;
    });
}

bool may_grow(const node& any, int port)
{
    // A pipe's reader waits for a whole call. gr-osmosdr 0.2.4's rtl_tcp source crashes
    // in a buffer of more than 16,384 items.
    return any.known.users.most[port] <= 0 && any.known.is_regular_file != false &&
           any.block->name().rfind("rtl_tcp", 0) != 0;
}

//! In whole pages, as the scheduler would round it; or 0 if the stock buffer is as large.
long larger_buffer(const node& any, int port, double items)
{
    const long size = any.block->output_signature()->sizeof_stream_item(port);
    const long step = page_bytes / std::gcd(page_bytes, size);
    const bool grows = may_grow(any, port) && items > any.stock_items(port);
    return grows ? long(std::ceil(std::min(items, 1e9) / step)) * step : 0;
}

//! Whether it is a Throttle whose calls we can make as long as a batch.
bool gives_whole_batches(const node& pacer, double seconds, int longest_call)
{
    const int users = pacer.known.users.longest_call;
    return pacer.is_throttle && !users && longest_call >= pacer.rate * seconds;
}

//! A full buffer at a low rate holds many batches. Its writer need not top it up after
//! each, and the blocks before that then wake as seldom. This only shortens the delay.
void space_out_refills(const part& nodes, batch_plan& plan)
{
    constexpr double refills_in_a_buffer = 3, least_gain = 2;
    std::vector<double> periods(nodes.size(), INFINITY); // At which each is woken.
    for (size_t i = nodes.size(); i-- > 0;) {
        const node& each = nodes[i];
        double& period = periods[i];
        if (each.is_flowing || each.rate == 0 || each.outputs != 1) {
            period = plan.seconds;
        } else if (const double own =
                       each.stock_items(0) / each.rate / refills_in_a_buffer;
                   own >= least_gain * period) {
            plan.blocks[i].waits = gate{ true, 0, each.rate, period = own };
        }
        for (const auto& input : each.inputs) {
            double& writers = periods[input.first - nodes.data()];
            writers = std::min(writers, period);
        }
    }
}

batch_plan plan_for(const part& nodes, double seconds, int longest_call)
{
    batch_plan plan{ seconds, 0, 0, std::vector<block_plan>(nodes.size()) };
    std::vector<double> delays(nodes.size()); // The most added, up to its readers.
    const auto index = [&](const node* any) { return any - nodes.data(); };
    for (const node& each : nodes) {
        block_plan& own = plan.blocks[index(&each)];
        double& delay = delays[index(&each)];
        for (const auto& input : each.inputs)
            delay = std::max(delay, delays[index(input.first)]);

        const double batch = each.rate * seconds;
        const double batches = each.is_flowing       ? flowing_batches
                               : feeds_a_pacer(each) ? batches_before_a_pacer
                                                     : full_batches;
        long growth = 0;
        for (int port = 0; port < each.outputs; ++port) {
            own.items.push_back(larger_buffer(each, port, batches * batch));
            const long more = std::max(own.items[port] - each.stock_items(port), 0L);
            plan.bytes +=
                double(more) * each.block->output_signature()->sizeof_stream_item(port);
            growth = std::max(growth, more);
        }
        // Selector takes as many items from each input as it makes, whether or not they
        // are there. More than a buffer holds would hang it.
        if (each.inputs.size() > 1 && each.outputs && !each.block->fixed_rate() &&
            !each.known.users.longest_call) {
            long least = LONG_MAX;
            for (const auto& [writer, port] : each.inputs)
                least = std::min(least,
                                 std::max(plan.blocks[index(writer)].items[port],
                                          writer->stock_items(port)));
            own.longest_call = std::max<double>(least * each.block->relative_rate(),
                                                each.stock_items(0)) /
                               2;
        }
        // A recording before a Throttle stands for a radio, whose time begins there.
        const bool stands_for_a_radio =
            each.is_recorded() &&
            std::all_of(each.readers.begin(), each.readers.end(), [](auto* reader) {
                return reader->is_throttle;
            });
        if (growth && !each.is_flowing && !stands_for_a_radio)
            delay += growth / each.rate;

        if (each.is_origin && each.rate > 0) {
            // A pacer may take the time of a whole call before it gives any of it.
            const double stock_call =
                each.outputs ? each.stock_items(0) / 2
                             : each.inputs[0].first->stock_items(each.inputs[0].second);
            if (!each.known.users.longest_call)
                own.longest_call =
                    std::min<double>(std::max(batch, stock_call), longest_call);
            const bool is_whole = gives_whole_batches(each, seconds, longest_call);
            // Where a Throttle holds a batch, that still lies in its input's buffer.
            bool holds = is_whole && each.inputs[0].first->is_recorded();
            for (const auto& [writer, port] : each.inputs)
                if (!is_whole)
                    plan.blocks[index(writer)].waits =
                        gate{ true, port, each.rate, seconds };
            for (const node* reader : each.readers)
                if (!is_whole && reader->block->name() != "null_sink") {
                    int port = 0;
                    while (reader->inputs[port].first != &each)
                        ++port;
                    plan.blocks[index(reader)].waits =
                        gate{ false, port, each.rate, seconds };
                    holds = true;
                }
            // Such a Throttle held a shorter call before.
            const double before = is_whole ? stock_call / each.rate : 0;
            delay += holds * std::max(seconds - before, 0.0);
        }
        plan.delay = std::max(plan.delay, delay);
    }
    return plan;
}

} // namespace

batch_plan
plan_batches(const part& nodes, double latency, double most_bytes, int longest_call)
{
    // Delay and memory both grow with the batch, so bisect.
    constexpr int halvings = 12;
    const double most_delay = share_of_latency * latency;
    double fits = 0, too_long = latency;
    for (int i = 0; i < halvings && fits < too_long; ++i) {
        const double seconds = i ? (fits + too_long) / 2 : too_long;
        const batch_plan plan = plan_for(nodes, seconds, longest_call);
        (plan.delay <= most_delay && plan.bytes <= most_bytes ? fits : too_long) =
            seconds;
    }
    batch_plan plan = plan_for(nodes, fits, longest_call);
    space_out_refills(nodes, plan);
    return plan;
}

batch_plan plan_reading_ahead(const part& nodes)
{
    batch_plan plan{ 0, 0, 0, std::vector<block_plan>(nodes.size()) };
    for (const node& each : nodes)
        for (const node* reader : each.readers)
            if (each.known.is_regular_file == true && each.known.users.least[0] <= 0 &&
                stand_ins::explain(*reader->block)) {
                // As far, in time, as the reader's own output holds.
                const double items = each.stock_items(0) / reader->block->relative_rate();
                auto& own = plan.blocks[&each - nodes.data()].items;
                own = { std::max(
                    own.empty() ? 0 : own[0],
                    larger_buffer(
                        each, 0, std::min<double>(items, longest_read_ahead))) };
            }
    return plan;
}

} // namespace gr::polyfir::batches
