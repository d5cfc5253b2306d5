"""Errors in ulps and an exact sum over a Dask array, on a local cluster of two processes."""

import functools
import operator
from typing import Any

import dask.array as da
import numpy as np
from dask import compute, delayed
from dask.distributed import Client

import ufp


def local_cluster() -> Client:
    return Client(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # With no dashboard the scheduler still serves its status, by default on a fixed port.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def kernel_and_reference(shape: tuple[int, int], rows_per_chunk: int) -> tuple[da.Array, da.Array]:
    x = da.random.default_rng(1).uniform(-20, 20, shape, chunks=(rows_per_chunk, -1))
    x = x.astype(np.float32)
    return np.exp(x), np.exp(x.astype(np.float64))


def merged(parts: list[Any]) -> Any:
    return functools.reduce(operator.add, compute(*parts))


def compare(got: da.Array, want: da.Array) -> ufp.Report:
    # Reports join along the first axis, so a chunk must span all of the others.
    got = got.rechunk(dict.fromkeys(range(1, got.ndim), -1))
    pairs = zip(got.to_delayed().flat, want.rechunk(got.chunks).to_delayed().flat, strict=True)
    return merged([delayed(ufp.compare)(*pair) for pair in pairs])


def total(a: da.Array) -> ufp.Accumulator:
    return merged([delayed(ufp.Accumulator)(chunk) for chunk in a.to_delayed().flat])


if __name__ == "__main__":
    with local_cluster():
        got, want = kernel_and_reference((10_000, 1000), rows_per_chunk=1000)
        print(compare(got, want))
        print("exact sum:", total(want).value())
