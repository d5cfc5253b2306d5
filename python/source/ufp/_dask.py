"""Dask arrays tile by tile, on the caller's scheduler. Dask is only used once one is passed."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ._casts import common_dtype, keeps
from ._environment import in_default_environment
from ._nodes import Node, cut, whole
from ._types import Array, Box, Dtype, Shape

#: Parts that one task merges.
FAN_IN = 8

_Read = Callable[[Any, str], Array]


class LazyLeaf(Node):
    """A Dask array. `read` converts each chunk, which must have the shape that was declared.

    Dask itself never joins chunks here, since it would cast all to the type of the first.
    """

    def __init__(self, array: Any, name: str, read: _Read) -> None:
        self._lazy = array.copy().compute_chunk_sizes() if math.isnan(array.size) else array
        self.name, self._read = name, read
        #: For each axis, where its chunks start, and then its length.
        self.edges = [[0, *itertools.accumulate(lengths)] for lengths in self._lazy.chunks]

    @property
    def shape(self) -> Shape:
        return tuple(self._lazy.shape)

    @property
    def dtype(self) -> Dtype:
        dtype: Dtype = self._lazy.dtype
        return dtype

    @property
    def chunk_shape(self) -> Shape:
        return tuple(self._lazy.chunksize)

    def array(self) -> Array:
        return self._gathered

    def tile(self, box: Box) -> Any:
        """The task that gives its part of a box, which must lie in one chunk."""
        own = box[len(box) - len(self.shape) :]
        own = tuple(range(1) if n == 1 else span for n, span in zip(self.shape, own, strict=True))
        pairs = zip(self.edges, own, strict=True)
        place = tuple(bisect.bisect_right(edges, span.start) - 1 for edges, span in pairs)
        return self._task(place, own)

    def empty_chunks(self) -> list[Any]:
        """The tasks that check those chunks which no tile touches."""
        places = np.ndindex(self._lazy.numblocks)
        return [self._task(place) for place in places if not all(self._box(place))]

    def rechunked(self, shape: Shape) -> LazyLeaf:
        convert = functools.partial(_as_declared, self._read, self.name, self.dtype)
        plain = self._lazy.map_blocks(convert, meta=np.empty((0,) * len(shape), self.dtype))
        return LazyLeaf(plain.rechunk(shape), self.name, self._read)

    @functools.cached_property
    def _chunks(self) -> Any:
        return self._lazy.to_delayed()

    @functools.cached_property
    def _gathered(self) -> Array:
        places = list(np.ndindex(self._lazy.numblocks))
        chunks = compute([self._task(place) for place in places])
        gathered = np.empty(self.shape, common_dtype(chunks, self.name))
        for place, chunk in zip(places, chunks, strict=True):
            cut(gathered, whole(self.shape), self._box(place))[...] = chunk
        return gathered

    def _box(self, place: tuple[int, ...]) -> Box:
        return tuple(range(*edges[i : i + 2]) for edges, i in zip(self.edges, place, strict=True))

    def _task(self, place: tuple[int, ...], part: Box | None = None) -> Any:
        box = self._box(place)
        job = functools.partial(_part_of_chunk, self._read, self.name, box, part or box)
        return task(job, self._chunks[place] if place else self._chunks.item())


def _part_of_chunk(read: _Read, name: str, box: Box, part: Box, chunk: Any) -> Array:
    return cut(_checked(read(chunk, name), name, tuple(map(len, box))), box, part)


@in_default_environment
def _as_declared(read: _Read, name: str, dtype: Dtype, chunk: Any, block_info: Any = None) -> Array:
    array = _checked(read(chunk, name), name, block_info[None]["chunk-shape"])
    if not keeps(dtype, array):
        raise TypeError(f"{name} has a chunk of {array.dtype}, but Dask declares {dtype}")
    return array.astype(dtype, copy=False)


def _checked(chunk: Array, name: str, shape: Shape) -> Array:
    if chunk.shape != shape:
        raise ValueError(
            f"{name} has a chunk of the shape {chunk.shape}, but Dask declares {shape}"
        )
    return chunk


def are_tiled(nodes: Sequence[Node], shape: Shape) -> bool:
    return math.prod(shape) > 0 and any(isinstance(node, LazyLeaf) for node in nodes)


def tiles(nodes: Sequence[Node], shape: Shape) -> Iterator[tuple[Box, list[Any]]]:
    """Boxes that cover `shape` and cross no chunk's edge, each with the nodes' parts of it."""
    edges = [{0, length} for length in shape]
    for node in nodes:
        if isinstance(node, LazyLeaf):
            for ours, its in zip(reversed(edges), reversed(node.edges), strict=False):
                ours.update(its if its[-1] > 1 else ())
    spans = [list(itertools.starmap(range, itertools.pairwise(sorted(axis)))) for axis in edges]
    for box in itertools.product(*spans):
        yield (
            box,
            [
                x.tile(box) if isinstance(x, LazyLeaf) else cut(x.array(), whole(shape), box)
                for x in nodes
            ],
        )


def task(function: Callable[..., Any], *arguments: Any) -> Any:
    return sys.modules["dask"].delayed(functools.partial(_run, function))(*arguments)


@in_default_environment
def _run(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def merged(merge: Callable[..., Any], parts: Sequence[Any]) -> Any:
    """A tree of tasks, so that few parts are in memory at a time."""
    while len(parts) > 1:
        parts = [task(merge, *parts[i : i + FAN_IN]) for i in range(0, len(parts), FAN_IN)]
    return parts[0]


def compute(tasks: Sequence[Any], sources: Sequence[Node] = ()) -> list[Any]:
    """The tasks' results. `sources` are the nodes whose tiles they read."""
    checks = [x for node in sources if isinstance(node, LazyLeaf) for x in node.empty_chunks()]
    return list(sys.modules["dask"].compute(*tasks, *checks)[: len(tasks)])
