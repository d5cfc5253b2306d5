"""The statistics of a comparison."""

import functools
import math
from dataclasses import dataclass
from typing import Self

from . import _native
from ._environment import in_default_environment


@dataclass(frozen=True)
class Element:
    """A result and its reference, `want + want_low`. A mismatch has an infinite error."""

    __module__ = "ufp"

    index: int
    coordinates: tuple[int, ...]
    got: float
    want: float
    want_low: float
    error: float


class Report:
    """Errors in ulps, as `compare` finds them. Printing it gives a table.

    A NaN or an infinity on one side only is a mismatch. Mismatches stay out of `max`, `mean` and
    the histogram, so judge a report by `is_within`. Reports merge and pickle.

    >>> report = ufp.compare([1.0, 2.0], [1.0, 2.0]) + ufp.compare([np.nan], [3.0])
    >>> report.count, report.max, report.is_within(1), report.first_mismatch.index
    (3, 0.0, False, 2)
    """

    # Pickles name the class, so they must not depend on this file.
    __module__ = "ufp"

    def __init__(self, tally: _native.Tally, shape: tuple[int, ...]) -> None:
        self._tally, self._shape = tally, shape

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the compared arrays. Indices count in its C order."""
        return self._shape

    @property
    def count(self) -> int:
        """The number of elements, mismatches included."""
        return self._tally.counts()[0]

    @property
    def exact_matches(self) -> int:
        """The number of errors that are 0, which includes two NaN and a due infinity."""
        return self._tally.counts()[1]

    @property
    def nan_mismatches(self) -> int:
        """The number of elements that are NaN on one side only."""
        return self._tally.counts()[2]

    @property
    def infinity_mismatches(self) -> int:
        """The number of infinities that the other side neither is nor rounds to."""
        return self._tally.counts()[3]

    @property
    def zero_sign_mismatches(self) -> int:
        """The number of zeros with the wrong sign, if `signed_zeros` was set."""
        return self._tally.counts()[4]

    @property
    def max(self) -> float:
        """The largest error, mismatches aside."""
        return self._tally.max()

    @property
    def mean(self) -> float:
        """The mean error, mismatches aside. Its last digits depend on the chunking."""
        return self._tally.mean()

    @property
    def worst(self) -> Element | None:
        """The first element with the largest error."""
        return self._element(self._tally.worst())

    @property
    def worst_index(self) -> int | None:
        """The flat index of `worst`."""
        return self.worst.index if self.worst else None

    @property
    def first_mismatch(self) -> Element | None:
        """The first mismatch of any kind."""
        return self._element(self._tally.first_mismatch())

    @property
    def histogram(self) -> list[tuple[float, float, int]]:
        """Each bin that is not empty, as (above, up to, count). Exact matches are (0, 0, count)."""
        return self._tally.histogram()

    def percentile(self, percent: float) -> float:
        """An error that at least `percent` of the elements do not exceed; at most 25% high."""
        return self._tally.percentile(percent)

    @in_default_environment
    def is_within(self, max_ulps: float) -> bool:
        """Whether there is no mismatch, and no error above `max_ulps`."""
        return self._tally.is_within(max_ulps)

    def merge(self, later: "Report") -> Self:
        """Appends another report's elements, and returns this one. `+` makes a new one instead.

        The shapes join along their first axis if the others agree, and are flattened otherwise.
        """
        if not isinstance(later, Report):
            raise TypeError(f"a Report merges with a Report, not {type(later).__name__}")
        tally = self._tally.merged(later._tally)
        ours, theirs = self._shape, later._shape
        if ours and theirs and ours[1:] == theirs[1:]:
            self._shape = (ours[0] + theirs[0], *ours[1:])
        else:
            self._shape = (self.count + later.count,)
        self._tally = tally
        return self

    def __add__(self, later: "Report") -> "Report":
        return Report(self._tally, self._shape).merge(later)

    def __bool__(self) -> bool:
        # `assert ufp.compare(got, want)` would always pass.
        raise TypeError("a Report is neither true nor false; use is_within or assert_max_ulps")

    def __str__(self) -> str:
        places = [("worst element", self.worst), ("first mismatch", self.first_mismatch)]
        lines = [
            f"The {name} is at {list(element.coordinates)}."
            for name, element in places
            if element and len(self._shape) > 1
        ]
        return "\n\n".join([str(self._tally), "\n".join(lines)]).rstrip()

    @in_default_environment
    def __repr__(self) -> str:
        mismatches = sum(self._tally.counts()[2:])
        return f"<ufp.Report: {self.count} elements, max {self.max} ulps, {mismatches} mismatches>"

    def __getstate__(self) -> tuple[bytes, tuple[int, ...]]:
        return self._tally.to_bytes(), self._shape

    def __setstate__(self, state: tuple[bytes, tuple[int, ...]]) -> None:
        # The bytes come first and hold the version, which decides what follows.
        self._tally, self._shape = _native.Tally.from_bytes(state[0]), state[1]
        if math.prod(self._shape) != self.count:
            raise ValueError("the stored data is damaged: its shape does not fit its count")

    def _element(self, parts: tuple[int, float, float, float, float] | None) -> Element | None:
        return None if parts is None else element_in(self._shape, *parts)


def element_in(shape: tuple[int, ...], index: int, *values: float) -> Element:
    coordinates: tuple[int, ...] = ()
    rest = index
    for length in reversed(shape):
        rest, at = divmod(rest, length)
        coordinates = (at, *coordinates)
    return Element(index, coordinates, *values)


def stacked(rows: list[Report]) -> Report:
    """One report that uses up those on arrays of one shape. Each may have its own floor."""
    shape = rows[0].shape
    for i, row in enumerate(rows):
        row._tally.place([(1, i, len(rows)), *((length, 0, length) for length in shape)])
    tally = functools.reduce(_native.Tally.united, (row._tally for row in rows))
    return Report(tally, (len(rows), *shape))
