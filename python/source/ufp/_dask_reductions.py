"""A reduction of a Dask array: each tile gives exact states, which merge and are rounded once."""

import functools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _dask
from ._nodes import Node, cut, whole
from ._rows_and_columns import Job, results, states
from ._types import Array, Box

#: A result's state takes 1 or 2 KB. With so many of its terms in a chunk, that is the smaller.
LEAST_TERMS = 1024


def lazy_results(job: Job, terms: _dask.LazyLeaf, *where: Node) -> Array:
    """With the shape of the axes that are kept."""
    shape, kept = terms.shape, job.kept(len(terms.shape))
    # For each block of results, the tiles that hold its terms.
    blocks: dict[Box, list[list[Any]]] = {}
    for box, tile in _dask.tiles([_with_long_rows(job, terms), *where], shape):
        blocks.setdefault(tuple(box[axis] for axis in kept), []).append(tile)
    tasks = [_task_for_block(job, tiles) for tiles in blocks.values()]

    out = np.empty([shape[axis] for axis in kept], job.dtype)
    for box, values in zip(blocks, _dask.compute(tasks, [terms, *where]), strict=True):
        room = cut(out, whole(out.shape), box)
        room[...] = values.reshape(room.shape)
    return out


def _task_for_block(job: Job, tiles: list[list[Any]]) -> Any:
    if len(tiles) == 1:
        return _dask.task(functools.partial(results, job), *tiles[0])
    parts = [_dask.task(functools.partial(states, job), *tile) for tile in tiles]
    merged = _dask.merged(functools.partial(_merged, job), parts)
    return _dask.task(functools.partial(_finished, job), merged)


def _merged(job: Job, *parts: list[bytes]) -> list[bytes]:
    reducer = job.reducer()
    return [reducer.merged(list(row)) for row in zip(*parts, strict=True)]


def _finished(job: Job, merged: list[bytes]) -> Any:
    reducer = job.reducer()
    return job.in_type(np.array([reducer.finished([state]) for state in merged], np.float64))


def _with_long_rows(job: Job, a: _dask.LazyLeaf) -> _dask.LazyLeaf:
    """Cut anew if need be, into chunks of about the same size with `LEAST_TERMS` for a result."""
    sizes, kept = list(a.chunk_shape), job.kept(len(a.shape))

    def extent(axes: Iterable[int]) -> int:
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
