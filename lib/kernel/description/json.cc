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
    require(
        value.is_number_integer(), "expected a whole number, not a ", value.type_name());
    value.get_to(out);
}

void read(const json& value, double& out) { value.get_to(out); }
void read(const json& value, fir_term& out);
void read(const json& value, stage& out);

template <class T>
void read(const json& value, std::vector<T>& out)
{
    require(value.is_array(), "expected a list, not a ", value.type_name());
    for (const auto& each : value)
        read(each, out.emplace_back());
    if constexpr (std::is_same_v<T, double>)
        for (const double each : out)
            require_range("a coefficient", each, -max_coefficient, max_coefficient);
}

void read(const json& value, fir_term& out)
{
    read(value.at("source"), out.source);
    read(value.at("delay"), out.delay);
    read(value.at("stride"), out.stride);
    read(value.at("taps"), out.taps);
}

void read(const json& value, stage& out)
{
    const auto op = value.at("op").get<std::string>();
    if (op == "fir") {
        read(value.at("terms"), out.emplace<fir_stage>().terms);
    } else if (op == "recursive") {
        auto& sum = out.emplace<recursive_stage>();
        read(value.at("source"), sum.source);
        read(value.at("delay"), sum.delay);
        read(value.at("stride"), sum.stride);
        read(value.at("order"), sum.order);
        read(value.at("sign"), sum.sign);
        read(value.at("refresh"), sum.refresh);
        read(value.at("joints"), sum.joints);
        read(value.at("jumps"), sum.jumps);
    } else if (op == "running_sums") {
        auto& sums = out.emplace<running_sums_stage>();
        read(value.at("source"), sums.source);
        read(value.at("stride"), sums.stride);
        read(value.at("count"), sums.count);
    } else if (op == "difference") {
        read(value.at("source"), out.emplace<difference_stage>().source);
    } else if (op == "resample") {
        auto& change = out.emplace<resample_stage>();
        read(value.at("source"), change.source);
        read(value.at("up"), change.up);
        read(value.at("down"), change.down);
        read(value.at("taps"), change.taps);
    } else if (op == "farrow") {
        auto& farrow = out.emplace<farrow_stage>();
        read(value.at("source"), farrow.source);
        read(value.at("phases"), farrow.phases);
        read(value.at("taps"), farrow.taps);
    } else {
        require(op == "mix", "unknown kind of stage '", op.substr(0, 40), "'");
        auto& mix = out.emplace<mix_stage>();
        read(value.at("source"), mix.source);
        read(value.at("frequency"), mix.frequency);
        read(value.at("phase"), mix.phase);
        value.at("rotate").get_to(mix.rotate);
    }
}

void read(const json& value, program& out)
{
    read(value.at("stages"), out.stages);
    read(value.at("outputs"), out.outputs);
    if (value.contains("ratio")) {
        read(value["ratio"].at(0), out.rate_change.up);
        read(value["ratio"].at(1), out.rate_change.down);
    }
    out.validate();
}

void read(const json& value, converter_description& out)
{
    read(value.at("chain"), out.chain);
    read(value.at("trim_ppm"), out.trim_ppm);
    read(value.at("bins"), out.bins);
    out.validate();
}

void read(const json& value, farrow_description& out)
{
    value.at("analytic").get_to(out.analytic);
    read(value.at("subfilters"), out.subfilters);
    out.validate();
}

void read(const json& value, fixed_point_description& out)
{
    read(value.at("shift"), out.shift);
    read(value.at("delays"), out.delays);
    read(value.at("jumps"), out.jumps);
    out.validate();
}

template <class T>
void read_if_present(const json& parent, const char* key, std::optional<T>& out)
{
    if (parent.contains(key) && !parent[key].is_null())
        read(parent[key], out.emplace());
}

//! A first pass that builds nothing, so that the second cannot run out of memory.
class size_check : public nlohmann::json_sax<json>
{
public:
    bool null() override { return count(1); }
    bool boolean(bool) override { return count(1); }
    bool number_integer(number_integer_t) override { return count(1); }
    bool number_unsigned(number_unsigned_t) override { return count(1); }
    bool number_float(number_float_t, const string_t&) override { return count(1); }
    bool string(string_t&) override { return count(4); }
    bool binary(binary_t&) override { return count(4); }
    bool key(string_t&) override { return count(4); }
    bool start_object(size_t) override { return descend(1); }
    bool end_object() override { return descend(-1); }
    bool start_array(size_t) override { return descend(1); }
    bool end_array() override { return descend(-1); }
    bool parse_error(size_t byte, const std::string&, const json::exception&) override
    {
        require(false, "it is truncated or not JSON (byte ", byte, ")");
        return false;
    }

private:
    bool count(size_t weight)
    {
        d_values += weight;
        require(d_values <= max_values, "it holds too many values");
        return true;
    }
    bool descend(int levels)
    {
        d_depth += levels;
        require(d_depth <= max_depth, "it is nested too deeply");
        return count(2);
    }

    size_t d_values = 0;
    int d_depth = 0;
};

description read_description(json root)
{
    require(root.is_object() && root.value("format", "") == "gr-polyfir design",
            "it is not a gr-polyfir design");
    int64_t version = 0;
    read(root.at("version"), version);
    require(version >= 1 && version <= format_version,
            "its format version is ",
            version,
            " and this release reads up to ",
            format_version,
            "; a newer gr-polyfir may open it");

    if (version == 1)
        migrate_version_1(root);

    description d;
    read(root.at("samp_rate"), d.samp_rate);
    read(root.at("latency"), d.latency);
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
        size_check check;
        json::sax_parse(text, &check);
        return read_description(json::parse(text));
    } catch (const json::exception& error) {
        throw std::invalid_argument(std::string("unusable design: ") + error.what());
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(std::string("unusable design: ") + error.what());
    }
}

} // namespace gr::polyfir::kernel
