// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/description/description.h"
#include "kernel/require.h"
#include <gnuradio/polyfir/design.h>

#include <fstream>

namespace gr::polyfir {

design design::load(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    kernel::require(file.is_open(), "cannot open the design file {}", path);
    std::string text;
    char part[1 << 16];
    while (text.size() <= kernel::max_file_bytes &&
           file.read(part, sizeof(part)).gcount())
        text.append(part, file.gcount());
    return parse(text);
}

design design::parse(const std::string& text)
{
    design result;
    result.d_description =
        std::make_shared<kernel::description>(kernel::parse_description(text));
    return result;
}

double design::latency() const { return d_description->latency; }

double design::samp_rate() const { return d_description->samp_rate; }

} // namespace gr::polyfir
