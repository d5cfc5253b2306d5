"""A kernel's inputs, to show beside its worst result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from . import _dask
from ._containers import as_object, taken_apart
from ._labels import ensure_same_order
from ._nests import Nest
from ._nodes import Node, broadcasts, cut, ensure_broadcasts, whole


class Inputs:
    def __init__(self, operands: list[Node], entries: Mapping[Any, Any] | None = None) -> None:
        self._operands, self._entries = operands, entries

    @classmethod
    def of(cls, inputs: object) -> Inputs:
        """From None, one operand, a tuple of them, or a dict of any of these."""
        if isinstance(inputs, Mapping):
            return cls([], inputs)
        operands = () if inputs is None else inputs if isinstance(inputs, tuple) else (inputs,)
        return cls(list(map(_operand, operands)))

    def by_key(self, got: Node) -> Callable[[Any], Inputs]:
        """Those of each entry of `got`."""
        if (entries := self._entries) is not None:
            return lambda key: Inputs.of(entries.get(key))
        lookups = [_lookup(operand, got) for operand in self._operands]
        return lambda key: Inputs([x for lookup in lookups if (x := lookup(key)) is not None])

    def ensure_fit(self, got: Node) -> None:
        """For a pass alone, so that it hides no failure. One of several may have any shape."""
        if len(self._operands) == 1:
            ensure_broadcasts(self._operands[0], got)

    def describe(self, got: Node, coordinates: tuple[int, ...]) -> str:
        values = [_describe(operand, got, coordinates) for operand in self._operands]
        return f" for the input{'s' * (len(values) > 1)} {', '.join(values)}" if values else ""


def _operand(given: object) -> Node:
    """A kernel may also take a dtype or a function, which is shown as it is."""
    try:
        return taken_apart(given, "inputs")
    except (TypeError, ValueError):
        return as_object(given, "inputs")


def _lookup(operand: Node, got: Node) -> Callable[[Any], Node | None]:
    try:
        return Nest(operand, got, is_shared=True).get
    except ValueError:
        return lambda _: operand


def _describe(operand: Node, got: Node, coordinates: tuple[int, ...]) -> str:
    try:
        if not broadcasts(operand.shape, got.shape):
            return f"(an array of the shape {operand.shape})"
        ensure_same_order(got, operand)
        return str(_value_at(operand, coordinates))
    except (TypeError, ValueError) as cause:
        return f"(not shown: {cause})"


def _value_at(operand: Node, coordinates: tuple[int, ...]) -> Any:
    box = tuple(range(at, at + 1) for at in coordinates)
    if isinstance(operand, _dask.LazyLeaf):
        return _dask.compute([operand.tile(box)])[0].item()
    return cut(operand.array(), whole(operand.shape), box).item()
