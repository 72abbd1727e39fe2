// SPDX-License-Identifier: GPL-3.0-or-later
#include "batches.h"
#include "kernel/require.h"
#include "one_core.h"
#include "report.h"
#include "thread_hook.h"

namespace gr::polyfir::batches {
namespace {

constexpr double most_bytes = 256e6; //!< That all the buffers of a flowgraph may grow by.

struct record {
    std::weak_ptr<basic_block> block;
    notes known;
    //! The scheduler writes its own sizes into a block's limits, and so do we. These are
    //! what the last start left there: any that differs has been set by the user since.
    std::optional<limits> left;
    bool is_planned = false; //!< Whether some of those are ours.
    std::weak_ptr<thread_hook> hook;
};

struct registry {
    std::mutex mutex;
    double latency = 0, radio_rate = 0;
    std::map<long, record> records; //!< By unique_id.
    std::string last_report;

    record& of(const basic_block_sptr& block)
    {
        record& found = records[block->unique_id()];
        found.block = block;
        return found;
    }
};

//! Never destroyed, since a flowgraph may outlast any static object.
registry& all()
{
    static registry& only = *new registry;
    return only;
}

//! Its blocks and streams, with the hierarchical ones opened. flat_flowgraph derives from
//! flowgraph alone, but its header is not installed.
flowgraph_sptr flattened(const top_block& top)
{
    return std::reinterpret_pointer_cast<flowgraph>(top.flatten());
}

limits limits_of(block& any, int outputs)
{
    limits now{ {}, {}, any.is_set_max_noutput_items() ? any.max_noutput_items() : 0 };
    for (int port = 0; port < outputs; ++port) {
        any.expand_minmax_buffer(port);
        now.least.push_back(any.min_output_buffer(port));
        now.most.push_back(any.max_output_buffer(port));
    }
    return now;
}

notes notes_on(const block_sptr& block, int outputs)
{
    record& kept = all().of(block);
    limits now = limits_of(*block, outputs);
    if (const limits& before = kept.known.users; kept.left) {
        const size_t ports =
            std::min({ now.most.size(), kept.left->most.size(), before.most.size() });
        for (size_t port = 0; port < ports; ++port) {
            if (now.least[port] == kept.left->least[port])
                now.least[port] = before.least[port];
            if (now.most[port] == kept.left->most[port])
                now.most[port] = before.most[port];
        }
        if (now.longest_call == kept.left->longest_call)
            now.longest_call = before.longest_call;
    }
    kept.known.users = now;
    return kept.known;
}

void apply(const node& to, const block_plan& plan, bool is_restart, bool is_paced)
{
    record& kept = all().of(to.block);
    block& block = *to.block;
    const bool has_plan =
        plan.longest_call || std::any_of(plan.items.begin(),
                                         plan.items.end(),
                                         [](long items) { return items > 0; });
    // unlock() keeps the buffers that exist.
    const bool gets_buffers = !is_restart || !block.detail();
    if ((kept.is_planned |= has_plan) && gets_buffers)
        for (int port = 0; port < to.outputs; ++port) {
            const long items = size_t(port) < plan.items.size() ? plan.items[port] : 0;
            block.set_min_output_buffer(port, items ? items : to.known.users.least[port]);
            block.set_max_output_buffer(port, to.known.users.most[port]);
        }
    if (const int longest =
            plan.longest_call ? plan.longest_call : to.known.users.longest_call)
        block.set_max_noutput_items(longest);
    else if (kept.is_planned && gets_buffers)
        block.unset_max_noutput_items();

    // A device's thread must never wait for a core, and one that the user has placed
    // stays.
    const bool shares_a_core = is_paced && (!to.is_pacer || to.is_throttle) &&
                               block.processor_affinity().empty() &&
                               one_core::is_possible();
    auto hook = kept.hook.lock();
    if (!hook && (plan.waits || report::is_on() || shares_a_core))
        kept.hook = hook = thread_hook::attach(block);
    if (hook)
        hook->arm(plan.waits, report::is_on(), shares_a_core);
}

std::string milliseconds(double seconds)
{
    return kernel::text("{} ms", std::round(seconds * 1e4) / 10);
}

//! The report's lines on one part.
std::string described(const part& nodes, const batch_plan& plan)
{
    std::string pacers, lines;
    for (size_t i = 0; i < nodes.size(); ++i) {
        const node& each = nodes[i];
        const std::string label = report::label_of(*each.block);
        if (each.is_origin && each.rate > 0)
            pacers += kernel::text(
                "{}{} at {} S/s", pacers.empty() ? "" : " and ", label, each.rate);
        if (each.outputs == 0)
            continue;
        lines += "\n  " + label + ": ";
        if (each.rate == 0)
            lines += "left alone, as its rate is not known";
        else if (const long items = plan.blocks[i].items[0])
            lines += kernel::text("batches of {} items, in a buffer of {}",
                                  std::lround(each.rate * plan.seconds),
                                  items);
        else if (each.known.users.most[0] > 0)
            lines += "left alone, as its buffer's size has been set";
        else
            lines += kernel::text("keeps its buffer of {} items", each.stock_items(0));
    }
    return kernel::text("batches of {}, paced by {}, add at most {} and {} MB{}",
                        milliseconds(plan.seconds),
                        pacers,
                        milliseconds(plan.delay),
                        std::ceil(plan.bytes / 1e5) / 10,
                        lines);
}

void plan_all(top_block& top, int longest_call)
{
    const flowgraph_sptr graph = flattened(top);
    const bool is_restart = longest_call == 0;
    double bytes_left = most_bytes;
    std::string text;
    for (const basic_block_vector_t& blocks : graph->partition()) {
        const part nodes = survey(blocks, graph->edges(), notes_on, all().radio_rate);
        const auto any = [&](auto test) {
            return std::any_of(nodes.begin(), nodes.end(), test);
        };
        const bool is_paced = any([](const node& each) { return each.is_pacer; });
        const bool is_batched = all().latency > 0 && any([](const node& each) {
                                    return each.is_origin && each.rate > 0;
                                });
        const batch_plan plan =
            is_batched ? plan_batches(nodes,
                                      all().latency,
                                      bytes_left,
                                      is_restart ? top.max_noutput_items() : longest_call)
                       : plan_reading_ahead(nodes);
        bytes_left -= plan.bytes;
        for (size_t i = 0; i < nodes.size(); ++i)
            apply(nodes[i], plan.blocks[i], is_restart, is_paced);
        if (is_batched)
            text += described(nodes, plan) + "\n";
        else if (all().latency > 0 && nodes.size() > 1)
            text += "not batched: the blocks after " + report::label_of(*nodes[0].block) +
                    ", as " +
                    (is_paced ? "the rate of their device is not known\n"
                              : "no radio, sound card or Throttle sets their pace\n");
    }
    if (std::exchange(all().last_report, text) != text) {
        std::istringstream lines(text);
        for (std::string line; std::getline(lines, line);)
            report::line(line);
    }
}

} // namespace

void set_latency(double seconds)
{
    const std::lock_guard lock(all().mutex);
    all().latency = seconds;
}

void note_rate(const basic_block_sptr& block, double samp_rate)
{
    const std::lock_guard lock(all().mutex);
    all().of(block).known.device_rate = samp_rate;
}

void note_radio_rate(double samp_rate)
{
    const std::lock_guard lock(all().mutex);
    all().radio_rate = samp_rate;
}

void note_file(const basic_block_sptr& block, bool is_regular)
{
    const std::lock_guard lock(all().mutex);
    all().of(block).known.is_regular_file = is_regular;
}

void before_start(top_block& top, int longest_call)
{
    const std::lock_guard lock(all().mutex);
    for (auto each = all().records.begin(); each != all().records.end();)
        each = each->second.block.expired() ? all().records.erase(each) : std::next(each);
    try {
        plan_all(top, longest_call);
    } catch (const std::exception& fault) { // Mostly one that start() will throw too.
        if (all().latency > 0)
            report::warn_once(std::string("the flowgraph is not batched: ") +
                              fault.what());
    }
}

void after_start(top_block& top)
{
    const std::lock_guard lock(all().mutex);
    try {
        for (const basic_block_sptr& each : flattened(top)->calc_used_blocks()) {
            record& kept = all().of(each);
            kept.left =
                limits_of(*cast_to_block_sptr(each), kept.known.users.most.size());
        }
    } catch (const std::exception&) { // before_start() has met it already.
    }
}

} // namespace gr::polyfir::batches
