"""Nothing is lost on the way in from another library."""

import signal
import sys

import dask.array as da
import ml_dtypes
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import ufp

COLUMNS = {"a": [2**53 + 1, -(2**53)], "b": [0.0, 0.0]}


@pytest.mark.parametrize("dtype", [np.float16, ml_dtypes.bfloat16, ">f8", ">f4", ">f2"])
def test_one_value_that_needs_a_cast(dtype):
    seven = np.array(7, dtype)
    assert ufp.sum(seven) == ufp.round(seven, "e4m3") == ufp.dot([seven], [1.0]) == 7
    assert ufp.ulp_error(seven, 7) == 0
    with pytest.raises(AssertionError):
        ufp.assert_max_ulps(seven, 0.0, 0.5)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).astype({"b": np.uint64}),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).to_struct(),
        pl.Series([[2**53 + 1, 0], [-(2**53), 0]], dtype=pl.Array(pl.Int128, 2)),
        pa.table(COLUMNS),
        [np.int64([2**53 + 1, 0]), np.float32([-(2**53), 0])],
        [[2**53 + 1, 0.0], (-(2**53), 0)],
    ],
    ids=lambda table: type(table).__module__,
)
def test_a_large_integer_beside_floats_is_not_rounded(table):
    with pytest.raises((TypeError, ValueError), match="would round"):
        ufp.sum(table)
    assert ufp.ulp_error([[2.0**53, 0], [-(2.0**53), 0]], table).tolist() == [[0.5, 0], [0, 0]]


MASKED = da.ma.masked_greater(da.from_array([1.0, 5.0], chunks=1), 2)


@pytest.mark.parametrize(
    "values",
    [
        MASKED,
        [MASKED],
        pl.Series([1.0, None]),
        pl.DataFrame({"a": [1.0, None]}),
        pl.Series([[1.0, None]], dtype=pl.Array(pl.Float64, 2)),
        pl.Series([[1.0, None]]),
        pa.array([1.0, None]),
        pa.chunked_array([[1.0], [None]]),
        pa.array([1.0, None]).dictionary_encode(),
        pa.table({"a": [1, None]}),
        pd.Series([1.0, None], dtype="double[pyarrow]"),
        pd.Series([1, None], dtype="category"),
    ],
    ids=lambda values: type(values).__module__,
)
def test_a_missing_value_is_no_nan(values):
    for job in ufp.sum, ufp.asarray, ufp.Accumulator, lambda x: ufp.compare(x, x):
        with pytest.raises(ValueError, match="masked"):
            job(values)


def test_whole_containers_pass():
    for values in pl.Series([1.0, 2.0]), pa.array([1.0, 2.0]), pd.DataFrame({"a": [1], "b": [2.0]}):
        assert ufp.sum(values) == 3
    assert ufp.compare(pl.Series([np.nan]), pa.array([np.nan])).is_within(0)


FRAME = pd.DataFrame([[1.0, 2.0], [3.0, 4.0]], index=["r", "s"], columns=["p", "q"])
CUBE = xr.DataArray(FRAME, dims=["y", "x"])


@pytest.mark.parametrize(
    ("got", "want"),
    [
        (FRAME, FRAME[["q", "p"]]),
        (FRAME, FRAME[::-1]),
        (FRAME, FRAME.T),
        (FRAME.p, FRAME.p[::-1]),
        (CUBE, CUBE.T),
        (CUBE, CUBE[:, ::-1]),
        (CUBE.chunk(), CUBE.T.chunk()),
        (pl.from_pandas(FRAME), pa.table({"q": [1.0, 3.0], "p": [2.0, 4.0]})),
    ],
    ids=lambda values: type(values).__module__,
)
def test_labels_in_another_order_are_refused(got, want):
    products = ufp.Accumulator().add_products
    for job in ufp.compare, ufp.ulp_error, ufp.ulp_distance, products:
        with pytest.raises(ValueError, match="another order"):
            job(got, want)
        job(got, got)


def test_other_labels_pair_by_place():
    assert ufp.compare(FRAME, FRAME.set_axis(["u", "v"], axis=1)).is_within(0)


def test_long_integers_and_iterators():
    assert ufp.sum([2**64]) == 2.0**64
    assert ufp.sum([2**200, 0.5, -(2**200)]) == 0.5
    assert ufp.sum(np.uint64([2**63])) == 2.0**63
    assert ufp.sum(x / 2 for x in range(4)) == ufp.sum({"a": 1.0, "b": 2}.values()) == 3
    for values in [2**64 + 1], [10**400], np.uint64([2**64 - 1]), np.int64([2**63 - 1]):
        with pytest.raises((TypeError, ValueError), match="would round"):
            ufp.sum(values)
    with pytest.raises(TypeError, match="not set"):
        ufp.sum({1.0})


JOBS = {
    "sum": ufp.sum,
    "var": ufp.var,
    "dot": lambda a: ufp.dot(a, a),
    "compare": lambda a: ufp.compare(a, a),
    "encode": lambda a: ufp.encode(a, "e4m3"),
    "quantize": lambda a: ufp.quantize(a, "mxfp4"),
}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer's signal")
@pytest.mark.parametrize("job", JOBS)
def test_signals_are_handled_within_a_contiguous_array(job):
    a, handled, native_calls = np.zeros(2**25, np.float32), set(), [0]

    def count(frame, event, function):
        owner = type(getattr(function, "__self__", None)).__name__
        native_calls[0] += event == "c_call" and owner in (
            "Total",
            "Tally",
            "Reducer",
            "Rounder",
            "Quantizer",
        )

    before = signal.signal(signal.SIGALRM, lambda *_: handled.add(native_calls[0]))
    signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
    sys.setprofile(count)
    try:
        JOBS[job](a)
    finally:
        sys.setprofile(None)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert len(handled) >= 6
