"""PyTorch's tensors as NumPy arrays."""

import sys
from typing import Any

import numpy as np

from ._formats import as_dtype
from ._libraries import is_from
from ._types import Array


def as_array(tensor: Any, name: str) -> Array:
    _ensure_has_values(tensor, name)
    if is_packed(tensor):
        _ensure_pairs_run_along_rows(tensor, name)
    try:
        return _viewed(tensor)
    except (RuntimeError, TypeError) as cause:
        raise TypeError(
            f"{name} is a tensor of {tensor.dtype} that gives no NumPy array: {cause}"
        ) from cause


def is_packed(values: Any) -> bool:
    """Whether it is a tensor with two 4-bit floats in each element."""
    return is_from(values, "torch", "Tensor") and str(values.dtype).endswith("_x2")


def as_bytes(tensor: Any, name: str) -> Array:
    """Of a tensor that is packed."""
    _ensure_has_values(tensor, name)
    return as_array(tensor.view(sys.modules["torch"].uint8), name)


def unpacked(pairs: Array) -> Array:
    """Two 4-bit codes from each byte along the last axis, the low one first."""
    codes = np.empty((*pairs.shape[:-1], 2 * pairs.shape[-1]), np.uint8)
    codes[..., 0::2], codes[..., 1::2] = pairs & 0xF, pairs >> 4
    return codes


def _ensure_has_values(tensor: Any, name: str) -> None:
    if hasattr(tensor, "get_mask"):
        raise ValueError(f"{name} has masked elements; use its to_tensor()")
    if tensor.is_meta:
        raise ValueError(f"{name} is a meta tensor, which has no values")
    if sys.modules["torch"].nn.parameter.is_lazy(tensor):
        raise ValueError(f"{name} is an uninitialized tensor, which has no values")
    is_wrapper = (
        type(tensor).__torch_dispatch__ is not sys.modules["torch"].Tensor.__torch_dispatch__
    )
    if is_wrapper or tensor.is_quantized:
        kind = type(tensor).__name__ if is_wrapper else f"tensor of {tensor.dtype}"
        raise TypeError(
            f"{name} is a {kind}, which does not store its values as they are; "
            "pass a plain tensor, such as its dequantize()"
        )


def _ensure_pairs_run_along_rows(tensor: Any, name: str) -> None:
    """A transposed tensor does not say which axis was last, if one has the length 1."""
    *outer, (length, step) = zip((1, *tensor.shape), (0, *tensor.stride()), strict=True)
    if any(0 < other < step + (length > 1) for _, other in outer):
        raise ValueError(
            f"{name} is a transposed tensor of {tensor.dtype}, whose pairs do not run along its "
            "last axis; transpose ufp.asarray of the original"
        )


def _viewed(tensor: Any) -> Array:
    torch = sys.modules["torch"]
    tensor = tensor.detach().cpu()
    if tensor.is_mkldnn:
        tensor = tensor.to_dense()
    elif tensor.layout != torch.strided:
        return _scattered(tensor.to_sparse_coo().coalesce())
    tensor = tensor.resolve_conj().resolve_neg()
    if not (tensor.is_floating_point() or tensor.is_complex()):
        return np.asarray(tensor.numpy())
    dtype = as_dtype(tensor.dtype)
    if dtype.type.__module__ == "numpy":
        return np.asarray(tensor.numpy())
    integers = {1: torch.uint8, 2: torch.int16, 4: torch.int32}[dtype.itemsize]
    bits: Array = tensor.view(integers).numpy()
    return (unpacked(np.atleast_1d(bits)) if is_packed(tensor) else bits).view(dtype)


def _scattered(sparse: Any) -> Array:
    """PyTorch would add the values to zeros on its own threads, which may flush subnormals."""
    values = _viewed(sparse.values())
    dense = np.zeros((1, *sparse.shape), values.dtype)
    dense[(np.zeros(len(values), int), *sparse.indices().numpy())] = values
    return dense[0, ...]
