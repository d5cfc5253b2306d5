"""Exact dot products, and sums that stay open."""

from __future__ import annotations

import functools
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _dask, _native
from ._arrays import as_floats, chunks, in_memory_order, is_short
from ._formats import FORMATS, carrier, result_dtype
from ._labels import ensure_same_order
from ._types import Array, Dtype, Float, Mode


def dot(a: ArrayLike, b: ArrayLike) -> Float:
    """The exact dot product of two vectors, rounded once to the wider of their types.

    >>> ufp.dot([1e300, 1e300, 3.0], [1e300, -1e300, 2.0])
    np.float64(6.0)
    """
    if is_short(a) and is_short(b) and a.dtype == b.dtype and a.shape == b.shape == (a.size,):
        short: Float = a.dtype.type(_native.dot_short(a.ravel(), b.ravel()))
        return short
    ensure_same_order(a=a, b=b)
    a, b = as_floats(a, "a"), as_floats(b, "b")
    if a.ndim != 1 or b.ndim != 1:
        raise ValueError(f"dot takes two vectors, not the shapes {a.shape} and {b.shape}")
    dtype = a.dtype if a.dtype.type is b.dtype.type else _common_carrier(a, b)
    return Accumulator().add_products(a, b).value(dtype)


class Accumulator:
    """A sum with no rounding until it is read. Accumulators merge and pickle.

    `add`, `add_products` and `merge` change it and return it. `+` makes a new one. It can be the
    reference in `compare`.

    >>> total = ufp.Accumulator([1e100, 0.1]) + ufp.Accumulator(-1e100)
    >>> total.value(), total.value(np.float16, mode="toward-positive")
    (np.float64(0.1), np.float16(0.10004))
    """

    # Pickles name the class, so they must not depend on this file.
    __module__ = "ufp"

    def __init__(self, a: ArrayLike = ()) -> None:
        self._total = _native.Total()
        if not isinstance(a, tuple) or a:
            self.add(a)

    def add(self, a: ArrayLike) -> Self:
        """Adds a value, or all elements of an array. A Dask array goes chunk by chunk."""
        if (lazy := _dask.lazy(a)) is not None:
            parts = [_dask.task(Accumulator, chunk) for chunk in lazy.to_delayed().flat]
            return self.merge(*_dask.compute(_dask.merged(_merged, parts)))
        a = as_floats(a, "a")
        # Apart at first, so that an interrupt adds nothing and threads do not collide.
        total = _native.Total()
        for (piece,) in chunks(
            [a.transpose(in_memory_order(a, range(a.ndim)))], [carrier(a.dtype)]
        ):
            total.add(piece)
        self._total.merge(total)
        return self

    def add_products(self, a: ArrayLike, b: ArrayLike) -> Self:
        """Adds the exact products of two arrays of one shape, element by element."""
        ensure_same_order(a=a, b=b)
        a, b = as_floats(a, "a"), as_floats(b, "b")
        if a.shape != b.shape:
            raise ValueError(f"unequal shapes: a is {a.shape} but b is {b.shape}")
        total = _native.Total()
        for xs, ys in chunks([a, b], [_common_carrier(a, b)] * 2):
            total.add_products(xs, ys)
        self._total.merge(total)
        return self

    def merge(self, other: Accumulator) -> Self:
        """Adds all terms of another accumulator."""
        if not isinstance(other, Accumulator):
            raise TypeError(f"an Accumulator merges with another, not {type(other).__name__}")
        self._total.merge(other._total.copy())
        return self

    def value(self, dtype: DTypeLike = np.float64, *, mode: Mode = "ties-to-even") -> Float:
        """The sum, rounded once. The two modes toward infinity enclose it."""
        scalar = result_dtype(dtype).type
        rounded: Float = scalar(self._total.rounded(FORMATS[scalar], mode))
        return rounded

    def __add__(self, other: Accumulator) -> Accumulator:
        return Accumulator().merge(self).merge(other)

    def __float__(self) -> float:
        return float(self.value())

    def __repr__(self) -> str:
        return f"<ufp.Accumulator: about {float(self)}>"

    def __getstate__(self) -> bytes:
        return self._total.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._total = _native.Total(state)


def _merged(*parts: Accumulator) -> Accumulator:
    return functools.reduce(Accumulator.merge, parts, Accumulator())


def _common_carrier(a: Array, b: Array) -> Dtype:
    return np.promote_types(carrier(a.dtype), carrier(b.dtype))
