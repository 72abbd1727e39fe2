# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_filter
label: Polyfir Filter
category: '[Polyfir]/Filters'
flags:
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - ccf
  - fff
  - ccc
  - fcc
  option_labels:
  - Complex
  - Float
  - Complex, Complex Taps
  - Float to Complex, Complex Taps
  option_attributes:
    io:
    - complex
    - float
    - complex
    - float
  hide: part
- id: source
  label: Source
  dtype: enum
  options:
  - taps
  - design
  - file
  option_labels:
  - Taps
  - Design
  - File
  hide: part
- id: taps
  label: Taps
  dtype: raw
  default: '[0.25, 0.5, 0.25]'
  hide: "${ 'none' if source == 'taps' else 'all' }"
- id: design
  label: Design
  dtype: raw
  default: None
  hide: "${ 'none' if source == 'design' else 'all' }"
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: "${ 'none' if source == 'file' else 'all' }"
- id: pick
  label: Pick
  dtype: string
  default: ''
  hide: "${ 'part' if source == 'file' else 'all' }"
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: interpolation
  label: Interpolation
  dtype: int
  default: '1'
  hide: "${ 'none' if interpolation != 1 else 'part' }"
- id: decimation
  label: Decimation
  dtype: int
  default: '1'
  hide: "${ 'none' if decimation != 1 else 'part' }"
- id: samp_rate
  label: 'Input Rate (Hz; 0: unknown)'
  dtype: real
  default: '0'
  hide: part
- id: max_latency
  label: Max Latency (samples)
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: repeatable
  label: Repeatable
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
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
  dtype: "${ polyfir._editor.check('', locals()) }"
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
  dtype: "${ 'float' if type == 'fff' else 'complex' }"
templates:
  imports: from gnuradio import polyfir
  make: |-
    polyfir.filter_${type}(polyfir.grc.filter_from(${dict(taps=taps, design=design.replace('.shifted(', ' .shifted('), file=file)[str(source)]}, ${pick}, ${max_latency} or None).scaled(${gain}), ${decimation}, **{'interpolation': ${interpolation}, 'repeatable': ${repeatable}, 'samp_rate': ${samp_rate}, 'latency': ${latency} or None, 'bursts': ${bursts}, 'length_tag': ${length_tag}})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - >-
    self.${id}.redesign(lambda: polyfir.grc.filter_from(${dict(taps=taps, design=design.replace('.shifted(',
    ' .shifted('), file=file)[str(source)]}, ${pick}, ${max_latency} or None).scaled(${gain}))
  - polyfir.try_to(self.${id}.set_samp_rate, ${samp_rate})
documentation: |-
  Runs taps from anywhere, a Polyfir Design variable, or a file: a design that the polyfir command saved, or taps from GNU Radio's filter tool, MATLAB, NumPy, a spreadsheet, a Xilinx .coe or an AD9361 .ftr. If the file holds several filters, Pick names one.

  With an interpolation, the taps run at so many times the input rate, and need as much gain to keep the signal's level.

  Long taps run several times as fast if Repeatable is off: the last bits of a sample may then differ from run to run. Or let them wait, by a Max Latency in samples.

  Fixed Latency, in samples at the higher rate, pads every design to one delay, so that parallel branches stay aligned. 0 leaves each design its own.

  With an input rate, the block sizes its buffers for it, and does not rely on rx_rate tags.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
