// SPDX-License-Identifier: GPL-3.0-or-later
#include "input_decimator.h"
#include "decimator.h"

namespace gr::polyfir::kernel {

offers offer_input_decimator(const problem& job)
{
    using method = input_decimator<decimator>;
    if (!method::applies(job))
        return {};
    const bool complex = job.filter->is_complex || !job.earlier<tuning_stage>()->at_rest;
    return { method::offered(job, decimator::cost(job, complex)) };
}

} // namespace gr::polyfir::kernel
