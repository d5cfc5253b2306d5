"""Errors in ulps and exact statistics of a Dask array, on a local cluster of two processes."""

import dask.array as da
import numpy as np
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


# The same calls serve NumPy's arrays and Dask's.
compare, total = ufp.compare, ufp.Accumulator

if __name__ == "__main__":
    with local_cluster():
        got, want = kernel_and_reference((10_000, 1000), rows_per_chunk=1000)
        print(compare(got, want))
        print("sum:", total(want).value(), "standard deviation:", ufp.std(want))
