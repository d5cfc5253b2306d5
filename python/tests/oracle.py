"""The definitions, in exact fractions."""

import math
from fractions import Fraction

import ml_dtypes
import numpy as np
from hypothesis import strategies as st

FLOATS = [np.float64, np.float32, np.float16, ml_dtypes.bfloat16]
EIGHT_BITS = [ml_dtypes.float8_e4m3fn, ml_dtypes.float8_e5m2]


def exact(x):
    return Fraction(float(x))


def first_place(x):
    x = abs(Fraction(x))
    guess = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length())
    return guess if guess <= x else guess / 2


def spacing(x, dtype):
    """At the real number x, in the format's range."""
    info = ml_dtypes.finfo(dtype)
    clamped = min(max(abs(Fraction(x)), exact(info.smallest_normal)), exact(info.max))
    return first_place(clamped) / 2**info.nmant


def nearest(x, dtype):
    step = spacing(x, dtype)
    rounded = round(x / step) * step
    if abs(rounded) > exact(ml_dtypes.finfo(dtype).max):
        return math.inf if x > 0 else -math.inf
    return float(rounded)


def finite(dtype):
    """Finite floats of any exponent, and often ordinary ones."""
    size = np.dtype(dtype).itemsize
    patterns = st.integers(0, 256**size - 1).map(lambda n: np.array(n, f"u{size}").view(dtype)[()])
    anything = patterns.filter(lambda x: math.isfinite(float(x)))
    return anything | st.floats(-100, 100).map(dtype)


def vectors(dtype, size=None):
    lists = st.lists(finite(dtype), min_size=size or 0, max_size=size or 70)
    return lists.map(lambda xs: np.array(xs, dtype))


def assert_same(got, want):
    """Equal in type, shape, value and sign. NaN equals NaN."""
    got, want = np.asarray(got), np.asarray(want)
    assert (got.dtype, got.shape) == (want.dtype, want.shape)
    with np.errstate(invalid="ignore"):
        got, want = got.astype(np.float64), want.astype(np.float64)
    np.testing.assert_array_equal(got, want)
    np.testing.assert_array_equal(np.signbit(got[got == 0]), np.signbit(want[want == 0]))
