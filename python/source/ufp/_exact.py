"""Exact dot products, and sums that stay open."""

from __future__ import annotations

import functools
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _dask, _native
from ._arrays import as_floats, chunks, in_memory_order, is_short
from ._casts import in_type
from ._containers import side_by_side, taken_apart
from ._environment import in_default_environment
from ._formats import FORMATS, carrier, result_dtype
from ._nodes import unequal_shapes
from ._types import Array, Dtype, Float, Mode


@in_default_environment
def dot(a: ArrayLike, b: ArrayLike, *, dtype: DTypeLike | None = None) -> Float:
    """The exact dot product of two vectors, rounded once to `dtype`, by default their wider type.

    >>> ufp.dot([1e300, 1e300, 3.0], [1e300, -1e300, 2.0])
    np.float64(6.0)
    """
    if (
        dtype is None
        and is_short(a)
        and is_short(b)
        and a.dtype == b.dtype
        and a.shape == b.shape == (a.size,)
    ):
        short: Float = a.dtype.type(_native.dot_short(a.ravel(), b.ravel()))
        return short
    a, b = map(as_floats, side_by_side(a=a, b=b))
    if a.ndim != 1 or b.ndim != 1:
        raise ValueError(f"dot takes two vectors, not the shapes {a.shape} and {b.shape}")
    if dtype is None:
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

    @in_default_environment
    def add(self, a: ArrayLike) -> Self:
        """Adds a value, or all elements of an array. A Dask array goes chunk by chunk."""
        node = taken_apart(a, "a")
        if _dask.are_tiled([node], node.shape):
            parts = [_dask.task(Accumulator, *tile) for _, tile in _dask.tiles([node], node.shape)]
            return self.merge(*_dask.compute([_dask.merged(_merged, parts)], [node]))
        a = as_floats(node)
        # Apart at first, so that an interrupt adds nothing and threads do not collide.
        total = _native.Total()
        for (piece,) in chunks(
            [a.transpose(in_memory_order(a, range(a.ndim)))], [carrier(a.dtype)]
        ):
            total.add(piece)
        self._total.merge(total)
        return self

    @in_default_environment
    def add_products(self, a: ArrayLike, b: ArrayLike) -> Self:
        """Adds the exact products of two arrays of one shape, element by element."""
        nodes = side_by_side(a=a, b=b)
        a, b = map(as_floats, nodes)
        if a.shape != b.shape:
            raise unequal_shapes(*nodes)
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

    @in_default_environment
    def value(self, dtype: DTypeLike = np.float64, *, mode: Mode = "ties-to-even") -> Float:
        """The sum, rounded once. The two modes toward infinity enclose it."""
        result = result_dtype(dtype)
        value = np.asarray(self._total.rounded(FORMATS[result.type], mode))
        rounded: Float = in_type(value, result, "the sum")[()]
        return rounded

    def __add__(self, other: Accumulator) -> Accumulator:
        return Accumulator().merge(self).merge(other)

    def __float__(self) -> float:
        return float(self.value())

    @in_default_environment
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
