"""Dicts, sequences and tables: each leaf is converted once, and keeps its type."""

import tracemalloc
from datetime import date
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import ml_dtypes
import numpy as np
import pandas as pd
import polars as pl
import pytest
from mpmath import mpf
from optional import needs_torch, torch

import ufp
from ufp import assert_max_ulps as check

F8 = np.ones(1, ml_dtypes.float8_e4m3fn)
TENTHS = np.array([0.1], ml_dtypes.bfloat16), np.float32([0.1])


@pytest.mark.parametrize(
    ("got", "want", "cause"),
    [
        ({"g": iter([5.0, 7.0])}, {"g": 0.0}, r"\['g'\]: got\[0\] is 5.0"),
        ((F8, np.uint8([127])), (F8, np.uint8([130])), r"\[1\]: holds no floats, and differs"),
        (np.empty(0), 3.0, "got is empty"),
        ({"g": []}, {"g": 3.0}, "is empty"),
        ([np.ones(1), np.ones(2)], [np.ones(1)], r"\[1\]: missing from want"),
        ([np.ones(1), np.zeros(2)], 1.0, r"at 1 of the entries:\n  \[1\]: got\[0\] is 0.0"),
        ([np.ones(1), None], [np.ones(1), np.ones(1)], r"\[1\]: holds no floats"),
        ([np.ones(1), np.ones(1)], [np.ones(1), np.ones(2)], r"\[1\]: unequal shapes"),
        ({"a": [{"b": 1.0}]}, {"a": [[1.0]]}, r"got\['a'\]\[0\] and want\['a'\]\[0\] is a dict"),
        ({"a": [1.0, {2.0}]}, {"a": [1.0, 2.0]}, r"got\['a'\]\[1\] must be an array.* not set"),
        ({"a": b"x\0"}, {"a": b"x"}, "differs"),
        ({"a": 2**24 + 1}, {"a": [np.float32(2**24)][0]}, "differs"),
        ({"a": [2**70, 2**24 + 1]}, {"a": [2**70, np.float32(2**24)]}, "differs"),
        ({"a": np.int64(2**63 - 1)}, {"a": 2.0**63}, "differs"),
        ({"a": np.int64(-1)}, {"a": np.uint64(2**64 - 1)}, "differs"),
        ({"a": np.datetime64(5, "ns")}, {"a": 5}, "differs"),
        ({"a": np.datetime64(1, "s")}, {"a": np.datetime64(1001, "ms")}, "differs"),
        ({"a": [2**63, 1]}, {"a": [2**63 + 1000, 1]}, "differs"),
        ({"a": [[2**63], [-1]]}, {"a": [[2**63 + 1], [-1]]}, "differs"),
        ({"a": mpf(1)}, {"a": 1 + Fraction(1, 2**60)}, "differs"),
        ({"a": Fraction(1, 3)}, {"a": mpf(1) / 3}, "differs"),
        ({"a": mpf("0.1")}, {"a": Decimal("0.1")}, "differs"),
        ({"a": pd.Timestamp(1, tz="UTC")}, {"a": pd.Timestamp(2, tz="UTC")}, "differs"),
        (
            {"a": da.from_array([2**53]).map_blocks(lambda x: x.astype(float), dtype=int)},
            {"a": np.int64([2**53 + 1])},
            "differs",
        ),
    ],
)
def test_failures_name_their_place(got, want, cause):
    with pytest.raises(AssertionError, match=cause):
        check(got, want, 0)


def test_entries_without_floats_may_be_of_any_plain_kind():
    def entries():
        times = np.datetime64("NaT", "s"), pd.Series([pd.Timestamp(1, tz="UTC")]), date(1, 2, 3)
        return {"a": ["x", None, 2**70, Decimal(3)], "t": times, "w": [1.0]}

    reports = check(entries(), entries(), 0)
    assert list(reports) == ["t", "w"] and reports["t"] == [None] * 3


def test_each_leaf_is_measured_in_its_own_type():
    want = np.full((2, 1), 0.1)
    assert [report.max for report in check(TENTHS, tuple(want), 0.5)] == pytest.approx([0.2, 0.2])
    assert check(TENTHS, want, 0.5).max == ufp.compare(TENTHS, 0.1).max == pytest.approx(0.2)
    assert ufp.ulp_error(TENTHS, np.full((3, 1, 2), 0.1)) == pytest.approx(np.full((3, 2, 2), 0.2))
    table = pd.DataFrame({"a": np.float32([1, 0.1]), "b": [0.1, 2], "c": [3, 4]})
    report = check(table, [[1, 0.1, 3], [0.1, 2, 4]], 0.5)
    assert (report.max, report.worst.coordinates) == (pytest.approx(0.2), (1, 0))
    with pytest.raises(TypeError, match=r"one type, but a\[0\] is bfloat16"):
        ufp.ulp_distance(TENTHS, TENTHS)


def test_a_list_that_stacks_gives_one_report():
    assert check([np.ones(2), np.ones(2)], [np.int8([1, 1]), [Fraction(1), 1]], 0).shape == (2, 2)
    assert check([[1, 2], [0.5, 1.5]], [[1.0, 2.0], [0.5, 1.5]], 0).shape == (2, 2)


def test_scales_and_inputs_follow_a_sequence():
    got, want = [np.float64([2]), np.float64([3, 3])], [[1.0], [1.0, 1.0]]
    with pytest.warns(ufp.WeakTestWarning):
        assert [x.max for x in check(got, want, 2, scale=2.0**52)] == [1, 2]
        assert [x.max for x in check(got, want, 2, scale=[2.0**52, 2.0**53])] == [1, 1]
    with pytest.raises(ValueError, match="got has 2 entries, but scale has 3"):
        check(got, want, 2, scale=[1.0] * 3)
    with pytest.raises(AssertionError, match=r"at 1 of the entries:\n  \[1\].* the input 8"):
        check(got, want, 2, scale=[np.float64([2**52]), None], inputs=[[7], [8, 9]])


@pytest.mark.parametrize(
    "scale",
    [[1.0, 1e30], [1, np.float32(1e30)], pl.DataFrame({"a": [1, 1], "b": [1e30, 1e30]})],
)
def test_a_scale_broadcasts_over_entries_of_one_shape(scale):
    got = [np.float32([1, 1]), np.float64([1, 1])]
    check(got, [[1, 1.01], [1, 1.01]], 1, scale=scale)
    with pytest.raises(AssertionError, match=r"\[1\]: got\[0\] is 1.0, want 1.01"):
        check(got, [[1, 1], [1.01, 1]], 1, scale=scale)


@pytest.mark.parametrize("other", [np.sin, np.dtype("f4"), slice(None), {"eps": 1e-5}])
def test_inputs_need_not_be_arrays(other):
    check([1.0], [1.0], 0, inputs=([3.0], other))
    with pytest.raises(AssertionError, match="for the inputs 3.0, "):
        check([1.0], [2.0], 0, inputs=([3.0], other))


def test_pythons_integers_among_floats_count_as_floats():
    assert check([np.float32(1), 2], [1.0, 2 + 2**-51], 1)[1].max == 1
    assert check([[1, 2], np.ones(2)], [[1, 2 + 2**-51], np.ones(2)], 1).max == 1


def test_integers_that_pandas_would_round_are_refused():
    series = dd.from_map(lambda x: pd.Series([x]), [2**53 + 1, 0.5, -(2**53)])
    sparse = pd.Series(pd.arrays.SparseArray([2**53 + 1, 0], fill_value=0.0))
    frame = dd.from_map(lambda x: pd.DataFrame({"a": [x]}), [2**53 + 1, 0.5])
    for values in series, sparse, frame:
        with pytest.raises(ValueError, match="integers that pandas would round"):
            ufp.sum(values)
    assert ufp.sum(dd.from_map(lambda x: pd.Series([x]), [1, 0.5])) == 1.5


def test_a_leaf_is_converted_once():
    class Counted:
        calls = 0

        def __array__(self, dtype=None, copy=None):
            self.calls += 1
            return np.ones(2)

    got, want, scale, x = leaves = [Counted() for _ in range(4)]
    nest = {"a": [got, 1], "b": 1.0}, {"a": [want, 1], "b": 1.0}
    check(*nest, 0, scale={"a": scale}, inputs={"a": x})
    assert [leaf.calls for leaf in leaves] == [1] * 4


def test_labels_count_within_sequences():
    frame = pd.DataFrame({"a": [1.0], "b": [2.0]})
    other, struct = frame.set_axis(["b", "a"], axis=1), lambda x: pl.from_pandas(x).to_struct()
    for got, want in ([frame], [other]), ([frame.loc[0]], other), (struct(frame), struct(other)):
        with pytest.raises(ValueError, match="another order"):
            ufp.compare(got, want)


@pytest.mark.parametrize(
    "job",
    [
        lambda n: check({"a": n.astype(np.int32)}, {"a": n}, 0),
        lambda n: check({"a": n}, {"a": n.astype(float)}, 0),
        lambda n: ufp.compare(np.broadcast_to(1.0, (2, n.size)), [n + 2**60, n.view(float)]),
        lambda n: ufp.compare(np.ones(n.size), 1.0, scale=np.full(n.size, 2**60)),
        lambda n: ufp.compare(np.ones(n.size), Fraction(1, 3)),
        lambda n: ufp.compare(
            np.broadcast_to(1.0, (2, n.size)), 1, scale=[n + 2**60, n.view(float)]
        ),
        lambda n: check(*[{"a": pl.DataFrame({"a": -n - 2**60, "b": n.view(np.uint64)})}] * 2, 0),
    ],
)
def test_integers_never_become_objects(job):
    n = np.arange(1000, 501_000)
    tracemalloc.start()
    job(n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # An object and its pointer take 40 bytes.
    assert peak < 30 * n.size


@needs_torch
def test_what_pytorch_returns():
    torch.manual_seed(1)
    x = torch.randn(5)
    values, indices = check(torch.sort(x), torch.sort(x.double()), 0)
    assert (values.count, indices) == (5, None)
    with pytest.raises(AssertionError, match="got is empty"):
        check(torch.empty(0), 3.0, 0)

    layer = torch.nn.Linear(5, 2)
    adam = torch.optim.Adam(layer.parameters())
    layer(x).sum().backward()
    adam.step()
    gradients = [p.grad for p in layer.parameters()]
    assert [x.shape for x in check(gradients, iter(gradients), 0)] == [(2, 5), (2,)]
    state, other = adam.state_dict(), adam.state_dict()
    assert check(state, other, 0)["state"][1]["exp_avg"].count == 2
    other["param_groups"][0]["betas"] = 0.9, 0.99
    with pytest.raises(AssertionError, match=r"\['param_groups'\]\[0\]\['betas'\]: got\[1\]"):
        check(state, other, 0)

    ones, twos = (torch.nn.ParameterDict({"w": torch.full((1,), x)}) for x in (1.0, 2.0))
    with pytest.raises(AssertionError, match=r"\['w'\]: got\[0\] is 1.0"):
        check(ones, twos, 0)
