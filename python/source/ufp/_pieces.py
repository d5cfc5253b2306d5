"""Whole arguments in pieces: each leaf in its own type, and Dask arrays tile by tile."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from . import _dask
from ._arrays import as_floats
from ._casts import OBJECT, common_dtype
from ._containers import taken_apart
from ._formats import is_complex, is_float
from ._labels import ensure_same_order
from ._nodes import Leaf, Node, Stack, cut, ensure_broadcasts, unequal_shapes, whole
from ._references import reference_dtype
from ._types import Array, Box, Shape

_Result = TypeVar("_Result")


class Arguments(NamedTuple):
    got: Node
    want: Node
    scale: Node | None = None
    baseline: Node | None = None

    @classmethod
    def of(cls, got: object, want: object, scale: object, baseline: object) -> Arguments:
        return cls(
            taken_apart(got, "got"),
            taken_apart(want, "want"),
            None if scale is None else taken_apart(scale, "scale"),
            None if baseline is None else taken_apart(baseline, "baseline"),
        )

    @property
    def nodes(self) -> list[Node]:
        return [node for node in self if node is not None]

    @property
    def operands(self) -> list[Node]:
        """Those that go side by side into one pass."""
        return [node for node in self[:3] if node is not None]

    @property
    def is_complex(self) -> bool:
        return any(is_complex(leaf.dtype) for leaf in self.got.leaves())

    def ensure_fit_got(self) -> None:
        got, want, scale, _ = self
        if want.shape not in (got.shape, ()):
            raise unequal_shapes(got, want)
        if scale is not None:
            ensure_broadcasts(scale, got)
        ensure_same_order(*self.nodes)


def over_pieces(
    job: Callable[..., _Result],
    unite: Callable[[_Result, _Result], _Result],
    arguments: Arguments,
    shape: Shape,
) -> _Result:
    """Unites `job(box, *arrays)` for all pieces. The box is None if one piece is the whole."""
    nodes = arguments.operands
    if all(isinstance(node, Leaf) for node in nodes):
        return job(None, *[node.array() for node in nodes])
    if not _dask.are_tiled(nodes, shape) or _has_own_types(arguments.got):
        results = (job(box, *arrays) for box, arrays in pieces(arguments, shape))
        return functools.reduce(unite, results)
    tiles = _dask.tiles(nodes, shape)
    tasks = [_dask.task(functools.partial(job, box), *arrays) for box, arrays in tiles]
    result: _Result
    [result] = _dask.compute([_dask.merged(functools.partial(_reduce, unite), tasks)], nodes)
    return result


def _reduce(unite: Callable[[_Result, _Result], _Result], *results: _Result) -> _Result:
    return functools.reduce(unite, results)


def pieces(arguments: Arguments, shape: Shape) -> Iterator[tuple[Box, list[Array]]]:
    """Boxes in which each argument has one type, with its part of them."""
    got, want, *others = arguments.operands
    for leaf in want.leaves() if isinstance(want, Stack) else ():
        if not (is_complex(leaf.dtype) or leaf.dtype.kind == "b"):
            reference_dtype(leaf.dtype, leaf.name)
    everything, can_split = whole(shape), math.prod(shape) > 0
    splits_got, splits_want = can_split and _has_own_types(got), can_split and _has_no_type(want)
    if not (splits_got or splits_want):
        yield everything, [node.array() for node in arguments.operands]
        return
    references = list(_placed(want, shape)) if splits_want else [(everything, want.array())]
    for ours, results in _results(got, shape) if splits_got else [(everything, got.array())]:
        for theirs, array in references:
            box = tuple(map(_overlap, ours, theirs))
            if all(box):
                rest = [cut(x.array(), everything, box) for x in others]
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
