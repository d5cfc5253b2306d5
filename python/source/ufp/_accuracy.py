"""Errors in ulps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _signatures
from ._arrays import as_floats, chunks
from ._comparison import Settings, broadcast, measure
from ._formats import native
from ._labels import ensure_same_order
from ._report import Report
from ._types import Array, Format, Shape


def compare(
    got: ArrayLike,
    want: object,
    *,
    scale: ArrayLike | None = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
) -> Report:
    """Measures each result against its reference, as `ulp_error` does, and sums that up.

    `want` has the shape of `got`, or is one value. Dask arrays go chunk by chunk.

    >>> x = np.arange(1, 100, dtype=np.float32)
    >>> report = ufp.compare(np.sqrt(x), np.sqrt(x.astype(np.float64)))
    >>> report.is_within(0.5), report.exact_matches
    (True, 9)
    """
    return measure(got, want, scale, Settings(floor, ulps_of, signed_zeros, allow_flush))[0]


@_signatures.errors
def ulp_error(
    got: ArrayLike,
    want: object,
    *,
    scale: ArrayLike | None = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
) -> np.float64 | NDArray[np.float64]:
    """abs(got - want), in the ulp that `want` has in the type of `got`. The two broadcast.

    A correctly rounded result scores at most 0.5, and a mismatch of NaN or infinity scores inf.
    Complex results gain a last axis, for their real and imaginary parts. `want` keeps its digits:
    it may hold longdouble, quad precision, integers, Fraction, Decimal, mpmath's or gmpy2's
    numbers, or an Accumulator.

    scale: the unit is the ulp of max(abs(want), abs(scale)). For A @ B, pass abs(A) @ abs(B).
    allow_flush: a zero scores 0 where `want` is below the smallest normal number.
    floor: the least size of an ulp.
    ulps_of: another format to measure in.
    signed_zeros: a zero of the wrong sign is a mismatch.

    >>> from fractions import Fraction
    >>> ufp.ulp_error(0.1, Fraction(1, 10))
    np.float64(0.4)
    """
    comparison = broadcast(got, want, scale, Settings(floor, ulps_of, signed_zeros, allow_flush))
    errors: NDArray[np.float64] = _joined(comparison.errors(), comparison.shape, np.float64)
    return errors


@_signatures.distances
def ulp_distance(a: ArrayLike, b: ArrayLike) -> np.uint64 | NDArray[np.uint64]:
    """The number of steps between floats of one type, as uint64. The two broadcast.

    +0 and -0 are one point, and infinity is one step past the largest number. NaN is a ValueError.

    >>> ufp.ulp_distance(0.1 + 0.2, 0.3)
    np.uint64(1)
    """
    ensure_same_order(a=a, b=b)
    a, b = as_floats(a, "a", integers=False), as_floats(b, "b", integers=False)
    if a.dtype.type is not b.dtype.type:
        raise TypeError(f"steps are counted within one type, but a is {a.dtype} and b is {b.dtype}")
    a, b = np.broadcast_arrays(a, b)
    pieces = chunks([a, b], [native(a.dtype)] * 2)
    steps = (_native.distances(*map(_with_same_steps, piece)) for piece in pieces)
    distances: NDArray[np.uint64] = _joined(steps, a.shape, np.uint64)
    return distances


def _with_same_steps(xs: Array) -> Array:
    """Narrow floats as float32 subnormals that are as many steps from zero."""
    if xs.itemsize >= 4:
        return xs
    steps = abs(xs).view(f"u{xs.itemsize}").astype(np.uint32).view(np.float32)
    return np.where(np.isnan(xs), np.float32("nan"), np.where(np.signbit(xs), -steps, steps))


def _joined(pieces: Iterable[Array], shape: Shape, dtype: type) -> Any:
    out: Array = np.empty(shape, dtype)
    flat, done = out.reshape(-1), 0
    for piece in pieces:
        flat[done : done + piece.size] = piece
        done += piece.size
    return out[()]
