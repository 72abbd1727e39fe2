# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata that describes an output, from that of its input."""

import math
import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..problems import notify
from ..times import format_time
from .recording import Facts, Recording, facts_of

#: Of the standard that the output follows.
SIGMF_VERSION = "1.2.0"

Fields = dict[str, Any]

#: These describe the input's bytes, or repeat its start in another form.
_STALE = {
    "core:sha512",
    "core:dataset",
    "core:data_doi",
    "core:meta_doi",
    "core:collection",
    "core:header_bytes",
    "core:trailing_bytes",
    "core:length",
    "sdrangel:tsms",
    "sdrangel:rx_bits",
}
_RATE_KEY = re.compile(r".*(samp(le|ling)?|rx)_?rate", re.IGNORECASE)
_EDGES = ("core:freq_lower_edge", "core:freq_upper_edge")


def overrule(recording: Recording, facts: Facts) -> None:
    """Later captures keep their distance, in frequency and in time, from the first."""
    recording.samp_rate = facts.samp_rate or recording.samp_rate
    captures = recording.metadata["captures"]
    first = dict(captures[0])
    for capture in captures:
        if facts.frequency is not None:
            apart = capture.get("core:frequency", 0) - first.get("core:frequency", 0)
            both = "core:frequency" in capture and "core:frequency" in first
            capture["core:frequency"] = facts.frequency + apart * both
        if facts.time is not None:
            time, origin = facts_of(capture).time, facts_of(first).time
            capture.pop("core:datetime", None)
            if time is not None and origin is not None:
                capture["core:datetime"] = format_time(facts.time + time - origin)
    if facts.time is not None:
        captures[0]["core:datetime"] = format_time(facts.time)


@dataclass(frozen=True)
class Mapping:
    """How an output lies against its input."""

    change: Fraction  #: Of the rate.
    lag: Fraction  #: Input n went to output n change + lag.
    shift: float  #: The input's frequency, in Hz, that is now at 0.
    samp_rate: float | None  #: The output's.


class _Describer:
    def __init__(self, source: Recording, mapping: Mapping, length: int):
        self._given, self._mapping, self._length = source.metadata, mapping, length
        self._old_rate = source.samp_rate
        # Indices count from core:offset by the standard, and from 0 in some files.
        self._base = min(
            self._given["global"].get("core:offset", 0),
            self._given["captures"][0]["core:sample_start"],
        )
        self._new_base = round(self._base * mapping.change)

    def _place(self, index: int) -> Fraction:
        return (index - self._base) * self._mapping.change + self._mapping.lag

    def _current(self, fields: Fields) -> Fields:
        """With no stale field, and with the new rate in every copy of the old."""
        rate = self._mapping.samp_rate
        kept = {key: deepcopy(value) for key, value in fields.items() if key not in _STALE}
        for key in filter(_RATE_KEY.fullmatch, list(kept)):
            if rate and (kept[key] == self._old_rate or key.endswith(":sample_rate")):
                kept[key] = rate
        for key in ("core:offset", "core:global_index"):
            if key in kept:
                kept[key] = round(kept[key] * self._mapping.change)
        return kept

    def capture(self, given: Fields) -> Fields:
        capture, exact = self._current(given), self._place(given["core:sample_start"])
        # The first stays on the first sample, so that its time moves.
        start = 0 if given["core:sample_start"] == self._base else max(round(exact), 0)
        capture["core:sample_start"] = self._new_base + start
        if "core:frequency" in capture:
            capture["core:frequency"] += self._mapping.shift
        if "core:datetime" in capture:
            time, rate = facts_of(capture).time, self._mapping.samp_rate
            if time is None or (start != exact and not rate):
                notify(
                    f"the time {capture.pop('core:datetime')!r:.60} is left out: it is not "
                    "ISO 8601, or the rate is unknown"
                )
            else:
                capture["core:datetime"] = format_time(time + (start - exact) / Fraction(rate or 1))
        return capture

    def _captures(self) -> list[Fields]:
        by_start = {
            each["core:sample_start"]: each for each in map(self.capture, self._given["captures"])
        }
        return [
            each
            for start, each in by_start.items()
            if start - self._new_base < max(self._length, 1)
        ]

    def _within_band(self, annotation: Fields) -> bool:
        """Cuts its edges to the output's band. With no centre known, they count from 0 Hz."""
        start, mapping = annotation["core:sample_start"], self._mapping
        earlier = [each for each in self._given["captures"] if each["core:sample_start"] <= start]
        centre = next(
            (
                each["core:frequency"] + mapping.shift
                for each in earlier[::-1]
                if "core:frequency" in each
            ),
            None,
        )
        if not all(key in annotation for key in _EDGES):
            return True
        low, high = (annotation[key] - mapping.shift * (centre is None) for key in _EDGES)
        if mapping.samp_rate and (mapping.change < 1 or mapping.shift):
            low, high = (
                max(low, (centre or 0) - mapping.samp_rate / 2),
                min(high, (centre or 0) + mapping.samp_rate / 2),
            )
        annotation.update(zip(_EDGES, (low, high), strict=True))
        return bool(low <= high)

    def _annotations(self) -> Iterator[Fields]:
        for annotation in map(self._current, self._given["annotations"]):
            start = max(round(self._place(annotation["core:sample_start"])), 0)
            if start < self._length and self._within_band(annotation):
                annotation["core:sample_start"] = self._new_base + start
                if "core:sample_count" in annotation:
                    count = math.ceil(annotation["core:sample_count"] * self._mapping.change)
                    annotation["core:sample_count"] = min(count, self._length - start)
                yield annotation

    def metadata(self) -> Fields:
        whole, captures, annotations = (
            self._current(self._given["global"]),
            self._captures(),
            list(self._annotations()),
        )
        if left := len(self._given["annotations"]) - len(annotations):
            notify(
                f"{left} annotations lie past the output's end or outside its band, and are "
                "left out"
            )
        _declare_extensions(whole, [whole, *captures, *annotations])
        return {"global": whole, "captures": captures, "annotations": annotations}


def _declare_extensions(whole: Fields, everything: list[Fields]) -> None:
    """Each namespace in use must be declared. Version 0 of the standard had them in a dict."""
    given = whole.pop("core:extensions", None)
    declared = (
        {each.get("name"): each for each in given if isinstance(each, dict)}
        if isinstance(given, list)
        else {}
    )
    used = {key.partition(":")[0] for fields in everything for key in fields if ":" in key}
    extensions = [
        {
            "name": name,
            "version": str(declared.get(name, {}).get("version", "0.0.0")),
            "optional": bool(declared.get(name, {}).get("optional", True)),
        }
        for name in sorted(map(str, (used | set(declared)) - {"core", None}))
    ]
    if extensions:
        whole["core:extensions"] = extensions


def first_facts(source: Recording, mapping: Mapping) -> Facts:
    """Those of the output's first sample."""
    capture = _Describer(source, mapping, 1).capture(source.metadata["captures"][0])
    return facts_of(capture, mapping.samp_rate)


def describe(
    source: Recording, mapping: Mapping, datatype: str, channels: int, length: int
) -> Fields:
    metadata = _Describer(source, mapping, length).metadata()
    whole = metadata["global"]
    whole.pop("core:sample_rate", None)
    whole.update({"core:datatype": datatype, "core:num_channels": channels})
    whole["core:version"] = SIGMF_VERSION
    if mapping.samp_rate:
        whole["core:sample_rate"] = mapping.samp_rate
    return metadata
