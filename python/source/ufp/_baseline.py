"""A baseline's error, which is the floor of one array."""

from __future__ import annotations

import functools
from typing import Any

import ml_dtypes

from ._comparison import Comparison, Settings
from ._formats import PARTS, is_complex, is_float
from ._nests import optional
from ._nodes import Node, Stack, unequal_shapes
from ._pieces import Arguments, over_pieces
from ._types import Box, Shape


def baseline_error(arguments: Arguments, settings: Settings, shape: Shape) -> float | None:
    """The largest absolute one, if there is a baseline. It takes a pass of its own over `want`."""
    got, want, _, baseline = arguments
    if baseline is None:
        return None
    if baseline.shape != got.shape:
        raise unequal_shapes(got, baseline)
    if Arguments(baseline, want).is_complex != arguments.is_complex:
        raise TypeError(
            f"if one of {got.name} and {baseline.name} is complex, the other must be too"
        )
    job = functools.partial(_error_of_piece, settings, arguments.is_complex, baseline.name)
    return over_pieces(job, max, Arguments(baseline, want), shape)


def _error_of_piece(
    settings: Settings, has_parts: bool, name: str, box: Box | None, *arrays: Any
) -> float:
    error, mismatch = Comparison(settings, has_parts, *arrays, name=name).baseline_error()
    if mismatch is None:
        return error
    at = list(mismatch.coordinates)
    for axis, span in enumerate(box or ()):
        at[axis] += span.start
    raise ValueError(
        f"{name}{at or ''} is {mismatch.got}, want {mismatch.want}: "
        "a baseline must have no mismatch of NaN or infinity"
    )


def rows_with_own_floors(arguments: Arguments, shape: Shape) -> list[Arguments]:
    """The arrays of a sequence that stacks, if it has a baseline. Otherwise there are none.

    With one floor for all, the largest array would hide the errors of the others.
    """
    got, want, scale, baseline = arguments
    is_sequence = isinstance(got, Stack) and got.is_sequence
    if baseline is None or not is_sequence or got.shape != shape:
        return []
    if len({is_complex(leaf.dtype) for leaf in got.leaves()}) > 1:
        raise TypeError(
            f"with a baseline, the entries of {got.name} must be all real or all complex"
        )
    baselines = baseline.rows() if baseline.is_sequence or baseline.shape else []
    if len(baselines) != shape[0]:
        raise ValueError(
            f"{got.name} has {shape[0]} entries, but {baseline.name} has {len(baselines)}"
        )
    rows = (_rows(node, shape) for node in (got, want, scale))
    return list(map(Arguments, *rows, map(optional, baselines)))


def is_coarser(baseline: Node, got: Node) -> bool:
    """Whether the baseline's type has less precision, which makes any bound lenient."""
    return _precision(baseline) < _precision(got)


def _precision(node: Node) -> int:
    """The least of its leaves. Integers and Python's numbers count as float64."""
    dtypes = {leaf.dtype for leaf in node.leaves()}
    reals = [PARTS[x.name] if is_complex(x) else x.type if is_float(x) else float for x in dtypes]
    finfo: Any = ml_dtypes.finfo
    return min(int(finfo(real).nmant) + 1 for real in reals)


def _rows(node: Node | None, shape: Shape) -> list[Any]:
    if node is None or len(node.shape) < len(shape):
        return [node] * shape[0]
    return node.rows() * (shape[0] // node.shape[0])
