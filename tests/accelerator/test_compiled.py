# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir run on programs that are not Python's, and the library that it preloads."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.polyfir._accelerator import classes
from gnuradio.polyfir._installation import preloaded_library
from support import ROOT, python, written

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux preloads")
RUN = ("-m", "gnuradio.polyfir", "run")


def test_a_stock_cpp_receiver(tmp_path):
    for words in (("-S", ROOT / "tests/programs", "-B", "."), ("--build", ".")):
        subprocess.run(["cmake", *words], cwd=tmp_path, check=True, capture_output=True)
    t = np.arange(600_000) / 2.4e6
    np.exp(30j * np.sin(2e3 * np.pi * t)).astype(np.complex64).tofile(tmp_path / "in")

    def received(*run, **options):
        command = [*run, "./receiver", "in", "out"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 5, done.stderr
        return np.fromfile(tmp_path / "out", np.float32)[500:], done.stdout, done.stderr

    run = (sys.executable, *RUN)
    wanted, stock, _ = received()
    y, printed, said = received(*run)
    assert (printed, said) == ("history 1, buffer 8192, python 0\n", "")
    batched, printed, said = received(*run, "--report", "--latency", "20")
    assert int(re.search(r"buffer (\d+)", printed)[1]) > 70_000
    assert said.count(": ours") == 4 and "stock, as its order is not" in said
    assert re.search(r"s  freq_xlating_fir_filter #\d+, a drop-in", said)
    for each in (y, batched):
        assert len(each) == len(wanted) and np.abs(each - wanted).max() < 1e-4

    # Another copy of GNU Radio might not be the same inside.
    maps = Path("/proc/self/maps").read_text()
    runtime = Path(re.search(r"/\S*libgnuradio-runtime\S*", maps)[0])
    for each in runtime.parent.glob("libgnuradio-runtime.so.*"):
        shutil.copy(each, tmp_path)
    other = {"env": {**os.environ, "LD_PRELOAD": str(tmp_path / runtime.name)}}
    same, printed, said = received(*run, "--latency", "20", **other)
    assert np.abs(same - wanted).max() < 1e-5 and printed == stock
    assert re.search(f"^polyfir: receiver is not helped: it uses {tmp_path}.*\n$", said)

    done = python(*RUN, "./static", cwd=tmp_path, check=False)
    assert done.returncode == 7
    assert done.stderr == "polyfir: static is not helped: it is not dynamically linked\n"


@pytest.mark.parametrize("users", [None, "", "libm.so.6"])
def test_a_program_keeps_its_environment_arguments_and_signals(users):
    environment = (
        os.environ | {"LC_ALL": "C.UTF-8"} | ({} if users is None else {"LD_PRELOAD": users})
    )
    code = (
        'echo "$0" "$@"; env | sort; grep SigIgn /proc/$$/status; grep -c _preload /proc/self/maps'
    )
    command = ["sh", "-c", code + "; kill -TERM $$", "--report", "two words"]
    plain, ours = (
        subprocess.run([*run, *command], capture_output=True, text=True, env=environment)
        for run in ((), (sys.executable, *RUN))
    )
    assert (ours.stdout, ours.returncode) == (plain.stdout, -signal.SIGTERM)
    assert re.fullmatch("polyfir: sh is not helped: it is not linked to GNU Radio.*\n", ours.stderr)


def test_a_wrapper_runs_and_a_missing_program_fails_as_in_a_shell(tmp_path):
    wrapper = written(tmp_path / "wrapper", '#!/bin/sh\necho "$LD_PRELOAD$1"; exit 3')
    assert python(*RUN, wrapper, check=False).returncode == 126
    wrapper.chmod(0o755)
    done = python(*RUN, wrapper, "word", check=False)
    assert (done.returncode, done.stdout) == (3, "word\n")
    assert re.fullmatch("polyfir: wrapper is not helped: it is a script.*\n", done.stderr)
    done = python(*RUN, "no-such-program", check=False)
    assert done.returncode == 127 and "no-such-program: No such file" in done.stderr


def preloaded():
    return {**os.environ, "LD_PRELOAD": preloaded_library(), "POLYFIR_PRELOAD": "0 1"}


@pytest.mark.parametrize(
    "path", sorted(ROOT.parent.glob("shared/gnuradio-tests/qa_*.py")), ids=lambda path: path.stem
)
def test_gnu_radios_own_tests_pass_with_the_preload_alone(path, tmp_path):
    assert ": ours" in python(path, cwd=tmp_path, env=preloaded()).stderr


OFDM = """
import numpy as np
from gnuradio import blocks, digital, filter, gr
sent = list(np.random.default_rng(0).integers(0, 256, 500))
graph, air, heard = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_b()
cutter = blocks.stream_to_tagged_stream(1, 1, 50, "packet_length")
graph.connect(blocks.vector_source_b(sent), cutter, digital.ofdm_tx(), air)
graph.run()
silence = [0] * 3000
graph = gr.top_block()
graph.connect(blocks.vector_source_c(silence + air.data() + silence), digital.ofdm_rx(), heard)
graph.run()
assert heard.data() == sent

class Mine(filter.fir_filter_fff):
    pass
print(Mine(1, [1, 1]).history())
"""


def test_the_filters_that_cpp_makes_for_an_ofdm_receiver_are_ours(tmp_path):
    script = written(tmp_path / "it.py", OFDM)
    alone, under_run = python(script, env=preloaded()), python(*RUN, "--report", script)
    for done in (alone, under_run):
        assert re.search(r"fir_filter_ccf, .*: ours.* \(fir_filter_blk #", done.stderr)
    assert under_run.stdout.split()[-1] == "2"  # A subclass reaches the stock block.


def test_one_list_serves_python_the_header_and_the_preload():
    header = (ROOT / "include/gnuradio/polyfir/drop_in.h").read_text()
    assert set(re.findall(r"::sptr\s+(\w+)\(", header)) == set(classes.DROP_INS)
    library = Path(preloaded_library()).read_bytes()
    assert len(set(re.findall(rb"\0_ZN2gr\w+4makeE\w*", library))) >= len(classes.DROP_INS)
    needed = subprocess.check_output(["ldd", preloaded_library()], text=True)
    assert "gnuradio" not in needed
