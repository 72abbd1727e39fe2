// SPDX-License-Identifier: GPL-3.0-or-later
#include "messages.h"
#include "kernel/require.h"

namespace gr::polyfir {
namespace {

using kernel::require;

//! pmt::is_dict() accepts any pair in some releases, so look at the shape.
bool is_filled_dict(const pmt::pmt_t& value)
{
    return pmt::is_pair(value) && pmt::is_pair(pmt::car(value)) &&
           (pmt::is_null(pmt::cdr(value)) || pmt::is_pair(pmt::cdr(value)));
}

//! Calls visit(key, value) for each entry of a dict.
template <class Visit>
void for_each_entry(const pmt::pmt_t& dict, Visit visit)
{
    for (auto rest = dict; pmt::is_pair(rest); rest = pmt::cdr(rest))
        visit(pmt::caar(rest), pmt::cdar(rest));
}

//! PMT_NIL if there is none.
pmt::pmt_t entry(const pmt::pmt_t& dict, const pmt::pmt_t& wanted)
{
    pmt::pmt_t found = pmt::PMT_NIL;
    for_each_entry(dict, [&](const auto& key, const auto& value) {
        if (pmt::eq(key, wanted))
            found = value;
    });
    return found;
}

double number(const pmt::pmt_t& value, const char* name)
{
    const auto result = as_number(value);
    require(result.has_value(), "{} must be a real number", name);
    return *result;
}

double bare_number(const pmt::pmt_t& message, const char* name)
{
    return number(pmt::is_pair(message) ? pmt::cdr(message) : message, name);
}

//! A number; or a symbol that ends in one, such as a Qt edit box's key `ch3`.
std::optional<double> as_channel(const pmt::pmt_t& value)
{
    if (!pmt::is_symbol(value))
        return as_number(value);
    const std::string text = pmt::symbol_to_string(value);
    const size_t first = text.find_last_not_of("0123456789") + 1;
    const bool plain = first == 0 || (text[first - 1] != '-' && text[first - 1] != '.');
    if (first == text.size() || !plain)
        return {};
    return std::strtod(&text[first], nullptr);
}

std::string name_of(const pmt::pmt_t& key)
{
    return pmt::is_symbol(key) ? pmt::symbol_to_string(key) : pmt::write_string(key);
}

//! One that a delay's commands and a path's both have. Any other key is refused.
template <class Command>
void set_common_field(Command& command,
                      const std::string& key,
                      const pmt::pmt_t& value,
                      const char* other_keys)
{
    if (key == "delay") {
        command.delay = number(value, "delay");
    } else if (key == "ramp") {
        command.ramp = number(value, "ramp");
    } else if (key == "rate") {
        command.rate = number(value, "rate");
    } else if (key == "offset") {
        kernel::require_range("offset", number(value, "offset"), 0, 0x1p62);
        command.offset = std::llround(number(value, "offset"));
    } else {
        require(key == "time",
                "unknown key {}; the keys are delay, ramp, rate, {}, offset and time",
                key,
                other_keys);
        command.time = as_time(value);
        require(command.time.has_value(),
                "time must be a pair of seconds and a fraction");
    }
}

} // namespace

std::optional<double> as_number(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (pmt::is_integer(value) || pmt::is_real(value))
        return pmt::to_double(value);
    return {};
}

std::optional<kernel::timestamp> as_time(const pmt::pmt_t& value)
{
    std::optional<double> whole = as_number(value);
    std::optional<double> fraction = 0.0;
    if (pmt::is_pair(value)) {
        whole = as_number(pmt::car(value));
        fraction = as_number(pmt::cdr(value));
    } else if (pmt::is_tuple(value) && pmt::length(value) == 2) {
        whole = as_number(pmt::tuple_ref(value, 0));
        fraction = as_number(pmt::tuple_ref(value, 1));
    }
    if (!whole || !fraction || !(std::abs(*whole) < 1e14 && std::abs(*fraction) < 1e14))
        return {};
    return kernel::timestamp{}.plus(*whole).plus(*fraction);
}

double read_frequency(const pmt::pmt_t& message)
{
    static const auto freq = pmt::intern("freq");
    return is_filled_dict(message) ? number(entry(message, freq), "the dict's freq")
                                   : bare_number(message, "freq");
}

std::optional<bool> read_enabled(const pmt::pmt_t& message)
{
    static const auto enabled = pmt::intern("enabled");
    const auto value = is_filled_dict(message) ? entry(message, enabled) : pmt::PMT_NIL;
    if (pmt::is_null(value))
        return {};
    return pmt::is_bool(value) ? pmt::to_bool(value) : number(value, "enabled") != 0;
}

bool only_enables(const pmt::pmt_t& message)
{
    static const auto freq = pmt::intern("freq");
    return read_enabled(message) && pmt::is_null(entry(message, freq));
}

std::optional<double> read_channel(const pmt::pmt_t& message)
{
    static const auto channel = pmt::intern("channel"), chan = pmt::intern("chan");
    if (!is_filled_dict(message))
        return pmt::is_pair(message) ? as_channel(pmt::car(message)) : std::nullopt;
    const auto found = as_channel(entry(message, channel));
    return found ? found : as_channel(entry(message, chan));
}

kernel::delay_command read_delay_command(const pmt::pmt_t& message, double default_ramp)
{
    kernel::delay_command command;
    command.ramp = default_ramp;
    const auto set_field = [&](const std::string& key, const pmt::pmt_t& value) {
        if (key == "phase")
            command.phase = number(value, "phase");
        else if (key == "delay_offset")
            command.delay_offset = number(value, "delay_offset");
        else
            set_common_field(command, key, value, "phase, delay_offset");
    };
    if (!is_filled_dict(message)) {
        const std::string name = pmt::is_pair(message) ? name_of(pmt::car(message)) : "";
        if (name == "ramp" || name == "rate" || name == "phase" || name == "delay_offset")
            set_field(name, pmt::cdr(message));
        else
            command.delay = bare_number(message, "delay");
        return command;
    }
    for_each_entry(message, [&](const auto& key, const auto& value) {
        set_field(name_of(key), value);
    });
    require(command.delay || command.rate || command.phase || command.delay_offset,
            "the dict has no delay, rate, phase or delay_offset");
    return command;
}

kernel::path_command read_path_command(const pmt::pmt_t& message, double default_ramp)
{
    require(is_filled_dict(message), "it must be a dict with the key path");
    kernel::path_command command;
    command.ramp = default_ramp;
    std::optional<double> path;
    for_each_entry(message, [&](const pmt::pmt_t& symbol, const pmt::pmt_t& value) {
        const std::string key = name_of(symbol);
        if (key == "path") {
            path = number(value, "path");
        } else if (key == "gain") {
            command.gain =
                pmt::is_complex(value) ? pmt::to_complex(value) : number(value, "gain");
        } else if (key == "spectrum") {
            command.spectrum = kernel::spectrum_named(name_of(value));
        } else if (key == "shift" || key == "doppler" || key == "k_factor") {
            (key == "shift"     ? command.shift
             : key == "doppler" ? command.doppler
                                : command.k_factor) = number(value, key.c_str());
        } else {
            set_common_field(
                command, key, value, "path, gain, shift, doppler, k_factor, spectrum");
        }
    });
    require(path && *path >= 0 && *path < kernel::max_paths && *path == std::floor(*path),
            "the dict must have a path's number, from 0");
    command.path = *path;
    return command;
}

} // namespace gr::polyfir
