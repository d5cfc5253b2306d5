"""Arguments as arrays of floats, and those as flat, contiguous chunks."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.lib.stride_tricks import as_strided

from . import _native
from ._casts import OBJECT, holds_exactly
from ._formats import (
    DOUBLE,
    FORMATS,
    SINGLE,
    bits_like,
    is_complex,
    is_float,
    is_integer,
    is_scale,
    native,
)
from ._nodes import Node, Stack
from ._types import Array, Dtype, Shape

#: Elements in a chunk that is copied, so that it stays in the cache.
CHUNK = 1 << 16
#: Elements between two chances for Ctrl-C.
STRETCH = 1 << 22
#: A transposed chunk's least height, so that its columns fill cache lines, and its most elements.
BAND, BAND_LIMIT = 32, 1 << 19


class Operand(NamedTuple):
    """An array, the type in which its chunks are wanted, and what then makes them ready."""

    array: Array
    dtype: Dtype
    finish: Callable[[Array], Any] | None = None


class _WouldRound(TypeError, ValueError):
    """Its argument is the name. The type and the value are at fault together."""

    def __str__(self) -> str:
        return f"{self.args[0]} has an integer that float64 would round"


def as_floats(node: Node, *, integers: bool = True) -> Array:
    """An array of floats. Integers become float64, if they are allowed and that holds them."""
    ensure_leaves_fit(node)
    array = node.array()
    if is_float(array.dtype):
        return array
    _ensure_fits_double(array, node.name, integers)
    return array.astype(np.float32 if is_scale(array.dtype) else np.float64)


def ensure_leaves_fit(node: Node) -> None:
    """Names the leaf that float64 cannot hold, before leaves of several types are joined."""
    if isinstance(node, Stack) and node.is_mixed:
        for leaf in node.leaves():
            _ensure_fits_double(leaf.array(), leaf.name, integers=True)


def _ensure_fits_double(array: Array, name: str, integers: bool) -> None:
    dtype = array.dtype
    if is_float(dtype) or integers and (is_scale(dtype) or dtype.kind == "b"):
        return
    if integers and is_integer(dtype):
        if not holds_exactly(array):
            raise _WouldRound(name)
    elif dtype == OBJECT:
        for x in array.flat:
            if not (integers or isinstance(x, float)) or not _is_double(x):
                if integers and isinstance(x, int | np.integer):
                    raise _WouldRound(name)
                raise TypeError(f"{name} must hold floats, not {type(x).__name__}")
    else:
        hint = " (pass the real and imaginary parts apart)" if is_complex(dtype) else ""
        known = "float64, float32, float16, bfloat16, or an OCP or fnuz format"
        raise TypeError(f"{name} must hold {known}, not {dtype}{hint}")


def _is_double(x: Any) -> bool:
    if isinstance(x, int | np.integer):
        return int(x).bit_length() <= 1024 and abs(int(x)) < 2**1024 - 2**970 and int(x) == float(x)
    return isinstance(x, float) or type(x) in FORMATS


def is_short(a: object) -> TypeGuard[Array]:
    """Whether it is a small array that the native code reads as it is."""
    return (
        type(a) is np.ndarray and a.size <= 2048 and a.dtype in (DOUBLE, SINGLE) and a.flags.aligned
    )


def chunks(
    arrays: Sequence[Array], dtypes: Sequence[Dtype], *, size: int = STRETCH, rows: bool = False
) -> Iterator[list[Array]]:
    """Matching pieces of arrays of one shape, in C order, of at most `size` elements.

    With `rows`, each is whole rows of the last axis, or starts at a multiple of 64 in one.
    """
    is_flat = all(array.flags.c_contiguous for array in arrays)
    if not (is_flat and all(map(_is_ready, arrays, dtypes))):
        if size == STRETCH and not is_flat and any(map(_is_transposed, arrays)):
            size = min(BAND_LIMIT, max(CHUNK, _band_size(arrays)))
        else:
            size = min(size, CHUNK)
    if is_flat and not rows:
        arrays = [array.reshape(-1) for array in arrays]
    if arrays[0].size <= size:
        if arrays[0].size:
            yield list(map(flattened, arrays, dtypes))
        return
    for box in _boxes(arrays[0].shape, size):
        yield [flattened(array[box], dtype) for array, dtype in zip(arrays, dtypes, strict=True)]


def joined(pieces: Iterable[Array], out: Array) -> Array:
    """Fills a contiguous array with chunks, and returns it."""
    flat, done = out.reshape(-1), 0
    for piece in pieces:
        flat[done : done + piece.size] = piece
        done += piece.size
    return out


def flattened(array: Array, dtype: Dtype) -> Array:
    """In C order and in `dtype`, which must hold its values. It is a view if it can be."""
    if not array.flags.c_contiguous:
        array = _gathered(array) if _is_transposed(array) else np.ascontiguousarray(array)
    if _is_ready(array, dtype):
        return array.reshape(-1)
    if array.itemsize > 2 or not is_float(array.dtype) or dtype.kind != "f" or dtype.itemsize < 4:
        with np.errstate(invalid="ignore"):
            return np.require(array.astype(dtype), requirements="A").reshape(-1)
    # NumPy's own casts from narrow floats go one value at a time.
    bits = bits_like(array.dtype)
    out = np.empty(array.size, dtype)
    _native.decode(FORMATS[array.dtype.type], 0, flattened(array.view(bits), native(bits)), out)
    return out


def _is_ready(array: Array, dtype: Dtype) -> bool:
    return array.dtype == dtype and array.flags.aligned


def _boxes(shape: Shape, size: int) -> Iterator[tuple[int | slice, ...]]:
    """Indices that cut an array of more than `size` elements into parts, in C order."""
    axis = next(i for i in range(len(shape)) if math.prod(shape[i + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    if axis == len(shape) - 1:
        step -= step % 64
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step))


def _dense_axis(array: Array) -> int | None:
    """The axis along which its elements are neighbours in memory."""
    axes = zip(array.shape, array.strides, strict=True)
    return next((i for i, (n, step) in enumerate(axes) if n > 1 and step == array.itemsize), None)


def _is_transposed(array: Array) -> bool:
    """Whether it is large, and its rows run across its order in memory."""
    if (
        array.size < 1 << 12
        or array.dtype.hasobject
        or array.itemsize > 8
        or not array.flags.aligned
    ):
        return False
    axis = _dense_axis(array)
    is_regular = all(step >= 0 and step % array.itemsize == 0 for step in array.strides)
    return (
        is_regular
        and axis is not None
        and array.shape[axis] >= 8 <= math.prod(array.shape[axis + 1 :])
    )


def _band_size(arrays: Sequence[Array]) -> int:
    axis = min(_dense_axis(array) or 0 for array in arrays if _is_transposed(array))
    return BAND * math.prod(arrays[0].shape[axis + 1 :])


def _gathered(array: Array) -> Array:
    """A copy in C order of an array that is transposed."""
    axis, bits = _dense_axis(array) or 0, native(bits_like(array.dtype))
    if math.prod(array.shape[axis:]) < 1 << 12:
        return np.ascontiguousarray(array)
    starts = np.zeros(1, np.intp)
    for length, step in zip(array.shape[axis + 1 :], array.strides[axis + 1 :], strict=True):
        starts = (starts[:, None] + np.arange(length) * (step // array.itemsize)).reshape(-1)
    span = int(starts[-1]) + array.shape[axis]
    source, out = array.view(bits), np.empty(array.shape, bits)
    for outer in np.ndindex(array.shape[:axis]):
        flat = as_strided(source[outer], (span,), (array.itemsize,), writeable=False)
        _native.gather(flat, starts, out[outer].reshape(-1))
    return out.view(array.dtype)


def in_memory_order(array: Array, axes: Sequence[int]) -> list[int]:
    """The axes, with the one that is quickest to walk last."""
    return sorted(axes, key=lambda axis: -abs(array.strides[axis]))
