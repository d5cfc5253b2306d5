"""Casts that are seen to keep every value. NumPy and ml_dtypes call some safe that do not."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ._formats import DOUBLE, PARTS, is_complex, is_integer, is_number, native
from ._types import Array, Dtype

OBJECT = np.dtype(object)


def holds_exactly(integers: Array) -> bool:
    """Whether float64 holds each of them."""
    if integers.itemsize < 8 or integers.size == 0:
        return True
    if integers.min() >= -(2**53) and integers.max() <= 2**53:
        return True
    floats = integers.astype(np.float64)
    # The largest ones round up to a number that their type lacks.
    fits = floats < float(np.iinfo(integers.dtype).max)
    return bool(fits.all() and (floats.astype(integers.dtype) == integers).all())


def common_dtype(arrays: Sequence[Array], name: str) -> Dtype:
    """One that holds all their values, which may be `object`."""
    dtypes = list(dict.fromkeys(native(array.dtype) for array in arrays))
    if len(dtypes) == 1:
        return dtypes[0]
    for dtype in dtypes:
        if not (is_number(dtype) or dtype == OBJECT):
            raise TypeError(f"{name} holds {dtype} beside other types")
    fitting = (wide for wide in _candidates(dtypes) if all(keeps(wide, x) for x in arrays))
    return next(fitting, OBJECT)


def _candidates(dtypes: list[Dtype]) -> Iterator[Dtype]:
    if OBJECT in dtypes:
        return
    with contextlib.suppress(TypeError):
        yield np.result_type(*dtypes)
    yield np.dtype(np.complex128) if any(map(is_complex, dtypes)) else DOUBLE


def keeps(dtype: Dtype, array: Array) -> bool:
    """Whether a cast to `dtype` keeps its values: for a type of 16 bits or fewer, any values."""
    if native(array.dtype) == native(dtype):
        return True
    if array.itemsize <= 2:
        return _keeps_all(dtype, native(array.dtype))
    if is_integer(array.dtype) and dtype.type in (np.float64, np.complex128):
        return holds_exactly(array)
    return survives(array, dtype)


@functools.cache
def _keeps_all(wide: Dtype, narrow: Dtype) -> bool:
    patterns = np.arange(2 if narrow.kind == "b" else 256**narrow.itemsize)
    return survives(patterns.astype(f"u{narrow.itemsize}").view(narrow), wide)


def survives(array: Array, dtype: Dtype) -> bool:
    """Whether these values come back from `dtype` as they were."""
    if is_complex(array.dtype) and not is_complex(dtype):
        return False
    with np.errstate(all="ignore"):
        cast = array.astype(dtype)
        if is_complex(dtype) and not is_complex(array.dtype):
            cast = parts(cast)[..., 0]
        back = cast.astype(array.dtype)
        is_same = (back == array) | (back != back) & (array != array)
        # An integer that wraps round comes back too.
        return bool(is_same.all() and (is_complex(dtype) or ((cast < 0) == (array < 0)).all()))


def in_type(values: Array, dtype: Dtype, name: str) -> Any:
    """Results that are rounded already. An 8-bit type may still lack one, such as NaN."""
    if dtype.itemsize > 1:
        return values.astype(dtype, copy=False)
    with np.errstate(all="ignore"):
        cast = values.astype(dtype)
        back = cast.astype(values.dtype)
    if (lost := values[(back != values) & ~(np.isnan(back) & np.isnan(values))]).size:
        value = "NaN" if np.isnan(lost[0]) else lost[0]
        raise ValueError(f"{name} is {value}, which {dtype} cannot hold")
    return cast


def parts(array: Array) -> Array:
    """With a last axis for the real and the imaginary part. It is a view of complex numbers."""
    if is_complex(array.dtype):
        part = np.dtype(PARTS[array.dtype.name])
        view: Array = array[..., None].view(part if array.dtype.isnative else part.newbyteorder())
        return view
    if array.dtype != OBJECT:
        return np.stack([array, np.zeros_like(array)], axis=-1)
    pairs = np.empty((array.size, 2), object)
    for pair, x in zip(pairs, array.flat, strict=True):
        pair[0], pair[1] = getattr(x, "real", x), getattr(x, "imag", 0)
    return pairs.reshape(*array.shape, 2)
