"""Exact reductions along an axis, in multiples of NumPy's inexact time: `python axes.py`."""

import functools
import math
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

import ufp

SIZE = 1 << 20
TURNS = 15
REDUCTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "sum": (ufp.sum, np.sum),
    "mean": (ufp.mean, np.mean),
    "var": (ufp.var, np.var),
    "std": (ufp.std, np.std),
    "norm": (ufp.norm, np.linalg.norm),
}


def ratio(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    """Of the least times, taken in turns so that a busy machine slows both alike."""
    our_time = their_time = math.inf
    for _ in range(TURNS):
        our_time = min(our_time, timeit.timeit(ours, number=1))
        their_time = min(their_time, timeit.timeit(theirs, number=1))
    return our_time / their_time


def print_row(shape: tuple[int, int], axis: int, dtype: str) -> None:
    a = np.random.default_rng(1).normal(size=shape).astype(dtype)
    ratios = [
        ratio(functools.partial(ours, a, axis=axis), functools.partial(theirs, a, axis=axis))
        for ours, theirs in REDUCTIONS.values()
    ]
    cells = [f"{shape[0]} × {shape[1]}", str(axis), dtype, *(f"{x:.2f}" for x in ratios)]
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    print(f"| over NumPy | axis | type | {' | '.join(REDUCTIONS)} |")
    print("|---|--:|---|" + "--:|" * len(REDUCTIONS))
    for dtype in "float64", "float32":
        for short in 2, 3, 4, 8, 16:
            print_row((short, SIZE // short), 0, dtype)
        for axis in 1, 0:
            for short in 2, 3, 4, 8, 16:
                print_row((SIZE // short, short), axis, dtype)
        for axis in 0, 1:
            print_row((1024, 1024), axis, dtype)


if __name__ == "__main__":
    main()
