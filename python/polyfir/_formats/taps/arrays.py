# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's and MATLAB's binary files."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np

from ...design._base import MAX_ORDER, Array
from ...design._store.disk import MOST_BYTES
from ..problems import Unreadable
from .found import RATE_NAMES, Found

SUFFIXES = (".npy", ".npz", ".mat")


def _variables(path: Path) -> dict[str, Array]:
    if path.suffix.lower() == ".npy":
        return {"1": np.array(np.load(path, mmap_mode="r", allow_pickle=False))}
    if path.suffix.lower() == ".npz":
        with ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > MOST_BYTES:
                raise ValueError("it unpacks to more than 64 MiB")
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    from scipy.io import loadmat, whosmat

    names = [name for name, shape, _ in whosmat(path) if np.prod(shape) <= MAX_ORDER + 1]
    variables = loadmat(path, variable_names=names)
    return {name: np.asarray(variables[name]) for name in names}


def read(path: Path) -> Found:
    if path.stat().st_size > MOST_BYTES:
        raise Unreadable(path, None, "it is larger than 64 MiB")
    try:
        variables = {
            name: each for name, each in _variables(path).items() if each.dtype.kind in "iufc"
        }
    except Exception as error:
        raise Unreadable(path, None, f"it cannot be read as {path.suffix}: {error}") from None
    found = Found(path, kind="arrays")
    for name, array in variables.items():
        if np.squeeze(array).ndim > 1:
            found.lists[name] = Unreadable(
                path, None, f"its array of shape {array.shape} is no vector"
            )
        elif array.size == 1 and name.lower() in RATE_NAMES:
            found.samp_rate = float(array.real.item())
        elif array.size > 1 or len(variables) == 1 or name.lower() in ("a", "den"):
            found.lists[name] = array.ravel().tolist()
    return found
