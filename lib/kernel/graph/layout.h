// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/program.h"
#include "operation.h"

#include <map>
#include <optional>

namespace gr::polyfir::kernel {

class commutator;

//! Delay lines, and the operations between them, as the methods add them one by one.
class layout
{
public:
    struct line_size {
        node_rate rate;
        size_t history = 0; //!< In floats.
    };

    static constexpr size_t longest_tile = 1 << 15; //!< In samples.

    layout(size_t nodes, size_t lanes) : lanes(lanes), d_nodes(nodes) {}

    //! For every \p step-th sample at \p rate.
    uint32_t add_line(node_rate rate, size_t step = 1);
    //! Says that a line holds every \p step-th sample of a node.
    void bind(int64_t node, uint32_t line, size_t step)
    {
        d_nodes[node] = { line, step };
    }
    //! The same for a node that the program does not have, which it returns.
    int64_t add_node(uint32_t line, size_t step = 1);

    //! Where an operation that runs at \p step finds \p node, \p delay samples ago. The
    //! line keeps that much, and \p history floats more. For a coarser step than the
    //! node's own, it is one of the phases that a commutator deals out.
    tap_point read(int64_t node, size_t delay, size_t step, size_t history = 0);
    //! If \p a and \p b are two phases of a node that is made at every sample: the line
    //! of their sum. The next line has their difference.
    std::optional<uint32_t> read_pair(int64_t node, size_t a, size_t b, size_t step);

    void add(std::unique_ptr<operation> next) { operations.push_back(std::move(next)); }
    //! An operation that is just run(workspace), and has no state but \p state.
    template <class Run>
    void add_function(Run run, buffer<float> state = buffer<float>())
    {
        struct wrapped : operation {
            wrapped(Run from, buffer<float> its)
                : body(std::move(from)), state(std::move(its))
            {
            }
            void run(workspace& space) override { body(space); }
            void restart(const workspace&, uint64_t) override { state.clear(); }
            Run body;
            buffer<float> state;
        };
        add(std::make_unique<wrapped>(std::move(run), std::move(state)));
    }

    const size_t lanes;
    std::vector<line_size> lines;
    //! The first computes the input's tuning stage, and the last any of the output's.
    std::vector<std::unique_ptr<operation>> operations;
    std::vector<uint32_t> outputs;
    size_t tile = 0;       //!< Input samples that go through all operations together.
    bool any_tile = false; //!< Whether a shorter tile is as efficient.
    size_t block = 0; //!< If not 0, tiles had best end at multiples of so many samples.
    //! Whether the output is written just where it is new, and so needs no line.
    bool exact_output = false;

private:
    commutator& commutator_for(uint32_t line, size_t factor, size_t a, size_t b);

    struct node_line {
        uint32_t line;
        size_t step;
    };
    std::vector<node_line> d_nodes;
    std::multimap<std::pair<uint32_t, size_t>, commutator*> d_commutators;
};

} // namespace gr::polyfir::kernel
