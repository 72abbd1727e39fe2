# SPDX-License-Identifier: GPL-3.0-or-later
"""polyfir.accelerate(), polyfir run and the Accelerate block, on programs written without them."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.filter import firdes, window
from gnuradio.polyfir import design, kernel
from gnuradio.polyfir._accelerator.lowpass import measure
from grc_support import add, errors, flowgraph, grcc, platform
from scipy.signal import freqz
from support import PATIENCE, ROOT, python, written

RUN = ("-m", "gnuradio.polyfir", "run")
#: Prints whether a block is ours, which unlike the stock FIR filter has no history.
OURS = "(lambda block: block.history() == 1)"


def test_nothing_is_replaced_unless_asked_and_then_all_is():
    code = f"""
import sys
from gnuradio import analog, blocks, filter, polyfir
from gnuradio.polyfir import drop_in
def made():
    return [{OURS}(each) for each in (
        filter.fir_filter_fff(1, [1, 1]),
        blocks.moving_average_ff(4, 1),
        analog.wfm_rcv(480e3, 10).audio_filter,
        filter.pfb.arb_resampler_ccf(0.7).pfb,
    )]
assert made() == [False] * 4
polyfir.accelerate()
first = filter.fft_filter_ccc
polyfir.accelerate()
assert made() == [True] * 4
assert first is filter.fft_filter_ccc is drop_in.fft_filter_ccc is filter.filterbank.fft_filter_ccc
assert not {{"scipy", "gnuradio.polyfir.design"}} & set(sys.modules)
"""
    assert python("-c", code).stderr == ""


def test_a_fault_is_one_warning_and_the_blocks_are_stock(monkeypatch):
    code = f"""
from gnuradio import filter, polyfir
polyfir.accelerate()
print([{OURS}(filter.fir_filter_fff(1, [1, 1])) for _ in range(2)])
"""
    monkeypatch.setenv("POLYFIR_SIMD", kernel.simd_target().lower())
    assert python("-c", code).stdout == "[True, True]\n"
    monkeypatch.setenv("POLYFIR_SIMD", "MMX")
    done = python("-c", code)
    assert done.stdout == "[False, False]\n"
    assert done.stderr.count("leaves blocks stock: POLYFIR_SIMD must be one of") == 1


PROGRAM = """
import json, os, sys, warnings
import beside
print(json.dumps([__name__, sys.argv, os.path.abspath(__file__), sys.path[0], os.getcwd()]))
warnings.warn("its own")
if sys.argv[-1] == "raise":
    raise ValueError("its own too")
sys.exit(7)
"""


@pytest.mark.parametrize(
    "words",
    [
        ["it.py"],
        ["it.py", "--report", "-m", "-h", "--", "-5", "two words"],
        ["it.py", "raise"],
        ["-m", "it", "--report", "-x", "--", "-m"],
    ],
    ids=" ".join,
)
def test_a_program_runs_as_python_would_run_it(words, tmp_path):
    written(tmp_path / "it.py", PROGRAM)
    written(tmp_path / "beside.py", "")
    plain, ours = (python(*run, *words, cwd=tmp_path, check=False) for run in ((), RUN))
    assert (ours.returncode, json.loads(ours.stdout)) == (
        plain.returncode,
        json.loads(plain.stdout),
    )
    assert ours.stderr.splitlines()[:2] == plain.stderr.splitlines()[:2]
    assert ours.stderr.splitlines()[-1] == plain.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "name a .grc file"),
        (["absent.py"], "absent.py: No such file"),
        (["-m", "absent"], "no module is named absent"),
        (["broken.grc"], "GRC cannot compile broken.grc"),
    ],
    ids=str,
)
def test_what_cannot_run_is_named(words, cause, tmp_path):
    text = (ROOT / "examples/stock_receiver.grc").read_text()
    written(tmp_path / "broken.grc", text.replace("100e3", "nonsense"))
    done = python(*RUN, *words, cwd=tmp_path, check=False)
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr


def test_a_script_from_a_pipe_or_a_zip_file_runs_as_under_python(tmp_path):
    code = "print(type(__builtins__), __name__); raise SystemExit(3)"
    with zipfile.ZipFile(tmp_path / "it.pyz", "w") as archive:
        archive.writestr("__main__.py", code.replace("type(__builtins__), ", ""))
    for name in ("/dev/stdin", tmp_path / "it.pyz"):
        plain, ours = (python(*run, name, input=code, check=False) for run in ((), RUN))
        assert (ours.returncode, ours.stdout) == (3, plain.stdout)


def test_the_report_says_what_is_ours_and_what_spec_it_meets(tmp_path):
    code = """
from gnuradio import blocks, filter
channel = filter.fir_filter_ccf(5, filter.firdes.low_pass(2, 2.4e6, 100e3, 10e3))
filter.rational_resampler_fff(interpolation=4, decimation=6)
filter.freq_xlating_fir_filter_ccf(20, filter.firdes.low_pass(1, 1e6, 25e3, 12.5e3), 1e5, 1e6)
filter.fir_filter_ccf(2, filter.firdes.root_raised_cosine(1, 8, 1, 0.35, 89))
filter.fft_filter_ccc(1, [1], nthreads=2)
filter.iir_filter_ccf([1], [1])
blocks.moving_average_ff(10, 1, 4000, 80)
"""
    lines = python(*RUN, "--report", written(tmp_path / "it.py", code)).stderr.splitlines()
    assert re.search(r": ours, by (overlap_save|low_rank) \(channel, it.py:3\)$", lines[0])
    assert [re.sub(r"(, by .*)? \(.*", "", line)[9:] for line in lines if "Down" not in line] == [
        "fir_filter_ccf, 579 taps, decimation 5: ours",
        "rational_resampler_fff, interpolation 4, decimation 6: ours",
        "freq_xlating_fir_filter_ccf, 193 taps, decimation 20, center_freq 100000, "
        "sampling_freq 1000000: ours",
        "fir_filter_ccf, 89 taps, decimation 2: ours",
        "fft_filter_ccc, 1 taps, decimation 1: stock, as it was asked for several threads",
        "iir_filter_ccf: stock, as there is no drop-in for it",
        "moving_average_ff, length 10, scale 1: stock, as the stock block is as fast "
        "on long vectors",
    ]
    advice = [line for line in lines if "Down Converter" in line]
    assert advice == lines[1:6:2]  # And none for the matched filter.
    *spec, gain = map(float, re.findall(r" ([\d.e+]+)", advice[0]))
    assert (spec[:2], gain) == ([2.4e6, 480e3], 2)
    assert 93e3 < spec[2] < 96e3 and 106e3 < spec[3] < 108e3
    assert design.resampler(*spec).meets_spec
    assert "of the input rate" in advice[1]
    *spec, _, centre = map(float, re.findall(r" ([\d.e+]+)", advice[2]))
    assert centre == 1e5 and design.resampler(*spec).meets_spec


@pytest.mark.parametrize("kind", [window.WIN_HAMMING, window.WIN_BLACKMAN, window.WIN_KAISER])
def test_a_measured_spec_holds_for_the_taps(kind):
    taps = firdes.low_pass(1, 1, 0.1, 0.02, kind)
    found = measure(taps)
    passed, stopped = (
        20 * np.log10(np.abs(freqz(taps, worN=np.linspace(*band, 3000), fs=1)[1]))
        for band in ((0, found.pass_edge), (found.stop_edge, 0.5))
    )
    assert np.ptp(passed) == pytest.approx(found.ripple_db, abs=0.01)
    assert -stopped.max() == pytest.approx(found.atten_db, abs=0.1)
    assert measure(firdes.high_pass(1, 1, 0.1, 0.02)) is measure([0, 0]) is measure([1]) is None


def qt_flowgraph(path):
    """A slider on a Low Pass Filter. It moves itself, and says so once the filter has followed."""
    graph = flowgraph("low_pass_filter")
    graph.options_block.params["generate_options"].set_value("qt_gui")
    add(graph, "parameter", "first", type="eng_float", value="1000")
    add(graph, "variable_qtgui_range", "cutoff", value="first", start="100", stop="9000")
    graph.get_block("it").params["cutoff_freq"].set_value("cutoff")
    graph.get_block("it").params["width"].set_value("500")
    code = (
        "before = max(self.it.taps())\n"
        "self._cutoff_win.d_widget.counter.setValue(8000)\n"
        f"said = {OURS}(self.it), round(max(self.it.taps()) / before)\n"
        # From the event loop, by when Ctrl-C has its handler.
        "Qt.QTimer.singleShot(0, lambda: print(*said, flush=True))"
    )
    add(graph, "snippet", "drag", section="main_after_start", code=code)
    assert not errors(graph)
    platform().save_flow_graph(str(path), graph)
    return path


def test_a_qt_flowgraph_keeps_its_slider_its_arguments_and_ctrl_c(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    path = qt_flowgraph(folder / "top.grc")
    statuses = []
    for command, said in (((grcc(path, tmp_path),), "False 4"), ((*RUN, path), "True 4")):
        with subprocess.Popen(
            [sys.executable, *command, "--first", "2k"], stdout=subprocess.PIPE, text=True
        ) as running:
            try:
                # Without libX11.so, GRC's program begins with a warning.
                lines = (line for line in running.stdout if "XInitThreads" not in line)
                assert next(lines).strip() == said
                with pytest.raises(subprocess.TimeoutExpired):
                    running.wait(1)
                running.send_signal(signal.SIGINT)
                statuses.append(running.wait(PATIENCE))
            finally:
                running.kill()
    assert statuses[0] == statuses[1]
    assert list(folder.iterdir()) == [path]


@pytest.mark.parametrize(("name", "state"), [("a", "enabled"), ("z", "enabled"), ("a", "disabled")])
def test_the_grc_block_works_from_anywhere_until_it_is_disabled(name, state, tmp_path):
    graph = flowgraph("fir_filter_xxx", taps="[1, 2, 1]")
    add(graph, "polyfir_accelerate", name, report="True").state = state
    assert not errors(graph)
    platform().save_flow_graph(str(tmp_path / "top.grc"), graph)
    grcc(tmp_path / "top.grc", tmp_path)
    done = python("-c", f"import top; print({OURS}(top.top().it))", cwd=tmp_path)
    assert done.stdout.strip() == str(state == "enabled")
    assert ("3 taps, decimation 1: ours" in done.stderr) == (state == "enabled")


@pytest.mark.parametrize(
    "path", sorted(ROOT.parent.glob("shared/gnuradio-tests/qa_*.py")), ids=lambda path: path.stem
)
def test_gnu_radios_own_tests_pass(path, tmp_path):
    assert ": ours" in python(*RUN, "--report", path, cwd=tmp_path).stderr


EXAMPLES = Path(gr.prefix(), "share/gnuradio/examples")
USES_A_FILTER = (
    r"id: (\w+_pass_filter|\w*fir_filter_xxx|\w+_resampler_xxx|fft_filter_xxx|root_raised|hilbert"
    r"|dc_blocker|blocks_moving_average|digital_constellation_modulator|digital_g[mf]sk_mod)"
    r"|(fir_filter|rational_resampler|fft_filter|arb_resampler)_[fc]{3}\("
)
NEEDS_MORE = (
    r"uhd|audio|soapy|iio|zeromq|network|file_|wavfile|socket|xmlrpc|ctrlport|pad_|filtdes"
    r"|filter_design"
)
#: Set POLYFIR_ALL_EXAMPLES for the rest, which take some minutes.
USUAL = ("resampler_demo.grc", "mpsk_stage6.grc", "fft_filter_ccc.py", "interpolate.py")


def installed_examples():
    for path in sorted([*EXAMPLES.rglob("*.grc"), *EXAMPLES.rglob("*.py")]):
        text = path.read_text(errors="replace")
        wanted = path.name in USUAL or "POLYFIR_ALL_EXAMPLES" in os.environ
        if wanted and re.search(USES_A_FILTER, text) and not re.search(NEEDS_MORE, text):
            yield path


@pytest.mark.parametrize("path", list(installed_examples()), ids=lambda path: path.name)
def test_gnu_radios_own_examples_give_the_same_samples(path, tmp_path):
    if path.suffix == ".grc":
        done = python(shutil.which("grcc"), "-o", tmp_path, path, check=False)
        if done.returncode:
            pytest.skip("it does not compile here")
        path = re.findall(r"Generating: (.*)", done.stdout)[-1]

    def outputs(*run):
        python(*run, ROOT / "tests/tap_filters.py", "o.npz", path, cwd=tmp_path, check=bool(run))
        if not (tmp_path / "o.npz").exists():
            pytest.skip("it does not run here without us either")
        saved = np.load(tmp_path / "o.npz")
        assert saved["ours"].any() == bool(run)
        return [saved[name] for name in saved if name != "ours"]

    def agree(a, b):
        count = min(len(a), len(b))
        return count > 0 and np.abs(a[:count] - b[:count]).max() <= 1e-4 * np.abs(a).max()

    stock, again, ours = outputs(), outputs(), outputs(*RUN)
    repeatable = [index for index, each in enumerate(stock) if agree(each, again[index])]
    if not repeatable:
        pytest.skip("no two runs of it are alike")
    assert [index for index in repeatable if not agree(stock[index], ours[index])] == []
