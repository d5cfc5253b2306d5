"""Dicts and sequences of arrays, walked side by side."""

from collections.abc import Iterator
from typing import Any

from ._nodes import Entries, Node, Stack, ensure_broadcasts


def is_nest(got: Node, want: Node) -> bool:
    """Whether they go entry by entry. A sequence that stacks without a change is one array."""
    ensure_nested_alike(got, want)
    if isinstance(got, Entries):
        return True
    if not got.is_sequence:
        return False
    if not want.is_sequence:
        return not got.is_regular and want.shape == ()
    return not (got.is_regular and want.is_regular) or isinstance(got, Stack) and got.is_mixed


def ensure_nested_alike(got: Node, other: Node) -> None:
    if isinstance(got, Entries) != isinstance(other, Entries):
        raise TypeError(f"if one of {got.name} and {other.name} is a dict, the other must be too")


class Nest:
    """The entries of one argument, by the keys or the positions of `got`."""

    def __init__(self, node: Node | None, got: Node, *, is_shared: bool) -> None:
        """With `is_shared`, an array may serve all entries, as a scale does."""
        self._node = node
        self._rows = None
        if node is None or isinstance(got, Entries) or isinstance(node, Entries):
            return
        if is_shared and got.is_regular and node.is_regular:
            # As if `got` were one array.
            ensure_broadcasts(node, got)
            if len(node.shape) == len(got.shape):
                self._rows = node.rows() * (got.shape[0] // node.shape[0])
        elif node.is_sequence:
            self._rows = node.rows()
            if is_shared and len(self._rows) != (count := len(got.rows())):
                raise ValueError(
                    f"{got.name} has {count} entries, but {node.name} has {len(self._rows)}"
                )

    def keys(self) -> Iterator[Any]:
        if isinstance(self._node, Entries):
            return iter(self._node.keys)
        return iter(range(len(self._rows or ())))

    def __contains__(self, key: Any) -> bool:
        if isinstance(self._node, Entries):
            return key in self._node.keys
        return self._node is not None and (self._rows is None or key < len(self._rows))

    def __getitem__(self, key: Any) -> Node:
        if isinstance(self._node, Entries):
            return self._node.entry(key)
        assert self._node is not None
        return self._node if self._rows is None else self._rows[key]

    def get(self, key: Any) -> Node | None:
        """None also where the entry is None."""
        return optional(self[key]) if key in self else None


def optional(node: Node) -> Node | None:
    is_object = node.is_regular and node.shape == () and node.dtype == object
    return None if is_object and node.array().item() is None else node
