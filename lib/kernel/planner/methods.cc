// SPDX-License-Identifier: GPL-3.0-or-later
#include "methods.h"
#include "planner.h"

namespace gr::polyfir::kernel {

#define METHOD(name) offers offer_##name(const problem&);
#define ESSENTIAL METHOD
#include "methods.inc"
#undef METHOD
#undef ESSENTIAL

#define METHOD(name) { #name, offer_##name, false },
#define ESSENTIAL(name) { #name, offer_##name, true },
static constexpr method all_methods[] = {
#include "methods.inc"
    { "filter_bank", nullptr, false }, { "lockstep", nullptr, false }
};

std::vector<std::string> bannable_methods()
{
    std::vector<std::string> names;
    for (const method& each : all_methods)
        if (!each.essential)
            names.push_back(each.name);
    return names;
}

std::vector<method> allowed_methods()
{
    std::vector<method> allowed(std::begin(all_methods), std::end(all_methods));
    const char* const setting = std::getenv("POLYFIR_BAN");
    std::string banned = setting ? setting : "", known;
    for (const std::string& name : bannable_methods())
        known += (known.empty() ? "" : ", ") + name;
    std::replace(banned.begin(), banned.end(), ',', ' ');
    std::istringstream names(banned);
    for (std::string name; names >> name;) {
        const auto named = [&](const method& each) { return name == each.name; };
        const auto found =
            std::find_if(std::begin(all_methods), std::end(all_methods), named);
        const char* const fault = found == std::end(all_methods) ? ", which is no method"
                                  : found->essential ? ", which cannot be banned"
                                                     : "";
        require(!*fault, "POLYFIR_BAN names {}{}. It may name {}", name, fault, known);
        allowed.erase(std::remove_if(allowed.begin(), allowed.end(), named),
                      allowed.end());
    }
    return allowed;
}

} // namespace gr::polyfir::kernel
