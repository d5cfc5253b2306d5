"""Means, variances and norms against fractions and `statistics`; axes, options and Dask."""

import itertools
import math
import pickle
import statistics
import tracemalloc
from fractions import Fraction

import dask
import dask.array as da
import ml_dtypes
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from oracle import EIGHT_BITS, FLOATS, assert_same, exact, nearest, vectors

import ufp

REDUCTIONS = [ufp.sum, ufp.mean, ufp.var, ufp.std, ufp.norm]


def root(x):
    """A fraction that rounds as the square root does."""
    scaled = x * 4**1200
    cut = math.isqrt(math.floor(scaled))
    return (cut + Fraction(cut * cut != scaled, 2)) / 2**1200


@pytest.mark.parametrize("dtype", FLOATS)
@given(data=st.data(), ddof=st.integers(0, 1), result=st.sampled_from(FLOATS))
def test_against_fractions(dtype, data, ddof, result):
    xs = data.draw(vectors(dtype).filter(lambda xs: xs.size > 1))
    terms = list(map(exact, xs))
    mean = sum(terms) / len(terms)
    variance = sum((x - mean) ** 2 for x in terms) / (len(terms) - ddof)
    got = [
        ufp.mean(xs, dtype=result),
        ufp.var(xs, ddof=ddof, dtype=result),
        ufp.std(xs, ddof=ddof, dtype=result),
        ufp.norm(xs, dtype=result),
    ]
    want = [mean, variance, root(variance), root(sum(x * x for x in terms))]
    assert [(x.dtype, float(x)) for x in got] == [(result, nearest(x, result)) for x in want]


@given(st.lists(st.floats(-1e150, 1e150), min_size=2))
def test_against_statistics(xs):
    assert [ufp.mean(xs), ufp.var(xs), ufp.var(xs, ddof=1), ufp.std(xs), ufp.std(xs, ddof=1)] == [
        f(xs)
        for f in [
            statistics.mean,
            statistics.pvariance,
            statistics.variance,
            statistics.pstdev,
            statistics.stdev,
        ]
    ]


def test_types_and_edges():
    assert_same(ufp.mean(np.float16([60000, 60000])), np.float16(60000))
    assert_same(ufp.sum(np.ones(70_000, np.float16), dtype=np.float32), np.float32(70_000))
    assert ufp.norm([3e200, 4e200]) == math.hypot(3e200, 4e200)
    assert_same([f(np.empty(0)) for f in REDUCTIONS], [0, np.nan, np.nan, np.nan, 0])
    assert_same([f([1.0], where=False) for f in REDUCTIONS], [0, np.nan, np.nan, np.nan, 0])
    assert np.isnan(ufp.var([1.0, 2.0], ddof=2))
    assert ufp.sum([2**53 + 1, 2], where=[False, True]) == 2
    for error, options in [
        (ValueError, {"ddof": -1}),
        (TypeError, {"where": [1]}),
        (TypeError, {"dtype": int}),
    ]:
        with pytest.raises(error):
            ufp.var([1.0], **options)


@pytest.mark.parametrize("dtype", EIGHT_BITS)
def test_eight_bit_sums_round_once(dtype):
    tie = 1 + float(ml_dtypes.finfo(dtype).eps) / 2
    assert float(ufp.sum([tie, 1e-300], dtype=dtype)) == 2 * tie - 1
    ones = np.ones((3, 20), dtype)
    assert_same(ufp.sum(ones, axis=0), np.full(20, 3, dtype))
    assert_same(ufp.dot(ones[:, 0], ones[:, 0]), dtype(3))
    assert_same(ufp.mean(ones), np.float32(1))


@pytest.mark.parametrize("dtype", [np.float64, np.float32, ml_dtypes.bfloat16])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
@pytest.mark.parametrize("axis", [0, 1, 2, (0, 1), (0, 2), (1, 2)])
def test_axes_and_where_agree_with_single_calls(dtype, order, axis):
    rng = np.random.default_rng(6)
    a = (
        (rng.normal(size=(3, 70, 40)) * 2.0 ** rng.integers(-30, 30, (3, 70, 40)))
        .astype(dtype)
        .transpose(order)
    )
    a[1, 2, 1] = np.nan
    where = (rng.random(a.shape[1:]) < 0.8) & ~np.isnan(a)
    axes = np.array(axis, ndmin=1)
    shape = a.sum(axis).shape
    rows, flags = (
        np.moveaxis(x, axes, range(-len(axes), 0)).reshape(math.prod(shape), -1) for x in (a, where)
    )
    assert_same(
        ufp.sum(a, axis).ravel(), np.array([ufp.Accumulator(row).value(dtype) for row in rows])
    )
    for f in REDUCTIONS:
        want = np.array([f(row[keep]) for row, keep in zip(rows[:50], flags, strict=False)])
        got = f(a, axis, where=where, keepdims=True)
        assert got.shape == a.sum(axis, keepdims=True).shape
        assert_same(got.ravel()[:50], want)


def by_states(f, a, axis, **options):
    """A `where` that is an array sends each row through an accumulator or moments."""
    return f(a, axis, where=np.ones(a.shape, bool), **options)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("shape", [(2, 1100), (3, 700), (2100, 17), (2, 40, 60), (150, 4, 4)])
def test_many_results_at_once_agree_with_one_at_a_time(dtype, shape):
    rng = np.random.default_rng(9)
    a = (rng.normal(size=shape) * 2.0 ** rng.integers(-8, 8, shape)).astype(dtype)
    a.flat[[5, 77, 300, 301]] = np.nan, np.inf, -np.inf, -0.0
    options = {ufp.var: {"ddof": 1}, ufp.std: {"ddof": 2}}
    for f, axis, view in itertools.product(REDUCTIONS, [0, 1], [a, a.T, a[..., ::-2]]):
        for result in FLOATS if view is a else [None]:
            more = {"dtype": result, **options.get(f, {})}
            assert_same(f(view, axis, **more), by_states(f, view, axis, **more))


@pytest.mark.parametrize("f", REDUCTIONS)
def test_rows_that_chunks_cut_and_columns_in_several_bands(f):
    # Chunks of float16 are copies, of 2^16 terms for rows and 2^18 for columns.
    a = np.random.default_rng(10).normal(size=(30_000, 11)).astype(np.float16)
    assert_same(f(a, 1), by_states(f, a, 1))
    assert_same(f(a.reshape(11, -1), 0), by_states(f, a.reshape(11, -1), 0))


def test_equal_accumulators_pickle_alike():
    xs = np.arange(1.0, 100)
    one_by_one = ufp.Accumulator()
    for x in xs:
        one_by_one.add(x)
    assert (
        pickle.dumps(one_by_one)
        == pickle.dumps(ufp.Accumulator(xs))
        == pickle.dumps(ufp.Accumulator(4950))
    )


@pytest.mark.parametrize("axis", [None, 0, 1, (0, 2), ()])
@pytest.mark.parametrize("chunks", [(700, 2, 3), (100, 3, 1), -1])
def test_dask_reductions_are_those_of_one_process(axis, chunks):
    a = np.random.default_rng(7).normal(size=(2500, 3, 4)).astype(np.float32)
    lazy = da.from_array(a, chunks)
    for f in REDUCTIONS if axis != () else [ufp.sum]:
        assert_same(f(lazy, axis), f(a, axis))
    assert_same(ufp.mean(lazy, axis, where=lazy > -1), ufp.mean(a, axis, where=a > -1))
    assert_same(ufp.sum(xr.DataArray(lazy), axis, where=a[0] > 0), ufp.sum(a, axis, where=a[0] > 0))


def test_dask_arrays_of_unknown_and_no_size():
    lazy = da.arange(10.0, chunks=3)
    assert ufp.mean(lazy[lazy > 6]) == 8 and ufp.sum(lazy[:0]) == 0 and ufp.sum(lazy[3]) == 3
    assert ufp.compare(lazy[lazy > 6], [7, 8, 9]).exact_matches == 3
    assert ufp.compare(lazy[3], 3).is_within(0)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_dask_comparisons_have_true_coordinates(dtype):
    rng = np.random.default_rng(8)
    want = rng.integers(8, 16, (60, 50)).astype(dtype)
    got = want + (rng.random(want.shape) < 0.01).astype(dtype)
    got[31, 45] = got[32, 2] = np.nan
    alone = ufp.compare(got, want, scale=[20.0] * 50)
    for ours, theirs in [
        (da.from_array(got, (17, 9)), da.from_array(want, 25)),
        (got, da.from_array(want, 11)),
    ]:
        report = ufp.compare(ours, theirs, scale=[20.0] * 50)
        assert (report.shape, report.worst, report.histogram) == (
            alone.shape,
            alone.worst,
            alone.histogram,
        )
        assert report.first_mismatch.coordinates[:2] == (31, 45)
        count = np.count_nonzero(got != want)
        with pytest.raises(AssertionError, match=rf"got\[31, 45.* input 45\n{count} of"):
            ufp.assert_max_ulps(ours, theirs, 1, inputs=da.arange(50, chunks=7))


@pytest.mark.parametrize(
    "job", [ufp.std, lambda a: ufp.mean(a, axis=0), lambda a: ufp.assert_max_ulps(a, a, 0)]
)
def test_memory_goes_with_the_chunks_on_the_users_scheduler(job):
    a, calls = da.random.default_rng(1).random((400_000, 20), chunks=(10_000, 20)), []

    def scheduler(graph, keys, **options):
        calls.append(keys)
        return dask.get(graph, keys, **options)

    tracemalloc.start()
    with dask.config.set(scheduler=scheduler):
        job(a)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(calls) == 1 and peak < a.nbytes / 4


def test_an_integer_beside_a_narrow_float_is_not_rounded():
    assert ufp.sum([ml_dtypes.float8_e4m3fn(1), np.int8(77)], dtype="f8") == 78
    with pytest.raises(TypeError, match=r"a\[1\] must hold floats, not str"):
        ufp.sum([1.0, "2"])


@pytest.mark.parametrize("dtype", [ml_dtypes.float4_e2m1fn, ml_dtypes.float6_e3m2fn])
def test_a_nan_that_the_type_lacks_is_an_error(dtype):
    terms = np.array([[1.0, np.inf], [1.0, -np.inf]] * 1024)
    for job in [
        lambda: ufp.sum([np.nan], dtype=dtype),
        lambda: ufp.sum(terms, 0, dtype=dtype),
        lambda: ufp.sum(da.from_array(terms, 1024), 0, dtype=dtype),
        lambda: ufp.Accumulator(np.nan).value(dtype),
        lambda: ufp.dot([0.0], [np.inf], dtype=dtype),
    ]:
        with pytest.raises(ValueError, match=f"NaN, which {dtype.__name__} cannot hold"):
            job()


@pytest.mark.parametrize("a", [np.arange(3)[None], np.ones((1, 3)), np.ones((0, 3)), da.ones(3)])
def test_where_cannot_make_more_terms(a):
    with pytest.raises(ValueError, match=r"where is \(2, 3\)"):
        ufp.sum(a, where=np.ones((2, 3), bool))


def test_the_type_of_a_dot_product():
    a = np.array([32], ml_dtypes.float8_e4m3fn)
    assert_same(ufp.dot(a, a, dtype=np.float32), np.float32(1024))
    xs = np.float32([1, 2**-30])
    assert_same(ufp.dot(xs, np.ones(2, np.float32), dtype=np.float64), np.float64(1 + 2**-30))
