"""Codes against ml_dtypes, and block formats against fractions and gfloat."""

import pickle
from fractions import Fraction

import gfloat
import ml_dtypes
import numpy as np
import pytest
from gfloat import formats
from hypothesis import given
from hypothesis import strategies as st
from oracle import assert_same, exact, first_place, nearest, spacing, vectors

import ufp

NAMES = [
    "bfloat16",
    "float8_e5m2",
    "float8_e4m3fn",
    "float8_e5m2fnuz",
    "float8_e4m3fnuz",
    "float6_e3m2fn",
    "float6_e2m3fn",
    "float4_e2m1fn",
]
TYPES = [np.float16, *(getattr(ml_dtypes, name) for name in NAMES)]
ELEMENTS = {
    "mxfp8_e4m3": ml_dtypes.float8_e4m3fn,
    "mxfp8_e5m2": ml_dtypes.float8_e5m2,
    "mxfp6_e3m2": ml_dtypes.float6_e3m2fn,
    "mxfp6_e2m3": ml_dtypes.float6_e2m3fn,
    "mxfp4": ml_dtypes.float4_e2m1fn,
    "nvfp4": ml_dtypes.float4_e2m1fn,
}


@pytest.mark.parametrize("dtype", TYPES)
def test_every_code_and_every_tie(dtype):
    bits = f"u{np.dtype(dtype).itemsize}"
    codes = np.arange(2 ** ml_dtypes.finfo(dtype).bits).astype(bits)
    xs = np.arange(0, 2**32, 2**12, dtype=np.uint32).view(np.float32)
    xs = np.concatenate([xs, (xs.view(np.uint32) + 1).view(np.float32)])
    xs = xs[~np.isnan(xs)]
    with np.errstate(all="ignore"):
        values, cast = codes.view(dtype).astype(np.float32), xs.astype(dtype)
    assert_same(ufp.decode(codes, dtype), values)
    assert_same(
        ufp.decode(codes.view(dtype), dtype, np.float64),
        np.where(np.isnan(values), np.nan, values).astype(float),
    )
    for source in xs, xs.astype(np.float64):
        np.testing.assert_array_equal(ufp.encode(source, dtype), cast.view(bits), strict=True)


def test_codes_in_any_layout_and_mode():
    a = np.random.default_rng(1).normal(size=(300, 400)).astype(np.float16).T
    for options in {}, {"mode": "toward-zero"}, {"mode": "stochastic", "seed": 2}:
        assert_same(
            ufp.decode(ufp.encode(a, "e2m3", **options), "e2m3", a.dtype),
            ufp.round(a, "e2m3", **options),
        )
    a[399, 7] = np.nan
    with pytest.raises(ValueError, match="index 119707 is NaN"):
        ufp.encode(a, "e2m1")
    assert ufp.encode(np.nan, "e4m3") == 0x7F and ufp.encode(-np.nan, "e5m2fnuz") == 0x80


def saturated(x, dtype):
    limit = exact(ml_dtypes.finfo(dtype).max)
    return Fraction(nearest(max(-limit, min(x, limit)), dtype))


def scale_of(largest, format, rule, tensor_scale):
    dtype = ELEMENTS[format]
    limit = exact(ml_dtypes.finfo(dtype).max)
    if format == "nvfp4":
        return exact(tensor_scale) * saturated(
            largest / 6 / exact(tensor_scale), ml_dtypes.float8_e4m3fn
        )
    if largest == 0:
        return Fraction(2) ** -127
    if rule == "even":
        step = first_place(largest) * spacing(1, dtype)
        largest = round(largest / step) * step
    scale = first_place(largest) / first_place(limit)
    scale *= 2 if rule == "fit" and largest / scale > limit else 1
    return max(Fraction(2) ** -127, min(scale, Fraction(2) ** 127))


@pytest.mark.parametrize("format", ELEMENTS)
@given(
    data=st.data(), dtype=st.sampled_from([np.float64, np.float32, np.float16, ml_dtypes.bfloat16])
)
def test_blocks_against_fractions(format, data, dtype):
    xs, size = data.draw(vectors(dtype)), 16 if format == "nvfp4" else 32
    rule = "floor" if format == "nvfp4" else data.draw(st.sampled_from(["floor", "fit", "even"]))
    q = ufp.quantize(xs, format, scale_rule=rule)
    want = []
    for start in range(0, xs.size, size):
        block = list(map(exact, xs[start : start + size]))
        scale = scale_of(max(map(abs, block)), format, rule, q.tensor_scale)
        want += [scale and scale * saturated(x / scale, ELEMENTS[format]) for x in block]
    assert list(map(exact, q.dequantize(np.float64))) == want
    for got in ufp.round(xs, format, scale_rule=rule), q.dequantize(dtype):
        assert got.dtype == dtype and got.astype(float).tolist() == [
            saturated(x, dtype) for x in want
        ]


@pytest.mark.parametrize("rule", ["fit", "even"])
@pytest.mark.parametrize("dtype", [np.float32, np.float16, ml_dtypes.bfloat16])
def test_the_largest_numbers_come_back_as_they_were(dtype, rule):
    top = ml_dtypes.finfo(dtype).max
    a, want = np.array([[top, 1], [-top, 1]], dtype), np.array([[top, 0], [-top, 0]], dtype)
    assert_same(ufp.round(a, "mxfp4", scale_rule=rule), want)
    assert_same(ufp.quantize(a, "mxfp4", scale_rule=rule).dequantize(dtype), want)


def test_a_value_from_a_wider_type_still_overflows():
    q = ufp.quantize([1e6, -2e5, 65536], "mxfp8_e4m3")
    assert q.dequantize(np.float16).tolist() == [np.inf, -np.inf, 65504]


def test_the_farthest_that_a_value_can_round_up():
    # The scale is the least E4M3, and the quotient is just above 4.
    top, scale = np.float16(65504), 65504 / 4.001 * 2**9
    q = ufp.quantize(top, "nvfp4", tensor_scale=scale, mode="toward-positive")
    assert q.dequantize() > 1.499 * 65504 and q.dequantize(np.float16) == top


@pytest.mark.parametrize("format", ELEMENTS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, *TYPES[:6]])
@pytest.mark.parametrize("mode", ["ties-to-even", "toward-positive", "stochastic"])
def test_a_finite_value_stays_finite(format, dtype, mode):
    top = float(ml_dtypes.finfo(dtype).max)
    a = (top * np.array([1, -1, 0.93, 0.88])).astype(dtype)
    # Under this tensor scale, the scale of the block rounds up.
    tensor_scale = min(top, 3e38) / 6 / 1.07
    rules = [{"scale_rule": rule} for rule in ("floor", "fit", "even")]
    for options in [{}, {"tensor_scale": tensor_scale}] if format == "nvfp4" else rules:
        assert np.isfinite(ufp.round(a, format, mode=mode, **options).astype(float)).all()
        q = ufp.quantize(a, format, mode=mode, **options)
        assert np.isfinite(
            q.dequantize(dtype if a.itemsize > 1 else np.float32).astype(float)
        ).all()


@pytest.mark.parametrize("format", list(ELEMENTS)[:5])
def test_mx_against_gfloat(format):
    info = getattr(formats, f"format_info_{format.replace('mxfp4', 'mxfp4_e2m1')}")
    rng = np.random.default_rng(3)
    a = rng.normal(size=(20, 32)) * 2.0 ** rng.integers(-100, 100, (20, 1))
    want = [gfloat.quantize_block(info, row, gfloat.compute_scale_amax) for row in a]
    assert_same(ufp.round(a, format), np.array(want))


@pytest.mark.parametrize("format", ["mxfp4", "nvfp4", "mxfp8_e4m3"])
@pytest.mark.parametrize("shape", [(37, 45, 67), (2, 70_001), (3, 0)])
@pytest.mark.parametrize("options", [{}, {"mode": "stochastic", "seed": 1}])
def test_any_axis_and_layout(format, shape, options):
    a = np.random.default_rng(5).normal(size=shape).astype(np.float32)
    for axis in range(a.ndim):
        plain = ufp.quantize(np.moveaxis(a, axis, -1).copy(), format, **options)
        want = np.moveaxis(plain.dequantize(), -1, axis)
        for layout in a, np.asfortranarray(a), a.astype(">f4"):
            q = ufp.quantize(layout, format, axis=axis, **options)
            assert_same(ufp.round(layout, format, axis=axis, **options), want)
            copies = [q, ufp.Quantized(format, q.codes, q.scales, q.tensor_scale, axis)]
            if format.endswith("fp4"):
                copies.append(
                    ufp.Quantized.from_packed(
                        format, q.packed(), q.scales, q.tensor_scale, axis, shape[axis]
                    )
                )
            for copy in *copies, pickle.loads(pickle.dumps(q)):
                assert_same(copy.dequantize(), want)


def test_special_blocks_and_packing():
    a = np.array([[0, -0.0, 0], [1, np.nan, 2], [-np.inf, 1, 2], [6, -1, 0.5]])
    mx, nv = ufp.quantize(a, "mxfp4"), ufp.quantize(a, "nvfp4", tensor_scale=1)
    assert mx.scales.ravel().tolist() == [0, 255, 255, 127] and nv.scales.ravel().tolist() == [
        0,
        127,
        127,
        0x38,
    ]
    for q in mx, nv:
        assert q.packed().tolist() == [[0x80, 0], [0, 0], [0, 0], [0xA7, 0x01]]
        assert_same(q.dequantize(np.float64), np.where([[0], [1], [1], [0]], np.nan, a))
    assert (mx.tensor_scale, ufp.quantize(a * 448, "nvfp4").tensor_scale) == (None, 1)


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (ValueError, "no codes", lambda: ufp.encode(1.0, "tf32")),
        (ValueError, "index 1", lambda: ufp.decode(np.uint8([1, 16]), "e2m1")),
        (ValueError, "index 1", lambda: ufp.decode([1, 256], "e4m3")),
        (TypeError, "integers", lambda: ufp.decode([1.0], "e4m3")),
        (ValueError, "cannot hold", lambda: ufp.decode([1], "bf16", np.float16)),
        (ValueError, "block formats are", lambda: ufp.round([1.0], "mxfp8")),
        (ValueError, "floor, fit and even", lambda: ufp.quantize([1.0], "mxfp4", scale_rule="up")),
        (ValueError, "for the MX", lambda: ufp.quantize([1.0], "nvfp4", scale_rule="fit")),
        (ValueError, "for nvfp4", lambda: ufp.quantize([1.0], "mxfp4", tensor_scale=2)),
        (ValueError, "positive finite", lambda: ufp.quantize([1.0], "nvfp4", tensor_scale=0)),
        (ValueError, "for block formats", lambda: ufp.round([1.0], "e2m1", axis=0)),
        (ValueError, "4-bit", lambda: ufp.quantize([1.0], "mxfp6_e2m3").packed()),
        (ValueError, "index 0", lambda: ufp.Quantized("mxfp4", [0xA7], [127])),
        (ValueError, "shape", lambda: ufp.Quantized("mxfp4", [1] * 33, [127])),
        (
            ValueError,
            "do not hold",
            lambda: ufp.Quantized.from_packed("mxfp4", [1], [127], length=3),
        ),
    ],
)
def test_bad_input_names_its_cause(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


def test_reading_changes_nothing():
    given = np.uint8([0x21])
    for q in ufp.quantize([0.5, 1, 6], "mxfp4"), ufp.Quantized.from_packed("mxfp4", given, [127]):
        for _ in range(2):
            q.packed()[0] = 0x77
            assert q.dequantize()[:2].tolist() == [0.5, 1] and q.codes[:2].tolist() == [1, 2]
    q = ufp.Quantized.from_packed("mxfp4", given, [127])
    given[0] = 0
    assert q.dequantize().tolist() == [0.5, 1]


def test_a_nan_that_is_decoded_to_16_bits_is_the_quiet_one():
    got = ufp.decode(np.uint16([0x7F81, 0xFFC1, 0x7F80]), "bf16", ml_dtypes.bfloat16)
    assert got.view(np.uint16).tolist() == [0x7FC0, 0xFFC0, 0x7F80]
