"""PyTorch's tensors and torchao's block formats. CI installs both, and then a skip is a failure."""

import os
import subprocess
import sys

import numpy as np
import pytest

import ufp

if os.environ.get("UFP_NEEDS_TORCH"):
    import torch
else:
    torch = pytest.importorskip(
        "torch", reason="these tests need PyTorch: pip install torch torchao"
    )

FLOATS = [
    "float64",
    "float32",
    "float16",
    "bfloat16",
    "float8_e4m3fn",
    "float8_e5m2",
    "float8_e4m3fnuz",
    "float8_e5m2fnuz",
]


def test_torch_is_never_imported():
    script = (
        "import sys, ufp; ufp.compare([1.0], [1]); assert not {'torch', 'dask'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", FLOATS)
def test_every_float_type(name):
    dtype = getattr(torch, name)
    want = torch.linspace(0.5, 9, 600).reshape(20, 30)
    got = want.to(dtype)
    view = ufp.asarray(got.T)
    assert (view.dtype.name, view.shape, view.ctypes.data) == (name, (30, 20), got.data_ptr())
    assert ufp.assert_max_ulps(got.T, want.T, 0.5).count == 600
    assert ufp.compare(got.double(), want, ulps_of=dtype).max == ufp.compare(got, want).max
    assert ufp.round(want.double(), dtype).tolist() == got.double().tolist()
    assert ufp.sum(got, dtype=torch.float64) == ufp.sum(got.double())
    assert float(ufp.ulp(ufp.asarray(torch.ones((), dtype=dtype)))) == 2.0 ** -(
        ufp.ulp_distance(torch.tensor(1.0).to(dtype), torch.tensor(2.0).to(dtype))
        .item()
        .bit_length()
        - 1
    )


def test_gradients_views_and_other_layouts():
    x = torch.tensor([1.5, -2.0], dtype=torch.bfloat16, requires_grad=True)
    assert type(ufp.round(x * 2, "e2m1")) is np.ndarray
    assert ufp.sum([x, x]) == ufp.sum([x[0], x[1]]) * 2 == -1
    z = torch.tensor([1 + 2j, 3 - 4j])
    assert z.conj().is_conj() and z.conj().imag.is_neg()
    assert ufp.compare(z.conj(), [1 - 2j, 3 + 4j]).is_within(0)
    assert ufp.sum(z.conj().imag) == 2
    assert ufp.sum(torch.eye(3).to_sparse()) == 3


def test_packed_and_scale_types():
    pairs = torch.tensor([[0xA7, 0x01]], dtype=torch.uint8).view(torch.float4_e2m1fn_x2)
    assert ufp.asarray(pairs).astype(float).tolist() == [[6, -1, 0.5, 0]]
    scales = torch.tensor([[8.0]]).to(torch.float8_e8m0fnu)
    assert ufp.Quantized.from_packed("mxfp4", pairs, scales).dequantize().tolist() == [
        [48, -8, 4, 0]
    ]
    assert ufp.sum(scales) == 8


def test_state_dicts():
    def layers():
        torch.manual_seed(1)
        return torch.nn.Sequential(torch.nn.Linear(4, 4), torch.nn.BatchNorm1d(4))

    got, want = layers().bfloat16().state_dict(), layers().state_dict()
    assert len(ufp.assert_max_ulps(got, want, 0.5)) == 6
    got["1.num_batches_tracked"] += 1
    with pytest.raises(AssertionError, match=r"(?s)0\.weight.*num_batches_tracked"):
        ufp.assert_max_ulps(got, want, 0.01)


@pytest.fixture
def weights():
    if not os.environ.get("UFP_NEEDS_TORCH"):
        pytest.importorskip("torchao")
    return torch.randn(256, 512, generator=torch.Generator().manual_seed(2))


@pytest.mark.parametrize("rule", ["floor", "fit", "even"])
@pytest.mark.parametrize(
    "format", ["mxfp8_e4m3", "mxfp8_e5m2", "mxfp6_e3m2", "mxfp6_e2m3", "mxfp4"]
)
def test_mx_gives_the_bytes_of_torchao(weights, format, rule):
    from torchao.prototype.mx_formats.mx_tensor import ScaleCalculationMode, to_mx

    types = {
        "mxfp8_e4m3": torch.float8_e4m3fn,
        "mxfp8_e5m2": torch.float8_e5m2,
        "mxfp4": torch.float4_e2m1fn_x2,
    }
    mode = ScaleCalculationMode[rule.upper().replace("FIT", "RCEIL")]
    scales, data = to_mx(weights, types.get(format, format[2:]), 32, mode)
    ours = ufp.quantize(weights, format, scale_rule=rule)
    np.testing.assert_array_equal(ours.scales, scales.view(torch.uint8))
    np.testing.assert_array_equal(
        ours.packed() if format == "mxfp4" else ours.codes, data.view(torch.uint8)
    )


def test_nvfp4_differs_from_torchao_only_near_ties(weights):
    from torchao.prototype.mx_formats.nvfp4_tensor import nvfp4_quantize

    ours = ufp.quantize(weights, "nvfp4")
    scales, data = nvfp4_quantize(weights, 16, torch.tensor(ours.tensor_scale))
    theirs = ufp.Quantized.from_packed("nvfp4", data, scales, ours.tensor_scale)
    assert (ours.scales != theirs.scales).mean() < 1e-3 and (
        ours.codes != theirs.codes
    ).mean() < 1e-4


def test_packed_pairs_that_are_transposed():
    for shape in (2, 3), (2, 1), (1, 2):
        pairs = torch.full(shape, 0x21, dtype=torch.uint8).view(torch.float4_e2m1fn_x2)
        assert ufp.asarray(pairs).shape == (shape[0], 2 * shape[1])
        with pytest.raises(ValueError, match="transposed"):
            ufp.asarray(pairs.T)
    q = ufp.Quantized.from_packed("mxfp4", pairs.T, [[127]], axis=0)
    assert q.dequantize().tolist() == [[0.5], [1], [0.5], [1]]


@pytest.mark.filterwarnings("ignore:.*(prototype|deprecated)")
def test_nested_tensors_are_sequences():
    rows = [torch.ones(2), torch.ones(3)]
    for layout in torch.strided, torch.jagged:
        nested = torch.nested.nested_tensor(rows, layout=layout, requires_grad=True)
        assert [report.count for report in ufp.assert_max_ulps(nested, rows, 0)] == [2, 3]
        with pytest.raises(ValueError, match=r"one shape, but a\[0\] is \(2,\)"):
            ufp.sum(nested)


@pytest.mark.filterwarnings("ignore:.*deprecated")
def test_tensors_without_plain_values_are_refused_in_our_words(weights):
    from torchao.prototype.mx_formats.mx_tensor import MXTensor

    class Capsule:
        __dlpack__ = weights.to(torch.float8_e4m3fn).__dlpack__

    for values, cause in [
        (weights.to("meta"), "meta tensor"),
        (MXTensor.to_mx(weights, torch.float8_e4m3fn, 32), "MXTensor.* dequantize"),
        (torch.quantize_per_tensor(weights, 0.1, 0, torch.qint8), "qint8.* dequantize"),
        (torch.empty(2, dtype=torch.uint4), "uint4 that gives no NumPy array"),
        (Capsule(), "Capsule that gives no NumPy array"),
    ]:
        with pytest.raises((TypeError, ValueError), match=rf"^a\[1\] is a .*{cause}"):
            ufp.sum([weights, values])


@pytest.mark.filterwarnings("ignore:.*(Sparse|nested)")
def test_every_layout_gives_the_dense_values():
    dense = torch.tensor([[0, 1.5, 0, 0], [-2, 0, 0, 3]])
    others = [
        dense.to_sparse(1),
        dense.bfloat16().to_sparse(),
        dense.to_sparse_csr(),
        dense.to_sparse_csc(),
        dense.to_sparse_bsr((1, 2)),
        dense.to_sparse() + dense.to_sparse() * 0,
    ]
    for tensor in others:
        assert ufp.asarray(tensor).tolist() == dense.tolist()
    assert ufp.asarray(torch.tensor(2.0).to_sparse()) == 2

    jagged = torch.nested.nested_tensor([torch.ones(1), torch.ones(2)], layout=torch.jagged)
    for tensor in jagged.to("meta"), torch.nn.UninitializedParameter():
        with pytest.raises(ValueError, match="a is .* tensor, which has no values"):
            ufp.sum(tensor)
