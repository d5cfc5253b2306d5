"""Entries without floats, such as counts, indices and names, which must be equal."""

from numbers import Number
from typing import Any

import numpy as np

from ._casts import holds_exactly
from ._formats import FORMATS, is_float, is_integer, is_number, native
from ._nodes import Node
from ._types import Array

#: Python's and NumPy's scalars that have ulps.
_FLOATS = (float, complex, np.inexact, *FORMATS)


def has_no_floats(node: Node) -> bool:
    return all(map(_is_discrete, node.leaves()))


def _is_discrete(leaf: Node) -> bool:
    if leaf.dtype == object:
        return not any(isinstance(x, _FLOATS) for x in leaf.array().flat)
    return is_integer(leaf.dtype) or leaf.dtype.kind in "bSUTMm"


def are_equal(got: Node, want: Node) -> bool:
    """Exactly, whatever their types. `got` has no floats."""
    ours, theirs = got.array(), want.array()
    kinds = ours.dtype.kind + theirs.dtype.kind
    if ours.shape != theirs.shape:
        return False
    if "M" in kinds or "m" in kinds:
        return kinds in ("MM", "mm") and _is_same_time(ours, theirs) and _is_same_time(theirs, ours)
    if is_number(ours.dtype) and (is_integer(theirs.dtype) or kinds[1] == "b"):
        # NumPy compares even int64 with uint64 exactly.
        return bool((ours == theirs).all())
    if is_number(ours.dtype) and is_float(theirs.dtype):
        with np.errstate(invalid="ignore"):
            return holds_exactly(ours) and bool((ours == theirs.astype(np.float64)).all())
    if kinds in ("SS", "UU"):
        return bool((ours == theirs).all())
    pairs = zip(ours.flat, theirs.flat, strict=True)
    return all(_plain(x, got.name) == _plain(y, want.name) for x, y in pairs)


def _is_same_time(ours: Array, theirs: Array) -> bool:
    """In the unit of `ours`. As integers, two NaT are equal."""
    unit = native(ours.dtype)
    return bool((ours.astype(unit).view(np.int64) == theirs.astype(unit).view(np.int64)).all())


def _plain(x: Any, name: str) -> Any:
    """As an object whose `==` rounds nothing."""
    if isinstance(x, np.generic) and (is_number(x.dtype) or x.dtype.kind in "SU"):
        x = x.item()
    if isinstance(x, np.floating):
        # No other number equals one that is too wide for `item`, unless it is whole.
        return int(x) if x.is_integer() else object()
    if x is None or isinstance(x, Number | str | bytes) and not isinstance(x, np.generic):
        return x
    raise TypeError(f"{name} must hold numbers, text, times or None, not {type(x).__name__}")
