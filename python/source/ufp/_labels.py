"""Elements are paired by their place, so labels that say otherwise are refused."""

from collections import Counter
from typing import Any

import numpy as np

from ._containers import is_from


def ensure_same_order(**arguments: Any) -> None:
    labelled = [(name, _axes(values)) for name, values in arguments.items() if _is_labelled(values)]
    for i, (ours, (our_names, our_axes)) in enumerate(labelled):
        for theirs, (their_names, their_axes) in labelled[i + 1 :]:
            is_transposed = len(our_axes) == 2 == len(their_axes) and not (
                our_names and their_names
            )
            is_transposed = is_transposed and _are_swapped(our_axes, their_axes)
            pairs = zip(reversed(our_axes), reversed(their_axes), strict=False)
            if (
                _is_moved(our_names, their_names)
                or is_transposed
                or any(_is_permuted(*pair) for pair in pairs)
            ):
                raise ValueError(
                    f"{ours} and {theirs} have the same labels in another order; "
                    "align them first, or pass plain arrays to pair them by place"
                )


def _is_labelled(values: Any) -> bool:
    return not (values is None or isinstance(values, np.ndarray | float | list))


def _axes(values: Any) -> tuple[list[Any], list[Any]]:
    """The names of the axes, and each axis's labels or None."""
    if is_from(values, "pandas", "Series", "DataFrame"):
        return [], list(values.axes)
    if is_from(values, "xarray", "DataArray", "Variable"):
        indexes = getattr(values, "indexes", {})
        return list(values.dims), [indexes.get(name) for name in values.dims]
    if is_from(values, "polars", "DataFrame"):
        return [], [None, values.columns]
    if is_from(values, "pyarrow", "Table", "RecordBatch"):
        return [], [None, values.column_names]
    return [], []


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
