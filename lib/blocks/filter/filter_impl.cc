// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream/streaming_block.h"
#include "filter_processor.h"
#include <gnuradio/polyfir/filter.h>

namespace gr::polyfir {
namespace {

using kernel::filter_job;
using kernel::filter_setup;

template <class Interface>
class filter_impl : public streaming_block<Interface, filter_processor>
{
public:
    filter_impl(const std::string& name,
                const design& d,
                const filter_setup& setup,
                const filter_options& options)
        : streaming_block<Interface, filter_processor>(
              name, options, d.description(), setup, options.samp_rate)
    {
    }

    void set_design(const design& d, bool keep_center) override
    {
        this->d_processor.filter.set_design(d.description(), keep_center);
    }

    double latency() const override { return this->d_processor.filter.latency(); }
    std::string explain() const override { return this->d_processor.filter.explain(); }
    void set_samp_rate(double samp_rate) override
    {
        this->d_processor.set_samp_rate(samp_rate);
    }
};

template <class Interface>
class shifting_impl : public filter_impl<Interface>
{
public:
    shifting_impl(const std::string& name,
                  const design& d,
                  const filter_setup& setup,
                  const filter_options& options)
        : filter_impl<Interface>(name, d, setup, options)
    {
        this->listen("freq", [this](const pmt::pmt_t& message) {
            set_center_freq(read_frequency(message));
        });
    }

    void set_center_freq(double center_freq) override
    {
        this->d_processor.filter.set_center_freq(center_freq);
    }
    double center_freq() const override { return this->d_processor.filter.center_freq(); }
};

template <class Interface, class Impl = filter_impl<Interface>>
auto make_filter(const std::string& name,
                 const design& d,
                 filter_setup setup,
                 const filter_options& options)
{
    if (setup.job == filter_job::filter) {
        setup.interpolation = options.interpolation;
        setup.repeatable = options.repeatable;
    }
    return gnuradio::make_block_sptr<Impl>(name, d, setup, options);
}

} // namespace

template <class T>
typename filter<T>::sptr filter<T>::make(const design& d,
                                         int decimation,
                                         std::optional<double> latency,
                                         const filter_options& options)
{
    const filter_setup setup{
        filter_job::filter, lanes_of<T>, false, decimation, latency
    };
    return make_filter<filter>(typed<T>("filter"), d, setup, options);
}

filter_ccc::sptr filter_ccc::make(const design& d,
                                  int decimation,
                                  std::optional<double> latency,
                                  const filter_options& options)
{
    return make_filter<filter_ccc, shifting_impl<filter_ccc>>(
        "filter_ccc", d, { filter_job::filter, 2, true, decimation, latency }, options);
}

filter_fcc::sptr filter_fcc::make(const design& d,
                                  int decimation,
                                  std::optional<double> latency,
                                  const filter_options& options)
{
    return make_filter<filter_fcc, shifting_impl<filter_fcc>>(
        "filter_fcc", d, { filter_job::filter, 1, true, decimation, latency }, options);
}

hilbert_fc::sptr hilbert_fc::make(const design& d,
                                  std::optional<double> latency,
                                  const filter_options& options)
{
    const filter_setup setup{ filter_job::hilbert, 1, false, 1, latency };
    return make_filter<hilbert_fc>("hilbert_fc", d, setup, options);
}

template <class T>
typename decimator<T>::sptr decimator<T>::make(const design& d,
                                               std::optional<double> latency,
                                               const filter_options& options)
{
    const filter_setup setup{ filter_job::decimator, lanes_of<T>, false, 1, latency };
    return make_filter<decimator>(typed<T>("decimator"), d, setup, options);
}

template <class T>
typename interpolator<T>::sptr interpolator<T>::make(const design& d,
                                                     std::optional<double> latency,
                                                     const filter_options& options)
{
    const filter_setup setup{ filter_job::interpolator, lanes_of<T>, false, 1, latency };
    return make_filter<interpolator>(typed<T>("interpolator"), d, setup, options);
}

fixed_point_filter_ss::sptr fixed_point_filter_ss::make(const design& d,
                                                        bool iq,
                                                        std::optional<double> latency,
                                                        const filter_options& options)
{
    const filter_setup setup{ filter_job::fixed_point, iq ? 2u : 1u, false, 1, latency };
    return make_filter<fixed_point_filter_ss>("fixed_point_filter_ss", d, setup, options);
}

template class filter<float>;
template class filter<gr_complex>;
template class decimator<float>;
template class decimator<gr_complex>;
template class interpolator<float>;
template class interpolator<gr_complex>;

} // namespace gr::polyfir
