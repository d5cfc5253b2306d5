"""Whole arguments, measured in pieces: each leaf in its own type, and Dask arrays tile by tile."""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from . import _dask, _native
from ._arrays import as_floats, joined
from ._casts import OBJECT, common_dtype
from ._comparison import Comparison, Settings
from ._containers import taken_apart
from ._formats import is_complex, is_float
from ._labels import ensure_same_order
from ._nodes import (
    Leaf,
    Node,
    Stack,
    broadcast_shape,
    cut,
    ensure_broadcasts,
    unequal_shapes,
    whole,
)
from ._references import reference_dtype
from ._report import Report
from ._types import Array, Box, Shape

#: The real and the imaginary part, as a last axis.
COMPLEX = (2,)


class Arguments(NamedTuple):
    got: Node
    want: Node
    scale: Node | None = None

    @classmethod
    def of(cls, got: object, want: object, scale: object) -> "Arguments":
        sizes = None if scale is None else taken_apart(scale, "scale")
        return cls(taken_apart(got, "got"), taken_apart(want, "want"), sizes)

    @property
    def nodes(self) -> list[Node]:
        return [node for node in self if node is not None]

    @property
    def is_complex(self) -> bool:
        return any(is_complex(leaf.dtype) for leaf in self.got.leaves())


def measure(
    arguments: Arguments, settings: Settings, bound: float | None = None
) -> tuple[Report, int]:
    """The report, and the number of elements beyond the bound."""
    got, want, scale = arguments
    if want.shape not in (got.shape, ()):
        raise unequal_shapes(got, want)
    if scale is not None:
        ensure_broadcasts(scale, got)
    return report_of(arguments, settings, got.shape, bound)


def report_of(
    arguments: Arguments, settings: Settings, shape: Shape, bound: float | None = None
) -> tuple[Report, int]:
    """As `measure`, for arguments that broadcast to `shape`."""
    nodes, has_parts = arguments.nodes, arguments.is_complex
    ensure_same_order(*nodes)
    job = functools.partial(_measure_piece, settings, has_parts, bound, shape)
    if all(isinstance(node, Leaf) for node in nodes):
        tally, beyond = job(None, *[node.array() for node in nodes])
    elif _dask.are_tiled(nodes, shape) and not _has_own_types(arguments.got):
        tiles = _dask.tiles(nodes, shape)
        tasks = [_dask.task(functools.partial(job, box), *arrays) for box, arrays in tiles]
        [(tally, beyond)] = _dask.compute([_dask.merged(_united, tasks)], nodes)
    else:
        results = (job(box, *arrays) for box, arrays in _pieces(arguments, shape))
        tally, beyond = functools.reduce(_united, results)
    return Report(tally, shape + COMPLEX * has_parts), beyond


def errors_of(arguments: Arguments, settings: Settings) -> Array:
    """That of each element. All arguments broadcast."""
    shape = broadcast_shape(arguments.nodes)
    ensure_same_order(*arguments.nodes)
    has_parts = arguments.is_complex
    out = np.empty(shape + COMPLEX * has_parts)
    for box, arrays in _pieces(arguments, shape):
        room = cut(out, whole(out.shape), box + whole(COMPLEX) * has_parts)
        chunks = Comparison(settings, has_parts, *arrays).errors()
        if room.flags.c_contiguous:
            joined(chunks, room)
        else:
            room[...] = joined(chunks, np.empty(room.shape))
    return out


def _measure_piece(
    settings: Settings,
    has_parts: bool,
    bound: float | None,
    shape: Shape,
    box: Box | None,
    *arrays: Any,
) -> tuple[_native.Tally, int]:
    comparison = Comparison(settings, has_parts, *arrays)
    tally = comparison.tally()
    if box is not None:
        axes = [(len(span), span.start, length) for span, length in zip(box, shape, strict=True)]
        tally.place(axes + [(2, 0, 2)] * has_parts)
    return tally, comparison.count_beyond(tally, bound)


def _united(*parts: tuple[_native.Tally, int]) -> tuple[_native.Tally, int]:
    tallies, counts = zip(*parts, strict=True)
    return functools.reduce(_native.Tally.united, tallies), sum(counts)


def _pieces(arguments: Arguments, shape: Shape) -> Iterator[tuple[Box, list[Array]]]:
    """Boxes in which each argument has one type, with its part of them."""
    got, want, *others = arguments
    for leaf in want.leaves() if isinstance(want, Stack) else ():
        if not (is_complex(leaf.dtype) or leaf.dtype.kind == "b"):
            reference_dtype(leaf.dtype, leaf.name)
    everything, can_split = whole(shape), math.prod(shape) > 0
    splits_got, splits_want = can_split and _has_own_types(got), can_split and _has_no_type(want)
    if not (splits_got or splits_want):
        yield everything, [node.array() for node in arguments.nodes]
        return
    references = list(_placed(want, shape)) if splits_want else [(everything, want.array())]
    for ours, results in _results(got, shape) if splits_got else [(everything, got.array())]:
        for theirs, array in references:
            box = tuple(map(_overlap, ours, theirs))
            if all(box):
                rest = [cut(x.array(), everything, box) for x in others if x is not None]
                yield box, [cut(results, ours, box), cut(array, theirs, box), *rest]


def _has_own_types(got: Node) -> bool:
    """Whether it has floats whose ulps would change in one array."""
    has_floats = (is_float(leaf.dtype) or is_complex(leaf.dtype) for leaf in got.leaves())
    return isinstance(got, Stack) and got.is_mixed and any(has_floats)


def _has_no_type(want: Node) -> bool:
    """Whether its arrays would turn into Python objects in one array."""
    if not (isinstance(want, Stack) and want.is_mixed):
        return False
    arrays = [leaf.array() for leaf in want.leaves()]
    return arrays[0].size > 1 and common_dtype(arrays, want.name) == OBJECT


def _results(got: Node, shape: Shape) -> Iterator[tuple[Box, Array]]:
    """As `_placed`. An integer beside floats counts as a float64."""
    for leaf, (box, array) in zip(got.leaves(), _placed(got, shape), strict=True):
        yield box, array if is_complex(array.dtype) else as_floats(Leaf(array, leaf.name))


def _placed(node: Node, shape: Shape) -> Iterator[tuple[Box, Array]]:
    """Its leaves, with the boxes that they cover once it is broadcast."""
    lead = len(shape) - len(node.shape)
    for box, array in node.pieces():
        axes = zip(box, node.shape, shape[lead:], strict=True)
        spans = (span if own == length else range(length) for span, own, length in axes)
        yield (*whole(shape[:lead]), *spans), array


def _overlap(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))
