# SPDX-License-Identifier: GPL-3.0-or-later
"""GNSS-SDR's input filter and resampler, on a file of noise behind its own Throttle."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from . import threads
from .timing import ratio

RATE, SECONDS = 8_000_000, 2
#: By how their threads' names begin. Its resampler has a lowpass filter before it.
BLOCKS = {"input filter": ("freq_xlating",), "resampler": ("fir_filter", "mmse_resampler")}
DUMPS = {"input filter": "filtered", "resampler": "resampled"}
#: A front end that gives real 16-bit samples at an intermediate frequency.
SETTINGS = {
    "GNSS-SDR": {"internal_fs_sps": 2_500_000},
    "SignalSource": {
        "implementation": "File_Signal_Source",
        "filename": "signal",
        "item_type": "short",
        "sampling_frequency": RATE,
        "enable_throttle_control": "true",
    },
    "SignalConditioner": {"implementation": "Signal_Conditioner"},
    "DataTypeAdapter": {"implementation": "Pass_Through", "item_type": "short"},
    "InputFilter": {
        "implementation": "Freq_Xlating_Fir_Filter",
        "input_item_type": "short",
        "output_item_type": "gr_complex",
        "taps_item_type": "float",
        "filter_type": "lowpass",
        "bw": 1_200_000,
        "tw": 400_000,
        "IF": 2_000_000,
        "sampling_frequency": RATE,
        "decimation_factor": 2,
        "dump_filename": "filtered",
    },
    "Resampler": {
        "implementation": "Mmse_Resampler",
        "item_type": "gr_complex",
        "sample_freq_in": RATE // 2,
        "sample_freq_out": 2_500_000,
        "dump_filename": "resampled",
    },
    "Channels_1C": {"count": 1},
    "Channels": {"in_acquisition": 1},
    "Acquisition_1C": {
        "implementation": "GPS_L1_CA_PCPS_Acquisition",
        "pfa": 1e-6,
        "doppler_max": 500,
        "doppler_step": 500,
        "blocking": "false",
    },
    "Tracking_1C": {"implementation": "GPS_L1_CA_DLL_PLL_Tracking"},
    "TelemetryDecoder_1C": {"implementation": "GPS_L1_CA_Telemetry_Decoder"},
    "Observables": {"implementation": "Hybrid_Observables"},
    "PVT": {"implementation": "RTKLIB_PVT", "output_enabled": "false"},
}


def _started(command: list[str], folder: Path, dumps: bool) -> subprocess.Popen[bytes]:
    lines = [
        f"{role}.{key}={value}" for role, keys in SETTINGS.items() for key, value in keys.items()
    ]
    lines += [
        "InputFilter.dump=true",
        "Resampler.dump=true",
        f"SignalSource.samples={RATE // 4}",
    ] * dumps
    (folder / "it.conf").write_text("\n".join(["[GNSS-SDR]", *lines, ""]))
    words = [*command, "gnss-sdr", "--config_file=it.conf", "--log_dir=.", "--keyboard=false"]
    return subprocess.Popen(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


def _difference(stock: np.ndarray, ours: np.ndarray) -> float:
    """Over the peak, once the steady drift of the stock oscillator is taken out."""
    n = np.arange(len(stock))
    drift = np.polyfit(n, np.angle(stock * ours.conj()), 1, w=np.abs(stock))
    return np.abs(ours * np.exp(1j * np.polyval(drift, n)) - stock).max() / np.abs(stock).max()


def rows(folder: Path, commands: list[list[str]]) -> Iterator[list[object]]:
    noise = np.random.default_rng(0).integers(-100, 100, RATE * (SECONDS + 3), np.int16)
    noise.tofile(folder / "signal")
    shares, samples = [], []
    for command in commands:
        with _started(command, folder, dumps=False) as process:
            time.sleep(1.5)
            shares.append(threads.shares(process.pid, SECONDS))
            process.terminate()
        _started(command, folder, dumps=True).wait()
        samples.append(
            {
                name: np.fromfile(folder / each, np.complex64, RATE // 20)
                for name, each in DUMPS.items()
            }
        )
    for name, prefixes in BLOCKS.items():
        cpu = [
            sum(share for key, share in each.items() if key.startswith(prefixes)) for each in shares
        ]
        error = max(_difference(samples[0][name], each[name]) for each in samples[1:])
        yield [
            name,
            *(f"{100 * each:.1f}" for each in cpu),
            *(ratio(cpu[0] / each) for each in cpu[1:]),
            f"{error:.0e}",
        ]
