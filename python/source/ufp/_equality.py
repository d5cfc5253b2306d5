"""Entries without floats, such as counts, indices and names, which must be equal."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from types import NoneType
from typing import Any

import numpy as np

from ._casts import holds_exactly
from ._formats import FORMATS, TIMES, is_float, is_integer, is_number, native
from ._nodes import Leaf, Node, boxes
from ._types import Array

#: Python's and NumPy's scalars that have ulps.
_FLOATS = (float, complex, np.inexact, *FORMATS)
#: Python compares any two of these exactly.
_PLAIN = (NoneType, int, float, complex, Decimal, str, bytes, *TIMES)


def has_no_floats(node: Node) -> bool:
    return all(map(_is_discrete, node.leaves()))


def _is_discrete(leaf: Node) -> bool:
    if leaf.dtype == object:
        return not any(isinstance(x, _FLOATS) for x in leaf.array().flat)
    return is_integer(leaf.dtype) or leaf.dtype.kind in "bSUTMm"


def are_equal(got: Node, want: Node) -> bool:
    """Exactly, whatever their types. `got` has no floats."""
    if got.shape != want.shape:
        return False
    pairs = ((got.within(box), want.within(box)) for box in boxes([got, want], got.shape))
    return all(_are_equal(Leaf(ours, got.name), Leaf(theirs, want.name)) for ours, theirs in pairs)


def _are_equal(got: Leaf, want: Leaf) -> bool:
    ours, theirs = got.array(), want.array()
    kinds = ours.dtype.kind + theirs.dtype.kind
    if "M" in kinds or "m" in kinds:
        return kinds in ("MM", "mm") and _is_same_time(ours, theirs) and _is_same_time(theirs, ours)
    are_whole = [is_integer(x.dtype) or x.dtype.kind == "b" for x in (ours, theirs)]
    if all(are_whole) or kinds in ("SS", "UU"):
        # NumPy compares even int64 with uint64 exactly.
        return bool((ours == theirs).all())
    if are_whole[0] and is_float(theirs.dtype):
        with np.errstate(invalid="ignore"):
            return holds_exactly(ours) and bool((ours == theirs.astype(np.float64)).all())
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
    if isinstance(x, _PLAIN) and not isinstance(x, np.generic):
        return x
    if isinstance(x, Rational) and not isinstance(x, np.generic):
        return Fraction(int(x.numerator), int(x.denominator))
    # mpmath, for one, would round a Fraction before it compares. It takes these two exactly.
    for kind in (float, int) if hasattr(x, "_mpf_") else ():
        if x == kind(x):
            return kind(x)
    raise TypeError(
        f"{name} must hold integers, fractions, text, times or None, not {type(x).__name__}"
    )
