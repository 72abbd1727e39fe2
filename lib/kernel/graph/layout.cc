// SPDX-License-Identifier: GPL-3.0-or-later
#include "layout.h"
#include "commutator.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {

uint32_t layout::add_line(node_rate rate, size_t step)
{
    constexpr size_t max_lines = 1 << 15;
    require(lines.size() < max_lines,
            "this design has too many stages for this decimation");
    lines.push_back({ { rate.factor * ratio{ 1, int64_t(step) }, rate.of_output } });
    return lines.size() - 1;
}

int64_t layout::add_node(uint32_t line, size_t step)
{
    d_nodes.push_back({ line, step });
    return d_nodes.size() - 1;
}

tap_point layout::read(int64_t node, size_t delay, size_t step, size_t history)
{
    auto [line, own_step] = d_nodes[node];
    if (const size_t factor = step / own_step; factor > 1) {
        const size_t phase = delay % step / own_step;
        commutator& dealer = commutator_for(line, factor, phase, phase);
        if (!dealer.line_of(phase))
            dealer.deal(phase, phase, add_line(lines[line].rate, factor));
        line = *dealer.line_of(phase);
    }
    const size_t age = delay / step * lanes;
    lines[line].history = std::max(lines[line].history, age + history);
    return { line, int32_t(age) };
}

std::optional<uint32_t> layout::read_pair(int64_t node, size_t a, size_t b, size_t step)
{
    const auto [line, own_step] = d_nodes[node];
    if (own_step > 1 || a == b || std::max(a, b) >= step)
        return {};
    const uint32_t sum = add_line(lines[line].rate, step);
    add_line(lines[line].rate, step);
    commutator_for(line, step, a, b).deal(a, b, sum);
    return sum;
}

commutator& layout::commutator_for(uint32_t line, size_t factor, size_t a, size_t b)
{
    for (auto [it, end] = d_commutators.equal_range({ line, factor }); it != end; ++it)
        if (it->second->can_deal(a, b))
            return *it->second;
    lines[line].history = std::max(lines[line].history, (factor - 1) * lanes);
    auto made = std::make_unique<commutator>(line, factor);
    commutator& added = *d_commutators.insert({ { line, factor }, made.get() })->second;
    add(std::move(made));
    return added;
}

} // namespace gr::polyfir::kernel
