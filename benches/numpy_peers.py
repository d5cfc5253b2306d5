"""Times one NumPy peer and prints nanoseconds per element. The Rust benchmarks call this."""

import sys
import timeit

import numpy as np

rng = np.random.default_rng(2023)


def ordinary(size):
    return np.exp2(rng.uniform(-100, 100, size)) * rng.choice([-1.0, 1.0], size)


def spacing():
    xs = ordinary(2048)
    out = np.empty_like(xs)
    return xs.size, 100, lambda: np.spacing(xs, out=out)


def max_ulp():
    want = ordinary(1 << 20).astype(np.float32)
    got = (want.view(np.int32) + rng.integers(-4, 5, want.size, np.int32)).view(np.float32)
    return want.size, 1, lambda: np.testing.assert_array_max_ulp(got, want, maxulp=4)


def cast(name):
    import ml_dtypes  # registers the names

    xs = rng.uniform(-1, 1, 1 << 20)
    return xs.size, 1, lambda: xs.astype(name)


case = {"spacing": spacing, "max_ulp": max_ulp}.get(sys.argv[1])
size, calls, work = case() if case else cast(sys.argv[1])
print(min(timeit.repeat(work, number=calls, repeat=31)) / calls / size * 1e9)
