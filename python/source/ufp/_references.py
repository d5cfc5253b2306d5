"""References wider than float64, each as the nearest float64 and an offset in its ulps."""

import math
import numbers
import sys
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._arrays import Array, as_array, carrier, chunks, describe, is_float
from ._units import ulp

MAX = sys.float_info.max
ETA = math.ulp(0.0)


def as_references(values: Any) -> Array:
    array = as_array(values, "want")
    if not (is_float(array.dtype) or array.dtype.kind in "fiuO" and array.dtype.isbuiltin != 2):
        raise TypeError(f"want must hold real numbers of a known type, not {describe(array.dtype)}")
    return array


def pairs(got: Array, want: Array) -> Iterator[tuple[Array, Array | tuple[Array, Array]]]:
    """Matching chunks of results and references, as the native code takes them."""
    if is_float(want.dtype):
        for ours, theirs in chunks([got, want], [carrier(got.dtype), carrier(want.dtype)]):
            yield ours, theirs
        return
    is_long = want.dtype.kind == "f"
    dtypes = [carrier(got.dtype), np.dtype(np.longdouble if is_long else object)]
    for ours, theirs in chunks([got, want], dtypes, whole=False):
        if is_long:
            yield ours, _split_long_doubles(theirs)
        else:
            near, ulps, lost = np.array([_split(x) for x in theirs], np.float64).T.copy()
            yield ours, (near, _with_sticky_bit(ulps, lost))


def _with_sticky_bit(rounded: Array, lost: Array) -> Array:
    """Moves inexact values off short numbers, so that none passes for a match or a tie."""
    stays = (lost == 0) | (rounded.view(np.uint64) % 2**32 != 0)
    with np.errstate(all="ignore"):
        return np.where(stays, rounded, np.nextafter(rounded, np.where(lost > 0, MAX, -MAX)))


def _split_long_doubles(xs: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        near = np.where(np.isfinite(xs), xs.clip(-MAX, MAX), xs).astype(np.float64)
        offsets = np.where(np.isfinite(xs), (xs - near) / np.maximum(ulp(near), ETA), 0)
        ulps = offsets.astype(np.float64)
        return near, _with_sticky_bit(ulps, offsets - ulps)


def _split(x: Any) -> tuple[float, float, int]:
    """The nearest float64, the rounded offset, and the sign of what that rounding lost."""
    if isinstance(x, float) or isinstance(x, np.generic) and is_float(x.dtype):
        return float(x), 0.0, 0
    if isinstance(x, Decimal) and x.is_nan():
        return math.nan, 0.0, 0
    exact = _exact(x)
    if isinstance(exact, float):
        return exact, 0.0, 0
    near = float(max(Fraction(-MAX), min(exact, Fraction(MAX))))
    offset = (exact - Fraction(near)) / Fraction(math.ulp(near))
    ulps = float(offset)
    return near, ulps, (offset > ulps) - (offset < ulps)


def _exact(x: Any) -> Fraction | float:
    """A float for zero, NaN, and what is as good as infinite."""
    if isinstance(x, np.integer):
        x = int(x)
    if not (
        hasattr(x, "as_integer_ratio") or hasattr(x, "_mpf_") or isinstance(x, numbers.Rational)
    ):
        raise TypeError(f"want must hold real numbers with exact values, not {type(x).__name__}")
    if x != x or x == 0:
        return float(x)
    sign = -1 if x < 0 else 1
    # An extreme exponent would make the ratio fill the memory.
    try:
        rough = abs(float(x))
    except OverflowError:
        rough = math.inf
    if rough == math.inf and not -(2**1025) < x < 2**1025:
        return sign * math.inf
    if rough == 0 and -1 < x * 2**2200 < 1:
        return Fraction(sign, 2**2200)
    if hasattr(x, "_mpf_"):
        _, mantissa, exponent, _ = x._mpf_
        return sign * int(mantissa) * Fraction(2) ** int(exponent)
    ratio = x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else (x.numerator, x.denominator)
    return Fraction(*map(int, ratio))
