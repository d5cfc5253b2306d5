"""References of any type, in a form that the native code reads without loss."""

import functools
import math
import numbers
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from . import _native
from ._arrays import Operand, flattened
from ._casts import OBJECT, holds_exactly
from ._environment import ETA
from ._exact import Accumulator
from ._formats import DOUBLE, FORMATS, carrier, is_float, is_integer, is_scale, is_wide, native
from ._types import Array, Dtype
from ._units import ulp

MAX = sys.float_info.max


def references(want: Array, name: str, is_broadcast: bool) -> Operand:
    dtype = reference_dtype(want.dtype, name)
    if is_float(dtype):
        return Operand(want, dtype)
    if not (is_broadcast and want.size):
        return Operand(want, dtype, lambda chunk: for_native(chunk, name))
    if is_integer(dtype) and holds_exactly(want):
        return Operand(want.astype(DOUBLE), DOUBLE)
    # Each is converted once, and its index is broadcast in its place.
    table = _native.Table(for_native(flattened(want, dtype), name))
    indices = np.arange(want.size).reshape(want.shape)
    return Operand(indices, indices.dtype, lambda chunk: (table, chunk))


def reference_dtype(dtype: Dtype, name: str) -> Dtype:
    """The type in which chunks of such references are wanted."""
    if is_float(dtype) or is_scale(dtype):
        return carrier(dtype)
    if is_integer(dtype):
        return DOUBLE if dtype.itemsize < 8 else native(dtype)
    if dtype == OBJECT or is_wide(dtype) and "sleef" in repr(dtype):
        return dtype
    if is_wide(dtype):
        return np.dtype(np.longdouble)
    raise TypeError(f"{name} must hold real numbers of a known type, not {dtype}")


def for_native(chunk: Array, name: str) -> Any:
    """From a chunk of a `reference_dtype` that is no plain float."""
    if is_integer(chunk.dtype):
        is_short = chunk.min() >= -(2**53) and chunk.max() <= 2**53
        return chunk.astype(np.float64) if is_short else chunk
    if chunk.dtype == OBJECT:
        return chunk.tolist(), functools.partial(_simplified, name)
    return _split_long_doubles(chunk) if chunk.dtype.type is np.longdouble else chunk.tobytes()


def _split_long_doubles(xs: Array) -> tuple[Array, Array]:
    """The nearest float64, and an offset in its ulps."""
    with np.errstate(all="ignore"):
        near = np.where(np.isfinite(xs), xs.clip(-MAX, MAX), xs).astype(np.float64)
        offsets = np.where(np.isfinite(xs), (xs - near) / np.maximum(ulp(near), ETA), 0)
        ulps = offsets.astype(np.float64)
        # Inexact ones move off short numbers, so that none passes for a match or a tie.
        stays = (offsets == ulps) | (ulps.view(np.uint64) % 2**32 != 0)
        return near, np.where(stays, ulps, np.nextafter(ulps, np.where(offsets > ulps, MAX, -MAX)))


def _simplified(name: str, x: Any) -> Any:
    """A float, an accumulator's total, or (sign, significand, exponent, bits) as in mpmath."""
    if isinstance(x, Accumulator):
        return x._total
    if type(x) in FORMATS:
        return float(x)
    if isinstance(x, np.integer):
        x = int(x)
    if isinstance(x, Decimal) and x.is_finite() and x != 0 and abs(x.adjusted()) > 700:
        # The ratio would fill the memory, and any number as far out of range gives the same.
        return int(x < 0), 1, 4 * x.adjusted(), 1
    if not (
        hasattr(x, "as_integer_ratio") or hasattr(x, "_mpf_") or isinstance(x, numbers.Rational)
    ):
        raise TypeError(f"{name} must hold real numbers with exact values, not {type(x).__name__}")
    if isinstance(x, Decimal) and x.is_nan():
        return math.nan
    if x != x or x == 0 or x in (math.inf, -math.inf):
        return float(x)
    ratio = x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else (x.numerator, x.denominator)
    top, bottom = abs(int(ratio[0])), int(ratio[1])
    shift = 127 - top.bit_length() + bottom.bit_length()
    quotient, rest = divmod(top << shift, bottom) if shift > 0 else divmod(top, bottom << -shift)
    return int(x < 0), quotient | (rest != 0), -shift, quotient.bit_length()
