"""A reduction of an array in memory, brought to one of the two forms that the native code takes.

Any array can go as rows: in chunks, with the terms of each result one after the other. Where that
would mean transposing it, it goes as it lies if it can, as matrices whose columns are reduced.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._arrays import CHUNK, STRETCH, as_floats, chunks, flattened, in_memory_order
from ._casts import in_type
from ._formats import FORMATS, carrier, is_float, is_scale
from ._nodes import Leaf
from ._types import Array, Dtype

#: A native call takes whole columns and Ctrl-C waits for it, so it gets at most so many terms.
LARGEST_BAND = 4 * STRETCH
#: A band of columns that is copied has about so many terms, to stay in the cache.
COPIED_BAND = 4 * CHUNK
#: But it has at least so many columns, so that its rows fill cache lines.
NARROWEST_BAND = 64
#: A smaller matrix is transposed in less time than a native call of its own takes.
SMALLEST_MATRIX = 2048
#: NumPy copies a narrower one quicker by columns than by rows, so transposing costs little.
NARROWEST_MATRIX = 16
#: Squares add up quicker along a row than side by side. From this height, that repays transposing.
TALL_FOR_SQUARES = 2048


class Job(NamedTuple):
    """A reduction, by the name of its function, with its options checked."""

    name: str
    dtype: Dtype
    ddof: int
    axes: tuple[int, ...]

    def reducer(self, row_len: int = 1) -> _native.Reducer:
        return _native.Reducer(self.name, FORMATS[self.dtype.type], self.ddof, row_len)

    def in_type(self, values: Array) -> Any:
        return in_type(values, self.dtype, f"the {self.name}")

    def kept(self, ndim: int) -> list[int]:
        return [axis for axis in range(ndim) if axis not in self.axes]

    def terms_per_result(self, a: Array) -> int:
        return math.prod(a.shape[axis] for axis in self.axes)


def results(job: Job, values: Array, where: Array | None = None) -> Any:
    """With the shape of the axes that are kept."""
    a = _as_terms(values, where)
    shape = [a.shape[axis] for axis in job.kept(a.ndim)]
    if job.terms_per_result(a) == 0:
        return np.full(shape, job.reducer().finished([]), job.dtype)
    # Only rows can leave terms out.
    if where is None and _suits_columns(job, a) and (matrices := _Matrices.of(a, job.axes)):
        return matrices.column_results(job)
    reducer = job.reducer(job.terms_per_result(a))
    parts = [reducer.feed(xs, flags) for xs, flags in _rows(job, a, where)]
    flat = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
    return job.in_type(flat).reshape(shape)


def states(job: Job, values: Array, where: Array | None = None) -> list[bytes]:
    """In place of each result, its exact state, to which more terms can be added."""
    a = _as_terms(values, where)
    reducer = job.reducer(job.terms_per_result(a))
    return [state for xs, flags in _rows(job, a, where) for state in reducer.feed_states(xs, flags)]


def ensure_truth_values(dtype: Dtype) -> None:
    if dtype.kind != "b":
        raise TypeError(f"where must hold truth values, not {dtype}")


def _as_terms(a: Array, where: Array | None) -> Array:
    if where is not None:
        ensure_truth_values(where.dtype)
        if not is_float(a.dtype) and not is_scale(a.dtype):
            # What is left out need not be a float.
            a = np.where(where, a, np.zeros((), a.dtype))
    return as_floats(Leaf(a, "a"))


def _rows(job: Job, a: Array, where: Array | None) -> Iterator[tuple[Array, Array | None]]:
    """Chunks of values and their flags, with the terms of each result in a row."""
    order = job.kept(a.ndim) + in_memory_order(a, job.axes)
    rows, dtype = a.transpose(order), carrier(a.dtype)
    if where is None:
        return ((xs, None) for (xs,) in chunks([rows], [dtype]))
    flags = np.broadcast_to(where, a.shape).view(np.uint8).transpose(order)
    return ((xs, selected) for xs, selected in chunks([rows, flags], [dtype, flags.dtype]))


def _suits_columns(job: Job, a: Array) -> bool:
    """Whether the job could gain from going as columns, whatever the layout."""
    if a.size < SMALLEST_MATRIX or not 0 < len(job.axes) < a.ndim:
        return False
    is_tall = job.name not in ("sum", "mean") and job.terms_per_result(a) >= TALL_FOR_SQUARES
    # Only rows are rounded to a format of 8 bits or fewer.
    return not is_tall and job.dtype.itemsize > 1


class _Matrices(NamedTuple):
    """An array whose reduced axes are neighbours in memory, with kept axes inside them."""

    #: Its axes are the outer kept ones, the reduced ones as one, and the inner kept ones as one.
    stack: Array
    #: The lengths of the kept axes by their numbers, in the order of memory.
    kept: dict[int, int]
    #: The columns in one native call.
    band_width: int

    @staticmethod
    def of(a: Array, axes: tuple[int, ...]) -> _Matrices | None:
        """None if the array is not like that, or is better taken as rows."""
        order = in_memory_order(a, range(a.ndim))
        start = min(map(order.index, axes))
        end = start + len(axes)
        if set(order[start:end]) != set(axes):
            return None
        laid = a.transpose(order)
        outer = laid.shape[:start]
        height, width = math.prod(laid.shape[start:end]), math.prod(laid.shape[end:])
        joins_axes = a.ndim - start > 2
        if joins_axes and not laid.flags.c_contiguous:
            return None
        if width < NARROWEST_MATRIX or height * width < SMALLEST_MATRIX:
            return None

        if a.dtype == carrier(a.dtype) and height * width <= LARGEST_BAND:
            band_width = width
        else:
            band_width = min(width, max(COPIED_BAND // height, NARROWEST_BAND))
        if height * band_width > LARGEST_BAND:
            return None
        kept = {axis: a.shape[axis] for axis in order if axis not in axes}
        return _Matrices(laid.reshape(*outer, height, width), kept, band_width)

    def column_results(self, job: Job) -> Array:
        *outer, _, width = self.stack.shape
        reducer, out = job.reducer(), np.empty((*outer, width), carrier(job.dtype))
        for place in np.ndindex(*outer):
            for start in range(0, width, self.band_width):
                band = slice(start, start + self.band_width)
                terms = flattened(self.stack[place][:, band], carrier(self.stack.dtype))
                reducer.columns(terms, out[place][band])
        laid = out.astype(job.dtype, copy=False).reshape(list(self.kept.values()))
        return laid.transpose(np.argsort(list(self.kept)))
