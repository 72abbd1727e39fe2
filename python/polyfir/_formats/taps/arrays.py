# SPDX-License-Identifier: GPL-3.0-or-later
"""Binary files: NumPy's, MATLAB's, and impulse responses as audio or as raw floats."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np

from ...design._base import MAX_ORDER, Array
from ...design._store.disk import MOST_BYTES
from ..problems import Unreadable, notify
from .found import Found

_RAW = {".f32": "<f4", ".f64": "<f8"}
SUFFIXES = (".npy", ".npz", ".mat", ".wav", *_RAW)


def _variables(path: Path) -> dict[str, Array]:
    if dtype := _RAW.get(path.suffix.lower()):
        return {"1": np.frombuffer(path.read_bytes(), dtype)}
    if path.suffix.lower() == ".wav":
        import soundfile

        tracks, rate = soundfile.read(path, MAX_ORDER + 2, always_2d=True)
        return {"fs": np.array(rate)} | {str(i): each for i, each in enumerate(tracks.T, 1)}
    if path.suffix.lower() == ".npy":
        return {"1": np.array(np.load(path, mmap_mode="r", allow_pickle=False))}
    if path.suffix.lower() == ".npz":
        with ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > MOST_BYTES:
                raise ValueError("it unpacks to more than 64 MiB")
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    from scipy.io import loadmat, whosmat

    sizes = {name: np.prod(shape, dtype=float) for name, shape, _ in whosmat(path)}
    names = [name for name, size in sizes.items() if size <= MAX_ORDER + 1]
    if large := [name for name in sizes if name not in names]:
        notify(f"{path}: these are too long for taps, and are not read: {', '.join(large)}")
    variables = loadmat(path, variable_names=names)
    return {name: np.asarray(variables[name]) for name in names}


def read(path: Path) -> Found:
    if path.stat().st_size > MOST_BYTES:
        raise Unreadable(path, None, "it is larger than 64 MiB")
    try:
        every = _variables(path)
    except Exception as error:
        raise Unreadable(path, None, f"it cannot be read as {path.suffix}: {error}") from None
    variables = {name: each for name, each in every.items() if each.dtype.kind in "iufc"}
    if others := [name for name in every if name not in variables]:
        notify(f"{path}: these hold no plain numbers, and are not read: {', '.join(others)}")
    if "ba" in variables and variables["ba"].ndim == 2 and len(variables["ba"]) == 2:  # pyfda's.
        variables["b"], variables["a"] = variables.pop("ba")
    found, scalars = Found(path, kind="arrays"), {}
    for name, array in variables.items():
        if np.squeeze(array).ndim > 1:
            found.lists[name] = Unreadable(
                path, None, f"its array of shape {array.shape} is no vector"
            )
        elif (
            array.size > 1 or len(variables) == 1 or name.lower() in ("a", "den") or name.isdigit()
        ):
            found.lists[name] = array.ravel().tolist()
        elif array.size:
            scalars[name.lower()] = float(array.real.item())
    found.take_scalars(scalars)
    found.join_parts()
    return found
