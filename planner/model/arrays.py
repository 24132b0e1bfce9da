"""Array types, and the helpers that frozen classes share."""

import hashlib
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]


def conform(owner: object, **dtypes: DTypeLike) -> None:
    """Give the named array fields one dtype and layout, so that each kernel is compiled once. None stays None."""
    for name, dtype in dtypes.items():
        if (value := getattr(owner, name)) is not None:
            object.__setattr__(owner, name, np.require(value, dtype, ["C", "W"]))


def digest(*parts: Any) -> str:
    """A hash of the whole content of arrays and plain values."""
    total = hashlib.sha256()
    for part in parts:
        if not isinstance(part, np.ndarray):
            total.update(repr(part).encode())
        elif part.dtype == object:
            total.update("\x1f".join(map(str, part.ravel().tolist())).encode(errors="surrogatepass"))
        else:
            total.update(np.ascontiguousarray(part).data)
        total.update(b"\x1e")
    return total.hexdigest()


def ranges(starts: Longs, counts: Longs) -> Longs:
    """The ranges `start, start + 1, ...`, one after another."""
    places = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    places += np.arange(len(places))
    return places


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)


def by_owner(values: Longs, owner: Ints, owners: int) -> list[Longs]:
    """Each owner's values, in the order given."""
    order = np.argsort(owner, kind="stable")
    ends, ordered = np.searchsorted(owner[order], np.arange(owners + 1)).tolist(), values[order]
    return [ordered[first:last] for first, last in pairwise(ends)]
