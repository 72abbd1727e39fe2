# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_channel_bank
label: Polyfir Channel Bank
category: '[Polyfir]/Rate Conversion'
flags:
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - ccc
  - fcc
  - scc
  - bcc
  option_labels:
  - Complex
  - Float to Complex
  - Complex int16 to Complex
  - Complex int8 to Complex
  option_attributes:
    io:
    - complex
    - float
    - sc16
    - sc8
  hide: part
- id: in_rate
  label: Input Rate (Hz)
  dtype: real
  default: samp_rate
- id: out_rate
  label: Output Rate (Hz)
  dtype: real
  default: samp_rate/10
- id: center_freqs
  label: Center Offsets (Hz)
  dtype: real_vector
  default: '[-samp_rate/4, samp_rate/8]'
- id: asleep
  label: Channels Asleep
  dtype: int_vector
  default: '[]'
  hide: "${ 'none' if len(asleep) else 'part' }"
- id: wakes
  label: Wake by Power
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: "${ 'none' if wakes else 'part' }"
- id: wake_db
  label: Wake Level (dB)
  dtype: real
  default: '-50'
  hide: "${ 'none' if wakes else 'all' }"
- id: hang_ms
  label: Hang Time (ms)
  dtype: real
  default: '500'
  hide: "${ 'none' if wakes else 'all' }"
- id: keep_pace
  label: Keep Pace
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: "${ 'none' if keep_pace else 'part' }"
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
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: edges
  label: "${ polyfir._editor.edges('channel_bank', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: delay_shown
  label: "${ polyfir._editor.latency('channel_bank', locals()) }"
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
- id: tag_key
  label: Tag Key
  dtype: string
  default: freq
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
  dtype: "${ polyfir._editor.check('channel_bank', locals(), 'in_rate') }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: ${ type.io }
- domain: message
  id: freq
  optional: true
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ len(center_freqs) }
- domain: message
  id: activity
  optional: true
templates:
  imports: from gnuradio import polyfir
  make: |-
    polyfir.channel_bank_${type}(polyfir.design.channel_bank(${in_rate}, ${out_rate}, ${pass_edge} or None, ${stop_edge} or None, ${ripple_db}, ${atten_db}, **{'channels': len(${center_freqs}), 'max_latency': ${max_latency} or None}).scaled(${gain}), ${center_freqs}, **{'bursts': ${bursts}, 'length_tag': ${length_tag}, 'tag_key': ${tag_key}, 'hang_ms': ${hang_ms}, 'keep_pace': ${keep_pace}, 'wake_db': ${wake_db} if ${wakes} else None})
    polyfir.grc.set_asleep(self.${id}, ${asleep})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - >-
    self.${id}.redesign(polyfir.design.channel_bank, ${in_rate}, ${out_rate}, ${pass_edge} or None, ${stop_edge}
    or None, ${ripple_db}, ${atten_db}, **{'channels': self.${id}.channels(), 'max_latency': ${max_latency}
    or None})
  - polyfir.try_to(self.${id}.set_center_freqs, ${center_freqs})
  - polyfir.try_to(self.${id}.set_gain, ${gain})
  - polyfir.try_to(polyfir.grc.set_asleep, self.${id}, ${asleep})
documentation: |-
  A down converter for each center, an offset from the middle of the band, with an output each. The centers lie on no grid, and the channels share their work.

  A channel retunes by a variable in the list, or by a dict with the keys channel and freq, on the freq port or in a stream tag. No other channel changes.

  A channel that is asleep takes no arithmetic and gives no output. The key enabled in such a dict wakes it, or puts it to sleep. With Keep Pace it gives zeros, so that channels can be added for one speaker.

  With Wake by Power, a channel sleeps until its power passes the level, in dB of full scale, and again after the hang time below it. Each change is a message on the activity port. The bank then looks some milliseconds ahead, so no call is clipped.

  An edge of 0 is chosen for you: the passband ends at 0.4 of the lower rate, and the stopband starts at 0.5. Aliases and images together stay the attenuation below the signal. The ratio of the rates cannot change while the flowgraph runs.

  The spec can change while the flowgraph runs, by a variable or by a dict on the spec port. The new design is solved in the background, and takes over at a sample tagged polyfir_retune.

  Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
