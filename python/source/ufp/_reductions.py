"""Exact sums, means, variances and norms, along any axes."""

from __future__ import annotations

import functools
import math
import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike, DTypeLike

from . import _dask, _native, _signatures
from ._arrays import (
    CHUNK,
    STRETCH,
    as_floats,
    chunks,
    ensure_leaves_fit,
    flattened,
    in_memory_order,
    is_short,
)
from ._casts import in_type
from ._containers import side_by_side, taken_apart
from ._environment import in_default_environment
from ._formats import DOUBLE, FORMATS, SINGLE, carrier, is_float, is_scale, native, result_dtype
from ._nodes import Leaf, Node, cut, ensure_broadcasts, whole
from ._types import Array, Axis, Box, Dtype, Floats

#: A Dask chunk has at least so many terms of each result, so that their states stay the smaller.
LEAST_TERMS = 1024


@_signatures.reduction
@in_default_environment
def sum(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact sum, rounded once to `dtype`, by default the type of `a`.

    No order or layout changes it. The options are NumPy's. Dask arrays go chunk by chunk.

    >>> ufp.sum([[1e100, 1.0, -1e100], [0.5, 0.25, 0.0]], axis=1)
    array([1.  , 0.75])
    """
    return _reduce("sum", a, axis, keepdims, dtype, where)


@_signatures.reduction
@in_default_environment
def mean(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact mean, rounded once. It is NaN for no terms. The options are those of `sum`.

    >>> ufp.mean(np.float16([60000, 60000]))
    np.float16(6...)
    """
    return _reduce("mean", a, axis, keepdims, dtype, where)


@_signatures.reduction
@in_default_environment
def var(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: int = 0,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact sum of squared deviations over n - ddof, rounded once. It is NaN unless n > ddof.

    >>> ufp.var([0.1] * 3)
    np.float64(0.0)
    """
    return _reduce("var", a, axis, keepdims, dtype, where, ddof)


@_signatures.reduction
@in_default_environment
def std(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: int = 0,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The square root of the exact `var`, rounded once.

    >>> ufp.std([-1e300, 1e300])
    np.float64(1e+300)
    """
    return _reduce("std", a, axis, keepdims, dtype, where, ddof)


@_signatures.reduction
@in_default_environment
def norm(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The square root of the exact sum of squares, rounded once. The options are those of `sum`.

    >>> ufp.norm([3 * 2.0**700, 4 * 2.0**700]) / 2.0**700
    np.float64(5.0)
    """
    return _reduce("norm", a, axis, keepdims, dtype, where)


class _Job(NamedTuple):
    kind: str
    dtype: Dtype
    ddof: int
    axes: tuple[int, ...]

    def reducer(self, row_len: int = 1) -> _native.Reducer:
        return _native.Reducer(self.kind, FORMATS[self.dtype.type], self.ddof, row_len)

    def in_type(self, results: Array) -> Any:
        return in_type(results, self.dtype, f"the {self.kind}")

    def kept(self, ndim: int) -> list[int]:
        return [axis for axis in range(ndim) if axis not in self.axes]


def _reduce(
    kind: str, a: Any, axis: Axis, keepdims: bool, dtype: Any, where: Any, ddof: Any = 0
) -> Floats:
    is_plain = axis is None and dtype is None and where is True and not keepdims
    if is_plain and is_short(a) and type(ddof) is int and 0 <= ddof <= a.size:
        short: Floats = a.dtype.type(_native.reduce_short(kind, a.ravel("K"), ddof))
        return short
    if not (ddof >= 0 and ddof == int(ddof)):
        raise ValueError(f"ddof must be a whole number, 0 or more, not {ddof}")
    nodes = [taken_apart(a, "a")] if where is True else side_by_side(a=a, where=where)
    shape = nodes[0].shape
    for flags in nodes[1:]:
        _ensure_truth_values(flags.dtype)
        ensure_broadcasts(flags, nodes[0])
    axes = tuple(range(len(shape))) if axis is None else normalize_axis_tuple(axis, len(shape))
    terms, *where = nodes
    if not where:
        ensure_leaves_fit(terms)
    if dtype is None:
        dtype = native(terms.dtype) if is_float(terms.dtype) else DOUBLE
        dtype = SINGLE if dtype.itemsize == 1 and kind != "sum" else dtype
    job = _Job(kind, result_dtype(dtype), min(int(ddof), 2**64 - 1), axes)
    if isinstance(terms, _dask.LazyLeaf) and math.prod(shape) > 0:
        results = _lazy_results(job, terms, *where)
    else:
        results = _results(job, *(node.array() for node in nodes))
    left = [1 if i in axes else n for i, n in enumerate(shape) if keepdims or i not in axes]
    answer: Floats = results.reshape(left)[()]
    return answer


def _ensure_truth_values(dtype: Dtype) -> None:
    if dtype.kind != "b":
        raise TypeError(f"where must hold truth values, not {dtype}")


def _results(job: _Job, values: Array, where: Array | None = None) -> Any:
    """With the shape of the axes that are kept."""
    a, kept = _terms(values, where), job.kept(values.ndim)
    shape = [a.shape[axis] for axis in kept]
    row_len = math.prod(a.shape[axis] for axis in job.axes)
    if row_len == 0:
        return np.full(shape, job.reducer().finished([]), job.dtype)
    if kept and job.kind == "sum" and where is None and job.dtype.itemsize > 1:
        sums = _column_sums(job, a)
        if sums is not None:
            return sums
    reducer = job.reducer(row_len)
    parts = [reducer.feed(*piece) for piece in _rows(job, a, where)]
    results = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
    return job.in_type(results).reshape(shape)


def _terms(a: Array, where: Array | None) -> Array:
    if where is not None:
        _ensure_truth_values(where.dtype)
        if not is_float(a.dtype) and not is_scale(a.dtype):
            # What is left out need not be a float.
            a = np.where(where, a, np.zeros((), a.dtype))
    return as_floats(Leaf(a, "a"))


def _rows(job: _Job, a: Array, where: Any) -> Any:
    """Chunks of values and their flags, with the terms of each result in a row."""
    order = job.kept(a.ndim) + in_memory_order(a, job.axes)
    if where is None:
        return ((xs, None) for (xs,) in chunks([a.transpose(order)], [carrier(a.dtype)]))
    flags = np.broadcast_to(where, a.shape).view(np.uint8)
    return chunks([a.transpose(order), flags.transpose(order)], [carrier(a.dtype), flags.dtype])


def _column_sums(job: _Job, a: Array) -> Array | None:
    """For terms that lie far apart in memory, while those of neighbouring sums lie side by side."""
    order = in_memory_order(a, range(a.ndim))
    places = [i for i, axis in enumerate(order) if axis in job.axes]
    if not places or places[-1] - places[0] >= len(places):
        return None
    a = a.transpose(order)
    outer, inner = a.shape[: places[0]], a.shape[places[-1] + 1 :]
    height, width = math.prod(a.shape[i] for i in places), math.prod(inner)
    is_whole = a.dtype == carrier(a.dtype) and height * width <= 4 * STRETCH
    step = width if is_whole else max(4 * CHUNK // height, 64)
    is_worthwhile = (
        width >= 16 and height * step <= 4 * STRETCH and (not outer or height * width >= 2048)
    )
    if not (is_worthwhile and (a.flags.c_contiguous or len(places) == len(inner) == 1)):
        return None
    sums = np.empty((*outer, width), carrier(job.dtype))
    for place in np.ndindex(outer):
        matrix = a[place].reshape(height, width)
        for start in range(0, width, step):
            band = flattened(matrix[:, start : start + step], carrier(a.dtype))
            _native.column_sums(band, FORMATS[job.dtype.type], sums[place][start : start + step])
    kept = [axis for axis in order if axis not in job.axes]
    return sums.astype(job.dtype, copy=False).reshape(outer + inner).transpose(np.argsort(kept))


def _lazy_results(job: _Job, terms: _dask.LazyLeaf, *where: Node) -> Array:
    shape, kept = terms.shape, job.kept(len(terms.shape))
    # For each block of results, the tiles that hold its terms.
    blocks: dict[Box, list[list[Any]]] = {}
    for box, tile in _dask.tiles([_with_long_rows(job, terms), *where], shape):
        blocks.setdefault(tuple(box[axis] for axis in kept), []).append(tile)
    tasks = []
    for tiles in blocks.values():
        if len(tiles) == 1:
            tasks.append(_dask.task(functools.partial(_results, job), *tiles[0]))
            continue
        parts = [_dask.task(functools.partial(_states, job), *tile) for tile in tiles]
        states = _dask.merged(functools.partial(_merged, job), parts)
        tasks.append(_dask.task(functools.partial(_finished, job), states))

    results = np.empty([shape[axis] for axis in kept], job.dtype)
    for box, values in zip(blocks, _dask.compute(tasks, [terms, *where]), strict=True):
        room = cut(results, whole(results.shape), box)
        room[...] = values.reshape(room.shape)
    return results


def _with_long_rows(job: _Job, a: _dask.LazyLeaf) -> _dask.LazyLeaf:
    """Cut anew if need be, into chunks of about the same size."""
    sizes, kept = list(a.chunk_shape), job.kept(len(a.shape))

    def extent(axes: Any) -> int:
        return math.prod(sizes[axis] for axis in axes)

    volume = max(math.prod(sizes), LEAST_TERMS)
    while extent(kept) > 1 and extent(job.axes) < LEAST_TERMS:
        axis = next((axis for axis in job.axes if sizes[axis] < a.shape[axis]), None)
        if axis is None:
            break
        sizes[axis] = min(2 * sizes[axis], a.shape[axis])
    while math.prod(sizes) > 2 * volume:
        axis = max(kept, key=sizes.__getitem__)
        sizes[axis] = (sizes[axis] + 1) // 2
    return a if sizes == list(a.chunk_shape) else a.rechunked(tuple(sizes))


def _states(job: _Job, values: Array, where: Array | None = None) -> list[list[bytes]]:
    """For each result, the states of its parts: here one."""
    a = _terms(values, where)
    reducer = job.reducer(math.prod(a.shape[axis] for axis in job.axes))
    return [[state] for piece in _rows(job, a, where) for state in reducer.feed_states(*piece)]


def _merged(job: _Job, *parts: list[list[bytes]]) -> list[list[bytes]]:
    reducer = job.reducer()
    return [
        [reducer.merged(functools.reduce(operator.add, row))] for row in zip(*parts, strict=True)
    ]


def _finished(job: _Job, states: list[list[bytes]]) -> Any:
    return job.in_type(np.array(list(map(job.reducer().finished, states)), np.float64))
