"""Elements are paired by their place, so labels that say otherwise are refused."""

import itertools
from collections import Counter
from typing import Any

from ._libraries import is_from
from ._nodes import Labels, Node, Stack


def labels_of(values: Any) -> Labels | None:
    if is_from(values, "pandas", "Series", "DataFrame"):
        return Labels([], list(values.axes))
    if is_from(values, "xarray", "DataArray", "Variable"):
        indexes = getattr(values, "indexes", {})
        return Labels(list(values.dims), [indexes.get(name) for name in values.dims])
    if is_from(values, "polars", "DataFrame"):
        return Labels([], [None, values.columns])
    if is_from(values, "pyarrow", "Table", "RecordBatch"):
        return Labels([], [None, values.column_names])
    return None


def ensure_same_order(*nodes: Node) -> None:
    for ours, theirs in itertools.combinations(filter(_is_labelled, nodes), 2):
        our_rows, their_rows = _rows(ours), _rows(theirs)
        if ours.labels and theirs.labels:
            if _conflict(ours.labels, theirs.labels):
                raise ValueError(
                    f"{ours.name} and {theirs.name} have the same labels in another order; "
                    "align them first, or pass plain arrays to pair them by place"
                )
            continue
        are_paired = len(our_rows) == len(their_rows) and len(ours.shape) == len(theirs.shape)
        pairs = zip if are_paired else itertools.product
        for pair in pairs(our_rows, their_rows):
            ensure_same_order(*pair)


def _is_labelled(node: Node) -> bool:
    return bool(node.labels) or isinstance(node, Stack) and any(map(_is_labelled, node.parts))


def _rows(node: Node) -> list[Node]:
    """Those of a sequence, which may have labels of their own."""
    return node.parts if isinstance(node, Stack) and not node.labels else [node]


def _conflict(ours: Labels, theirs: Labels) -> bool:
    may_be_transposed = len(ours.axes) == 2 == len(theirs.axes) and not (
        ours.names and theirs.names
    )
    pairs = zip(reversed(ours.axes), reversed(theirs.axes), strict=False)
    return (
        _is_moved(ours.names, theirs.names)
        or (may_be_transposed and _are_swapped(ours.axes, theirs.axes))
        or any(_is_permuted(*pair) for pair in pairs)
    )


def _is_moved(ours: list[Any], theirs: list[Any]) -> bool:
    """Whether the name of an axis stands at another place. Axes line up from the last."""
    pairs = zip(reversed(ours), reversed(theirs), strict=False)
    return any(a != b and (a in theirs or b in ours) for a, b in pairs)


def _are_equal(ours: Any, theirs: Any) -> bool:
    if ours is None or theirs is None:
        return False
    if hasattr(ours, "equals") and hasattr(theirs, "equals"):
        return bool(ours.equals(theirs))
    return list(ours) == list(theirs)


def _are_alike(ours: Any, theirs: Any) -> bool:
    if ours is None or theirs is None or len(ours) != len(theirs):
        return False
    # NaN labels equal each other.
    counts = [Counter(x if str(x) != "nan" else "nan" for x in labels) for labels in (ours, theirs)]
    return counts[0] == counts[1]


def _is_permuted(ours: Any, theirs: Any) -> bool:
    return not _are_equal(ours, theirs) and _are_alike(ours, theirs)


def _are_swapped(ours: list[Any], theirs: list[Any]) -> bool:
    is_straight = _are_equal(ours[0], theirs[0]) and _are_equal(ours[1], theirs[1])
    return not is_straight and _are_alike(ours[0], theirs[1]) and _are_alike(ours[1], theirs[0])
