# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, in GRC's own editor model and code generator."""

import shutil

import numpy as np
import pytest
import yaml
from gnuradio.polyfir import design
from gnuradio.polyfir._cli import grc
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
        (key for key in KEYS if key.endswith(("delay", "hilbert", "channels"))),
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
    top.set_samp_rate(128e3)
    wait_until(
        lambda: (
            top.it.design().spec[name],
            top.it.design().spec.get("samp_rate", top.it.design().spec.get("in_rate", 128e3)),
        )
        == (second, 128e3)
    )
    if key == "polyfir_channel_filter":
        assert top.it.center_freq() == 32e3


@pytest.mark.parametrize(
    ("key", "parameters"),
    [
        ("lowpass", {"stop_edge": "100"}),
        ("lowpass", {"atten_db": "-60"}),
        ("lowpass", {"pass_edge": "1000", "stop_edge": "1000.001"}),
        ("bandstop", {"stop_high": "1"}),
        ("channel_filter", {"center_freq": "1e6"}),
        ("decimator", {"factor": "1"}),
        ("down_converter", {"pass_edge": "samp_rate"}),
        ("down_converter", {"center_freq": "samp_rate"}),
        ("up_converter", {"out_rate": "1e12"}),
        ("resampler", {"rate_offset": "5"}),
        ("channel_bank", {"center_freqs": "[0, 1e6]"}),
        ("variable_delay", {"start_time": "'noon'"}),
        ("hilbert", {"edge": "0"}),
        ("variable_delay", {"delay": "2000"}),
        ("variable_delay", {"unit": "seconds", "max_delay": "1e6"}),
        ("align_channels", {"window": "1000"}),
        ("filter", {"source": "design"}),
        ("design", {"response": "bandstop"}),
    ],
    ids=str,
)
def test_a_bad_spec_turns_red(key, parameters):
    assert any("Assertion" in error for error in errors(flowgraph(f"polyfir_{key}", **parameters)))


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
    add(graph, "variable", "edge", value="700")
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


def test_converters_follow_their_sliders(tmp_path):
    graph = flowgraph(
        "polyfir_down_converter", center_freq="off", trim_ppm="50", rate_offset="off / 100"
    )
    add(graph, "variable", "off", value="1000")
    bank = add(graph, "polyfir_channel_bank", "bank", center_freqs="[5, off]")
    graph.connect(graph.get_block("end_0").sources[0], bank.sinks[0])
    for index, port in enumerate(bank.sources):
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
    installed = {"GR_CONF_GRC_LOCAL_BLOCKS_PATH": str(tmp_path)}
    done = python("-c", code, env=grc.environment() | installed, cwd=ROOT / "tests")
    assert done.stdout.splitlines()[-1] == str(ROOT / "grc/polyfir_lowpass.block.yml")
