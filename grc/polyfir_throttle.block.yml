# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_throttle
label: Polyfir Throttle
category: '[Polyfir]'
flags:
- throttle
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - gr_complex
  - float
  - sc16
  - sc8
  option_labels:
  - Complex
  - Float
  - Complex int16
  - Complex int8
  option_attributes:
    io:
    - complex
    - float
    - sc16
    - sc8
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
inputs:
- domain: stream
  dtype: ${ type.io }
outputs:
- domain: stream
  dtype: ${ type.io }
templates:
  imports: from gnuradio import blocks
  make: |-
    blocks.throttle(${dict(sc16=4, sc8=2).get(str(type), 'gr.sizeof_' + str(type))}, ${samp_rate}, True)
    self.${id}.set_max_noutput_items(int(${samp_rate} * 0.02) + 1)
  callbacks:
  - set_sample_rate(${samp_rate})
documentation: >-
  GNU Radio's own throttle, under a name that every 3.10 release knows. It sets the pace of a flowgraph
  that has no radio or sound card, and passes 20 ms of samples at a time.
file_format: 1
