"""Times one NumPy peer and prints nanoseconds per element. The Rust benchmarks call this."""

import sys
import timeit

import numpy as np

rng = np.random.default_rng(2023)


def spacing():
    xs = np.exp2(rng.uniform(-100, 100, 2048)) * rng.choice([-1.0, 1.0], 2048)
    out = np.empty_like(xs)
    return xs.size, 100, lambda: np.spacing(xs, out=out)


size, calls, work = {"spacing": spacing}[sys.argv[1]]()
print(min(timeit.repeat(work, number=calls, repeat=31)) / calls / size * 1e9)
