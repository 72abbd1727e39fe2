# SPDX-License-Identifier: GPL-3.0-or-later
"""What worked on a release still works. Never regenerate a folder of tests/releases."""

import json

import numpy as np
import pytest
import surface
from grc_support import errors, platform
from support import ROOT

from scripts.grc_definitions import definitions

RELEASES = sorted((ROOT / "tests/releases").iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
#: Types of ports that are worded anew for a new option, and are the same for the released ones.
AS_RELEASED = {"${ 'float' if type == 'fff' else 'complex' }": "${ type.io }"}


def pinned(release, part):
    """Pairs of what the release had and what there is now, by name."""
    then = json.loads((release / "surface.json").read_text())[part.__name__]
    now = json.loads(json.dumps(part()))
    assert set(then) <= set(now)
    return [(name, then[name], now[name]) for name in then]


@every_release
def test_python_names_and_arguments(release):
    for name, then, now in pinned(release, surface.python_names):
        # A Design's own fields were never arguments: designs come from functions.
        if then is None or name.endswith(".Design"):
            continue
        positional = [each for each in then if each[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert now[: len(positional)] == positional, name
        assert [each for each in then if each not in now] == [], name
        assert all(default is not None for *_, default in (p for p in now if p not in then)), name


@every_release
@pytest.mark.parametrize("part", [surface.command_line, surface.message_ports])
def test_flags_and_message_ports(release, part):
    for name, then, now in pinned(release, part):
        assert set(then) <= set(now), name


@every_release
def test_grc_ids_parameters_and_ports(release):
    for name, then, now in pinned(release, surface.grc_blocks):
        for parameter, (default, options) in then["parameters"].items():
            default_now, options_now = now["parameters"][parameter]
            assert default_now == default, (name, parameter)
            # With no default, a menu starts on its first option.
            assert set(options) <= set(options_now)
            assert options_now[:1] == options[:1] or (default and not options)
        for side in ("inputs", "outputs"):
            ports = [[domain, AS_RELEASED.get(kind, kind)] for domain, kind in now[side]]
            if "type" in now["parameters"] and "type" not in then["parameters"]:
                # An old flowgraph gets the new menu's first option.
                [menu] = [
                    p for p in definitions()[f"{name}.block.yml"]["parameters"] if p["id"] == "type"
                ]
                first = menu["option_attributes"]["io"][0]
                ports = [[domain, kind.replace("${ type.io }", first)] for domain, kind in ports]
            released = [[domain, AS_RELEASED.get(kind, kind)] for domain, kind in then[side]]
            assert ports[: len(released)] == released, name


@pytest.mark.parametrize(
    "path",
    [path for release in RELEASES for path in sorted(release.glob("examples/*.grc"))],
    ids=lambda path: f"{path.parents[1].name}/{path.stem}",
)
def test_flowgraphs_open_whole(path):
    saved = platform().parse_flow_graph(str(path))
    if any("osmosdr" in block["id"] or "rtlsdr" in block["id"] for block in saved["blocks"]):
        pytest.importorskip("osmosdr")
    graph = platform().make_flow_graph()
    graph.import_data(saved)
    assert not errors(graph)
    assert len(graph.connections) == len(saved["connections"])
    for block in saved["blocks"]:
        if block["id"].startswith("polyfir"):
            assert set(block["parameters"]) <= set(graph.get_block(block["name"]).params)


@every_release
def test_saved_designs_give_the_same_output(release):
    for name, then in np.load(release / "outputs.npz").items():
        folder, _, stem = name.rpartition(":")
        now = surface.output_of(ROOT / "tests/fixtures" / (folder or "version-1") / f"{stem}.json")
        # Instruction sets round differently.
        assert np.abs(now - then).max() < 2e-6, name
