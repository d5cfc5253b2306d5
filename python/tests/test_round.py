import gfloat
import ml_dtypes
import numpy as np
import pytest
from gfloat import formats
from hypothesis import given
from hypothesis import strategies as st
from oracle import EIGHT_BITS, assert_same

import ufp

FORMATS = {
    "binary32": formats.format_info_binary32,
    "binary16": formats.format_info_binary16,
    "bf16": formats.format_info_bfloat16,
    "e5m2": formats.format_info_ocp_e5m2,
    "e4m3": formats.format_info_ocp_e4m3,
    "e3m2": formats.format_info_ocp_e3m2,
    "e2m3": formats.format_info_ocp_e2m3,
    "e2m1": formats.format_info_ocp_e2m1,
}
MODES = {
    "ties-to-even": gfloat.RoundMode.TiesToEven,
    "ties-to-away": gfloat.RoundMode.TiesToAway,
    "toward-zero": gfloat.RoundMode.TowardZero,
    "toward-positive": gfloat.RoundMode.TowardPositive,
    "toward-negative": gfloat.RoundMode.TowardNegative,
}


@pytest.mark.parametrize("name", FORMATS)
@given(data=st.data(), mode=st.sampled_from(list(MODES)), saturate=st.booleans())
def test_against_gfloat(name, data, mode, saturate):
    info = FORMATS[name]
    limit = 2 ** (info.precision + 2)
    exponents = st.integers(-info.emax - 2 * info.precision - 2, info.emax - info.precision + 1)
    near_ties = st.builds(
        lambda m, e, nudge: m * 2.0**e * (1 + nudge * 2.0**-50),
        st.integers(-limit, limit),
        exponents,
        st.integers(-1, 1),
    )
    xs = data.draw(st.lists(near_ties, min_size=1, max_size=40))
    # A format with neither infinity nor NaN can only saturate.
    must_saturate = saturate or not info.num_nans
    want = [gfloat.round_float(info, x, MODES[mode], must_saturate) for x in xs]
    assert_same(ufp.round(xs, name, mode=mode, saturate=saturate), np.array(want, float))


@pytest.mark.parametrize("dtype", [np.float16, ml_dtypes.bfloat16, *EIGHT_BITS])
def test_against_casts_from_float32(dtype):
    xs = np.arange(0, 2**32, 2**12, dtype=np.uint32).view(np.float32)
    with np.errstate(all="ignore"):
        want = xs.astype(dtype).astype(np.float32)
    assert_same(ufp.round(xs, dtype), want)


def test_it_rounds_only_once():
    assert ufp.round(1 + 2**-8 + 2**-40, "bfloat16") == 1 + 2**-7


def test_narrow_inputs_custom_formats_and_flushing():
    assert_same(ufp.round(np.float16([0.3]), "e4m3"), np.float16([0.3125]))
    assert_same(ufp.round([0.3, 0.1, 9.0], (3, -2, 2)), [0.3125, 0.125, np.inf])
    assert_same(ufp.round(-1e-5, "binary16", flush_subnormals=True), -0.0)


def test_stochastic_rounding_is_unbiased_and_follows_its_seed():
    xs = np.full(100_000, 1.1)
    first, again, other = (ufp.round(xs, "e2m1", mode="stochastic", seed=s) for s in (1, 1, 2))
    assert set(first) == {1.0, 1.5}
    assert abs(first.mean() - 1.1) < 4 * 0.2 / xs.size**0.5
    assert_same(first, again)
    assert (first != other).any()


@pytest.mark.parametrize("dtype", [np.float16, ">f2", ml_dtypes.bfloat16])
@pytest.mark.parametrize("mode", ["ties-to-even", "toward-negative"])
def test_long_arrays_of_16_bits_round_as_their_float32_values_do(dtype, mode):
    a = np.tile(np.arange(2**16, dtype=np.uint16), (3, 1)).view(dtype).T
    with np.errstate(invalid="ignore"):
        wide = a.astype(np.float32)
    got = ufp.round(a, "e5m2", mode=mode)
    assert got.dtype.type is a.dtype.type
    assert_same(got.astype(np.float32), ufp.round(wide, "e5m2", mode=mode))


@pytest.mark.parametrize("format", ["e2m1", "e3m2", "bf16", "mxfp4"])
@pytest.mark.parametrize("dtype", [ml_dtypes.float8_e4m3fn, ml_dtypes.float8_e5m2])
def test_an_eight_bit_array_keeps_its_type(dtype, format):
    a = np.arange(256, dtype=np.uint8).view(dtype).reshape(8, 32).T
    assert_same(ufp.round(a, format), ufp.round(a.astype(np.float32), format).astype(dtype))
    assert_same(ufp.round(dtype(1.25), "e2m1"), dtype(1))


def test_a_result_that_an_eight_bit_type_lacks():
    with pytest.raises(ValueError, match="512.0, which float8_e4m3fn cannot hold"):
        ufp.round(ml_dtypes.float8_e4m3fn(448), (2, -6, 15))
