# SPDX-License-Identifier: GPL-3.0-or-later
"""Building, compiling and running GRC flowgraphs."""

import inspect
import re
import shutil
from functools import cache
from itertools import pairwise

from gnuradio import gr
from gnuradio.grc.core import Constants
from gnuradio.grc.core.platform import Platform
from support import python


@cache
def platform():
    known = {"name": "tests", "version": gr.version(), "version_parts": (3, 10, 0)}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:
        known["install_prefix"] = gr.prefix()
    made = Platform(prefs=gr.prefs(), **known)
    made.build_library()
    return made


def flowgraph(key, **parameters):
    """A new flowgraph with one block, named "it", between null sources and null sinks."""
    graph = platform().make_flow_graph()
    graph.import_data(platform().parse_flow_graph(Constants.DEFAULT_FLOW_GRAPH))
    options = graph.options_block.params
    for name, value in {"id": "top", "generate_options": "no_gui", "run_options": "run"}.items():
        options[name].set_value(value)
    block = add(graph, key, "it", **parameters)
    for index, port in enumerate(block.active_sinks + block.active_sources):
        if port.domain == "stream" and not port.hidden:
            kind = "source" if port.is_sink else "sink"
            pairs = {"sc16": "short", "sc8": "byte"}.get(port.dtype)
            like = {"type": pairs, "vlen": "2"} if pairs else {"type": port.dtype}
            end = add(graph, f"blocks_null_{kind}", f"end_{index}", **like)
            graph.connect(port, [*end.sources, *end.sinks][0])
    return graph


def add(graph, key, name, **parameters):
    block = graph.new_block(key)
    for parameter, value in {"id": name, **parameters}.items():
        block.params[parameter].set_value(value)
    graph.rewrite()
    graph.rewrite()
    return block


def from_table(page):
    """The flowgraph of a tutorial, by the names and labels that a user sees in GRC."""
    graph = platform().make_flow_graph()
    graph.import_data(platform().parse_flow_graph(Constants.DEFAULT_FLOW_GRAPH))
    made = {"Options": graph.options_block, "Variable": graph.get_block("samp_rate")}
    keys = {block.label: key for key, block in platform().blocks.items()}
    text = page.read_text()
    for label, settings in re.findall(r"^\| \*\*(.+?)\*\* \|(.*)\|$", text, re.M):
        if label not in made:
            made[label] = add(graph, keys[label], f"{keys[label]}_0")
        for name, value in re.findall(r"(?:^|;) (.+?) `(.+?)`", settings):
            same = (
                each for each in made[label].params.values() if each.name.lower() == name.lower()
            )
            parameter = next(same)
            shown = {option: key for key, option in parameter.options.items()}
            parameter.set_value(shown.get(value, value))
            graph.rewrite()
    for chain in re.findall(r"^    (.+ -> .+)$", text, re.M):
        for source, sink in pairwise(made[label] for label in chain.split(" -> ")):
            graph.connect(source.active_sources[0], sink.active_sinks[0])
    return graph


def errors(graph):
    graph.rewrite()
    graph.validate()
    return graph.get_error_messages()


def built(graph, folder):
    """The top block that GRC generates."""
    assert not errors(graph)
    generator = platform().Generator(graph, str(folder))
    generator.write()
    namespace = {"__name__": "top"}
    exec((folder / "top.py").read_text(), namespace)
    return namespace["top"]()


def grcc(path, folder):
    python(shutil.which("grcc"), "-o", folder, path)
    return folder / f"{path.stem}.py"
