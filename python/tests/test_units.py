import pickle
import subprocess
import sys
from fractions import Fraction

import dask.array as da
import ml_dtypes
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from oracle import FLOATS, assert_same, exact, first_place, spacing, vectors

import ufp

UNITS = [ufp.ufp, ufp.ulp, ufp.uls]


def units(x, dtype):
    if x == 0:
        return [0, 0, 0]
    lowest_bit = Fraction(x.numerator & -x.numerator, x.denominator)
    return [float(unit) for unit in (first_place(x), spacing(x, dtype), lowest_bit)]


@pytest.mark.parametrize("dtype", FLOATS)
@given(data=st.data())
def test_the_definitions(dtype, data):
    xs = data.draw(vectors(dtype))
    want = np.array([units(exact(x), dtype) for x in xs], dtype).reshape(-1, 3)
    assert_same(np.stack([unit(xs) for unit in UNITS], axis=1), want)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("unit", UNITS)
def test_special_values_and_signalling_nans_raise_no_warning(unit, dtype):
    xs = np.array([-0.0, -np.inf, np.nan, np.inf] * 50, dtype)
    xs.view(f"u{xs.itemsize}")[3::4] += 1
    with np.errstate(all="raise"):
        got = unit(xs)
    assert_same(got, np.array([0, np.inf, np.nan, np.nan] * 50, dtype))


@given(st.integers(-(2**63), 2**64 - 1))
def test_integers_are_not_rounded_first(n):
    assert [unit(np.array(n)) for unit in UNITS] == units(Fraction(n), np.float64)


def test_an_integer_just_below_a_power_of_two():
    assert ufp.ufp(2**60 - 1) == 2**59


def test_out_where_and_broadcasting():
    out = np.full((2, 3), 7.0)
    assert ufp.ufp([3.0, 5.0, 9.0], out=out, where=[True, False, True]) is out
    assert out.tolist() == [[2, 7, 8]] * 2


@pytest.mark.parametrize(
    ("source", "out"),
    [
        (np.s_[:], np.s_[:]),
        (np.s_[1:], np.s_[:-1]),
        (np.s_[:-1], np.s_[1:]),
        (np.s_[:], np.s_[::-1]),
        (np.s_[::2], np.s_[:500]),
        (np.s_[:500], np.s_[::2]),
    ],
)
def test_overlapping_out(source, out):
    xs = np.arange(1.0, 1001)
    want = [int(n) & -int(n) for n in xs[source]]
    ufp.uls(xs[source], out=xs[out])
    assert xs[out].tolist() == want


def test_other_libraries_keep_their_containers():
    xs = np.array([3.0, 42.0])
    assert ufp.ufp(pd.Series(xs, ["a", "b"])).to_dict() == {"a": 2, "b": 32}
    assert ufp.ufp(xr.DataArray(xs, dims="t")).identical(xr.DataArray([2.0, 32.0], dims="t"))
    assert ufp.ufp(da.from_array(xs, chunks=1)).compute().tolist() == [2, 32]
    assert ufp.ufp(np.ma.array(xs, mask=[1, 0])).tolist() == [None, 32]


@pytest.mark.parametrize("unit", UNITS)
def test_they_are_ufuncs_that_pickle_by_their_public_name(unit):
    assert isinstance(unit, np.ufunc)
    assert pickle.loads(pickle.dumps(unit)) is unit
    assert b"_units" not in pickle.dumps(unit)
    assert pickle.loads(pickle.dumps(np.add)) is np.add


@pytest.mark.parametrize(
    "dtype", [np.complex64, object, str, ml_dtypes.int4, ml_dtypes.float8_e8m0fnu]
)
def test_other_types_are_refused(dtype):
    with pytest.raises(TypeError):
        ufp.ulp(np.ones(3).astype(dtype))


BYTES = [
    "float8_e4m3fn",
    "float8_e5m2",
    "float8_e4m3fnuz",
    "float8_e5m2fnuz",
    "float6_e3m2fn",
    "float4_e2m1fn",
]


@pytest.mark.parametrize("name", BYTES)
def test_every_number_of_the_narrowest_formats(name):
    dtype = getattr(ml_dtypes, name)
    xs = np.arange(2 ** ml_dtypes.finfo(dtype).bits, dtype=np.uint8).view(dtype)
    want = [units(exact(x), dtype) if np.isfinite(x) else [abs(float(x))] * 3 for x in xs]
    assert_same(np.stack([unit(xs) for unit in UNITS], axis=1), np.array(want).astype(dtype))


def test_no_unknown_type_reaches_a_loop():
    types = (getattr(ml_dtypes, name) for name in ml_dtypes.__all__)
    scalars = [t for t in types if isinstance(t, type) and issubclass(t, np.generic)]
    known = [*BYTES, "bfloat16", "float6_e2m3fn", "float8_e8m0fnu", "float8_e5m3fnu"]
    unknown = [t for t in scalars if t.__name__ not in known]
    assert len(unknown) > 5
    for dtype in unknown:
        for job in ufp.ulp, ufp.sum, lambda xs: ufp.round(xs, "e2m1"):
            with pytest.raises(TypeError):
                job(np.zeros(3, dtype))


@pytest.mark.parametrize("dtype", ["uint8", "int8", "bool", "int16", "float16"])
def test_out_does_not_change_later_calls(dtype):
    script = f"""if True:
        import numpy as np, ml_dtypes, ufp
        xs = np.ones(1, "{dtype}")
        ufp.ulp(xs, out=np.empty(1, ml_dtypes.bfloat16), casting="unsafe")
        assert ufp.ulp(xs).dtype == np.spacing(xs).dtype and ufp.ulp(xs) == np.spacing(xs)
    """
    subprocess.run([sys.executable, "-c", script], check=True)
