"""What the manual says of other libraries' blocks, against those libraries."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
from optional import library, needs_torch, torch

import ufp

pytestmark = needs_torch
TORCHAO = "torchao.prototype.mx_formats"


def recipes():
    blocks = re.findall(r"\n\n( +\w.* = .*\n +q = .*\n)", ufp.Quantized.from_packed.__doc__)
    return [textwrap.dedent(block) for block in blocks]


def follow(recipe, **names):
    names |= {"ufp": ufp, "np": np}
    exec(recipes()[recipe], names)
    return names["q"].dequantize()


@pytest.fixture
def weights():
    return torch.randn(128, 256, generator=torch.Generator().manual_seed(30))


def test_the_manual_has_the_recipes_of_the_help():
    manual = (Path(__file__).parents[2] / "docs" / "round.md").read_text("utf-8")
    assert re.findall(r"```python\n(.*?)```", manual, re.DOTALL) == recipes()


def test_the_global_scale_of_compressed_tensors_divides(weights):
    quantization = library("compressed_tensors.quantization")
    utils = library("compressed_tensors.quantization.utils")
    compressor = library("compressed_tensors.compressors").NVFP4PackedCompressor
    scheme = quantization.preset_name_to_scheme("NVFP4A16", ["Linear"])
    divisor, groups = utils.generate_gparam(weights.min(), weights.max()), weights.view(128, -1, 16)
    scales, _ = utils.calculate_qparams(groups.amin(-1), groups.amax(-1), scheme.weights, divisor)
    state = {"weight": weights, "weight_scale": scales, "weight_global_scale": divisor}
    stored = compressor.compress(state, scheme)

    # It gives bfloat16.
    theirs = compressor.decompress(stored, scheme)["weight"]
    ufp.assert_max_ulps(theirs, follow(0, **stored), 0.51)
    trap = ufp.Quantized.from_packed(
        "nvfp4", stored["weight_packed"], stored["weight_scale"], divisor
    )
    assert ufp.compare(theirs, trap.dequantize()).max > 100


def test_gguf_pairs_elements_16_apart(weights):
    gguf = library("gguf")
    data = gguf.quantize(weights.numpy(), gguf.GGMLQuantizationType.MXFP4)
    theirs = gguf.dequantize(data, gguf.GGMLQuantizationType.MXFP4)
    ufp.assert_max_ulps(follow(1, data=data), theirs, 0)
    blocks = data.reshape(128, -1, 17)
    trap = ufp.Quantized.from_packed("mxfp4", blocks[..., 1:].reshape(128, -1), blocks[..., 0])
    assert (trap.dequantize() != theirs).mean() > 0.5


def test_swizzled_scales_and_the_product_that_torchao_rounds_first(weights):
    to_nvfp4 = library(f"{TORCHAO}.nvfp4_tensor").NVFP4Tensor.to_nvfp4
    from_blocked = library(f"{TORCHAO}.utils").from_blocked
    scale = weights.abs().max() / (6 * 448)
    tensor = to_nvfp4(weights, per_tensor_scale=scale, is_swizzled_scales=True)
    packed, scales, theirs = (
        tensor.qdata,
        tensor.scale.view(128, 16),
        tensor.dequantize(torch.float32),
    )

    ours = follow(2, packed=packed, scales=scales, tensor_scale=scale, from_blocked=from_blocked)
    steps = ufp.ulp_distance(ours, theirs)
    assert steps.max() == 1
    trap = ufp.Quantized.from_packed("nvfp4", packed, scales, scale)
    assert (ufp.ulp_distance(trap.dequantize(), theirs) > 1).mean() > 0.5


@pytest.mark.parametrize(
    "x, rule, ours, theirs",
    [
        (2.0**-120, "floor", (0, 112), (0, 104)),
        (2.0**-120, "even", (0, 112), (0, 104)),
        (2.0**-120, "fit", (0, 112), (0, 0)),
        (458752.03, "fit", (138, 118), (137, 126)),
        (np.inf, "floor", (255, 0), (247, 126)),
        (np.nan, "floor", (255, 0), (255, 127)),
    ],
)
def test_where_the_mx_bytes_of_torchao_differ(x, rule, ours, theirs):
    mx, block = library(f"{TORCHAO}.mx_tensor"), torch.full((1, 32), x)
    mode = mx.ScaleCalculationMode[rule.upper().replace("FIT", "RCEIL")]
    scales, codes = (
        part.view(torch.uint8) for part in mx.to_mx(block, torch.float8_e4m3fn, 32, mode)
    )
    q = ufp.quantize(block, "mxfp8_e4m3", scale_rule=rule)
    assert ((q.scales[0, 0], q.codes[0, 0]), (scales[0, 0], codes[0, 0])) == (ours, theirs)
