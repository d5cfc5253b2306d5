"""Whole arguments in pieces: each leaf in its own type, and Dask arrays tile by tile."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from . import _dask
from ._arrays import as_floats
from ._casts import OBJECT, common_dtype
from ._containers import taken_apart
from ._formats import is_complex, is_float
from ._labels import ensure_same_order
from ._nodes import Leaf, Node, Stack, boxes, ensure_broadcasts, unequal_shapes, whole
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
        got, want, scale, _ = self
        return [got, want] if scale is None else [got, want, scale]

    @property
    def is_complex(self) -> bool:
        if isinstance(self.got, Leaf):
            return is_complex(self.got.array().dtype)
        return any(is_complex(leaf.dtype) for leaf in self.got.leaves())

    @property
    def are_plain(self) -> bool:
        """Whether the operands are one array each."""
        got, want, scale, _ = self
        return isinstance(got, Leaf) and isinstance(want, Leaf) and isinstance(scale, Leaf | None)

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
    if arguments.are_plain:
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
    splits_got = _has_own_types(got)
    mixed = [got] * splits_got + [node for node in (want, *others) if _has_no_type(node)]
    if not mixed or 0 in shape:
        yield whole(shape), [node.array() for node in arguments.operands]
        return
    for leaf in got.leaves() if splits_got else ():
        _as_results(leaf)
    for box in boxes(mixed, shape):
        results, *rest = (node.within(box) for node in arguments.operands)
        yield box, [_as_results(Leaf(results, got.name)) if splits_got else results, *rest]


def _as_results(leaf: Node) -> Array:
    """An integer beside floats counts as a float64."""
    return leaf.array() if is_complex(leaf.dtype) else as_floats(leaf)


def _has_own_types(got: Node) -> bool:
    """Whether it has floats whose ulps would change in one array."""
    has_floats = (is_float(leaf.dtype) or is_complex(leaf.dtype) for leaf in got.leaves())
    return isinstance(got, Stack) and got.is_mixed and any(has_floats)


def _has_no_type(node: Node) -> bool:
    """Whether its arrays would turn into Python objects in one array."""
    if not (isinstance(node, Stack) and node.is_mixed):
        return False
    arrays = [leaf.array() for leaf in node.leaves()]
    return arrays[0].size > 1 and common_dtype(arrays, node.name) == OBJECT
