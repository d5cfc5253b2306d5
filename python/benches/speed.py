"""The package against what NumPy users have today. Contenders take turns; the best turn counts."""

import math
import timeit
from collections.abc import Callable

import numpy as np

import ufp

Job = Callable[[], object]


def row(ours: str, our_job: Job, peer: str, peer_job: Job, calls: int = 3) -> None:
    turns = [[timeit.timeit(job, number=calls) for job in (our_job, peer_job)] for _ in range(25)]
    our_time, peer_time = np.min(turns, axis=0) / calls * 1e6
    times = [f"{float(f'{time:.3g}'):g}" for time in (our_time, peer_time)]
    print(f"| {ours} | {times[0]} | {peer} | {times[1]} | {peer_time / our_time:.3g} |")


def main() -> None:
    rng = np.random.default_rng(1)
    x = rng.uniform(-1, 1, 10**6)
    y = x + rng.integers(-4, 5, x.size) * np.spacing(x)
    listed, one = x.tolist(), x[0]

    print("| 10^6 float64 | µs | peer | its µs | peer / ours |\n|---|--:|---|--:|--:|")
    row("`ulp`", lambda: ufp.ulp(x), "`numpy.spacing`", lambda: np.spacing(x))
    row("`ulp`", lambda: ufp.ulp(x), "a bare copy", x.copy)
    row(
        "`compare`",
        lambda: ufp.compare(y, x),
        "`assert_array_max_ulp`",
        lambda: np.testing.assert_array_max_ulp(y, x, 8),
    )
    row("`sum`", lambda: ufp.sum(x), "`math.fsum` of a list", lambda: math.fsum(listed))
    row("`sum`", lambda: ufp.sum(x), "`numpy.sum`, inexact", lambda: np.sum(x))
    row("`round`", lambda: ufp.round(x, "f16"), "`astype(float16)`", lambda: x.astype(np.float16))
    row(
        "`ulp` of one value",
        lambda: ufp.ulp(one),
        "`numpy.spacing`",
        lambda: np.spacing(one),
        calls=10_000,
    )


if __name__ == "__main__":
    main()
