"""An argument once it is taken apart: arrays in their own types, and what holds them together."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._casts import common_dtype
from ._formats import native
from ._types import Array, Box, Dtype, Shape


class Labels(NamedTuple):
    """The names of the axes, if they have any, and each axis's labels or None."""

    names: list[Any]
    axes: list[Any]


class Node:
    #: The argument, and the keys that lead here.
    name: str
    labels: Labels | None = None
    #: The caller wrote it as a list, a tuple or an iterator.
    is_sequence = False

    def array(self) -> Array:
        """All its values in one array, none of them changed."""
        raise NotImplementedError

    @property
    def shape(self) -> Shape:
        return self.array().shape

    @property
    def dtype(self) -> Dtype:
        return self.array().dtype

    @property
    def is_regular(self) -> bool:
        """Whether it has a shape."""
        return True

    def leaves(self) -> Iterator[Node]:
        yield self

    def split(self, box: Box) -> Iterator[Box]:
        """A box of an array that it broadcasts over, cut where its leaves meet."""
        yield box

    def within(self, box: Box) -> Array:
        """Its part of such a box. If that lies in one leaf, it has that leaf's type."""
        return cut(self.array(), whole(self.shape), box)

    def rows(self) -> list[Node]:
        """Its parts along the first axis."""
        array = self.array()
        return [Leaf(array[i, ...], f"{self.name}[{i}]") for i in range(len(array))]


class Leaf(Node):
    def __init__(self, array: Array, name: str, is_literal: bool = False) -> None:
        self._array, self.name = array, name
        #: It was Python's own numbers, where an integer among floats stands for a float.
        self.is_literal = is_literal

    def array(self) -> Array:
        return self._array

    @property
    def shape(self) -> Shape:
        return self._array.shape


class Stack(Node):
    """The entries of a sequence, or with `axis` 1 the columns of a table. There is at least one."""

    def __init__(self, parts: list[Node], name: str, axis: int = 0) -> None:
        self.parts, self.name, self._axis = parts, name, axis

    def array(self) -> Array:
        return self._joined

    @functools.cached_property
    def _joined(self) -> Array:
        arrays = [leaf.array() for leaf in self.leaves()]
        joined = np.empty(self.shape, common_dtype(arrays, self.name))
        with np.errstate(invalid="ignore"):
            self._write(joined)
        return joined

    def _write(self, out: Array) -> None:
        rooms = np.moveaxis(out, self._axis, 0)
        for i, part in enumerate(self.parts):
            if isinstance(part, Stack):
                part._write(rooms[i, ...])
            else:
                rooms[i, ...] = part.array()

    @functools.cached_property
    def shape(self) -> Shape:
        first, *others = self.parts
        for part in others:
            if part.shape != first.shape:
                raise ValueError(
                    "the rows of an array must have one shape, "
                    f"but {first.name} is {first.shape} and {part.name} is {part.shape}"
                )
        return (*first.shape[: self._axis], len(self.parts), *first.shape[self._axis :])

    @property
    def is_regular(self) -> bool:
        return all(x.is_regular for x in self.parts) and len({x.shape for x in self.parts}) == 1

    @property
    def is_mixed(self) -> bool:
        """Whether its leaves differ in type."""
        return len({native(leaf.dtype) for leaf in self.leaves()}) > 1

    def leaves(self) -> Iterator[Node]:
        for part in self.parts:
            yield from part.leaves()

    def split(self, box: Box) -> Iterator[Box]:
        at, rest, spans = self._parts_in(box)
        for part, span in spans:
            yield from ((*inner[:at], span, *inner[at:]) for inner in part.split(rest))

    def within(self, box: Box) -> Array:
        _, rest, spans = self._parts_in(box)
        if len(spans) != 1:
            return super().within(box)
        return np.expand_dims(spans[0][0].within(rest), self._axis)

    def _parts_in(self, box: Box) -> tuple[int, Box, list[tuple[Node, range]]]:
        """The place of its axis in the box, the other axes, and each part with its span."""
        at = len(box) - len(self.shape) + self._axis
        rest = box[:at] + box[at + 1 :]
        if len(self.parts) == 1:
            return at, rest, [(self.parts[0], box[at])]
        return at, rest, [(self.parts[i], range(i, i + 1)) for i in box[at]]

    def rows(self) -> list[Node]:
        return self.parts if self._axis == 0 else super().rows()


class Entries(Node):
    """A dict. An entry is taken apart as it is read, so that few copies exist at a time."""

    def __init__(self, entries: Mapping[Any, Any], name: str, read: Callable[..., Node]) -> None:
        self.keys, self.name = dict.fromkeys(entries), name
        self._entries, self._read = entries, read

    def entry(self, key: Any) -> Node:
        return self._read(self._entries[key], f"{self.name}[{key!r}]")

    def array(self) -> Array:
        raise TypeError(f"{self.name} must be an array, not a dict")

    @property
    def is_regular(self) -> bool:
        return False


def whole(shape: Shape) -> Box:
    return tuple(map(range, shape))


def cut(array: Array, outer: Box, inner: Box) -> Array:
    """The `inner` part of an array that broadcasts over `outer`. It is not broadcast itself."""
    axes = zip(reversed(array.shape), reversed(outer), reversed(inner), strict=False)
    index = [
        slice(None) if length == 1 else slice(ours.start - its.start, ours.stop - its.start)
        for length, its, ours in axes
    ]
    return array[(*reversed(index), ...)]


def boxes(nodes: Sequence[Node], shape: Shape) -> list[Box]:
    """They cover `shape`, and each lies in one leaf of every node."""
    found = [whole(shape)]
    for node in nodes:
        found = [inner for box in found for inner in node.split(box)]
    return found


def broadcasts(shape: Shape, over: Shape) -> bool:
    pairs = zip(reversed(shape), reversed(over), strict=False)
    return len(shape) <= len(over) and all(ours in (1, theirs) for ours, theirs in pairs)


def broadcast_shape(nodes: Sequence[Node]) -> Shape:
    shapes = {node.shape for node in nodes}
    try:
        return np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()
    except ValueError:
        found = ", ".join(f"{node.name} is {node.shape}" for node in nodes)
        raise ValueError(f"unequal shapes that do not broadcast: {found}") from None


def ensure_broadcasts(node: Node, over: Node) -> None:
    if not broadcasts(node.shape, over.shape):
        raise unequal_shapes(over, node)


def unequal_shapes(a: Node, b: Node) -> ValueError:
    return ValueError(f"unequal shapes: {a.name} is {a.shape} but {b.name} is {b.shape}")
