# SPDX-License-Identifier: GPL-3.0-or-later
"""Real signals still decode, by outside decoders, after going through the blocks."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from support import PATIENCE, ROOT, noise, python, stream

RECORDINGS = ROOT.parent / "shared/recordings"


def frames(satellite, path, *run):
    decoder = shutil.which("gr_satellites")
    printed = python(
        *run, decoder, satellite, "--wavfile", path, "--samp_rate", "48e3", "--hexdump"
    ).stdout
    return re.findall(r"^[0-9a-f]{4}: .*", printed, re.MULTILINE)


def recording(name, decoder):
    path = Path(RECORDINGS, name)
    if not path.exists() or not shutil.which(decoder):
        pytest.skip(f"needs {decoder}, and {name} in ../shared/recordings")
    return path


def check_decodes(satellite, path, y, folder):
    soundfile.write(folder / "out.wav", 0.9 * y / np.abs(y).max(), 48000, "PCM_16")
    assert frames(satellite, folder / "out.wav") == frames_as_recorded(satellite, path) != []


frames_as_recorded = cache(frames)
SATELLITES = ["US01", "TIGRISAT"]
every_satellite = pytest.mark.parametrize("satellite", SATELLITES)


@every_satellite
def test_the_decoder_itself_runs_accelerated(satellite):
    path = recording(f"{satellite.lower()}.wav", "gr_satellites")
    accelerated = frames(satellite, path, "-m", "gnuradio.polyfir", "run")
    assert accelerated == frames_as_recorded(satellite, path) != []


@every_satellite
def test_the_same_frames_come_out(satellite, tmp_path):
    path = recording(f"{satellite.lower()}.wav", "gr_satellites")
    x, rate = soundfile.read(path, dtype="float32")
    band = design.mth_band(4, 0.2)
    delay = polyfir.variable_delay_ff(design.variable_delay(), 0.3)
    delay.set_delay(12.7, 4 * len(x))
    chain = [
        polyfir.interpolator_fff(band),
        polyfir.filter_fff(design.lowpass(4 * rate, 9e3, 12e3)),
        delay,
        polyfir.decimator_fff(band),
    ]
    y, _ = stream(chain, np.pad(x, (0, 200)))
    check_decodes(satellite, path, y, tmp_path)


@every_satellite
def test_up_and_down_beside_a_neighbour_40_db_stronger(satellite, tmp_path):
    path = recording(f"{satellite.lower()}.wav", "gr_satellites")
    x = np.pad(soundfile.read(path, dtype="float32")[0], (0, 200))
    up = design.resampler(48e3, 2.048e6)
    neighbour = noise(len(x))
    band = sum(
        kernel.UpConverter(up, "complex64", centre).process(each)
        for centre, each in [(312_345, x), (360_345, 100 * x.std() / neighbour.std() * neighbour)]
    )
    y = kernel.DownConverter(design.resampler(2.048e6, 48e3), "complex64", 312_345).process(band)
    check_decodes(satellite, path, np.real(y * np.sqrt(np.mean(y**2).conj())), tmp_path)


def test_32_channels_with_levels_40_db_apart(tmp_path):
    paths = [recording(f"{name.lower()}.wav", "gr_satellites") for name in SATELLITES]
    signals = [soundfile.read(path, dtype="float32")[0] for path in paths]
    random, length = np.random.default_rng(0), max(map(len, signals)) + 500
    centres = -1.17e6 + 48e3 * np.arange(32) + np.sort(random.uniform(0, 850e3, 32))
    levels = random.permutation(np.repeat([1.0, 0.01], 16))
    up, band = design.resampler(48e3, 2.4e6), 0
    for index, (centre, level) in enumerate(zip(centres, levels, strict=True)):
        x = signals[index % 2]
        band += kernel.UpConverter(up, "complex64", centre).process(
            level / x.std() * np.pad(x, (0, length - len(x)))
        )
    channels = kernel.ChannelBank(
        design.channel_bank(2.4e6, 48e3, channels=32), "complex64", centres
    ).process(band)
    audio = np.real(channels * np.sqrt(np.mean(channels**2, axis=1, keepdims=True).conj()))
    audio *= 0.9 / np.abs(audio).max(axis=1, keepdims=True)
    for index, (satellite, path) in enumerate(zip(SATELLITES, paths, strict=True)):
        soundfile.write(tmp_path / "out.wav", audio[index::2].ravel(), 48000, "PCM_16")
        assert (
            frames(satellite, tmp_path / "out.wav")
            == 16 * frames_as_recorded(satellite, path)
            != []
        )


def test_aircraft_at_the_rate_that_dump1090_needs(polyfir):
    path = recording("adsb_2M.cu8", "dump1090-mutability")
    polyfir(
        f"apply {path} out.cu8 --samp-rate 2M --out-rate 2.4M --pass-edge 900k --stop-edge 1.1M"
    )
    command = ["dump1090-mutability", "--ifile", "out.cu8", "--iformat", "UC8", "--raw"]
    assert len(subprocess.check_output(command, timeout=PATIENCE).splitlines()) >= 290
