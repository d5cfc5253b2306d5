"""The largest error in each binade of a kernel's input."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._types import Array

#: Binade k, from 2^k on, has the place k + OFFSET. Zero comes first, and infinity and NaN last.
OFFSET = 1075
ZERO, BEYOND = 0, OFFSET + 1024


def binades_of(x: Array) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """For each float64, 1 if it is negative, and the place of its binade."""
    place = np.where(x == 0, ZERO, np.frexp(x)[1] - 1 + OFFSET)
    return np.signbit(x).astype(np.intp), np.where(np.isfinite(x), place, BEYOND)


class Binades:
    """Both arrays have a row for positive and a row for negative inputs."""

    def __init__(self) -> None:
        #: It is -1 where nothing was measured.
        self.largest = np.full((2, BEYOND + 1), -1.0)
        self.has_mismatch = np.zeros((2, BEYOND + 1), bool)

    def add(self, x: Array, errors: Array) -> None:
        """A mismatch is an infinite error."""
        (signs, binades), is_mismatch = binades_of(x), np.isinf(errors)
        flat = signs * (BEYOND + 1) + binades
        np.maximum.at(self.largest.reshape(-1), flat, np.where(is_mismatch, -1.0, errors))
        self.has_mismatch.reshape(-1)[flat[is_mismatch]] = True
