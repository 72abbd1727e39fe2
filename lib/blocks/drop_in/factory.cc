// SPDX-License-Identifier: GPL-3.0-or-later
#include "factory.h"
#include "arb_resampler.h"
#include "blocks/whole/report.h"
#include "filterbanks.h"
#include "iir_filters.h"
#include "kernel/planner/methods.h"
#include "mmse_resampler.h"
#include "quadrature_demod.h"
#include "running_sums.h"
#include <gnuradio/filter/pfb_arb_resampler.h>

namespace gr::polyfir::stand_ins {
namespace {

//! An argument. One with no name is left out of the report.
template <class Value>
struct named {
    const char* name;
    const Value& value;
};
template <class Value>
named(const char*, const Value&) -> named<Value>;

//! The sizes of lists are given first, and then the numbers.
template <class Number>
std::string fact(named<Number> given, bool lists)
{
    return given.name && !lists ? kernel::text(", {} {}", given.name, given.value) : "";
}

template <class Tap>
std::string fact(named<std::vector<Tap>> given, bool lists)
{
    const char* const name = given.name ? given.name : "taps";
    return lists && !given.value.empty()
               ? kernel::text(", {} {}", given.value.size(), name)
               : "";
}

//! The methods in what explain() gives, but for the one that only takes the input in.
std::string methods_in(const std::string& plan)
{
    std::string names;
    std::istringstream lines(plan);
    for (std::string name, rest; std::getline(lines, rest, '%') && lines >> name;)
        if (name != "input" && names.find(name) == names.npos)
            names += (names.empty() ? "" : " and ") + name;
    return names;
}

struct only_stock_here {
    const bool before = std::exchange(stock_only(), true);
    ~only_stock_here() { stock_only() = before; }
};

//! The one rule of refusal: ours, unless its constructor throws.
template <class Stock, class Ours, class... Arguments>
outcome<Stock> attempt(const char* name, named<Arguments>... arguments)
{
    const only_stock_here guard; // Ours may ask a stock block for its taps.
    outcome<Stock> made{ nullptr, name, {} };
    for (const bool lists : { true, false })
        ((made.line += fact(arguments, lists)), ...);
    std::string why;
    try {
        kernel::simd::chosen();
        kernel::allowed_methods();
        try {
            made.block = gnuradio::make_block_sptr<Ours>(arguments.value...);
            made.line += ": ours, by " + methods_in(*explain(*made.block));
            return made;
        } catch (const std::logic_error& refusal) {
            why = refusal.what();
        }
    } catch (const std::exception& fault) {
        why = made.fault = fault.what();
    }
    made.block = Stock::make(arguments.value...);
    made.line += ": stock, as " + why;
    return made;
}

template <class Stock>
typename Stock::sptr announced(const outcome<Stock>& made)
{
    if (!made.fault.empty())
        report::warn_once("blocks stay stock: " + made.fault);
    report::line(made.line + " (" + report::label_of(*made.block) + ")");
    return made.block;
}

} // namespace

bool& stock_only()
{
    static thread_local bool only = false;
    return only;
}

std::optional<std::string> explain(const basic_block& block)
{
    const auto* const ours = dynamic_cast<const explains*>(&block);
    return ours ? std::optional(ours->explain()) : std::nullopt;
}

#define OPENED(...) __VA_ARGS__

#define ARGUMENT(name)                                                                   \
    named { #name, name }
#define DEFAULTED(name, value)                                                           \
    named { nullptr, name }
#define DROP_IN(kind, module, name, Ours, parameters, arguments)                         \
    outcome<gr::module::name> attempt_##name parameters                                  \
    {                                                                                    \
        return attempt<gr::module::name, OPENED Ours>(#name, OPENED arguments);          \
    }
#include "families.inc"

} // namespace gr::polyfir::stand_ins

#define ARGUMENT(name) name
#define DEFAULTED(name, value) name
#define DROP_IN(kind, module, name, Ours, parameters, arguments)                         \
    gr::module::name::sptr gr::polyfir::drop_in::name parameters                         \
    {                                                                                    \
        return stand_ins::announced(stand_ins::attempt_##name arguments);                \
    }
#include "families.inc"
