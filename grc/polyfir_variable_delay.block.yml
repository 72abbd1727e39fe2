# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_variable_delay
label: Polyfir Variable Delay
category: '[Polyfir]/Delay'
flags:
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - cc
  - ff
  option_labels:
  - Complex
  - Float
  option_attributes:
    io:
    - complex
    - float
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: unit
  label: Unit
  dtype: enum
  options:
  - samples
  - seconds
  option_labels:
  - Samples
  - Seconds
  hide: part
- id: delay
  label: Delay
  dtype: real
  default: '0.5'
- id: delay_offset
  label: Delay Offset
  dtype: real
  default: '0'
  hide: "${ 'none' if delay_offset else 'part' }"
- id: max_delay
  label: Max Delay
  dtype: real
  default: '1024'
  hide: part
- id: glide
  label: Glide Time (s)
  dtype: real
  default: '0.02'
  hide: part
- id: bandwidth
  label: Bandwidth (of Nyquist)
  dtype: real
  default: '0.8'
- id: error_db
  label: Error (dB)
  dtype: real
  default: '-60'
- id: delay_shown
  label: "${ polyfir._editor.latency('variable_delay', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: start_time
  label: Start Time (s)
  dtype: raw
  default: '0'
  category: Control
  hide: part
- id: rate
  label: Rate (samples/sample)
  dtype: real
  default: '0'
  category: Control
  hide: part
- id: profile
  label: Profile File
  dtype: file_open
  default: ''
  category: Control
  hide: "${ 'none' if profile else 'part' }"
- id: subtract_latency
  label: Profile Includes Latency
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
- id: smooth
  label: Smooth Profile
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
- id: center_freq
  label: Carrier (Hz)
  dtype: real
  default: '0'
  category: Control
  hide: part
- id: tag_key
  label: Tag Key
  dtype: string
  default: dly
  category: Control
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
- id: delay_input
  label: Delay Input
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
  dtype: "${ polyfir._editor.check('variable_delay', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: ${ type.io }
- domain: stream
  dtype: float
  label: extra
  optional: true
  hide: ${ not delay_input }
- domain: message
  id: dly
  optional: true
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: ${ type.io }
templates:
  imports: >-
    from gnuradio import polyfir${chr(10) + 'import time' if 'time.' in start_time else ''}
  make: |-
    polyfir.variable_delay_${type}(polyfir.design.variable_delay(${bandwidth}, ${error_db}), polyfir.grc.samples(${delay}, '${unit}', ${samp_rate}), polyfir.grc.samples(${max_delay}, '${unit}', ${samp_rate}), **{'samp_rate': ${samp_rate}, 'rate': ${rate}, 'profile': ${profile}, 'subtract_latency': ${subtract_latency}, 'smooth': ${smooth}, 'center_freq': ${center_freq}, 'tag_key': ${tag_key}, 'bursts': ${bursts}, 'length_tag': ${length_tag}, 'default_ramp': ${glide} * ${samp_rate}, 'start_time': (${repr(str(start_time)) if start_time.replace('.', '', 1).isdigit() else start_time})})
    self.${id}.set_delay_offset(polyfir.grc.samples(${delay_offset}, '${unit}', ${samp_rate}))
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - self.${id}.redesign(polyfir.design.variable_delay, ${bandwidth}, ${error_db})
  - >-
    polyfir.try_to(self.${id}.set_delay_offset, polyfir.grc.samples(${delay_offset}, '${unit}', ${samp_rate}),
    ${glide} * ${samp_rate})
  - polyfir.try_to(self.${id}.set_samp_rate, ${samp_rate})
  - polyfir.try_to(self.${id}.set_default_ramp, ${glide} * ${samp_rate})
  - >-
    (${profile}) or polyfir.try_to(self.${id}.set_delay, polyfir.grc.samples(${delay}, '${unit}', ${samp_rate}),
    ${glide} * ${samp_rate})
  - polyfir.try_to(self.${id}.set_delay_rate, ${rate})
  - polyfir.try_to(self.${id}.set_center_freq, ${center_freq})
  - polyfir.try_to(self.${id}.set_profile, ${profile})
documentation: |-
  Delays by any fraction of a sample, and copies exactly at whole delays. Its fixed latency, a few samples, comes on top. A new delay is reached over the glide time, so a slider never clicks.

  The dly port, and stream tags with the tag key, take a number of samples, a pair, or a dict with any of delay, ramp, rate, phase, and offset or time. The delay input adds samples of delay to each sample.

  A profile file has rows of a time and a delay, both in seconds, and takes the place of Delay. Time runs from the start time, or from rx_time tags. With Profile Includes Latency, the block takes its own latency out of the profile, as gr-satellites does. With a carrier, the output also gets the phase, and so the Doppler shift, that the delay implies. Smooth Profile takes the steps out of that Doppler.

  Delay Offset adds to all of those, and ends no profile, so a slider can trim a pass. The start time may be a date and time in quotes, or 'profile' for that of its first row.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
