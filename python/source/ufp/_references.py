"""References of any type, in a form that the native code reads without loss."""

import math
import numbers
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from ._exact import Accumulator
from ._formats import FORMATS, carrier, is_float, is_scale, native
from ._types import Array, Dtype
from ._units import ulp

MAX = sys.float_info.max
ETA = math.ulp(0.0)


def reference_dtype(dtype: Dtype, name: str = "want") -> Dtype:
    """The type in which chunks of such references are wanted."""
    if is_float(dtype) or is_scale(dtype):
        return carrier(dtype)
    if dtype.kind in "iu" and dtype.isbuiltin != 2:
        return np.dtype(np.float64) if dtype.itemsize < 8 else native(dtype)
    if dtype.type is np.longdouble or dtype.type is np.object_:
        return native(dtype)
    if type(dtype).__name__ == "QuadPrecDType":
        return dtype if "sleef" in repr(dtype) else np.dtype(np.longdouble)
    raise TypeError(f"{name} must hold real numbers of a known type, not {dtype}")


def for_native(chunk: Array) -> Any:
    """From a chunk of the `reference_dtype`."""
    if is_float(chunk.dtype):
        return chunk
    if chunk.dtype.kind in "iu":
        is_short = chunk.min() >= -(2**53) and chunk.max() <= 2**53
        return chunk.astype(np.float64) if is_short else chunk
    if chunk.dtype == object:
        return chunk.tolist(), _simplified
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


def _simplified(x: Any) -> Any:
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
        raise TypeError(f"want must hold real numbers with exact values, not {type(x).__name__}")
    if isinstance(x, Decimal) and x.is_nan():
        return math.nan
    if x != x or x == 0 or x in (math.inf, -math.inf):
        return float(x)
    ratio = x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else (x.numerator, x.denominator)
    top, bottom = abs(int(ratio[0])), int(ratio[1])
    shift = 127 - top.bit_length() + bottom.bit_length()
    quotient, rest = divmod(top << shift, bottom) if shift > 0 else divmod(top, bottom << -shift)
    return int(x < 0), quotient | (rest != 0), -shift, quotient.bit_length()
