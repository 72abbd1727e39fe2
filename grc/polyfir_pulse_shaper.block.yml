# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_pulse_shaper
label: Polyfir Pulse Shaper
category: '[Polyfir]/Modems'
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
- id: sps
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.35'
- id: isi_db
  label: Interference (dB)
  dtype: real
  default: '-50'
- id: atten_db
  label: Attenuation (dB)
  dtype: real
  default: '60'
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: samp_rate
  label: 'Input Rate (Hz; 0: unknown)'
  dtype: real
  default: '0'
  hide: part
- id: delay_shown
  label: "${ polyfir._editor.latency('root_nyquist', locals(), True) }"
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
- id: latency
  label: Fixed Latency (samples)
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: bursts
  label: Bursts
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  category: Control
  hide: part
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: packet_len
  category: Control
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
  dtype: "${ polyfir._editor.check('root_nyquist', locals()) }"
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
    polyfir.filter_${type}(polyfir.design.root_nyquist(${sps}, ${rolloff}, ${isi_db}, ${atten_db}, **{'max_latency': ${max_latency} or None}).scaled(${gain}), **{'samp_rate': ${samp_rate}, 'latency': ${latency} or None, 'bursts': ${bursts}, 'length_tag': ${length_tag}}, **{'interpolation': ${sps}})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - >-
    self.${id}.redesign(polyfir.design.root_nyquist, ${sps}, ${rolloff}, ${isi_db}, ${atten_db}, **{'max_latency':
    ${max_latency} or None})
  - polyfir.try_to(self.${id}.set_gain, ${gain})
  - polyfir.try_to(self.${id}.set_samp_rate, ${samp_rate})
documentation: |-
  Takes one sample a symbol, and gives a pulse for each. Samples/Symbol cannot change while the flowgraph runs. The pulse has unit energy, and is like a root-raised cosine, which may stand at the other end. Behind two of them, all other symbols total the interference or less.

  The spec can change while the flowgraph runs, by a variable or by a dict on the spec port. The new design is solved in the background, and takes over at a sample tagged polyfir_retune.

  Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit.

  Fixed Latency, in samples at the higher rate, pads every design to one delay, so that parallel branches stay aligned. 0 leaves each design its own.

  With an input rate, the block sizes its buffers for it, and does not rely on rx_rate tags.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
