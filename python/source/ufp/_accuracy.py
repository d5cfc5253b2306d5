"""Errors in ulps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Format, as_floats, carrier, chunks, format_name
from ._references import as_references, pairs
from ._report import Report


def compare(
    got: ArrayLike,
    want: Any,
    *,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
) -> Report:
    """Measures each result against its reference, as `ulp_error` does, and sums that up.

    `want` has the shape of `got`, or is one value.

    >>> x = np.arange(1, 100, dtype=np.float32)
    >>> report = ufp.compare(np.sqrt(x), np.sqrt(x.astype(np.float64)))
    >>> report.is_within(0.5), report.exact_matches
    (True, 9)
    """
    got, want = as_floats(got, "got", integers=False), as_references(want)
    if want.ndim > 0 and got.shape != want.shape:
        raise ValueError(f"unequal shapes: got is {got.shape} but want is {want.shape}")
    tally = _empty_tally(got, floor, ulps_of, signed_zeros)
    for results, references in pairs(got, np.broadcast_to(want, got.shape)):
        tally.feed(results, references)
    return Report(tally, got.shape)


def assert_max_ulps(
    got: ArrayLike,
    want: Any,
    max_ulps: float,
    *,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
    message: str = "",
) -> Report:
    """Raises AssertionError on a mismatch or an error above `max_ulps`. Returns the report.

    >>> ufp.assert_max_ulps(np.float16([[1, 1]]), [[1, 1 + 2**-9]], 0.5)
    Traceback (most recent call last):
    AssertionError: not within 0.5 ulps: got[0, 1] is 1.0, want 1.001953125 (2.0 ulps)
    ...
    """
    __tracebackhide__ = True
    if not max_ulps >= 0:
        raise ValueError(f"max_ulps must be 0 or more, not {max_ulps}")
    report = compare(got, want, floor=floor, ulps_of=ulps_of, signed_zeros=signed_zeros)
    culprit = report.first_mismatch or report.worst
    if report.is_within(max_ulps) or culprit is None:
        return report
    verdict = "a mismatch" if report.first_mismatch else f"{culprit.error} ulps"
    raise AssertionError(
        f"{message + ': ' if message else ''}not within {max_ulps} ulps: "
        f"got{list(culprit.coordinates) or ''} is {culprit.got}, want {culprit.want} ({verdict})"
        f"\n{report}"
    )


def ulp_error(
    got: ArrayLike,
    want: Any,
    *,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
) -> Any:
    """abs(got - want), in the ulp that `want` has in the type of `got`. The two broadcast.

    A correctly rounded result scores at most 0.5, and a mismatch of NaN or infinity scores inf.
    `want` keeps all of its digits: it may hold longdouble, integers, Fraction, Decimal or mpmath's
    numbers. `floor` is the least size of an ulp, `ulps_of` another format to measure in, and
    `signed_zeros` makes a zero of the wrong sign a mismatch.

    >>> from fractions import Fraction
    >>> ufp.ulp_error(0.1, Fraction(1, 10))
    np.float64(0.4)
    """
    got, want = np.broadcast_arrays(as_floats(got, "got", integers=False), as_references(want))
    tally = _empty_tally(got, floor, ulps_of, signed_zeros)
    return _joined((tally.errors(*pair) for pair in pairs(got, want)), got.shape, np.float64)


def ulp_distance(a: ArrayLike, b: ArrayLike) -> Any:
    """The number of steps between floats of one type, as uint64. The two broadcast.

    +0 and -0 are one point, and infinity is one step past the largest number. NaN is a ValueError.

    >>> ufp.ulp_distance(0.1 + 0.2, 0.3)
    np.uint64(1)
    """
    a, b = as_floats(a, "a", integers=False), as_floats(b, "b", integers=False)
    if a.dtype.name != b.dtype.name:
        raise TypeError(f"steps are counted within one type, but a is {a.dtype} and b is {b.dtype}")
    a, b = np.broadcast_arrays(a, b)
    pieces = chunks([a, b], [a.dtype.newbyteorder("=")] * 2)
    steps = (_native.distances(*map(_with_same_steps, piece)) for piece in pieces)
    return _joined(steps, a.shape, np.uint64)


def _with_same_steps(xs: Array) -> Array:
    """Narrow floats as float32 subnormals that are as many steps from zero."""
    if xs.itemsize >= 4:
        return xs
    steps = abs(xs).view(f"u{xs.itemsize}").astype(np.uint32).view(np.float32)
    return np.where(np.isnan(xs), np.float32("nan"), np.where(np.signbit(xs), -steps, steps))


def _empty_tally(got: Array, floor: float, ulps_of: Format | None, signed: bool) -> _native.Tally:
    if ulps_of is None and got.itemsize < carrier(got.dtype).itemsize:
        ulps_of = got.dtype
    return _native.Tally(floor, None if ulps_of is None else format_name(ulps_of), signed)


def _joined(pieces: Iterable[Array], shape: tuple[int, ...], dtype: type) -> Any:
    parts = list(pieces) or [np.empty(0, dtype)]
    return (parts[0] if len(parts) == 1 else np.concatenate(parts)).reshape(shape)[()]
