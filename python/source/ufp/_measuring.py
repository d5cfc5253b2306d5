"""Whole arguments, measured: into a report, against a bound, or element by element."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from . import _native
from ._arrays import joined
from ._baseline import baseline_error, rows_with_own_floors
from ._comparison import Comparison, Settings
from ._labels import ensure_same_order
from ._nodes import broadcast_shape, cut, whole
from ._pieces import Arguments, over_pieces, pieces
from ._report import Report, stacked
from ._types import Array, Box, Shape

#: The real and the imaginary part, as a last axis.
COMPLEX = (2,)

_Counted = TypeVar("_Counted", _native.Tally, _native.Check)


def report_of(arguments: Arguments, settings: Settings, shape: Shape) -> Report:
    """For arguments that broadcast to `shape`."""
    if arguments.baseline is not None:
        if rows := rows_with_own_floors(arguments, shape):
            return stacked([report_of(row, settings, shape[1:]) for row in rows])
        settings = settings.at_least(baseline_error(arguments, settings, shape))
    tally = _counted(Comparison.tally, arguments, settings, shape)
    return Report(tally, shape + COMPLEX * arguments.is_complex)


def check_of(
    arguments: Arguments, settings: Settings, bound: float
) -> tuple[_native.Check, Report]:
    """For one array, with one floor."""
    shape = arguments.got.shape
    error = baseline_error(arguments, settings, shape)
    count = functools.partial(Comparison.check, bound=bound, baseline_error=error)
    check = _counted(count, arguments, settings, shape)
    return check, Report(check.tally(), shape + COMPLEX * arguments.is_complex)


def errors_of(arguments: Arguments, settings: Settings) -> Array:
    """That of each element. All arguments broadcast."""
    shape = broadcast_shape(arguments.operands)
    ensure_same_order(*arguments.nodes)
    if arguments.baseline is not None:
        if rows := rows_with_own_floors(arguments, shape):
            return np.stack([errors_of(row, settings) for row in rows])
        settings = settings.at_least(baseline_error(arguments, settings, shape))
    has_parts = arguments.is_complex
    out = np.empty(shape + COMPLEX * has_parts)
    if arguments.are_plain:
        arrays = [node.array() for node in arguments.operands]
        return joined(Comparison(settings, has_parts, *arrays).errors(), out)
    for box, arrays in pieces(arguments, shape):
        room = cut(out, whole(out.shape), box + whole(COMPLEX) * has_parts)
        chunks = Comparison(settings, has_parts, *arrays).errors()
        if room.flags.c_contiguous:
            joined(chunks, room)
        else:
            room[...] = joined(chunks, np.empty(room.shape))
    return out


def _counted(
    count: Callable[[Comparison], _Counted], arguments: Arguments, settings: Settings, shape: Shape
) -> _Counted:
    job = functools.partial(_count_piece, count, settings, arguments.is_complex, shape)
    return over_pieces(job, _united, arguments, shape)


def _count_piece(
    count: Callable[[Comparison], _Counted],
    settings: Settings,
    has_parts: bool,
    shape: Shape,
    box: Box | None,
    *arrays: Any,
) -> _Counted:
    counted = count(Comparison(settings, has_parts, *arrays))
    if box is not None:
        axes = [(len(span), span.start, length) for span, length in zip(box, shape, strict=True)]
        counted.place(axes + [(2, 0, 2)] * has_parts)
    return counted


def _united(ours: _Counted, theirs: _Counted) -> _Counted:
    return ours.united(theirs)
