"""A baseline's error, which is the floor of one array."""

from __future__ import annotations

import functools
from typing import Any

from ._comparison import Comparison, Settings
from ._nodes import Node, Stack, unequal_shapes
from ._pieces import Arguments, over_pieces
from ._types import Box, Shape


def baseline_error(arguments: Arguments, settings: Settings, shape: Shape) -> float | None:
    """The largest absolute one, if there is a baseline. It takes a pass of its own over `want`."""
    got, want, _, baseline = arguments
    if baseline is None:
        return None
    _ensure_same_shape(got, baseline)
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
    got, _, _, baseline = arguments
    is_sequence = isinstance(got, Stack) and got.is_sequence
    if baseline is None or not is_sequence or len(shape) < 2 or got.shape != shape:
        return []
    _ensure_same_shape(got, baseline)
    return list(map(Arguments, *(_rows(node, shape) for node in arguments)))


def _ensure_same_shape(got: Node, baseline: Node) -> None:
    if baseline.shape != got.shape:
        raise unequal_shapes(got, baseline)


def _rows(node: Node | None, shape: Shape) -> list[Any]:
    if node is None or len(node.shape) < len(shape):
        return [node] * shape[0]
    return node.rows() * (shape[0] // node.shape[0])
