// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffering.h"
#include "blocks/messages.h"
#include "blocks/tag_mover.h"
#include "kernel/filter/filter_stream.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/polyfir/filter.h>

namespace gr::polyfir {
namespace {

using kernel::filter_job;
using kernel::filter_setup;

//! Every fixed-filter block: a filter_stream between the scheduler's buffers.
template <class Interface>
class filter_impl : public Interface
{
public:
    filter_impl(const std::string& name, const design& d, const filter_setup& setup)
        : Interface(name,
                    io_signature::make(1, 1, setup.input_bytes()),
                    io_signature::make(1, 1, setup.output_bytes())),
          d_filter(d.description(), setup),
          d_up(d_filter.interpolation()),
          d_down(d_filter.decimation()),
          d_tags(double(d_up) / d_down)
    {
        this->set_relative_rate(d_up, d_down);
        if (d_up > 1)
            this->set_output_multiple(d_up);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
        request_output_buffer(*this);
    }

    void set_design(const design& d, bool keep_center) override
    {
        d_filter.set_design(d.description(), keep_center);
    }

    double latency() const override { return d_filter.latency(); }

    // Any input is progress, so that no sample waits for others to arrive.
    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        auto& stream = d_filter.stream();
        const size_t lead = (d_down - stream.position() % d_down) % d_down;
        const size_t count =
            std::min<size_t>(ninput_items[0], lead + noutput_items / d_up * d_down);
        const uint64_t read = this->nitems_read(0);
        this->get_tags_in_range(d_arrivals, 0, read, read + count);
        d_tags.hold(d_arrivals, stream.position() - read);

        const auto* in = static_cast<const char*>(input_items[0]);
        auto* out = static_cast<char*>(output_items[0]);
        const uint64_t to_scheduler = this->nitems_written(0) - d_outputs;
        size_t produced = 0;
        for (size_t consumed = 0; consumed < count;) {
            const auto step =
                stream.process(in + consumed * d_filter.setup().input_bytes(),
                               count - consumed,
                               out + produced * d_filter.setup().output_bytes());
            if (step.retuned)
                this->add_item_tag(
                    0, retune_tag(d_outputs + to_scheduler, stream.in_force().latency));
            release_tags(d_outputs + step.produced * d_up, to_scheduler);
            d_outputs += step.produced * d_up;
            consumed += step.consumed;
            produced += step.produced * d_up;
        }
        this->consume_each(count);
        return produced;
    }

protected:
    kernel::filter_stream d_filter;

private:
    //! Emits the tags that belong to outputs from d_outputs up to \p end.
    void release_tags(uint64_t end, uint64_t to_scheduler)
    {
        const auto& tuning = d_filter.stream().in_force();
        while (!d_tags.empty()) {
            // In samples of the higher rate, from the first of these outputs.
            const double sent = int64_t(d_tags.next_offset() * d_up - d_outputs * d_down);
            const double went = sent + tuning.latency;
            const double nearest = std::floor(went / d_down + 0.5);
            // No earlier than its own input, nor, when a retune has cut the latency, than
            // now.
            const double ahead = std::max({ nearest, std::ceil(sent / d_down), 0.0 });
            if (ahead >= end - d_outputs)
                return;
            this->add_item_tag(0,
                               d_tags.release(d_outputs + uint64_t(ahead) + to_scheduler,
                                              (ahead * d_down - went) / d_up,
                                              tuning.samp_rate));
        }
    }

    const size_t d_up;
    const size_t d_down;
    uint64_t d_outputs = 0;
    tag_mover d_tags;
    std::vector<tag_t> d_arrivals;
};

class filter_ccc_impl : public filter_impl<filter_ccc>
{
public:
    filter_ccc_impl(const design& d, const filter_setup& setup)
        : filter_impl("filter_ccc", d, setup)
    {
        message_port_register_in(pmt::mp("freq"));
        set_msg_handler(pmt::mp("freq"), [this](const pmt::pmt_t& message) {
            or_warn(*d_logger, "a freq message", [&] {
                set_center_freq(read_frequency(message));
            });
        });
    }

    void set_center_freq(double center_freq) override
    {
        d_filter.set_center_freq(center_freq);
    }
    double center_freq() const override { return d_filter.center_freq(); }
};

template <class Interface>
auto make_filter(const std::string& name, const design& d, const filter_setup& setup)
{
    return gnuradio::make_block_sptr<filter_impl<Interface>>(name, d, setup);
}

template <class T>
constexpr size_t lanes = sizeof(T) / sizeof(float);

template <class T>
std::string typed(const char* name)
{
    return std::string(name) + (lanes<T> == 2 ? "_ccf" : "_fff");
}

} // namespace

template <class T>
typename filter<T>::sptr
filter<T>::make(const design& d, int decimation, std::optional<double> latency)
{
    return make_filter<filter>(
        typed<T>("filter"),
        d,
        { filter_job::filter, lanes<T>, false, decimation, latency });
}

filter_ccc::sptr
filter_ccc::make(const design& d, int decimation, std::optional<double> latency)
{
    return gnuradio::make_block_sptr<filter_ccc_impl>(
        d, filter_setup{ filter_job::filter, 2, true, decimation, latency });
}

hilbert_fc::sptr hilbert_fc::make(const design& d, std::optional<double> latency)
{
    return make_filter<hilbert_fc>(
        "hilbert_fc", d, { filter_job::hilbert, 1, false, 1, latency });
}

template <class T>
typename decimator<T>::sptr decimator<T>::make(const design& d,
                                               std::optional<double> latency)
{
    return make_filter<decimator>(
        typed<T>("decimator"), d, { filter_job::decimator, lanes<T>, false, 1, latency });
}

template <class T>
typename interpolator<T>::sptr interpolator<T>::make(const design& d,
                                                     std::optional<double> latency)
{
    return make_filter<interpolator>(
        typed<T>("interpolator"),
        d,
        { filter_job::interpolator, lanes<T>, false, 1, latency });
}

fixed_point_filter_ss::sptr
fixed_point_filter_ss::make(const design& d, bool iq, std::optional<double> latency)
{
    return make_filter<fixed_point_filter_ss>(
        "fixed_point_filter_ss",
        d,
        { filter_job::fixed_point, iq ? 2u : 1u, false, 1, latency });
}

template class filter<float>;
template class filter<gr_complex>;
template class decimator<float>;
template class decimator<gr_complex>;
template class interpolator<float>;
template class interpolator<gr_complex>;

} // namespace gr::polyfir
