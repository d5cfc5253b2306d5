"""Baselines, accumulators, weak tests, and where and why an assertion fails."""

import pickle
import warnings
from fractions import Fraction

import dask
import dask.array as da
import numpy as np
import pytest
from ml_dtypes import bfloat16

import ufp
from ufp import assert_max_ulps as check

pytestmark = pytest.mark.filterwarnings("error::ufp.WeakTestWarning")

RANDOM = np.random.default_rng(1)
A, B = (RANDOM.standard_normal(shape).astype(bfloat16) for shape in [(32, 4096), (4096, 32)])
WANT = A.astype(float) @ B.astype(float)
SCALE = abs(A.astype(float)) @ abs(B.astype(float))
SOUND = (A.astype(np.float32) @ B.astype(np.float32)).astype(bfloat16)
LOSSY = (A[:, 1:].astype(np.float32) @ B[1:].astype(np.float32)).astype(bfloat16)


def failure(*arguments, **options):
    with pytest.raises(AssertionError) as caught:
        check(*arguments, **options)
    return str(caught.value)


def ulps(x, precision):
    return np.ldexp(1.0, np.frexp(x)[1] - precision)


def test_the_new_units_follow_their_definitions():
    floor = abs(SOUND.astype(float) - WANT).max()
    for options, least_unit in [
        ({"baseline": SOUND}, floor),
        ({"baseline": SOUND, "floor": floor / 2}, floor),
        ({"baseline": SOUND, "floor": 3 * floor}, 3 * floor),
        ({"scale": SCALE, "accumulates_in": "float32"}, ulps(SCALE, 24)),
        ({"scale": SCALE, "accumulates_in": np.float16}, ulps(SCALE, 11)),
        ({"scale": SCALE, "accumulates_in": (9, -126, 127), "baseline": SOUND}, ulps(SCALE, 9)),
    ]:
        errors = abs(LOSSY.astype(float) - WANT) / np.maximum(ulps(WANT, 8), least_unit)
        assert (ufp.ulp_error(LOSSY, WANT, **options) == errors).all()
        assert ufp.compare(LOSSY, WANT, **options).max == errors.max()
        assert f"({errors.max()} ulps)" in failure(LOSSY, WANT, 0, **options)


def test_zeros_pass_only_by_the_scale_alone_and_then_with_a_warning():
    zeros = np.zeros_like(SOUND)
    with pytest.warns(ufp.WeakTestWarning, match="^mm: the test is weak: .* all zeros") as caught:
        check(zeros, WANT, 16, scale=SCALE, message="mm")
    assert caught[0].filename == __file__
    for options in {"baseline": SOUND}, {"scale": SCALE, "accumulates_in": "float32"}:
        check(SOUND, WANT, 2, **options)
        failure(zeros, WANT, 2, **options)
        failure(LOSSY, WANT, 2, **options)


def test_the_plot_takes_both_options():
    from matplotlib import pyplot

    for options in {"baseline": SOUND}, {"scale": SCALE, "accumulates_in": "float32"}:
        figure = ufp.plot(WANT, LOSSY, WANT, **options)
        pyplot.close(figure)
        assert figure.axes[0].lines[0].get_ydata().max() == ufp.compare(LOSSY, WANT, **options).max


@pytest.mark.parametrize(
    ("got", "want", "options", "why"),
    [
        (np.empty((0, 3)), np.empty((0, 3)), {}, "no element"),
        ({"a": np.empty(0), "b": {}}, {"a": [], "b": {}}, {}, "no element"),
        ([np.nan] * 3, np.nan, {}, "every reference is NaN"),
        (da.full(9, np.nan, chunks=4), np.nan, {}, "every reference is NaN"),
        ([1e-3, 0.0], [1e-3, 0.0], {"floor": 1}, "all zeros"),
        ([1e-3j], [1e-3j], {"floor": 1}, "all zeros"),
        (np.float32([1e-40]), [1e-40], {"allow_flush": True}, "all zeros"),
        ({"a": 9.0, "b": 0.5}, {"a": 9.0, "b": 0.5}, {"floor": 1}, r"\['b'\]: .* all zeros"),
    ],
)
def test_a_weak_test_warns_and_with_a_baseline_fails(got, want, options, why):
    with pytest.warns(ufp.WeakTestWarning, match=why):
        check(got, want, 1, **options)
    with pytest.raises(AssertionError, match=f"(?s)^not shown to be within.*{why}"):
        check(got, want, 1, baseline=got, **options)


def test_these_are_not_weak():
    late = np.r_[np.zeros(5000), 1.0]
    check(late, late, 1, baseline=late)
    check(da.from_array(late, 700), late, 1)
    check(np.zeros(3, np.float32), [0, 1e-60, -0.0], 1)
    check([np.nan, 1.0], [np.nan, 1.0], 1)
    check({"a": np.empty(0), "n": 3}, {"a": [], "n": 3}, 1)


def test_each_array_has_its_own_floor():
    want = [np.full(2, 1000.0), np.ones(2)]
    naive, got = [want[0] + 1, want[1] + 2**-10], [want[0] + 2, want[1] + 2**-6]
    for pack in list, tuple, iter, lambda xs: dict(enumerate(xs)):
        text = failure(pack(got), pack(want), 2, baseline=pack(naive))
        assert "at 1 of the" in text and "[1]: got[0] is 1.015625, want 1.0 (16.0 ulps)" in text
    for rest in (want, naive), (np.array(want), np.array(naive)):
        for report in (
            check(got, rest[0], 16, baseline=rest[1]),
            ufp.compare(got, rest[0], baseline=rest[1]),
        ):
            assert (report.shape, report.max, report.worst.coordinates) == ((2, 2), 16, (1, 0))
        assert ufp.ulp_error(got, rest[0], baseline=rest[1]).tolist() == [[2, 2], [16, 16]]
    assert ufp.compare(np.array(got), want, baseline=naive).max == 2


def test_a_baseline_goes_with_the_entries_of_a_nest():
    got, want = {"w": [1.5], "n": 3, "pair": (2.5, [1])}, {"w": [1.0], "n": 3, "pair": (2.0, [1])}
    reports = check(got, want, 1.5, baseline={"w": [1.375], "pair": (2.5, None)})
    assert (reports["w"].max, reports["pair"][0].max) == (4 / 3, 1)
    assert "['pair']: missing from baseline" in failure(got, want, 1.5, baseline={"w": [1.5]})
    with pytest.raises(TypeError, match="got and baseline is a dict"):
        check(got, want, 2, baseline=[1.5])


@pytest.mark.parametrize("scheduler", ["sync", "processes"])
def test_dask_gives_the_verdict_of_one_process(scheduler):
    got = SOUND.astype(np.float32)
    got[3:20, 30:] = 0
    naive = SOUND.astype(np.float32)
    lazy = [da.from_array(x, chunks) for x, chunks in [(got, (7, 20)), (WANT, 16), (naive, 11)]]
    with dask.config.set(scheduler=scheduler):
        text = failure(*lazy[:2], 2, baseline=lazy[2])
    assert "lie in [3:20, 30:32]" in text
    assert text.split("\nmean")[0] == failure(got, WANT, 2, baseline=naive).split("\nmean")[0]


@pytest.mark.parametrize("wrap", [np.asarray, lambda x: da.from_array(x, 5)])
@pytest.mark.parametrize(
    "function", [ufp.compare, ufp.ulp_error, lambda *a, **k: check(*a, 2, **k)]
)
def test_a_baseline_that_cannot_be_trusted_is_refused(function, wrap):
    for value in np.nan, np.inf:
        naive = SOUND.astype(np.float32)
        naive[17, 8] = value
        with pytest.raises(ValueError, match=rf"baseline\[17, 8\] is {value}, want .* mismatch"):
            function(SOUND, WANT, baseline=wrap(naive))
    with pytest.raises(ValueError, match=r"baseline is \(32,\)"):
        function(SOUND, WANT, baseline=wrap(WANT[0]))
    with pytest.raises(TypeError, match="baseline must hold float"):
        function(SOUND, WANT, baseline=wrap(WANT.astype(int)))
    with pytest.raises(ValueError, match="needs scale"):
        function(SOUND, WANT, accumulates_in="float32")


def test_a_baseline_against_wide_and_complex_references():
    assert ufp.ulp_error(2e-300, Fraction(0), baseline=1e-300) == 2
    assert ufp.compare([1 + 3j], [1 + 1j], baseline=[1.5 + 1j]).max == 4
    report = ufp.compare(LOSSY, WANT, baseline=SOUND)
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


@pytest.mark.parametrize(
    ("index", "box"),
    [
        (np.s_[..., 992:], "[:, :, 992:1000]"),
        (np.s_[:, 3], "[:, 3, :]"),
        (np.s_[1, ::4, 7], "[1, 0:5, 7]"),
        (np.s_[:], "[:, :, :]"),
    ],
)
@pytest.mark.parametrize(
    "wrap", [np.asarray, np.asfortranarray, list, lambda x: da.from_array(x, (1, 4, 300))]
)
def test_a_failure_gives_its_box_and_its_absolute_error(index, box, wrap):
    got = np.full((2, 6, 1000), 3, np.float32)
    got[index] = 2.5
    text = failure(wrap(got), 3.0, 1)
    assert f"\nthe failures lie in {box}\n" in text
    assert f"absolute error of 0.5, and a unit of {2.0**-22!r}".replace("e-07", "e-7") in text


def test_a_failure_gives_the_baselines_error():
    text = failure([1.0, 9.0], [1.0, 8.0], 2, baseline=[1.25, 8.0])
    assert (
        "absolute error of 1.0, and a unit of 0.25\nthe baseline's largest absolute error is 0.25"
        in text
    )


def test_advice():
    def options(got, want, **settings):
        text = failure(got, want, 2, **settings)
        return [
            name
            for name in ("use ulps_of", "use baseline or scale", "use allow_flush")
            if name in text
        ]

    assert options(SOUND.astype(np.float32), WANT) == ["use ulps_of"]
    singles = A.astype(np.float32) @ B.astype(np.float32)
    assert "every result fits binary32" in failure(singles.astype(float), WANT, 2)
    assert "every result fits bfloat16" in failure(da.from_array(SOUND.astype(float), 9), WANT, 2)
    assert options((WANT + 0.01).astype(bfloat16), WANT) == ["use baseline or scale"]
    assert options(np.float32([1, 0, 0]), [1, 1e-40, -1e-39]) == ["use allow_flush"]
    assert options(np.float32([1.1, 0, 0]), [1, 1e-40, -1e-39]) == []
    assert options(LOSSY, WANT) == options(LOSSY, WANT, baseline=SOUND) == []
    assert options(np.zeros(WANT.shape, np.float32), WANT) == []


def test_inputs_of_another_shape_hide_nothing():
    check(SOUND, WANT, 2, baseline=SOUND, inputs=(A, B))
    assert "inputs (an array of the shape (32, 4096)), (an" in failure(
        LOSSY, WANT, 2, inputs=(A, B)
    )
    assert "exceed the bound" in failure(LOSSY, WANT, 2, inputs=A)
    assert "exceed the bound" in failure((LOSSY, WANT), (WANT, WANT), 2, inputs=[A, B])
    for got in (SOUND, LOSSY), (LOSSY, SOUND):
        text = failure(got, (WANT, WANT), 2, baseline=(SOUND, SOUND), inputs=np.ones(7))
        assert "at 1 of the entries" in text
    assert "weak" in failure([1.0], [1.0], 2, baseline=[0.0], inputs=np.ones(7))


def test_single_values_in_a_tuple_have_their_own_floors_or_none():
    got, naive = ((np.array(x), np.array(y)) for x, y in [(1000.0, 0.001), (1000.5, 0.0101)])
    assert "[1]: got is 0.001" in failure(got, (1000.0, 0.01), 2, baseline=naive)
    assert check((SOUND, SOUND), (WANT, SOUND), 2, baseline=(SOUND, None)).shape == (2, 32, 32)
    assert "[1]: " in failure((SOUND, LOSSY), (WANT, WANT), 99, baseline=(LOSSY, None))


def test_a_baseline_of_another_kind():
    for got, naive in ([1 + 1j], [1.0]), ([1.0], [1 + 1j]):
        with pytest.raises(TypeError, match="got and baseline is complex"):
            check(got, got, 2, baseline=naive)
    mixed = np.ones(2), np.ones(2, complex)
    assert len(check(mixed, mixed, 2, baseline=mixed)) == 2
    with pytest.raises(TypeError, match="all real or all complex"):
        ufp.compare(mixed, mixed, baseline=mixed)
    with pytest.warns(UserWarning, match="baseline has less precision than the results"):
        check(SOUND.astype(np.float32), WANT, 2, baseline=SOUND)
    with warnings.catch_warnings(action="error"):
        check(SOUND.astype(np.float32), WANT, 2, baseline=SOUND, ulps_of="bf16")
        check(SOUND, WANT, 2, baseline=SOUND.astype(float))
