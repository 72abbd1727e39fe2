# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports run one way, as docs/architecture.md has them."""

import ast
import inspect
import re
import sys
from graphlib import TopologicalSorter

import pytest
from gnuradio import polyfir
from gnuradio.polyfir import design, kernel
from support import ROOT, python

PACKAGE = ROOT / "python/polyfir"


def imports(folder):
    """For each import: the file, how many folders it climbs, and what it names."""
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, 0, each.name) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, node.level, node.module or each.name) for each in node.names)


def test_designs_know_nothing_of_gnu_radio_or_cpp():
    allowed = sys.stdlib_module_names | {"numpy", "scipy", "cvxpy", "matplotlib", "threadpoolctl"}
    for path, level, name in imports(PACKAGE / "design"):
        assert level <= len(path.relative_to(PACKAGE / "design").parts), path
        assert level or name.split(".")[0] in allowed, path


#: From the bottom up. A module imports only from its own layer and from those before it.
LAYERS = [
    *(
        f"design/{name}"
        for name in [
            "_base",
            "_spectrum",
            "_symmetry",
            "linear_phase",
            "_spec",
            "_solvers",
            "_description",
            "_blueprint",
            "_store",
            "_plot",
            "_structures",
            "_planner",
            "_request",
            "_design",
            "_responses",
            "__init__",
        ]
    ),
    *[
        "_installation",
        "_latency",
        "_formats",
        "_lowering",
        "channel",
        "kernel",
        "_live",
        "_blocks",
        "grc",
        "_editor",
    ],
    *["_accelerator", "drop_in"],
    *["__init__", "_cli", "__main__"],
]
MODULES = {
    path.relative_to(PACKAGE).with_suffix("").as_posix(): path for path in PACKAGE.rglob("*.py")
}


def imported_by(module):
    """The package's own modules, wherever in the file they are imported."""
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = module.split("/")[: -node.level] + (node.module or "").split(".")
            for each in node.names:
                if not each.name.startswith("_native"):
                    inner = [*base, each.name]
                    options = (inner, [*inner, "__init__"], base, [*base, "__init__"])
                    names = ("/".join(filter(None, parts)) for parts in options)
                    yield from [name for name in names if name in MODULES][:1]


def layer(module):
    return next(i for i, name in enumerate(LAYERS) if f"{module}/".startswith(f"{name}/"))


def test_imports_run_one_way_with_no_circle():
    graph = {module: set(imported_by(module)) for module in MODULES}
    upward = [(a, b) for a, uses in graph.items() for b in uses if layer(b) > layer(a)]
    assert upward == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize("module", MODULES)
def test_no_module_reaches_into_the_private_members_of_another(module):
    nodes = list(ast.walk(ast.parse(MODULES[module].read_text())))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)} | {
        node.target.id
        for node in nodes
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
    }
    used = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) not in ("self", "super()", "os")
    }
    named = {each.name for node in nodes if isinstance(node, ast.ImportFrom) for each in node.names}
    modules = {part for name in MODULES for part in name.split("/")} | {
        "_native",
        "_native_blocks",
        "_native_drop_in",
    }
    assert {name for name in (used - own) | (named - modules) if re.match("_[a-z]", name)} == set()


@pytest.mark.parametrize("module", [polyfir, design, kernel, design.linear_phase, polyfir.grc])
def test_all_that_is_public_documents_its_parameters(module):
    def undocumented(function, text):
        names = inspect.signature(function).parameters
        return [name for name in names if name != "self" and not re.search(rf"\b{name}:", text)]

    for name in module.__all__:
        value = getattr(module, name)
        assert inspect.getdoc(value), name
        if inspect.isfunction(value):
            assert not undocumented(value, value.__doc__), name
        elif inspect.isclass(value):
            if inspect.isfunction(value.__init__) and name not in ("Design", "Symmetry"):
                assert not undocumented(
                    value.__init__,
                    value.__doc__ + value.__init__.__doc__
                    if value.__init__.__doc__
                    else value.__doc__,
                ), name
            for key, method in inspect.getmembers(value, inspect.isfunction):
                if not key.startswith("_"):
                    assert not undocumented(method, inspect.getdoc(method) or ""), (name, key)


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("lib/kernel", "gnuradio|pmt|pybind|Python"),
        ("lib", "pybind|Python"),
        ("include", "kernel/|pybind"),
    ],
)
def test_cpp_includes(folder, barred):
    sources = [path for path in (ROOT / folder).rglob("*") if path.suffix in (".h", ".cc", ".inc")]
    assert sources
    assert not [path for path in sources if re.search(f'#include [<"]({barred})', path.read_text())]


#: The folders of lib/kernel, from the bottom up. "" is its own files.
KERNEL_LAYERS = ["", "description", "routines", "graph", "parts", "methods", "planner", "live"]
STREAMS = ["filter", "rate", "delay"]


def test_the_kernels_includes_run_one_way():
    root = ROOT / "lib/kernel"
    ranks = {name: rank for rank, name in enumerate(KERNEL_LAYERS)}
    ranks |= dict.fromkeys(STREAMS, len(ranks)) | {"multipath": len(ranks) + 1}

    def folder(path):
        return "".join(path.relative_to(root).parts[:-1][:1])

    graph = {}
    for path in (path for path in root.rglob("*") if path.suffix in (".h", ".cc", ".inc")):
        names = re.findall(r'#include "(.*)"', path.read_text())
        options = [(base / name).resolve() for name in names for base in (path.parent, root.parent)]
        graph[path] = {each for each in options if each.is_file()}
        for each in graph[path]:
            assert folder(each) == folder(path) or ranks[folder(each)] < ranks[folder(path)], path
    assert {folder(path) for path in graph} == set(ranks)
    TopologicalSorter(graph).prepare()  # Raises if there is a circle.


def test_each_method_is_one_file_and_one_line():
    listed = (ROOT / "lib/kernel/planner/methods.inc").read_text()
    offering = {
        path.stem
        for path in (ROOT / "lib/kernel/methods").glob("*.cc")
        if f"offers offer_{path.stem}(" in path.read_text()
    }
    assert offering == set(re.findall(r"^[A-Z]+\((\w+)\)", listed, re.MULTILINE))


def test_importing_is_light():
    assert (
        python(
            "-c", "import sys, gnuradio.polyfir; print({'cvxpy', 'matplotlib'} & set(sys.modules))"
        ).stdout
        == "set()\n"
    )


@pytest.mark.parametrize("module", [polyfir, design, kernel, design.linear_phase, polyfir.grc])
def test_the_manual_names_all_that_is_public(module):
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    assert [
        name
        for name in module.__all__
        if not re.search(rf"\b{name}\b", manual) or not hasattr(module, name)
    ] == []
