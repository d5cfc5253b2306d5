"""PyTorch kernels: for each a baseline, sound variants that differ from it, and seeded bugs.

Like real kernels, the variants take bfloat16, float16 or float32, work in float32, and round once.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

Variant = Callable[..., Tensor]


class Kernel(NamedTuple):
    shapes: list[tuple[int, ...]]
    #: In float64, it gives the reference.
    baseline: Variant
    sound: dict[str, Variant]
    broken: dict[str, Variant]


def truncated(x: Tensor, dtype: torch.dtype) -> Tensor:
    """Rounded toward zero."""
    nearest = x.to(dtype)
    return torch.where(
        nearest.abs() > x.abs(), nearest.nextafter(torch.zeros_like(nearest)), nearest
    )


def truncating(exact: Variant) -> Variant:
    return lambda *xs: truncated(exact(*(x.double() for x in xs)), xs[0].dtype)


def accumulated(terms: list[Tensor], dtype: torch.dtype, is_narrow: bool) -> Tensor:
    """A narrow accumulator has 16 bits: those of `dtype`, or else float16's."""
    if not is_narrow:
        return torch.stack(terms, -1).sum(-1)
    total = torch.zeros_like(terms[0])
    for term in terms:
        total = (total + term).to(torch.float16 if dtype == torch.float32 else dtype).float()
    return total


def product(a: Tensor, b: Tensor, tile: int = 256, is_narrow: bool = False) -> Tensor:
    tiles = zip(a.float().split(tile, 1), b.float().split(tile), strict=True)
    return accumulated([x @ y for x, y in tiles], a.dtype, is_narrow).to(a.dtype)


def product_of_truncated(a: Tensor, b: Tensor) -> Tensor:
    """With the precision of the next narrower format: TF32, bfloat16 or E4M3."""
    bits = {torch.float32: 11, torch.float16: 8, torch.bfloat16: 4}[a.dtype]
    x, y = ((z.float().view(torch.int32) & -(1 << 24 - bits)).view(torch.float32) for z in (a, b))
    return (x @ y).to(a.dtype)


def plain_attention(q: Tensor, k: Tensor, v: Tensor) -> Tensor:
    scores = q @ k.mT / math.sqrt(q.shape[-1])
    is_ahead = torch.ones(scores.shape[-2:], dtype=torch.bool).triu(1)
    return scores.masked_fill(is_ahead, -math.inf).softmax(-1) @ v


def flash_attention(
    q: Tensor,
    k: Tensor,
    v: Tensor,
    ahead: int = 0,
    lost: int = 0,
    width: int | None = None,
    rescales: bool = True,
) -> Tensor:
    """Causal, by tiles of keys. The weights are rounded for their product with the values."""
    rows, scale = torch.arange(q.shape[-2])[:, None], (width or q.shape[-1]) ** -0.5
    top, total, out = torch.tensor(-math.inf), torch.tensor(0.0), torch.tensor(0.0)
    for keys in torch.arange(k.shape[-2] - lost).split(64):
        scores = q.float() @ k[:, keys].float().mT * scale
        scores = scores.masked_fill(keys > rows + ahead, -math.inf)
        last_top, top = top, torch.maximum(top, scores.amax(-1, keepdim=True))
        weights, decay = (scores - top).exp(), (last_top - top).exp()
        total = total * decay + weights.sum(-1, keepdim=True)
        out = out * (decay if rescales else 1) + weights.to(v.dtype).float() @ v[:, keys].float()
    return (out / total).to(q.dtype)


def softmax(x: Tensor, lost: int = 0, base: float = 1.0, is_narrow: bool = False) -> Tensor:
    powers = ((x.float() - x.float().amax(-1, keepdim=True)) * base).exp()
    tiles = powers[:, : x.shape[-1] - lost].split(32, -1)
    sums = [tile.sum(-1, keepdim=True) for tile in tiles]
    return (powers * accumulated(sums, x.dtype, is_narrow).reciprocal()).to(x.dtype)


def layer_norm(
    x: Tensor,
    gain: Tensor,
    ddof: int = 0,
    eps: float = 1e-5,
    lost: int = 0,
    is_narrow: bool = False,
) -> Tensor:
    def total(terms: Tensor) -> Tensor:
        tiles = terms[:, : x.shape[-1] - lost].split(32, -1)
        return accumulated([tile.sum(-1, keepdim=True) for tile in tiles], x.dtype, is_narrow)

    centred = x.float() - total(x.float()) / x.shape[-1]
    variance = total(centred**2) / (x.shape[-1] - ddof)
    return (centred * (variance + eps).rsqrt() * gain.float()).to(x.dtype)


def layer_norm_in_one_pass(x: Tensor, gain: Tensor) -> Tensor:
    mean, square = (terms.mean(-1, keepdim=True) for terms in (x.float(), x.float() ** 2))
    return ((x.float() - mean) / (square - mean**2 + 1e-5).sqrt() * gain.float()).to(x.dtype)


def convolution(x: Tensor, w: Tensor, padding: str = "constant", is_narrow: bool = False) -> Tensor:
    """As one matrix product for each tap."""
    windows = functional.pad(x.float(), (w.shape[-1] // 2,) * 2, padding).unfold(-1, w.shape[-1], 1)
    taps = zip(w.float().unbind(-1), windows.unbind(-1), strict=True)
    return accumulated([a @ b for a, b in taps], x.dtype, is_narrow).to(x.dtype)


plain_softmax = partial(torch.softmax, dim=-1)
plain_convolution = partial(functional.conv1d, padding="same")


def plain_layer_norm(x: Tensor, gain: Tensor) -> Tensor:
    return functional.layer_norm(x, gain.shape, gain)


KERNELS = {
    "product": Kernel(
        [(64, 4096), (4096, 64)],
        torch.matmul,
        sound={"split along the sum": product, "backwards": lambda a, b: a.flip(1) @ b.flip(0)},
        broken={
            "returns zeros": lambda a, b: torch.zeros_like(a @ b),
            "loses one term": lambda a, b: a[:, :-1] @ b[:-1],
            "16-bit accumulator": partial(product, tile=32, is_narrow=True),
            "truncates its inputs": product_of_truncated,
            "truncates its result": truncating(torch.matmul),
        },
    ),
    "attention": Kernel(
        [(4, 256, 64)] * 3,
        plain_attention,
        sound={
            "flash": flash_attention,
            "PyTorch's fused one": lambda *xs: functional.scaled_dot_product_attention(
                *(x[None] for x in xs), is_causal=True
            )[0],
        },
        broken={
            "mask is off by one": partial(flash_attention, ahead=1),
            "loses the last 8 keys": partial(flash_attention, lost=8),
            "scales by 1/√65 for 1/√64": partial(flash_attention, width=65),
            "does not rescale": partial(flash_attention, rescales=False),
        },
    ),
    "softmax": Kernel(
        [(256, 1000)],
        plain_softmax,
        sound={"by tiles": softmax, "backwards": lambda x: x.flip(-1).softmax(-1).flip(-1)},
        broken={
            "loses the last 8 terms": partial(softmax, lost=8),
            "takes 1.44 for log₂e": partial(softmax, base=1.44 * math.log(2)),
            "16-bit accumulator": partial(softmax, is_narrow=True),
            "truncates its result": truncating(plain_softmax),
        },
    ),
    "layer norm": Kernel(
        [(256, 1000), (1000,)],
        plain_layer_norm,
        sound={"two passes": layer_norm, "one pass": layer_norm_in_one_pass},
        broken={
            "loses the last 8 terms": partial(layer_norm, lost=8),
            "divides by n − 1": partial(layer_norm, ddof=1),
            "takes 1e-6 for ε = 1e-5": partial(layer_norm, eps=1e-6),
            "16-bit accumulator": partial(layer_norm, is_narrow=True),
        },
    ),
    "convolution": Kernel(
        [(2, 32, 256), (32, 32, 31)],
        plain_convolution,
        sound={
            "tap by tap": convolution,
            "backwards": lambda x, w: plain_convolution(x.flip(1, 2), w.flip(1, 2)).flip(2),
        },
        broken={
            "pads with its edge": partial(convolution, padding="replicate"),
            "loses a channel": lambda x, w: plain_convolution(x[:, :-1], w[:, :-1]),
            "16-bit accumulator": partial(convolution, is_narrow=True),
        },
    ),
}
