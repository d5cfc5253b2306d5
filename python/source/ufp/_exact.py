"""Exact sums and dot products."""

import math
from typing import Any, Self

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, Mode, as_floats, carrier, chunks


def sum(a: ArrayLike, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Any:
    """The exact sum, rounded once to the type of `a`. No order or layout changes it.

    >>> ufp.sum([[1e100, 1.0, -1e100], [0.5, 0.25, 0.0]], axis=1)
    array([1.  , 0.75])
    """
    a = as_floats(a, "a")
    axes = tuple(range(a.ndim)) if axis is None else normalize_axis_tuple(axis, a.ndim)
    kept = [i for i in range(a.ndim) if i not in axes]
    rows = _native.RowSums(math.prod(a.shape[i] for i in axes), a.dtype.name)
    sums = np.zeros(math.prod(a.shape[i] for i in kept), a.dtype.newbyteorder("="))
    done = 0
    for (piece,) in chunks([_in_memory_order(a, kept)], [carrier(a.dtype)]):
        finished = rows.feed(piece)
        sums[done : done + finished.size] = finished
        done += finished.size
    shape = [1 if i in axes else n for i, n in enumerate(a.shape) if keepdims or i in kept]
    return sums.reshape(shape)[()]


def dot(a: ArrayLike, b: ArrayLike) -> Any:
    """The exact dot product of two vectors, rounded once to the wider of their types.

    >>> ufp.dot([1e300, 1e300, 3.0], [1e300, -1e300, 2.0])
    np.float64(6.0)
    """
    a, b = as_floats(a, "a"), as_floats(b, "b")
    if a.ndim != 1 or b.ndim != 1:
        raise ValueError(f"dot takes two vectors, not the shapes {a.shape} and {b.shape}")
    dtype = a.dtype if a.dtype.name == b.dtype.name else _common_carrier(a, b)
    return Accumulator().add_products(a, b).value(dtype)


class Accumulator:
    """A sum with no rounding until it is read. Accumulators merge and pickle.

    `add`, `add_products` and `merge` change it and return it. `+` makes a new one.

    >>> total = ufp.Accumulator([1e100, 0.1]) + ufp.Accumulator(-1e100)
    >>> total.value(), total.value(np.float16, mode="toward-positive")
    (np.float64(0.1), np.float16(0.10004))
    """

    # Pickles name the class, so they must not depend on this file.
    __module__ = "ufp"

    def __init__(self, a: ArrayLike = ()) -> None:
        self._total = _native.Total()
        self.add(a)

    def add(self, a: ArrayLike) -> Self:
        """Adds a value, or all elements of an array."""
        a = as_floats(a, "a")
        # Apart at first, so that an interrupt adds nothing and threads do not collide.
        total = _native.Total()
        for (piece,) in chunks([_in_memory_order(a, [])], [carrier(a.dtype)]):
            total.add(piece)
        self._total.merge(total)
        return self

    def add_products(self, a: ArrayLike, b: ArrayLike) -> Self:
        """Adds the exact products of two arrays of one shape, element by element."""
        a, b = as_floats(a, "a"), as_floats(b, "b")
        if a.shape != b.shape:
            raise ValueError(f"unequal shapes: a is {a.shape} but b is {b.shape}")
        total = _native.Total()
        for xs, ys in chunks([a, b], [_common_carrier(a, b)] * 2):
            total.add_products(xs, ys)
        self._total.merge(total)
        return self

    def merge(self, other: "Accumulator") -> Self:
        """Adds all terms of another accumulator."""
        if not isinstance(other, Accumulator):
            raise TypeError(f"an Accumulator merges with another, not {type(other).__name__}")
        self._total.merge(other._total.copy())
        return self

    def value(self, dtype: DTypeLike = np.float64, *, mode: Mode = "ties-to-even") -> Any:
        """The sum, rounded once. The two modes toward infinity enclose it."""
        return np.array(self._total.rounded(np.dtype(dtype).name, mode), dtype)[()]

    def __add__(self, other: "Accumulator") -> "Accumulator":
        return Accumulator().merge(self).merge(other)

    def __float__(self) -> float:
        return float(self.value())

    def __repr__(self) -> str:
        return f"<ufp.Accumulator: about {float(self)}>"

    def __getstate__(self) -> bytes:
        return self._total.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._total = _native.Total(state)


def _in_memory_order(a: Array, first: list[int]) -> Array:
    """A view with the axes `first` in front, and the others in the order that is quickest."""
    others = sorted(set(range(a.ndim)) - set(first), key=lambda i: -abs(a.strides[i]))
    return a.transpose(first + others)


def _common_carrier(a: Array, b: Array) -> np.dtype[Any]:
    return np.promote_types(carrier(a.dtype), carrier(b.dtype))
