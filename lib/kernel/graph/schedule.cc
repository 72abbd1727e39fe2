// SPDX-License-Identifier: GPL-3.0-or-later
#include "schedule.h"
#include "kernel/require.h"
#include "partition.h"

#include <cmath>
#include <map>
#include <numeric>

namespace gr::polyfir::kernel {
namespace {

constexpr size_t max_lines = 1 << 15;

//! The step at which each node is computed: the noble identities, from the output back.
//! A node that nothing reads gets 0.
std::vector<size_t> node_steps(const program& source, size_t lanes, size_t decimation)
{
    std::vector<size_t> steps(source.stages.size() + 1, 0);
    const auto need = [&](int64_t node, size_t step) {
        steps[node] = std::gcd(steps[node], step);
    };
    for (int64_t output : source.outputs)
        need(output, decimation);
    for (size_t node = source.stages.size(); node > 0; --node) {
        const stage& any = source.stages[node - 1];
        if (steps[node] == 0)
            continue;
        if (const auto* fir = std::get_if<fir_stage>(&any)) {
            for (const auto& term : fir->terms)
                if (!partition(term, lanes, steps[node]).empty())
                    steps[node] = 1;
            for (const auto& term : fir->terms) {
                const size_t stride = term.taps.size() > 1 ? term.stride : 0;
                need(term.source,
                     std::gcd(steps[node], std::gcd(stride, size_t(term.delay))));
            }
        } else if (const auto* sum = std::get_if<recursive_stage>(&any)) {
            steps[node] = 1;
            need(sum->source, 1);
        } else if (const auto* sums = std::get_if<running_sums_stage>(&any)) {
            need(sums->source, std::gcd(steps[node], size_t(sums->stride)));
        } else {
            need(std::get<mix_stage>(any).source, steps[node]);
        }
    }
    steps[0] = 1;
    return steps;
}

//! Stages of running sums in a row, with strides that double, which run as one operation.
struct fused_sums {
    size_t source = 0;
    size_t stride = 0; //!< The first, a power of two; 0 if there is no such stage.
    std::vector<size_t> powers;
};

//! The longest such row that begins at \p node, among nodes whose step is 1.
fused_sums
fusable_sums(const program& source, size_t node, const std::vector<size_t>& steps)
{
    fused_sums found;
    for (; node < steps.size() && steps[node] == 1; ++node) {
        const auto* next = std::get_if<running_sums_stage>(&source.stages[node - 1]);
        if (!next || next->stride & (next->stride - 1))
            break;
        if (found.powers.empty())
            found = { size_t(next->source), size_t(next->stride), {} };
        else if (size_t(next->source) != node - 1 || source.readers(node - 1) > 1 ||
                 size_t(next->stride) != found.stride << found.powers.size() ||
                 size_t(next->count) < found.powers.back())
            break;
        found.powers.push_back(next->count);
    }
    return found;
}

//! 1 if \p b is \p a backwards, -1 if it is that negated, else 0.
int mirror_sign(const std::vector<double>& a, const std::vector<double>& b)
{
    // Taps computed in float64 may be symmetric only to their last bits.
    double tolerance = 0;
    for (double tap : a)
        tolerance = std::max(tolerance, 1e-12 * std::abs(tap));
    for (int sign : { 1, -1 })
        if (std::equal(a.begin(), a.end(), b.rbegin(), b.rend(), [=](double x, double y) {
                return std::abs(x - sign * y) <= tolerance;
            }))
            return sign;
    return 0;
}

//! Tiles stay in the cache, yet give each long stride a whole block of outputs.
size_t tile_floats(const program& source, size_t lanes, size_t decimation)
{
    const size_t rate_change = std::max(decimation, source.outputs.size());
    const size_t fast_side = rate_change > 2 ? 8192 : 4096;
    const size_t usual = std::max<size_t>(round_down(fast_side / rate_change, 256), 256);
    size_t floats = usual;
    size_t most_taps = 8;
    for (const stage& any : source.stages)
        if (const auto* fir = std::get_if<fir_stage>(&any))
            for (const auto& term : fir->terms) {
                const size_t block = 8 * lanes * term.stride / decimation;
                if (term.taps.size() > most_taps && block > 256 && block <= 32768) {
                    most_taps = term.taps.size();
                    floats = round_up(usual, block);
                }
            }
    return round_up(floats);
}

class builder
{
public:
    builder(const program& source,
            size_t lanes,
            size_t decimation,
            const simd::routines& routines)
        : d_routines(routines),
          d_lanes(lanes),
          d_steps(node_steps(source, lanes, decimation))
    {
        const size_t tile = tile_floats(source, lanes, decimation) / lanes * decimation;
        d_result.tile = std::min<size_t>(tile, 1 << 15);
        for (size_t step : d_steps)
            add_line(std::max<size_t>(step, 1));

        d_stages.resize(d_steps.size());
        for (size_t node = 1; node < d_steps.size(); ++node) {
            const auto sums = fusable_sums(source, node, d_steps);
            if ((sums.stride * lanes << sums.powers.size()) >= widest_vector) {
                node += sums.powers.size() - 1;
                d_stages[node].push_back(make_sums(
                    sums.stride * lanes, sums.powers, routines.width, sums.source, node));
            } else if (d_steps[node]) {
                std::visit([&](const auto& each) { lay_out(each, node); },
                           source.stages[node - 1]);
            }
        }
        for (int64_t output : source.outputs)
            d_result.outputs.push_back(point(output, 0, decimation).line);

        for (size_t node = 0; node < d_steps.size(); ++node) {
            for (auto& each : d_stages[node])
                d_result.operations.push_back(std::move(each));
            add_splits(node);
        }
    }

    schedule finish() { return std::move(d_result); }

private:
    uint32_t add_line(size_t step)
    {
        require(d_result.lines.size() < max_lines,
                "this design has too many stages for this decimation");
        d_result.lines.push_back({ step });
        return d_result.lines.size() - 1;
    }

    void keep(uint32_t index, size_t floats)
    {
        auto& history = d_result.lines[index].history;
        history = std::max(history, floats);
    }

    //! Where a stage that runs at \p step finds \p node, \p delay samples ago.
    tap_point point(size_t node, size_t delay, size_t step)
    {
        uint32_t index = node;
        if (step != d_steps[node]) {
            const uint32_t phase = delay % step / d_steps[node];
            auto [entry, is_new] = d_phases[{ node, step }].try_emplace(phase);
            if (is_new)
                entry->second = add_line(step);
            keep(node, (step / d_steps[node] - 1) * d_lanes);
            index = entry->second;
        }
        const size_t age = delay / step * d_lanes;
        keep(index, age);
        return { index, int32_t(age) };
    }

    void add_splits(size_t node)
    {
        for (auto it = d_phases.lower_bound({ node, 0 });
             it != d_phases.end() && it->first.first == node;
             ++it)
            d_result.operations.push_back(
                make_split(node, it->first.second / d_steps[node], it->second));
    }

    //! Adds the taps of \p term, paired by \p sign with those of \p mirror backwards.
    void add_taps(std::vector<fir_tap>& taps,
                  const fir_term& term,
                  const fir_term& mirror,
                  int sign,
                  size_t step)
    {
        const size_t count = term.taps.size();
        const bool with_itself = sign && &term == &mirror;
        for (size_t k = 0; k < (with_itself ? (count + 1) / 2 : count); ++k) {
            if (term.taps[k] == 0)
                continue;
            const size_t opposite = count - 1 - k;
            const int paired = with_itself && k == opposite ? 0 : sign;
            const tap_point near = point(term.source, term.delay + k * term.stride, step);
            const tap_point far =
                paired
                    ? point(mirror.source, mirror.delay + opposite * mirror.stride, step)
                    : near;
            taps.push_back({ near, far, paired, float(term.taps[k]) });
        }
    }

    //! Runs a long term's parts, each into a line of its own, and adds taps that sum
    //! those.
    void add_parts(std::vector<fir_tap>& taps,
                   const std::vector<term_part>& parts,
                   size_t node,
                   bool alone)
    {
        for (const auto& [term, block] : parts) {
            if (block == 0) {
                add_taps(taps, term, term, 0, 1);
                continue;
            }
            const tap_point result{ alone ? uint32_t(node) : add_line(1), 0 };
            d_stages[node].push_back(make_spectral(term.taps,
                                                   block,
                                                   d_lanes * term.stride,
                                                   point(term.source, term.delay, 1),
                                                   result.line,
                                                   d_routines));
            taps.push_back({ result, result, 0, 1.0f });
        }
    }

    void lay_out(const fir_stage& fir, size_t node)
    {
        const size_t step = d_steps[node];
        std::vector<fir_tap> taps;
        std::vector<size_t> strides;
        for (size_t t = 0; t < fir.terms.size(); ++t) {
            const fir_term& term = fir.terms[t];
            if (const auto parts = partition(term, d_lanes, step); !parts.empty()) {
                const bool alone =
                    parts.size() == 1 &&
                    std::all_of(
                        fir.terms.begin(), fir.terms.end(), [&](const auto& each) {
                            return &each == &term || each.taps == std::vector{ 0.0 };
                        });
                add_parts(taps, parts, node, alone);
                if (alone)
                    return;
                continue;
            }
            // A term folds with itself or, failing that, with the next.
            const fir_term* mirror = &term;
            int sign = term.taps.size() > 1 ? mirror_sign(term.taps, term.taps) : 0;
            if (!sign && t + 1 < fir.terms.size() &&
                fir.terms[t + 1].stride == term.stride) {
                sign = mirror_sign(term.taps, fir.terms[t + 1].taps);
                if (sign)
                    mirror = &fir.terms[++t];
            }
            add_taps(taps, term, *mirror, sign, step);
            strides.push_back(std::lcm(size_t(term.stride), step) / step * d_lanes);
        }
        const size_t tile =
            std::max(round_up(d_result.tile / step * d_lanes), vector_pair);
        if (taps.size() == 1 && taps[0].sign == 0 && taps[0].coefficient == 1)
            d_stages[node].push_back(make_copy(taps[0].near, node));
        else
            d_stages[node].push_back(
                make_fir(fir_plan(std::move(taps), strides, tile, d_routines), node));
    }

    void lay_out(const recursive_stage& sum, size_t node)
    {
        keep(sum.source, sum.delay * d_lanes);
        d_stages[node].push_back(make_recursive(
            sum, d_lanes, (d_result.tile + 1) * d_lanes, sum.source, node));
    }

    void lay_out(const running_sums_stage& sums, size_t node)
    {
        lay_out(fir_stage{ { sums.as_term() } }, node);
    }

    void lay_out(const mix_stage& mix, size_t node)
    {
        const size_t step = d_steps[node];
        d_stages[node].push_back(
            make_mix(mix, step, d_lanes, point(mix.source, 0, step).line, node));
    }

    const simd::routines& d_routines;
    size_t d_lanes;
    std::vector<size_t> d_steps;
    std::vector<std::vector<operation_ptr>> d_stages; //!< What makes each node.
    //! For a node read at a coarser step than its own: the line of each phase in use.
    std::map<std::pair<size_t, size_t>, std::map<uint32_t, uint32_t>> d_phases;
    schedule d_result;
};

} // namespace

schedule make_schedule(const program& source,
                       size_t lanes,
                       size_t decimation,
                       const simd::routines& routines)
{
    return builder(source, lanes, decimation, routines).finish();
}

} // namespace gr::polyfir::kernel
