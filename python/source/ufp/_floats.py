"""Inputs for a kernel: the floats of a range, and those at which kernels break."""

from __future__ import annotations

import math
import operator
from typing import Any, SupportsFloat

import ml_dtypes
import numpy as np
from numpy.typing import DTypeLike

from . import _native
from ._environment import in_default_environment
from ._formats import DOUBLE, as_dtype, bits_like, is_float, native
from ._round import encode, round
from ._types import Array, Dtype, FloatArray, Mode


@in_default_environment
def floats(
    lo: SupportsFloat, hi: SupportsFloat, dtype: DTypeLike, count: int | None = None
) -> FloatArray:
    """Every float of `dtype` from `lo` to `hi`, or `count` of them that are evenly spaced in ulps.

    Both ends are included; one that `dtype` lacks moves inward. -0 comes before +0. If there are
    fewer than `count`, each comes once.

    >>> ufp.floats(1, 4, np.float32, count=5)
    array([1. , 1.5, 2. , 3. , 4. ], dtype=float32)
    """
    found = Range.between(lo, hi, input_dtype(dtype), count)
    if found.count > 2**32:
        raise ValueError(f"{found.count:,} floats are too many for one array: give a lower count")
    return found.part(0, found.count)


@in_default_environment
def edge_values(dtype: DTypeLike) -> FloatArray:
    """The floats at which kernels break, in both signs, in rising order between two NaN.

    They are zero, every power of two with its neighbours, the largest number, infinity and NaN, as
    far as `dtype` has them. So both ends of the subnormals are among them.

    >>> ufp.edge_values(np.float16)[-4:].tolist()
    [32800.0, 65504.0, inf, nan]
    """
    kind = input_dtype(dtype)
    edges: Array = _native.edges(kind == DOUBLE)
    if kind.itemsize >= 4:
        return edges
    # Rounded both ways, the neighbours of a power in float32 give those in the narrow type.
    modes: list[Mode] = ["toward-negative", "toward-positive"]
    numbers = edges[~np.isnan(edges)]
    saturate = not _has(math.inf, kind)
    codes = [encode(numbers, kind, mode=mode, saturate=saturate) for mode in modes]
    narrow = np.unique(codes).view(kind)
    values = narrow.astype(DOUBLE)
    ordered = narrow[np.lexsort((~np.signbit(values), values))]
    if not _has(math.nan, kind):
        return ordered
    nans = np.unique(np.array([math.nan, -math.nan]).astype(kind).view(bits_like(kind))).view(kind)
    return np.concatenate([nans[1:], ordered, nans[:1]])


def input_dtype(dtype: Any) -> Dtype:
    found = None if dtype is None else as_dtype(dtype)
    if found is None or not is_float(found):
        raise TypeError(f"dtype must be float64, float32 or a narrower float, not {found}")
    return native(found)


class Range:
    """Floats in rising order, which are made a part at a time."""

    def __init__(self, patterns: _native.Patterns, dtype: Dtype, skips_minus_zero: bool) -> None:
        self._patterns, self._dtype, self._skips_minus_zero = patterns, dtype, skips_minus_zero
        self.count = patterns.count()

    @staticmethod
    def whole(dtype: Dtype) -> Range:
        """Every bit pattern, NaNs too."""
        if dtype.itemsize > 4:
            raise ValueError("there are too many float64 to try them all: give a count")
        sign = _sign_bit(dtype)
        return Range(_native.Patterns(2 * sign - 1, sign - 1, sign, None), dtype, False)

    @staticmethod
    def between(lo: SupportsFloat, hi: SupportsFloat, dtype: Dtype, count: int | None) -> Range:
        if count is not None and operator.index(count) < 1:
            raise ValueError(f"count must be 1 or more, not {count}")
        first, last = _inward(lo, "toward-positive", dtype), _inward(hi, "toward-negative", dtype)
        # The sign tells the zeros apart.
        if not (first <= last and math.copysign(1, first) <= math.copysign(1, last)):
            raise ValueError(f"there are no {dtype} from {lo} up to {hi}")
        ends = np.array([first, last]).astype(dtype).view(bits_like(dtype)).tolist()
        # Where the pattern of -0 is NaN, the negative numbers close that gap.
        sign, lacks_minus_zero = _sign_bit(dtype), not _has(-0.0, dtype)
        start, end = (bits - (lacks_minus_zero and bits > sign) for bits in ends)
        limit = None if count is None else min(count, 2**64 - 1)
        return Range(_native.Patterns(start, end, sign, limit), dtype, lacks_minus_zero)

    def part(self, start: int, length: int) -> Array:
        bits = self._patterns.part(start, length).astype(bits_like(self._dtype), copy=False)
        if self._skips_minus_zero:
            bits += bits >= _sign_bit(self._dtype)
        return bits.view(self._dtype)


def _inward(end: Any, mode: Mode, dtype: Dtype) -> float:
    """The first float of `dtype` from `end` on, in this direction. It is NaN if there is none."""
    if isinstance(end, str | bytes):
        raise TypeError(f"the ends of a range are numbers, not {end!r}")
    inside = math.inf if mode == "toward-positive" else -math.inf
    exact = end.item() if hasattr(end, "item") else end

    def is_outside(x: float) -> bool:
        return bool(x < exact if inside > 0 else x > exact)

    try:
        double = float(exact)
    except OverflowError:
        double = math.inf if exact > 0 else -math.inf
    if math.isnan(double):
        return double
    if is_outside(double):
        double = math.nextafter(double, inside)
    rounded = float(round(double, dtype, mode=mode, saturate=not _has(math.inf, dtype)))
    return math.nan if is_outside(rounded) else rounded


def _has(special: float, dtype: Dtype) -> bool:
    with np.errstate(all="ignore"):
        return repr(float(np.float32(special).astype(dtype))) == repr(special)


def _sign_bit(dtype: Dtype) -> int:
    finfo: Any = ml_dtypes.finfo
    return 1 << int(finfo(dtype).bits) - 1
