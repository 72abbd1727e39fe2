# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_clock_bridge
label: Polyfir Clock Bridge
category: '[Polyfir]/Rate Conversion'
flags:
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - ccf
  - fff
  option_labels:
  - Complex
  - Float
  option_attributes:
    io:
    - complex
    - float
  hide: part
- id: in_rate
  label: Input Rate (Hz)
  dtype: real
  default: samp_rate
- id: out_rate
  label: Output Rate (Hz)
  dtype: real
  default: samp_rate
- id: buffer_ms
  label: Buffer (ms)
  dtype: real
  default: '60'
- id: pass_edge
  label: Pass Edge (Hz)
  dtype: real
  default: '0'
  hide: "${ 'none' if pass_edge else 'part' }"
- id: stop_edge
  label: Stop Edge (Hz)
  dtype: real
  default: '0'
  hide: "${ 'none' if stop_edge else 'part' }"
- id: ripple_db
  label: Ripple (dB)
  dtype: real
  default: '0.1'
- id: atten_db
  label: Attenuation (dB)
  dtype: real
  default: '80'
- id: trim_ppm
  label: Trim Range (ppm)
  dtype: real
  default: '2500'
  hide: part
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: edges
  label: "${ polyfir._editor.edges('resampler', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: delay_shown
  label: "${ polyfir._editor.latency('resampler', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: max_latency
  label: Max Latency (samples)
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: buffers
  label: Buffers
  dtype: enum
  options:
  - sized
  - stock
  option_labels:
  - Sized for the rate
  - Left alone
  category: Control
  hide: part
- id: check
  label: Settings
  dtype: "${ polyfir._editor.check('resampler', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: ${ type.io }
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: ${ type.io }
templates:
  imports: from gnuradio import polyfir
  make: |-
    polyfir.clock_bridge_${type}(polyfir.design.resampler(${in_rate}, ${out_rate}, ${pass_edge} or None, ${stop_edge} or None, ${ripple_db}, ${atten_db}, **{'trim_ppm': ${trim_ppm}, 'max_latency': ${max_latency} or None}).scaled(${gain}), ${buffer_ms})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - >-
    self.${id}.redesign(polyfir.design.resampler, ${in_rate}, ${out_rate}, ${pass_edge} or None, ${stop_edge}
    or None, ${ripple_db}, ${atten_db}, **{'trim_ppm': ${trim_ppm}, 'max_latency': ${max_latency} or None})
  - polyfir.try_to(self.${id}.set_gain, ${gain})
documentation: |-
  Stands between a source and a sink that each keep their own time, such as a radio and a sound card, and resamples so that neither overflows nor starves. Put it just before the sink.

  It gives silence until its buffer has filled. After a stall, or if the clocks differ by more than the trim range, it drops or inserts once, and tags the place polyfir_slip. The buffer must exceed the bursts of both ends together.

  An edge of 0 is chosen for you: the passband ends at 0.4 of the lower rate, and the stopband starts at 0.5. Aliases and images together stay the attenuation below the signal. The ratio of the rates cannot change while the flowgraph runs.
file_format: 1
