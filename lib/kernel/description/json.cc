// SPDX-License-Identifier: GPL-3.0-or-later
// The design file's reader. python/polyfir/design/_store/file.py is its writer.
#include "description.h"
#include "kernel/require.h"
#include "own_taps.h"
#include "version_1.h"

#include <nlohmann/json.hpp>

namespace gr::polyfir::kernel {
namespace {

using json = nlohmann::json;

constexpr int64_t format_version = 3;
constexpr double max_gain = 1e12, max_coefficient = 1e30;
constexpr int max_depth = 16;
constexpr size_t max_values = 4'200'000;

void read(const json& value, int64_t& out)
{
    require(value.is_number_integer(),
            "expected a whole number, not a {}",
            value.type_name());
    value.get_to(out);
}

void read(const json& value, double& out) { value.get_to(out); }
void read(const json& value, bool& out) { value.get_to(out); }
void read(const json& value, fir_term& out);
void read(const json& value, stage& out);
void read(const json& value, program& out);

template <class T>
void read(const json& value, std::vector<T>& out)
{
    require(value.is_array(), "expected a list, not a {}", value.type_name());
    for (const auto& each : value)
        read(each, out.emplace_back());
    if constexpr (std::is_same_v<T, double>)
        for (const double each : out)
            require_range("a coefficient", each, -max_coefficient, max_coefficient);
}

//! Reads the members of \p value that \p names lists, with spaces between, in turn.
template <class... Fields>
void read_each(const json& value, const char* names, Fields&... fields)
{
    std::istringstream words(names);
    std::string name;
    ((words >> name, read(value.at(name), fields)), ...);
}

void read(const json& value, fir_term& out)
{
    read_each(
        value, "source delay stride taps", out.source, out.delay, out.stride, out.taps);
}

void read(const json& value, stage& out)
{
    const auto op = value.at("op").get<std::string>();
    if (op == "fir") {
        read_each(value, "terms", out.emplace<fir_stage>().terms);
    } else if (op == "recursive") {
        auto& s = out.emplace<recursive_stage>();
        read_each(value, "source delay stride", s.source, s.delay, s.stride);
        read_each(value, "order sign refresh", s.order, s.sign, s.refresh);
        read_each(value, "joints jumps", s.joints, s.jumps);
    } else if (op == "running_sums") {
        auto& s = out.emplace<running_sums_stage>();
        read_each(value, "source stride count", s.source, s.stride, s.count);
    } else if (op == "difference") {
        read_each(value, "source", out.emplace<difference_stage>().source);
    } else if (op == "resample") {
        auto& s = out.emplace<resample_stage>();
        read_each(value, "source up down taps", s.source, s.up, s.down, s.taps);
    } else if (op == "farrow") {
        auto& s = out.emplace<farrow_stage>();
        read_each(value, "source phases taps", s.source, s.phases, s.taps);
    } else {
        require(op == "mix", "unknown kind of stage '{}'", op.substr(0, 40));
        auto& s = out.emplace<mix_stage>();
        read_each(value, "source frequency phase", s.source, s.frequency, s.phase);
        read_each(value, "rotate", s.rotate);
    }
}

void read(const json& value, program& out)
{
    read_each(value, "stages outputs", out.stages, out.outputs);
    if (value.contains("ratio")) {
        read(value["ratio"].at(0), out.rate_change.up);
        read(value["ratio"].at(1), out.rate_change.down);
    }
    out.validate();
}

void read(const json& value, converter_description& out)
{
    read_each(value, "chain trim_ppm bins", out.chain, out.trim_ppm, out.bins);
    out.validate();
}

void read(const json& value, farrow_description& out)
{
    read_each(value, "analytic subfilters", out.analytic, out.subfilters);
    out.validate();
}

void read(const json& value, fixed_point_description& out)
{
    read_each(value, "shift delays jumps", out.shift, out.delays, out.jumps);
    out.validate();
}

template <class T>
void read_if_present(const json& parent, const char* key, std::optional<T>& out)
{
    if (parent.contains(key) && !parent[key].is_null())
        read(parent[key], out.emplace());
}

//! Weighs its marks as the writer does, so that parsing cannot run out of memory.
void check_size(const std::string& text)
{
    size_t values = 0;
    int depth = 0;
    bool quoted = false;
    for (size_t i = 0; i < text.size(); i += 1 + (text[i] == '\\')) {
        const char mark = quoted && text[i] != '"' ? ' ' : text[i];
        quoted ^= mark == '"';
        depth += (mark == '[' || mark == '{') - (mark == ']' || mark == '}');
        values += (mark == ',') + 2 * (mark == '[' || mark == '"') + 4 * (mark == '{');
        require(values <= max_values, "it holds too many values");
        require(depth <= max_depth, "it is nested too deeply");
    }
}

description read_description(json root)
{
    require(root.is_object() && root.value("format", "") == "gr-polyfir design",
            "it is not a gr-polyfir design");
    int64_t version = 0;
    read(root.at("version"), version);
    require(version >= 1 && version <= format_version,
            "its format version is {} and this release reads up to {}; a newer "
            "gr-polyfir may open it",
            version,
            format_version);

    if (version == 1)
        migrate_version_1(root);

    description d;
    read_each(root, "samp_rate latency", d.samp_rate, d.latency);
    read_if_present(root, "center_freq", d.center_freq);
    const json& parts = root.at("description");
    d.quadrature = parts.value("quadrature", false);
    d.fraction = parts.value("fraction", 0.0);
    require_range("samp_rate", d.samp_rate, 1e-300, 1e300);
    require_range("fraction", d.fraction, 0, 1);

    read_if_present(parts, "filter", d.filter);
    read_if_present(parts, "interpolator", d.interpolator);
    read_if_present(parts, "farrow", d.farrow);
    read_if_present(parts, "fixed_point", d.fixed_point);
    read_if_present(parts, "converter", d.converter);
    require(d.filter || d.farrow || d.converter, "it describes nothing to run");
    require_range("latency", d.latency, 0, max_order * (d.converter ? max_ratio : 1));
    for (const auto* part : { &d.filter, &d.interpolator })
        if (*part) {
            const auto rate = (*part)->rates()[(*part)->outputs[0]];
            require(rate == node_rate{},
                    "a filter must end at the rate at which it began");
            require_range("the order", (*part)->order(), 0, 2 * max_order);
        }
    d.order = d.filter ? d.filter->order() : std::ceil(2 * d.latency);
    if (root.contains("order") && d.filter) {
        read(root["order"], d.order);
        require_range("order", d.order, 0, max_order);
    } else if (root.contains("order") && d.converter) {
        // With minimum phase it is far more than twice the latency.
        read(root["order"], d.order);
        require_range("order", d.order, 0, 2 * max_order * max_ratio);
    }
    require(!d.filter || d.filter->outputs.size() == 1, "a filter has one output");
    require(d.factor() != 1, "an interpolator has two phases or more");

    std::optional<double> given_gain;
    read_if_present(root, "gain", given_gain);
    const double gain = given_gain.value_or(1);
    require_range("gain", gain, -max_gain, max_gain);
    require(gain == 1 || !d.farrow, "a variable delay has no gain");
    for (auto* part : { &d.filter, &d.interpolator })
        if (*part)
            *part = scaled(std::move(**part), gain);
    if (d.converter) {
        d.converter->chain = scaled(std::move(d.converter->chain), gain);
        const json spec = root.value("spec", json::object());
        d.converter->pass_edge = spec.value("pass_edge", 0.0) / d.samp_rate;
        d.converter->stop_edge = spec.value("stop_edge", 0.0) / d.samp_rate;
    }
    return d;
}

} // namespace

description parse_description(const std::string& text)
{
    try {
        require(text.size() <= max_file_bytes, "it is larger than 64 MiB");
        check_size(text);
        return read_description(json::parse(text));
    } catch (const json::parse_error& error) {
        throw std::invalid_argument(kernel::text(
            "unusable design: it is truncated or not JSON (byte {})", error.byte));
    } catch (const json::exception& error) {
        throw std::invalid_argument(std::string("unusable design: ") + error.what());
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(std::string("unusable design: ") + error.what());
    }
}

} // namespace gr::polyfir::kernel
