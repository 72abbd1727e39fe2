# SPDX-License-Identifier: GPL-3.0-or-later
"""Gqrx on a file, with a virtual display and a null sound sink of its own, by remote control.

As a program this must be run under `unshare -rn`, where there is no network but its own loopback.
"""

import fcntl
import json
import os
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from scipy import signal

from . import threads

NEEDS = ("gqrx", "Xvfb", "pulseaudio", "unshare")
#: Its own name for each, the width of its filter, and a station's deviation.
MODES = {"stereo FM": ("WFM_ST", 160_000, 50e3), "narrow FM": ("FM", 10_000, 2e3)}
CENTRE, OFFSET, SECONDS = 100_000_000, 300_000, 3
#: The threads that are no signal processing: the window, the sound, and the radio's stand-in.
OTHERS = ("gqrx", "Q", "threaded-ml", "pa_sink", "file_source", "throttle", "wavfile", "llvm")
REMOTE_CONTROL = ("127.0.0.1", 7356)
SIOCSIFFLAGS, IFF_UP = 0x8914, 1


def write_station(path: Path, rate: int, mode: str) -> None:
    """Noise for a programme, which has only one lag at which it matches itself."""
    seconds, coarse = 2, 4000
    programme = np.random.default_rng(0).standard_normal(seconds * coarse)
    spectrum = np.fft.rfft(programme - programme.mean())
    spectrum[1:] /= 1j * np.arange(1, len(spectrum)) / seconds  # Its integral, as a phase.
    phase = signal.resample(np.fft.irfft(spectrum), seconds * rate) * MODES[mode][2] / 4
    t = np.arange(seconds * rate) / rate
    if mode == "stereo FM":
        phase += 7.5 / 19 * np.sin(2 * np.pi * 19e3 * t)
    (0.1 * np.exp(1j * (phase + 2 * np.pi * OFFSET * t))).astype(np.complex64).tofile(path)


@contextmanager
def running(
    command: list[str], folder: str, rate: int
) -> Iterator[tuple[int, Callable[[str], str]]]:
    """Its process id, and a function that gives it an order."""
    if _has_a_route():
        raise RuntimeError("Gqrx may only be run with no network")
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory())
        environment = os.environ | {"HOME": home, "XDG_CONFIG_HOME": home, "XDG_RUNTIME_DIR": home}
        environment |= {
            "DISPLAY": ":77",
            "PULSE_SERVER": f"unix:{home}/sound",
            "QT_QPA_PLATFORM": "xcb",
        }
        log = stack.enter_context(open(f"{folder}/gqrx.log", "w"))

        def start(*words: str) -> int:
            process = stack.enter_context(
                subprocess.Popen(words, env=environment, stdout=log, stderr=log)
            )
            stack.callback(process.terminate)
            return process.pid

        start("Xvfb", ":77", "-nolisten", "tcp", "-screen", "0", "1100x700x24")
        unix = f"module-native-protocol-unix auth-anonymous=1 socket={home}/sound"
        start("pulseaudio", "-n", "--exit-idle-time=-1", "-L", "module-null-sink", "-L", unix)
        Path(home, "it.conf").write_text(
            f"[General]\nconfigversion=2\ncrashed=false\n[input]\nfrequency={CENTRE + OFFSET}\n"
            f'device="file={folder}/station,freq={CENTRE},rate={rate},repeat=true,throttle=true"\n'
            f"sample_rate={rate}\n[receiver]\noffset={OFFSET}\n[audio]\nrec_dir={folder}\n"
            "[remote_control]\nenabled=true\n"
        )
        time.sleep(1)
        pid = start(*command, "gqrx", "-c", f"{home}/it.conf")
        remote = stack.enter_context(_connected())

        def order(text: str) -> str:
            remote.sendall(f"{text}\n".encode())
            return remote.recv(256).decode()

        yield pid, order


def _has_a_route() -> bool:
    return len(Path("/proc/net/route").read_text().splitlines()) > 1


def _connected() -> socket.socket:
    for _ in range(300):
        try:
            return socket.create_connection(REMOTE_CONTROL, 30)
        except ConnectionRefusedError:
            time.sleep(0.1)
    raise RuntimeError("Gqrx did not start")


def measured(command: list[str], folder: str, rate: int, mode: str) -> dict[str, float]:
    """Shares of a core. It leaves audio.wav in the folder."""
    with running(command, folder, rate) as (pid, order):
        order("M {} {}".format(*MODES[mode]))
        order("U DSP 1")
        time.sleep(1)
        shares = threads.shares(pid, SECONDS)
        order("U RECORD 1")
        time.sleep(SECONDS)
        order("U RECORD 0")
    next(Path(folder).glob("gqrx_*.wav")).replace(Path(folder, "audio.wav"))
    blocks = {name: each for name, each in shares.items() if not name.startswith(OTHERS)}
    return {"blocks": sum(blocks.values()), "process": sum(shares.values())}


if __name__ == "__main__":
    print(json.dumps(measured(**json.loads(sys.argv[1]))))
