"""Layouts, containers and bad arguments, across all functions."""

import array
import sys
import threading
import tracemalloc
from collections import UserString

import dask
import ml_dtypes
import numpy as np
import pandas as pd
import pytest
from oracle import assert_same

import ufp


def unaligned(a):
    copy = np.empty(a.nbytes + 1, np.uint8)[1:].view(a.dtype).reshape(a.shape)
    copy[...] = a
    assert not copy.flags.aligned
    return copy


def read_only(a):
    return np.frombuffer(a.tobytes(), a.dtype).reshape(a.shape)


class Tensor:
    def __init__(self, a):
        self.a = a

    def __array__(self, dtype=None, copy=None):
        return self.a


LAYOUTS = {
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "fortran": np.asfortranarray,
    "unaligned": unaligned,
    "byte-swapped": lambda a: a.astype(a.dtype.newbyteorder()),
    "read-only": read_only,
    "tensor": Tensor,
}


def figures(report):
    return [report.max, report.count, report.worst_index, *report.worst.coordinates]


JOBS = {
    "ufp": lambda a, _: ufp.ufp(a),
    "ulp": lambda a, _: ufp.ulp(a),
    "sum": lambda a, _: ufp.sum(a),
    "column sums": lambda a, _: ufp.sum(a, axis=0),
    "products": lambda a, b: ufp.Accumulator().add_products(a, b).value(),
    "round": lambda a, _: ufp.round(a, "e4m3"),
    "stochastic": lambda a, _: ufp.round(a, "e4m3", mode="stochastic", seed=3),
    "error": ufp.ulp_error,
    "distance": ufp.ulp_distance,
    "results": lambda a, b: figures(ufp.compare(a, b)),
    "references": lambda a, b: figures(ufp.compare(b, a)),
}


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("job", JOBS)
def test_the_layout_changes_nothing(job, layout, dtype):
    # More than one chunk.
    a, b = np.random.default_rng(3).normal(size=(2, 211, 317)).astype(dtype)
    assert_same(JOBS[job](LAYOUTS[layout](a), b), JOBS[job](a, b))


def test_scalars_empty_arrays_and_other_containers():
    class Capsule:
        a = np.array([0.5, 2.0])
        __dlpack__, __dlpack_device__ = a.__dlpack__, a.__dlpack_device__

    for values in 2.5, np.array(2.5), (2, 0.5), array.array("f", [2.5]), Capsule():
        assert ufp.sum(values) == 2.5
    assert type(ufp.round(np.float32(0.3), "e2m1")) is np.float32
    assert ufp.compare(1.0, 2.0).worst.coordinates == ()
    empty = np.empty((0, 3), np.float16)
    for got in ufp.ulp(empty), ufp.round(empty, "e4m3"), ufp.ulp_error(empty, empty):
        assert got.shape == (0, 3)
    assert ufp.compare(empty, empty).worst is None
    assert ufp.dot([], []) == 0


LONG_JOBS = {
    "ulp": lambda a, out: ufp.ulp(a, out=out),
    "sum": lambda a, _: ufp.sum(a),
    "dot": lambda a, _: ufp.dot(a, a),
    "compare": lambda a, _: ufp.compare(a, a),
    "round": lambda a, _: ufp.round(a, "e4m3"),
}


@pytest.mark.parametrize("job", LONG_JOBS)
def test_a_contiguous_array_is_not_copied(job):
    a, out = np.ones((2, 1_000_000))
    tracemalloc.start()
    LONG_JOBS[job](a, out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (a.nbytes if job == "round" else 0) + 50_000


@pytest.mark.parametrize("job", LONG_JOBS)
def test_other_threads_run_during_long_work(job):
    a, out = np.ones((2, 1_000_000))
    go, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and has_run.set())
    LONG_JOBS[job](a, out)
    interval = sys.getswitchinterval()
    # Now the other thread only runs if this one gives up the GIL.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(2000):
            if not has_run.is_set():
                LONG_JOBS[job](a, out)
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


MASKED = np.ma.array([1.0, 2.0], mask=[0, 1])


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (ValueError, "masked", lambda: ufp.sum(MASKED)),
        (ValueError, "masked", lambda: ufp.sum(Tensor(MASKED))),
        (ValueError, "masked", lambda: ufp.sum(pd.Series([1.0, None], dtype="Float64"))),
        (ValueError, "masked", lambda: ufp.sum(pd.DataFrame([[1.0, None]], dtype="Float64"))),
        (TypeError, "a must be an array", lambda: ufp.sum(dask.delayed(1.0))),
        (TypeError, "a must be an array", lambda: ufp.sum(np.dtype("f4"))),
        (TypeError, "a must hold floats", lambda: ufp.sum(UserString("ab"))),
        (TypeError, "emax", lambda: ufp.round(1.0, (3, 4))),
        (ValueError, "masked", lambda: ufp.sum([MASKED, MASKED])),
        (ValueError, "masked", lambda: ufp.round([1.0, np.ma.masked], "e4m3")),
        (ValueError, "masked", lambda: ufp.compare([1.0, 2.0], MASKED)),
        (TypeError, "complex", lambda: ufp.sum([1j])),
        (TypeError, "complex", lambda: ufp.compare([1.0], [1 + 0j])),
        (TypeError, "int64", lambda: ufp.compare(np.int64([1]), [1.0])),
        (TypeError, "real numbers", lambda: ufp.compare([1.0], ["1"])),
        (TypeError, "NoneType", lambda: ufp.compare([1.0], [None])),
        (TypeError, "NAType", lambda: ufp.compare([1.0], [pd.NA])),
        (TypeError, "fnuz", lambda: ufp.compare(np.ones(1, ml_dtypes.float8_e4m3b11fnuz), 1)),
        (ValueError, "would round", lambda: ufp.sum([2**53 + 1])),
        (TypeError, "would round", lambda: ufp.sum([2**53 + 1, 0.5])),
        (ValueError, "shapes", lambda: ufp.compare(np.ones((2, 1)), np.ones(2))),
        (ValueError, "shapes", lambda: ufp.dot([1.0], [1.0, 2.0])),
        (ValueError, "vectors", lambda: ufp.dot([[1.0]], [[1.0]])),
        (ValueError, "axis", lambda: ufp.sum([1.0], axis=1)),
        (TypeError, "one type", lambda: ufp.ulp_distance(np.float32(1), 1.0)),
        (ValueError, "NaN", lambda: ufp.ulp_distance(np.float16("nan"), np.float16(1))),
        (ValueError, "max_ulps", lambda: ufp.assert_max_ulps(1.0, 2.0, np.nan)),
        (ValueError, "floor", lambda: ufp.compare(1.0, 1.0, floor=-1)),
        (ValueError, "percentile", lambda: ufp.compare(1.0, 1.0).percentile(101)),
        (ValueError, "merge", lambda: ufp.compare(1.0, 1) + ufp.compare(1.0, 1, floor=1)),
        (TypeError, "is_within", lambda: bool(ufp.compare(1.0, 2.0))),
        (ValueError, "e9", lambda: ufp.round(1.0, "e9")),
        (ValueError, "cannot hold", lambda: ufp.round(np.float16(1), "bf16")),
        (ValueError, "toward-zero", lambda: ufp.round(1.0, "e4m3", mode="down")),
        (ValueError, "stochastic", lambda: ufp.round(1.0, "e4m3", seed=1)),
        (ValueError, "seed", lambda: ufp.round(1.0, "e4m3", mode="stochastic", seed=-1)),
        (TypeError, "int32", lambda: ufp.Accumulator().value(np.int32)),
    ],
)
def test_bad_input_names_its_cause(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.skipif(np.finfo(np.longdouble).nmant == 52, reason="longdouble is float64 here")
@pytest.mark.parametrize("job", [job for job in JOBS if job != "references"])
def test_long_doubles_are_not_narrowed(job):
    with pytest.raises(TypeError):
        JOBS[job](np.ones((2, 2), np.longdouble), np.ones((2, 2)))
