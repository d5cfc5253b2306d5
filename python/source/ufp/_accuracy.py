"""Errors in ulps."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _signatures
from ._arrays import as_floats, chunks, joined
from ._comparison import Settings
from ._containers import side_by_side
from ._environment import in_default_environment
from ._formats import is_float, native
from ._measuring import errors_of, report_of
from ._nodes import Node, Stack, broadcast_shape
from ._pieces import Arguments
from ._report import Report
from ._types import Array, Format

_ONE_TYPE = "steps are counted within one type"


@in_default_environment
def compare(
    got: ArrayLike,
    want: object,
    *,
    baseline: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    accumulates_in: Format | None = None,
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
    settings = Settings(floor, ulps_of, signed_zeros, allow_flush, accumulates_in).checked(scale)
    arguments = Arguments.of(got, want, scale, baseline)
    arguments.ensure_fit_got()
    return report_of(arguments, settings, arguments.got.shape)


@_signatures.errors
@in_default_environment
def ulp_error(
    got: ArrayLike,
    want: object,
    *,
    baseline: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    accumulates_in: Format | None = None,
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

    baseline: the result of an implementation that you trust, in the kernel's own precision. Its
        largest absolute error is the floor, so 2 means at most twice as far off.
    scale: the unit is at least the ulp of abs(scale). For A @ B, pass abs(A) @ abs(B).
    accumulates_in: the format in which the kernel sums. The scale's ulp has its precision.
    allow_flush: a zero scores 0 where `want` is below the smallest normal number.
    floor: the least size of an ulp.
    ulps_of: another format to measure in.
    signed_zeros: a zero of the wrong sign is a mismatch.

    >>> from fractions import Fraction
    >>> ufp.ulp_error(0.1, Fraction(1, 10))
    np.float64(0.4)
    """
    settings = Settings(floor, ulps_of, signed_zeros, allow_flush, accumulates_in).checked(scale)
    return errors_of(Arguments.of(got, want, scale, baseline), settings)[()]


@_signatures.distances
@in_default_environment
def ulp_distance(a: ArrayLike, b: ArrayLike) -> np.uint64 | NDArray[np.uint64]:
    """The number of steps between floats of one type, as uint64. The two broadcast.

    +0 and -0 are one point, and infinity is one step past the largest number. NaN is a ValueError.

    >>> ufp.ulp_distance(0.1 + 0.2, 0.3)
    np.uint64(1)
    """
    nodes = side_by_side(a=a, b=b)
    shape, (xs, ys) = broadcast_shape(nodes), map(_of_one_type, nodes)
    if xs.dtype.type is not ys.dtype.type:
        raise TypeError(f"{_ONE_TYPE}, but a is {xs.dtype} and b is {ys.dtype}")
    pieces = chunks(np.broadcast_arrays(xs, ys), [native(xs.dtype)] * 2)
    steps = (_native.distances(*map(_with_same_steps, piece)) for piece in pieces)
    return joined(steps, np.empty(shape, np.uint64))[()]


def _of_one_type(node: Node) -> Array:
    floats = as_floats(node, integers=False)
    for leaf in node.leaves() if isinstance(node, Stack) else ():
        if is_float(leaf.dtype) and leaf.dtype.type is not floats.dtype.type:
            raise TypeError(f"{_ONE_TYPE}, but {leaf.name} is {leaf.dtype} among {floats.dtype}")
    return floats


def _with_same_steps(xs: Array) -> Array:
    """Narrow floats as float32 subnormals that are as many steps from zero."""
    if xs.itemsize >= 4:
        return xs
    steps = abs(xs).view(f"u{xs.itemsize}").astype(np.uint32).view(np.float32)
    return np.where(np.isnan(xs), np.float32("nan"), np.where(np.signbit(xs), -steps, steps))
