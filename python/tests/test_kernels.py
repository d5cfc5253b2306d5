"""What testing a real kernel takes: scales, flushing, complex numbers, dicts and references."""

from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import spacing

import ufp

EPS = 2.0**-23


def test_the_unit_of_a_scale():
    want, scale = np.random.default_rng(1).normal(size=(2, 40, 30))
    got = (want + 1e-6).astype(np.float32)
    errors = abs(got - want) / 2.0 ** (np.frexp(np.maximum(abs(want), abs(scale)))[1] - 24)
    np.testing.assert_array_equal(ufp.ulp_error(got, want, scale=scale), errors)
    assert ufp.compare(got, want, scale=scale).worst_index == errors.argmax()
    assert (
        ufp.compare(got, want, scale=scale[0]).max == ufp.ulp_error(got, want, scale=scale[0]).max()
    )
    with pytest.raises(ValueError, match="scale is"):
        ufp.compare(got, want, scale=scale.T)


def test_a_scale_never_excuses_more_than_it_says():
    for scale, error in [
        (2**60 - 1, 2.0**-59),
        (2**60, 2.0**-60),
        (4 - Fraction(1, 10**30), 0.5),
        (np.inf, 1),
        (np.nan, 1),
        (3 + 4j, 0.25),
    ]:
        assert ufp.ulp_error(np.float32(1 + EPS), 1.0, scale=scale) == error


def test_flushing():
    got, want = np.float32([0, 0, 2e-38]), [1e-40, 2e-38, 3e-38]
    errors = ufp.ulp_error(got, want, allow_flush=True)
    assert errors[0] == 0 and errors[1:].tolist() == ufp.ulp_error(got, want)[1:].tolist()


@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, lambda a: a.astype(">c8")])
def test_complex_results_go_part_by_part(layout):
    want = np.array([[1 + 8j, 2], [3j, 4]])
    got = layout((want + [[EPS, 0], [0, 1j * EPS]]).astype(np.complex64))
    assert ufp.ulp_error(got, want).tolist() == [[[1, 0], [0, 0]], [[0, 0], [0, 2.0**126]]]
    assert ufp.compare(got, want).worst.coordinates == (1, 1, 1)
    assert ufp.compare(got, want, scale=abs(want)).max == 0.25


def test_complex_results_against_other_references():
    assert ufp.ulp_error(1 + 0j, 1).tolist() == [0, 0]
    assert not ufp.compare([1 + 1e-9j], [1.0]).is_within(9)
    with mpmath.workdps(40):
        assert ufp.ulp_error([0.1j], [mpmath.mpc(0, "0.1")]) == pytest.approx(np.array([[0, 0.4]]))
    with pytest.raises(ValueError, match="shapes"):
        ufp.compare([1j], [[0.0, 1.0]])


def test_a_failure_counts_and_shows_the_input():
    x = np.float32([[1, 2, 3]] * 2)
    got = x * np.float32([[1, 1 + 4 * EPS, 1], [1 + 2 * EPS, 1, 1]])
    with pytest.raises(AssertionError, match=r"for the input 2.0\n2 of 6 elements exceed"):
        ufp.assert_max_ulps(got, x, 1, inputs=x)
    with pytest.raises(AssertionError, match="for the inputs 2.0, 7"):
        ufp.assert_max_ulps(got, x, 1, inputs=(x[0], 7))
    with pytest.raises(ValueError, match="inputs is"):
        ufp.assert_max_ulps(x, x, 1, inputs=[1.0, 2.0])


def test_dicts_name_every_failing_key():
    want = {
        "fine": [1.0],
        "far": [1.0],
        "shape": [1.0],
        "step": np.int64(2**53 + 1),
        "lost": [1.0],
        "inner": {"x": 1.0},
    }
    got = {
        "fine": [1.0],
        "far": [2.0],
        "shape": [[1.0]],
        "step": np.int64(2**53),
        "new": [1.0],
        "inner": {"x": np.nan},
    }
    with pytest.raises(AssertionError) as failure:
        ufp.assert_max_ulps(got, want, 1)
    text = str(failure.value)
    assert "'fine'" not in text and "['inner']['x']" in text and "1 of 1 elements" in text
    assert all(f"[{key!r}]" in text for key in ["far", "shape", "step", "lost", "new"])
    assert ufp.assert_max_ulps(want, want, 0)["fine"].count == 1
    assert ufp.assert_max_ulps({"a": 2.0}, {"a": 1.0}, 1, scale={"a": 2.0**52})["a"].max == 1
    with pytest.raises(ValueError, match="no arrays"):
        ufp.assert_max_ulps({}, {}, 0)


@given(st.integers(-(2**300), 2**300), st.integers(-1400, 700))
def test_binary_references_of_any_length(significand, exponent):
    exact = significand * Fraction(2) ** exponent
    got = float(exact)
    error = float(abs(Fraction(got) - exact) / spacing(exact, np.float64))
    with mpmath.workprec(400), gmpy2.context(precision=400):
        references = [
            exact,
            mpmath.ldexp(significand, exponent),
            gmpy2.mul_2exp(gmpy2.mpfr(significand), max(exponent, 0)) / 2 ** max(-exponent, 0),
        ]
    errors = ufp.ulp_error(got, references)
    assert errors == pytest.approx([error] * 3, rel=1e-12, abs=1e-20)
    assert ((errors == 0) == (got == exact)).all()


def test_special_references_and_near_ties():
    want = [gmpy2.mpfr(text) for text in ["nan", "-inf", "-0"]]
    assert ufp.compare([np.nan, -np.inf, -0.0], want, signed_zeros=True).exact_matches == 3
    past_the_tie = 1 + Fraction(1, 2**53) + Fraction(1, 10**60)
    assert ufp.ulp_error(1.0, past_the_tie) > 0.5 > ufp.ulp_error(1 + 2**-52, past_the_tie)
    for dtype in np.int64, np.uint64, ">i8":
        assert ufp.ulp_error([2.0**62, 5.0], np.array([2**62 + 256, 5], dtype)).tolist() == [
            0.25,
            0,
        ]
    assert ufp.ulp_error(-(2.0**62), np.int64(-(2**62) + 128)) == 0.25


def test_an_accumulator_is_a_reference():
    assert ufp.compare(1 - 2.0**-53, ufp.Accumulator([0.1] * 10)).max == 0.75
    assert ufp.ulp_error(1.0, ufp.Accumulator([1.0, 2.0**-54])) == 0.25
    assert not ufp.compare([1.0], [ufp.Accumulator([1.0, 1e-300])]).is_within(0)
    assert ufp.ulp_error(0.0, ufp.Accumulator().add_products([5e-324], [0.25])) == 0.25


@pytest.mark.parametrize("backend", ["sleef", "longdouble"])
def test_quad_references(backend):
    if np.lib.NumpyVersion(np.__version__) < "2.4.0":
        pytest.skip("numpy-quaddtype needs NumPy 2.4")
    from numpy_quaddtype import QuadPrecDType

    quad = QuadPrecDType(backend)
    want = np.array([1.0, 3.0, -0.0, np.inf, np.nan, 5e-324]).astype(quad)
    want[:2] += np.array([2.0**-54, 2.0**-53]).astype(quad)
    got = [1.0, 3.0, -0.0, np.inf, np.nan, 5e-324]
    assert ufp.ulp_error(got, want, signed_zeros=True).tolist() == [0.25, 0.25, 0, 0, 0, 0]
    assert ufp.ulp_error(got[::-2], want[::-2]).tolist() == [0, 0, 0.25]
    assert ufp.ulp_error(1.0, want[0]) == 0.25


@pytest.mark.parametrize("axes", [(2, 1, 0), (0, 2, 1), (2, 0, 1)])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
def test_transposed_arrays_keep_the_first_of_equal_errors(axes, dtype):
    rng = np.random.default_rng(4)
    want = rng.integers(8, 16, (70, 75, 131)).astype(dtype).transpose(axes)
    got = (want + (rng.random(want.shape) < 0.001)).astype(dtype, order="K")
    got = np.ascontiguousarray(got.transpose(np.argsort(axes))).transpose(axes)
    ours, plain = ufp.compare(got, want), ufp.compare(got.copy("C"), want.copy("C"))
    assert (ours.worst, ours.histogram) == (plain.worst, plain.histogram)
    np.testing.assert_array_equal(ufp.ulp_error(got, want) > 0, got != want)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128, np.clongdouble])
@pytest.mark.parametrize("power", [-40, 0, 70])
def test_a_complex_scale_beside_a_power_of_two(dtype, power):
    angles = np.random.default_rng(5).uniform(0, 7, 300) * np.logspace(0, -9, 300)
    scale = (np.exp(1j * angles) * 2.0**power).astype(dtype)
    squares = [Fraction(float(z.real)) ** 2 + Fraction(float(z.imag)) ** 2 for z in scale]
    want = [2.0 ** (53 if square < Fraction(4) ** power else 52) for square in squares]
    assert len(set(want)) == 2
    assert ufp.ulp_error(2.0**power, 0.0, scale=scale).tolist() == want


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, object])
def test_an_integer_scale_beside_a_power_of_two(dtype):
    scale = [2**bits + step for bits in range(50, 63) for step in (-1, 0)]
    want = [2.0 ** (53 - n.bit_length()) for n in scale]
    assert ufp.ulp_error(np.ones(26), 0.0, scale=np.array(scale, dtype)).tolist() == want
    assert ufp.ulp_error(np.ones((2, 26)), 0.0, scale=np.array(scale, dtype)).tolist() == [want] * 2
    assert ufp.ulp_error(1.0, 0.0, scale=np.int64(-(2**63))) == 2.0**-11


def test_wide_references_that_are_broadcast():
    for want in [Fraction(1, 3), 2**60 + 1], [Fraction(1, 2**1076), 1], np.int64([2**60 + 1, 3]):
        got = np.array([[float(x) for x in want]] * 700)
        assert ufp.ulp_error(got, want).tolist() == [ufp.ulp_error(got[0], want).tolist()] * 700
        assert not ufp.compare(got[:, 0], want[0]).is_within(0)
