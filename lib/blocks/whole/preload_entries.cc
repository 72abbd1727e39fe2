// SPDX-License-Identifier: GPL-3.0-or-later
#include "preload_entries.h"
#include "batches.h"
#include "blocks/drop_in/factory.h"
#include "report.h"

const gr::polyfir::preload_entries* polyfir_preload_entries(bool report, double latency)
{
    using namespace gr::polyfir;
    static const preload_entries entries{
        stand_ins::stock_only,
        batches::before_start,
        batches::after_start,
#define DROP_IN(kind, module, name, Ours, parameters, arguments) drop_in::name,
#include "blocks/drop_in/families.inc"
    };
    if (report)
        report::start();
    if (latency > 0)
        batches::set_latency(latency);
    return &entries;
}
