# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, in GRC's own editor model and code generator."""

import os
import shutil

import numpy as np
import pytest
import yaml
from gnuradio.polyfir import design
from gnuradio.polyfir.design._request import Request
from gnuradio.polyfir.design._structures import names_for
from grc_support import add, built, errors, flowgraph, platform
from support import ROOT, python, wait_until

from scripts.grc_definitions import definitions, filters

KEYS = sorted(path.name.removesuffix(".block.yml") for path in (ROOT / "grc").glob("*.block.yml"))
KEYS.remove("polyfir_accelerate")  # It would stay switched on; see test_accelerate.py.
#: A parameter that is part of each block's spec, with a first and a second value.
SPECS = {
    **dict.fromkeys(KEYS, ("atten_db", 50, 55)),
    **dict.fromkeys(
        (key for key in KEYS if key.endswith(("delay", "hilbert", "channels", "multipath"))),
        ("error_db", -50, -55),
    ),
}
del SPECS["polyfir_filter"], SPECS["polyfir_delay_estimator"], SPECS["polyfir_design"]
del SPECS["polyfir_throttle"]


def test_the_files_are_current():
    """If not: ./run python -m scripts.grc_definitions"""
    assert {
        path.name: yaml.safe_load(path.read_text()) for path in (ROOT / "grc").glob("*.yml")
    } == definitions()
    assert {*filters.STRUCTURES} == {"auto", *names_for("lowpass")}


@pytest.mark.parametrize("key", KEYS)
def test_defaults_and_every_type_run(key, tmp_path):
    parameters = flowgraph(key).get_block("it").params
    choices = [
        {name: option}
        for name in ("type", "iq", "holds")
        if name in parameters
        for option in parameters[name].options
    ]
    for choice in choices or [{}]:
        top = built(flowgraph(key, **choice), tmp_path)
        if key != "polyfir_design":
            top.start()
            wait_until(lambda top=top: top.it.nitems_read(0) > 10000)
            top.stop()
            top.wait()
    assert platform().block_classes[key].documentation[""]


@pytest.mark.parametrize("key", SPECS)
def test_a_variable_retunes_the_spec(key, tmp_path):
    name, first, second = SPECS[key]
    rates = {"out_rate": "samp_rate * 1.5"} if key == "polyfir_resampler" else {}
    graph = flowgraph(
        key, **rates, **{name: "structure"}
    )  # A name that could clash with a keyword.
    add(graph, "variable", "structure", value=str(first))
    top = built(graph, tmp_path)
    assert top.it.design().spec[name] == first
    top.set_structure(second)
    rate = top.samp_rate if key == "polyfir_clock_bridge" else 128e3  # A bridge's is fixed.
    top.set_samp_rate(rate)
    wait_until(
        lambda: (
            top.it.design().spec[name],
            top.it.design().spec.get("samp_rate", top.it.design().spec.get("in_rate", rate)),
        )
        == (second, rate)
    )
    if key == "polyfir_channel_filter":
        assert top.it.center_freq() == 32e3


@pytest.mark.parametrize(
    ("key", "parameters", "sentence"),
    [
        ("lowpass", {"stop_edge": "100"}, "it lies between pass_edge and half of samp_rate"),
        ("lowpass", {"atten_db": "-60"}, "atten_db must be a number above 0"),
        ("lowpass", {"pass_edge": "1000", "stop_edge": "1000.001"}, "transition band"),
        ("lowpass", {"max_latency": "10"}, "the least latency that meets this spec is"),
        ("lowpass", {"stop_edge": "801", "max_latency": "10"}, "takes far longer"),
        ("lowpass", {"decimation": "0"}, "decimation must be a whole number from 1"),
        ("bandstop", {"stop_high": "1"}, "stop_high must be"),
        ("channel_filter", {"center_freq": "1e6"}, "it is an offset"),
        ("decimator", {"factor": "1"}, "factor must be"),
        ("down_converter", {"pass_edge": "samp_rate"}, "below the lower rate's Nyquist"),
        ("down_converter", {"stop_edge": "500"}, "it lies above pass_edge"),
        ("down_converter", {"pass_edge": "1000", "stop_edge": "1000.001"}, "times wider"),
        ("down_converter", {"max_latency": "10"}, "the least latency that meets this spec is"),
        ("down_converter", {"center_freq": "99.5e6"}, "it is an offset"),
        ("up_converter", {"out_rate": "1e12"}, "within a ratio of"),
        ("resampler", {"rate_offset": "5"}, "within the Trim Range"),
        ("channel_bank", {"center_freqs": "[0, 1e6]"}, "it is an offset"),
        ("variable_delay", {"start_time": "'noon'"}, "start_time must"),
        ("pulse_shaper", {"rolloff": "35"}, "rolloff must be"),
        ("magnitude", {"gains": "[0, -3, -6]"}, "not in dB"),
        ("lowpass", {"phase": "minimum", "structure": "fft"}, "cannot have minimum phase"),
        ("hilbert", {"edge": "0"}, "edge must be"),
        ("variable_delay", {"delay": "2000"}, "delay must be"),
        ("variable_delay", {"unit": "seconds", "max_delay": "1e6"}, "max_delay must be"),
        ("variable_delay", {"type": "ff", "center_freq": "1e6"}, "a carrier needs complex"),
        ("align_channels", {"window": "1000"}, "a power of two"),
        ("filter", {"source": "design"}, "must be a Polyfir Design variable"),
        ("filter", {"taps": "[1j]"}, "these taps are complex"),
        ("filter", {"taps": "[]"}, "taps"),
        ("design", {"response": "bandstop"}, "stop_low must be"),
    ],
    ids=str,
)
def test_a_mistake_is_explained_once_in_pythons_words(key, parameters, sentence):
    [error] = errors(flowgraph(f"polyfir_{key}", **parameters))
    assert sentence in error


def test_a_misspelt_variable_gets_only_grcs_own_error():
    found = errors(flowgraph("polyfir_down_converter", out_rate="audio_rte"))
    assert "audio_rte" in found[0] and all("(out_rate)" in each for each in found)


def test_a_dialog_shows_the_edges_in_force_and_then_the_latency():
    def shown():
        graph = flowgraph("polyfir_down_converter", in_rate="2.4e6", out_rate="47e3")
        return [graph.get_block("it").params[name].name for name in ("edges", "delay_shown")]

    assert shown() == [
        "Passes to 18,800 Hz, stops from 23,500 Hz",
        "Latency: known after the first run",
    ]
    assert f"Latency: {design.resampler(2.4e6, 47e3).latency / 2400:.3g} ms" in shown()[1]


def test_the_blocks_are_grouped_and_their_dialogs_alike():
    groups = {each["category"] for each in definitions().values()}
    assert groups == {
        "[Polyfir]",
        *(f"[Polyfir]/{g}" for g in ("Filters", "Rate Conversion", "Delay", "Modems")),
    }
    for block in definitions().values():
        shown = [each for each in block["parameters"] if each.get("hide") != "all"]
        tabs = [each.get("category", "General") for each in shown]
        assert tabs == sorted(tabs, key=["General", "Design", "Control"].index)
        assert all("options" in each for each in shown if each["dtype"] == "bool")
        for each in shown:
            if each["id"].endswith(("latency", "_rate", "_edge")) and each["dtype"] == "real":
                assert any(unit in each["label"] for unit in ("(samples", "(Hz", "(ms"))


def test_buffers_can_be_left_alone(tmp_path):
    sizes = []
    for choice in ("sized", "stock"):
        top = built(flowgraph("polyfir_lowpass", samp_rate="20e6", buffers=choice), tmp_path)
        top.start()
        sizes.append(top.end_0.max_output_buffer(0))
        top.stop()
        top.wait()
    assert sizes[0] == 131072 and sizes[1] <= 8192


def test_two_instances_of_a_flowgraph_each_have_their_own_design(tmp_path):
    graph = flowgraph("polyfir_filter", type="ccc", source="design", design="moved")
    add(graph, "variable", "off", value="1000")
    add(graph, "variable", "edge", value="713")
    add(graph, "polyfir_design", "lp", pass_edge="edge")
    add(graph, "variable", "moved", value="lp.shifted(off)")
    first = built(graph, tmp_path)
    second = type(first)()
    first.set_edge(751)
    wait_until(lambda: first.it.design().spec["pass_edge"] == 751)
    second.set_off(2000)
    wait_until(lambda: second.it.center_freq() == 2000)
    assert (second.it.design().spec["pass_edge"], first.it.center_freq()) == (713, 1000)


def test_a_banks_centre_slider_leaves_a_spec_message_in_force(tmp_path):
    graph = flowgraph("polyfir_channel_bank")
    add(graph, "variable", "off", value="1000")
    graph.get_block("it").params["center_freqs"].set_value("[5, off]")
    top = built(graph, tmp_path)
    top.it.redesign(design.channel_bank, 32e3, 3200, atten_db=55, channels=2).result()
    redesigns, top.it.redesign = [], lambda *args, **kwargs: redesigns.append(args)
    top.set_off(-2000)
    assert (top.it.center_freq(1), redesigns) == (-2000, [])


@pytest.mark.parametrize("key", KEYS)
def test_the_editor_never_solves(key, monkeypatch):
    solved = []
    monkeypatch.setattr(Request, "solve", solved.append)
    assert not errors(flowgraph(key))
    assert not solved


def test_a_design_variable_feeds_our_block_and_a_stock_one(tmp_path):
    graph = flowgraph("polyfir_filter", source="design", design="shape")
    add(graph, "polyfir_design", "shape", pass_edge="700")
    add(graph, "polyfir_design", "shape_taps", pass_edge="700", holds="taps", structure="direct")
    stock = add(graph, "fir_filter_xxx", "stock", type="ccf", taps="shape_taps")
    graph.connect(graph.get_block("end_0").sources[0], stock.sinks[0])
    graph.connect(stock.sources[0], add(graph, "blocks_null_sink", "nowhere").sinks[0])
    top = built(graph, tmp_path)
    assert top.it.design().spec["stop_edge"] == 1600
    top.set_samp_rate(48e3)
    wanted = design.lowpass(48e3, 700, 2400, structure="direct").taps
    wait_until(
        lambda: top.it.design().spec["stop_edge"] == 2400
        and np.array_equal(top.stock.taps(), wanted)
    )


def test_a_delay_slider_out_of_range_is_only_logged(tmp_path):
    graph = flowgraph("polyfir_variable_delay", unit="seconds", delay="lag", max_delay="0.01")
    add(graph, "variable", "lag", value="0.001")
    top = built(graph, tmp_path)
    top.set_lag(0.002)
    top.set_lag(1)
    assert top.it.delay() == 64


@pytest.mark.parametrize(
    "name", ["my file.txt", 'it\'s "so" (1).txt', "a'); raise SystemExit #.txt"]
)
def test_a_file_name_stays_text(tmp_path, name):
    path = tmp_path / name
    design.from_taps([1, 2, 3]).save(path)
    assert (
        built(flowgraph("polyfir_filter", source="file", file=str(path)), tmp_path)
        .it.design()
        .order
        == 2
    )
    path.write_text("0 0.001\n")
    top = built(flowgraph("polyfir_variable_delay", profile=str(path)), tmp_path)
    top.start()
    wait_until(lambda: top.it.delay() == 32)
    top.stop()
    top.wait()


@pytest.mark.parametrize(
    ("start_time", "delay"),
    [("t0", 32), ("time.time()", 64), ("(1000, 0.0)", 32), ("1000.000000001", 32), ("'1000'", 32)],
)
def test_a_start_time_in_any_form(tmp_path, start_time, delay):
    (tmp_path / "p.txt").write_text("0 0\n1000 0.001\n1000000 0.001\n1000001 0.002\n")
    graph = flowgraph(
        "polyfir_variable_delay", profile=str(tmp_path / "p.txt"), start_time=start_time
    )
    add(graph, "variable", "t0", value="1000.0")
    top = built(graph, tmp_path)
    top.start()
    wait_until(lambda: top.it.nitems_read(0))
    top.stop()
    top.wait()
    assert top.it.delay() == pytest.approx(delay)


def test_a_variable_named_taps_can_follow_a_design_variable(tmp_path):
    graph = flowgraph("polyfir_filter", taps="taps")
    add(graph, "polyfir_design", "lp", holds="taps", structure="direct")
    add(graph, "variable", "taps", value="[2*t for t in lp]")
    top = built(graph, tmp_path)
    assert top.it.design().taps.sum() == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("through_a_variable", [False, True])
def test_a_shifted_design_variable_follows_both_its_sliders(tmp_path, through_a_variable):
    graph = flowgraph(
        "polyfir_filter",
        type="ccc",
        source="design",
        design="moved" if through_a_variable else "lp.shifted(off)",
    )
    add(graph, "variable", "off", value="1000")
    add(graph, "variable", "edge", value=str(700 + through_a_variable))  # Not in the cache.
    add(graph, "polyfir_design", "lp", pass_edge="edge")
    add(graph, "variable", "moved", value="lp.shifted(off)")
    top = built(graph, tmp_path)
    top.set_off(2000)
    wait_until(lambda: top.it.center_freq() == 2000)
    top.set_edge(750)
    wait_until(lambda: top.it.design().spec["pass_edge"] == 750)
    assert top.it.center_freq() == 2000


def test_the_filter_block_reads_a_file_of_taps(tmp_path):
    (tmp_path / "f.ftr").write_text("TX 3 GAIN 0 INT 2\nRX 3 GAIN -6 DEC 2\n1,4\n2,5\n")
    top = built(
        flowgraph("polyfir_filter", source="file", file=str(tmp_path / "f.ftr"), pick="rx"),
        tmp_path,
    )
    assert top.it.design().taps.tolist() == [4, 5]


def test_the_magnitude_block_reads_a_file_of_points(tmp_path):
    (tmp_path / "points.csv").write_text("kHz,dB\n0,0\n5,-20\n")
    graph = flowgraph("polyfir_magnitude", file=str(tmp_path / "points.csv"), phase="minimum")
    spec = built(graph, tmp_path).it.design().spec
    assert (spec["freqs"], spec["gains"], spec["phase"]) == ([0, 5000], [1, 0.1], "minimum")


def test_converters_follow_their_sliders(tmp_path):
    graph = flowgraph(
        "polyfir_down_converter", center_freq="off", trim_ppm="50", rate_offset="off / 100"
    )
    add(graph, "variable", "off", value="1000")
    bank = add(graph, "polyfir_channel_bank", "bank", center_freqs="[5, off]")
    graph.connect(graph.get_block("end_0").sources[0], bank.sinks[0])
    for index, port in enumerate(bank.sources[:2]):
        graph.connect(port, add(graph, "blocks_null_sink", f"out_{index}").sinks[0])
    top = built(graph, tmp_path)
    assert top.it.rate_offset() == 10
    top.set_off(-2000)
    assert (top.it.center_freq(), top.it.rate_offset(), top.bank.center_freq(1)) == (
        -2000,
        -20,
        -2000,
    )


def test_polyfir_grc_takes_its_own_blocks_before_installed_ones(tmp_path):
    shutil.copy(ROOT / "grc/polyfir_lowpass.block.yml", tmp_path)
    code = (
        "from grc_support import platform; print(platform().blocks['polyfir_lowpass'].loaded_from)"
    )
    start = (
        "import subprocess, sys; from gnuradio.polyfir._cli import grc; "
        f"subprocess.run([sys.executable, '-c', {code!r}], env=grc.environment())"
    )
    installed = {"GR_CONF_GRC_LOCAL_BLOCKS_PATH": str(tmp_path)}
    done = python("-c", start, env=os.environ | installed, cwd=ROOT / "tests")
    assert done.stdout.splitlines()[-1] == str(ROOT / "grc/polyfir_lowpass.block.yml")
