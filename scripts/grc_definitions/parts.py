# SPDX-License-Identifier: GPL-3.0-or-later
"""What block definitions are made of.

GRC puts `self.` before every word of a callback that is the name of a variable. Keywords are
therefore passed as the quoted keys of a dict, which it leaves alone.
"""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

Entry = dict[str, Any]


@dataclass(frozen=True)
class Parameter:
    entry: Entry

    @property
    def id(self) -> str:
        return str(self.entry["id"])

    @property
    def code(self) -> str:
        """In a template."""
        quote = "'" * (self.entry["dtype"] == "enum")
        return f"{quote}${{{self.id}}}{quote}"

    def but(self, **changes: Any) -> "Parameter":
        return Parameter(self.entry | changes)

    def shown_if(self, condition: str, otherwise: str = "all") -> "Parameter":
        return self.but(hide=f"${{ 'none' if {condition} else '{otherwise}' }}")


def parameter(id: str, label: str, default: str, dtype: str = "real", **more: Any) -> Parameter:
    return Parameter({"id": id, "label": label, "dtype": dtype, "default": default, **more})


def switch(id: str, label: str, default: str, **more: Any) -> Parameter:
    """A menu that also takes an expression."""
    menu = {"options": ["False", "True"], "option_labels": ["No", "Yes"]}
    return parameter(id, label, default, "bool", **menu, **more)


def _shown(id: str, function: str, designer: str, *more: object) -> Parameter:
    """A line of the dialog, which `_editor.function` words."""
    arguments = ", ".join([repr(designer), "locals()", *map(repr, more)])
    label = f"${{ polyfir._editor.{function}({arguments}) }}"
    return menu(id, label, {"shown": " "}, hide="part")


def menu(id: str, label: str, options: dict[str, str] | Sequence[str], **more: Any) -> Parameter:
    """`options` may give each a label. The first is the default."""
    labels = {"option_labels": list(options.values())} if isinstance(options, dict) else {}
    return Parameter(
        {"id": id, "label": label, "dtype": "enum", "options": list(options), **labels, **more}
    )


def types(id: str = "type", **options: tuple[str, str]) -> Parameter:
    """Each option has a label, and the type of its input as the attribute `io`."""
    labels, items = zip(*options.values(), strict=True)
    return menu(
        id,
        "Type",
        dict(zip(options, labels, strict=True)),
        option_attributes={"io": list(items)},
        hide="part",
    )


def stream(dtype: str = "${ type.io }", **more: Any) -> Entry:
    return {"domain": "stream", "dtype": dtype, **more}


def message(id: str) -> Entry:
    return {"domain": "message", "id": id, "optional": True}


def keywords(*parameters: Parameter) -> str:
    """As a dict's items. Where 0 means that nothing was given, it becomes None."""
    return ", ".join(
        f"'{each.id}': {each.code}" + " or None" * (each.id in _OPTIONAL) for each in parameters
    )


def trying(setter: str, *arguments: str) -> str:
    """A callback whose refusal is logged."""
    return f"polyfir.try_to(self.${{id}}.{setter}, {', '.join(arguments)})"


def in_editor(template: str) -> str:
    """The same code for a value, where a parameter is a plain name."""
    return re.sub(r"\$\{(\w+)\}", r"\1", re.sub(r"'\$\{(\w+)\}'", r"str(\1)", template))


@dataclass(frozen=True)
class Call:
    """Of a design function."""

    designer: str
    arguments: Sequence[Parameter]
    options: Sequence[Parameter] = ()
    #: The ids of arguments for which 0 stands for the function's default.
    defaulted: Sequence[str] = ()

    @property
    def parameters(self) -> list[Parameter]:
        return [*self.arguments, *self.options]

    @property
    def _arguments(self) -> str:
        given = [each.code + " or None" * (each.id in self.defaulted) for each in self.arguments]
        return ", ".join(given + [f"**{{{keywords(*self.options)}}}"] * bool(self.options))

    @property
    def solved(self) -> str:
        return f"polyfir.design.{self.designer}({self._arguments})"

    @property
    def redesign(self) -> str:
        return f"self.${{id}}.redesign(polyfir.design.{self.designer}, {self._arguments})"


@dataclass(frozen=True)
class Block:
    key: str
    label: str
    group: str
    parameters: Sequence[Parameter]
    paragraphs: Sequence[str]
    templates: Entry
    inputs: Sequence[Entry] = ()
    outputs: Sequence[Entry] = ()
    #: What `_editor` takes: the design function's name, or ""; or None, for no check at all.
    designer: str | None = None
    #: The id of the rate within which its centres lie, if it has any.
    tuned_rate: str = ""
    more: Entry = field(default_factory=dict)

    def _for_the_editor(self) -> Iterator[Parameter]:
        if self.designer in ("resampler", "channel_bank"):
            yield _shown("edges", "edges", self.designer)
        if self.designer:
            interpolates = [True] * (self.key in ("interpolator", "pulse_shaper"))
            yield _shown("delay_shown", "latency", self.designer, *interpolates)

    def _check(self) -> Iterator[Parameter]:
        """It must come last, since GRC evaluates parameters in turn."""
        if self.designer is not None:
            rate = f", {self.tuned_rate!r}" * bool(self.tuned_rate)
            dtype = f"${{ polyfir._editor.check({self.designer!r}, locals(){rate}) }}"
            yield parameter("check", "Settings", "", dtype, hide="all")

    def definition(self) -> Entry:
        in_tabs = sorted(
            [*self.parameters, *self._for_the_editor()],
            key=lambda each: TABS.index(each.entry.get("category", "General")),
        )
        templates = {"imports": IMPORT} | self.templates
        if BUFFERS in self.parameters:
            templates["make"] += (
                "\n% if buffers == 'stock':\nself.${id}.leave_buffers_alone()\n% endif"
            )
        parts = {
            "id": f"polyfir_{self.key}",
            "label": f"Polyfir {self.label}",
            "category": "/".join(filter(None, ["[Polyfir]", self.group])),
            "flags": ["python"],
            "parameters": [each.entry for each in [*in_tabs, *self._check()]],
            "inputs": list(self.inputs),
            "outputs": list(self.outputs),
            **self.more,
            "templates": templates,
            "documentation": "\n\n".join(self.paragraphs),
            "file_format": 1,
        }
        # Copies, since YAML would write an object that is met twice as a reference.
        return {key: deepcopy(value) for key, value in parts.items() if value}


#: In the order that every dialog has them.
TABS = ["General", "Design", "Control"]
IMPORT = "from gnuradio import polyfir"
DESIGN_TAB = {"category": "Design", "hide": "part"}
CONTROL_TAB = {"category": "Control", "hide": "part"}
_OPTIONAL = ("latency", "max_latency")

COMPLEX_OR_FLOAT = types(ccf=("Complex", "complex"), fff=("Float", "float"))
SAMP_RATE = parameter("samp_rate", "Sample Rate (Hz)", "samp_rate")
RIPPLE = parameter("ripple_db", "Ripple (dB)", "0.1")
ATTENUATION = parameter("atten_db", "Attenuation (dB)", "60")
ERROR = parameter("error_db", "Error (dB)", "-60")
BANDWIDTH = parameter("bandwidth", "Bandwidth (of Nyquist)", "0.8")
MAX_LATENCY = parameter("max_latency", "Max Latency (samples)", "0", **DESIGN_TAB)
PHASE = menu("phase", "Phase", {"linear": "Linear", "minimum": "Minimum"}).shown_if(
    "phase == 'minimum'", "part"
)
GAIN = parameter("gain", "Gain", "1").shown_if("gain != 1", "part")
BURSTS = (
    switch("bursts", "Bursts", "False", **CONTROL_TAB),
    parameter("length_tag", "Length Tag Key", "packet_len", dtype="string", **CONTROL_TAB),
)
BUFFERS = menu(
    "buffers", "Buffers", {"sized": "Sized for the rate", "stock": "Left alone"}, **CONTROL_TAB
)

RETUNING = (
    "The spec can change while the flowgraph runs, by a variable or by a dict on the spec port. "
    "The new design is solved in the background, and takes over at a sample tagged polyfir_retune."
)
ABOUT_MAX_LATENCY = (
    "Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit."
)
ABOUT_PHASE = (
    "Minimum phase meets the same spec with far less delay, but delays the passband's edge more "
    "than its middle. It suits listening, and no modem."
)
ABOUT_BURSTS = (
    "Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each "
    "burst is filtered from silence and grows by its tail, as a transmitter needs."
)
