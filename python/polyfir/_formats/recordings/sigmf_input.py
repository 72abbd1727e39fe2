# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF as recorders write it, which the `sigmf` package often refuses as invalid."""

import json
import math
import tarfile
from pathlib import Path
from typing import Any

from ...design._store.disk import MOST_BYTES, read_text
from ..problems import Unreadable, notify
from .coding import Coding
from .recording import MOST_CHANNELS, Recording, Span, pieces_of, whole_samples

_COUNTS = (
    "sample_start",
    "sample_count",
    "global_index",
    "header_bytes",
    "trailing_bytes",
    "offset",
    "num_channels",
)
_REALS = ("sample_rate", "frequency", "freq_lower_edge", "freq_upper_edge")


def _tidy(fields: dict[str, Any]) -> dict[str, Any]:
    """With no nulls, and with numbers as numbers."""
    fields = {key: value for key, value in fields.items() if value is not None}
    for name in (*_COUNTS, *_REALS):
        if (key := f"core:{name}") in fields:
            value = fields[key] if isinstance(fields[key], int) else float(fields[key])
            if not math.isfinite(value) or (name in _COUNTS and not 0 <= value < 2**63):
                raise ValueError(f"{key} cannot be {value}")
            fields[key] = round(value) if name in _COUNTS else value
    return fields


def _marks(given: Any, first: int) -> list[dict[str, Any]]:
    """In order. One with no start follows the one before it, if that has SDRangel's length."""
    marks, start = [], first
    for mark in map(_tidy, [given] if isinstance(given, dict) and given else given or []):
        marks.append({"core:sample_start": start} | mark)
        start = (
            marks[-1]["core:sample_start"] + int(mark["core:length"])
            if "core:length" in mark
            else first
        )
    return sorted(marks, key=lambda mark: mark["core:sample_start"])


def _in_archive(path: Path) -> tuple[str, Span]:
    try:
        archive = tarfile.open(path, "r:")  # noqa: SIM115
    except tarfile.ReadError:
        raise ValueError("it is no plain tar archive; unpack a compressed one first") from None
    with archive:
        # macOS adds a hidden twin of each file.
        members = [
            each for each in archive if each.isfile() and not Path(each.name).name.startswith("._")
        ]
        metas, datas = (
            [each for each in members if each.name.endswith(end)]
            for end in (".sigmf-meta", ".sigmf-data")
        )
        if (len(metas), len(datas)) != (1, 1) or metas[0].size > MOST_BYTES or datas[0].issparse():
            raise ValueError(
                f"it must hold one plain recording, and has {len(datas)}; unpack it first"
            )
        meta = archive.extractfile(metas[0])
        assert meta
        return meta.read().decode("utf-8-sig"), (datas[0].offset_data, datas[0].size)


def _spans(data: Path, whole: Span, metadata: dict[str, Any], sample_bytes: int) -> list[Span]:
    """The samples between the captures' headers."""
    offset, end = whole[0], sum(whole) - metadata["global"].get("core:trailing_bytes", 0)
    spans, done = (
        [],
        min(metadata["captures"][0]["core:sample_start"], metadata["global"].get("core:offset", 0)),
    )
    for capture in metadata["captures"]:
        if header := capture.get("core:header_bytes"):
            size = (capture["core:sample_start"] - done) * sample_bytes
            spans.append((offset, size))
            offset, done = offset + size + header, capture["core:sample_start"]
    if offset > end:
        raise ValueError("its headers and trailer are longer than its data")
    return [*spans, (offset, whole_samples(data, end - offset, sample_bytes))]


def _rate(metadata: dict[str, Any]) -> float | None:
    """Some recorders give each capture its own."""
    own = {
        float(value)
        for capture in metadata["captures"]
        for key, value in capture.items()
        if key.endswith(":sample_rate")
    }
    if len(own) > 1:
        raise ValueError(f"its captures have different sample rates, {sorted(own)}")
    rate = metadata["global"].get("core:sample_rate") or max(own, default=0)
    return float(rate) if 0 < rate < math.inf else None


def _read(path: Path) -> Recording:
    in_archive = path.suffix.lower() == ".sigmf" and path.is_file()
    stem = path.with_suffix("") if path.suffix.lower().startswith(".sigmf") else path
    meta, data = (stem.with_name(f"{stem.name}.sigmf-{part}") for part in ("meta", "data"))
    text, whole = _in_archive(path) if in_archive else (read_text(meta), None)
    given = json.loads(text)
    fields = _tidy(given["global"])
    if whole:
        data = path
    else:
        data = meta.with_name(Path(fields.get("core:dataset", data)).name)
        if not data.is_file():
            raise ValueError(f"it has no data file {data.name} beside it")
    first = fields.get("core:offset", 0)
    metadata = {
        "global": fields,
        "captures": _marks(given.get("captures"), first) or [{"core:sample_start": first}],
        "annotations": _marks(given.get("annotations"), first),
    }
    coding, channels = Coding(fields["core:datatype"].lower()), fields.get("core:num_channels") or 1
    if channels > MOST_CHANNELS:
        raise ValueError(f"it has {channels} channels, and the limit is {MOST_CHANNELS}")
    if coding.datatype != fields["core:datatype"]:
        notify(f"{path}: its core:datatype is read as {coding.datatype}")
    spans = _spans(data, whole or (0, data.stat().st_size), metadata, channels * coding.size)
    length = sum(size for _, size in spans) // (channels * coding.size)
    pieces = pieces_of(data, coding, channels, lambda: spans)
    return Recording(
        "sigmf",
        coding.datatype,
        [path, data, meta],
        pieces,
        length,
        _rate(metadata),
        channels,
        metadata,
    )


def read(path: Path) -> Recording:
    try:
        return _read(path)
    except KeyError as error:
        raise Unreadable(path, None, f"it cannot be read as SigMF: it has no {error}") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        tarfile.TarError,
    ) as error:
        raise Unreadable(path, None, f"it cannot be read as SigMF: {error}") from None
