import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import FLOATS, assert_same, exact, nearest, vectors

import ufp


@pytest.mark.parametrize("dtype", FLOATS)
@given(data=st.data())
def test_sum_is_the_rounded_fraction(dtype, data):
    xs = data.draw(vectors(dtype))
    got = ufp.sum(xs)
    assert got.dtype == dtype
    assert float(got) == nearest(sum(map(exact, xs), Fraction()), dtype)


@pytest.mark.parametrize("dtype", FLOATS)
@given(data=st.data())
def test_dot_is_the_rounded_fraction(dtype, data):
    xs, ys = data.draw(vectors(dtype, 20)), data.draw(vectors(dtype, 20))
    want = sum(exact(x) * exact(y) for x, y in zip(xs, ys, strict=True))
    assert float(ufp.dot(xs, ys)) == nearest(want, dtype)


@pytest.mark.parametrize("axis", [None, 0, 1, -1, (0, 2), (2, 1), ()])
@pytest.mark.parametrize("keepdims", [False, True])
def test_axes_agree_with_fsum(axis, keepdims):
    rng = np.random.default_rng(1)
    a = rng.normal(size=(7, 90, 110)) * 2.0 ** rng.integers(-60, 60, (7, 90, 110))
    axes = np.arange(3) if axis is None else np.array(axis, int, ndmin=1)
    shape = a.sum(axis, keepdims=keepdims).shape
    rows = np.moveaxis(a, axes, range(-len(axes), 0)).reshape(math.prod(shape), -1)
    want = np.reshape([math.fsum(row) for row in rows.tolist()], shape)
    assert_same(ufp.sum(a, axis, keepdims=keepdims), want)


def test_special_and_empty_sums():
    rows = [[-0.0, -0.0], [1, -1], [np.inf, 1], [np.inf, -np.inf], [1e308, 1e308]]
    assert_same(ufp.sum(rows, axis=1), [-0.0, 0.0, np.inf, np.nan, np.inf])
    assert_same(ufp.sum(np.empty((2, 0)), axis=1), [0.0, 0.0])
    assert_same(ufp.sum(np.empty((2, 0)), axis=0), np.empty(0))


@given(vectors(np.float64), vectors(np.float32))
def test_accumulators_merge_and_enclose(xs, ys):
    first, second = ufp.Accumulator(xs), ufp.Accumulator(ys)
    total, want = first + second, sum(map(exact, [*xs, *ys]), Fraction())
    low, high = (float(total.value(mode=mode)) for mode in ["toward-negative", "toward-positive"])
    assert low <= want <= high <= math.nextafter(low, math.inf)
    assert float(total.value(np.float16)) == nearest(want, np.float16)
    assert float(first) == ufp.sum(xs)


def test_an_accumulator_merges_with_itself():
    total = ufp.Accumulator(0.1)
    assert float(total.merge(total)) == 0.2


def test_dot_of_mixed_types_is_as_wide_as_the_wider():
    assert_same(ufp.dot(np.float32([3]), [0.1]), 3 * 0.1)
