"""The MX formats and NVFP4."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native, _tensors
from ._arrays import CHUNK, STRETCH, as_floats, chunks, flattened, in_memory_order
from ._codes import as_codes, checked_seed, filled, source_type
from ._containers import as_array, taken_apart
from ._environment import in_default_environment
from ._formats import native, result_dtype
from ._types import AnyMode, Array, FloatArray, ScaleRule

BYTE = np.dtype(np.uint8)

_block_format = functools.lru_cache(_native.block_format)


def is_block_format(format: object) -> bool:
    return isinstance(format, str) and format[:2].lower() in ("mx", "nv")


@in_default_environment
def quantize(
    a: ArrayLike,
    format: str,
    *,
    axis: int = -1,
    scale_rule: ScaleRule = "floor",
    tensor_scale: float | None = None,
    mode: AnyMode = "ties-to-even",
    seed: int | None = None,
) -> Quantized:
    """Rounds to "mxfp8_e4m3", "mxfp8_e5m2", "mxfp6_e3m2", "mxfp6_e2m3", "mxfp4" or "nvfp4".

    Blocks run along `axis`, and the last may be short. Each element is its exact quotient by the
    scale, rounded once and saturated. A block with a NaN or an infinity gets the NaN scale.

    scale_rule: for MX. "floor" is the specification's, "fit" never saturates, and "even" first
        rounds the largest magnitude.
    tensor_scale: for NVFP4, rounded to float32. The default is the largest magnitude over 6 * 448.
    mode, seed: as in `round`. Indices count in C order, with `axis` moved last.

    >>> q = ufp.quantize([50.0, -7.0, 1.0], "mxfp4")
    >>> q.codes, q.scales
    (array([ 7, 10,  0], dtype=uint8), array([130], dtype=uint8))
    """
    a, (name, element, block_len) = as_floats(taken_apart(a, "a")), _block_format(format)
    rows, axis = _rows(a, axis)
    is_packed, length = element == "e2m1", rows.shape[-1]
    scale = _tensor_scale(name, tensor_scale, a)
    quantizer = _quantizer(name, scale_rule, scale, mode, checked_seed(mode, seed), is_packed)

    def stored(count: int) -> tuple[int, int]:
        return -(-count // (1 + is_packed)), -(-count // block_len)

    codes, scales = (np.empty((*rows.shape[:-1], size), BYTE) for size in stored(length))
    rest, done = [codes.reshape(-1), scales.reshape(-1)], 0
    for (piece,) in chunks([rows], [source_type(a.dtype)], rows=True):
        row_len = min(piece.size, length)
        ends = [piece.size // row_len * size for size in stored(row_len)]
        quantizer.quantize(done, row_len, piece, rest[0][: ends[0]], rest[1][: ends[1]])
        rest, done = [rest[0][ends[0] :], rest[1][ends[1] :]], done + piece.size
    return Quantized.__new__(Quantized)._hold(name, codes, scales, scale, axis, length, is_packed)


def round_blocks(
    a: Array, format: str, axis: int, rule: str, tensor_scale: Any, mode: str, seed: int | None
) -> Array:
    name = _block_format(format)[0]
    rows, axis = _rows(a, axis)
    quantizer = _quantizer(name, rule, _tensor_scale(name, tensor_scale, a), mode, seed, False)

    def step(index: int, piece: Array, out: Array) -> None:
        out[...] = piece
        quantizer.apply(index, min(piece.size, rows.shape[-1]), out)

    given = source_type(a.dtype)
    pieces = chunks([rows], [given], size=CHUNK if rows.flags.c_contiguous else STRETCH, rows=True)
    return np.moveaxis(filled(rows.shape, native(a.dtype), pieces, step), -1, axis).reshape(a.shape)


class Quantized:
    """An array in a block format: a code for each element, and one for each block's scale.

    `quantize` makes one. So do `Quantized(format, codes, scales)` and `from_packed`, from anybody's
    codes: integers, or arrays or tensors of the elements' and the scales' own types. The scales
    have the shape of the codes, but for the number of blocks along `axis`. NVFP4's `tensor_scale`
    is 1 unless it is given.

    >>> ufp.Quantized("mxfp4", [7, 10], [130]).dequantize()
    array([48., -8.], dtype=float32)
    """

    # Pickles name the class, so they must not depend on this file.
    __module__ = "ufp"

    #: With the blocks' axis last, and whether they are packed.
    _codes: tuple[Array, bool]
    _axis: int
    _length: int

    @in_default_environment
    def __init__(
        self,
        format: str,
        codes: ArrayLike,
        scales: ArrayLike,
        tensor_scale: float | None = None,
        axis: int = -1,
    ) -> None:
        name, element, _ = _block_format(format)
        rows, axis = _rows(as_codes(as_array(codes, "codes"), element, "codes"), axis)
        too_wide = np.moveaxis(rows, -1, axis) > (1 << _native.code_width(element)) - 1
        if too_wide.any():
            raise ValueError(f"the code at index {too_wide.argmax()} has more bits than {element}")
        self._adopt(name, rows, scales, tensor_scale, axis, rows.shape[-1], False)

    @classmethod
    @in_default_environment
    def from_packed(
        cls,
        format: str,
        packed: ArrayLike,
        scales: ArrayLike,
        tensor_scale: float | None = None,
        axis: int = -1,
        length: int | None = None,
    ) -> Quantized:
        """From bytes as `packed` gives them. Give `length` if that of `axis` is odd.

        Bytes do not state their layout, so these load without complaint and give wrong values.

        compressed-tensors' NVFP4 has a global scale that divides:

            tensor_scale = 1 / weight_global_scale
            q = ufp.Quantized.from_packed("nvfp4", weight_packed, weight_scale, tensor_scale)

        gguf's MXFP4 has, after each block's scale, the elements j and j + 16 in byte j:

            s, b = np.split(data.reshape(len(data), -1, 17), [1], axis=2)
            q = ufp.Quantized("mxfp4", np.dstack([b & 15, b >> 4]).reshape(len(b), -1), s[..., 0])

        Scales that are swizzled for a GPU can have the plain shape. torchao undoes that, with
        `from_blocked` in `torchao.prototype.mx_formats.utils`:

            plain = from_blocked(scales.flatten(), len(packed), packed.shape[1] // 8)
            q = ufp.Quantized.from_packed("nvfp4", packed, plain, tensor_scale)
        """
        name, element, _ = _block_format(format)
        if element != "e2m1":
            raise ValueError(f"only 4-bit codes are packed, not those of {element}")
        pairs = (_tensors.as_bytes if _tensors.is_packed(packed) else as_array)(packed, "packed")
        if pairs.dtype.kind not in "iu":
            raise TypeError("packed must hold bytes")
        rows, axis = _rows(as_codes(pairs, element, "packed"), axis)
        # Packed codes are never shared, since `codes` replaces them.
        rows = rows.copy()
        length = 2 * rows.shape[-1] if length is None else length
        if length < 0 or (length + 1) // 2 != rows.shape[-1]:
            raise ValueError(f"{rows.shape[-1]} bytes do not hold {length} codes")
        return cls.__new__(cls)._adopt(name, rows, scales, tensor_scale, axis, length, True)

    @property
    def format(self) -> str:
        return self._format

    @property
    def axis(self) -> int:
        """The axis that the blocks run along."""
        return self._axis

    @property
    @in_default_environment
    def tensor_scale(self) -> np.float32 | None:
        """NVFP4's factor on every scale. The MX formats have none."""
        return np.float32(self._tensor_scale) if self._format == "nvfp4" else None

    @property
    def codes(self) -> NDArray[np.uint8]:
        """One for each element, in its low bits."""
        codes, is_packed = self._codes
        if is_packed:
            codes = _tensors.unpacked(codes)[..., : self._length]
            self._codes = codes, False
        return np.moveaxis(codes, -1, self._axis)

    @property
    def scales(self) -> NDArray[np.uint8]:
        """One code for each block: E8M0 in the MX formats, and E4M3 in NVFP4."""
        return np.moveaxis(self._scales, -1, self._axis)

    def packed(self) -> NDArray[np.uint8]:
        """A copy with two 4-bit codes in each byte along the axis, the even one the lower."""
        if (element := _block_format(self._format)[1]) != "e2m1":
            raise ValueError(f"only 4-bit codes are packed, not those of {element}")
        codes, is_packed = self._codes
        return np.moveaxis(codes.copy() if is_packed else _packed(codes), -1, self._axis)

    @in_default_environment
    def dequantize(self, dtype: DTypeLike = np.float32) -> FloatArray:
        """Each element times its scale, rounded once. A finite product stays finite in `dtype`."""
        result, block_len = result_dtype(dtype), _block_format(self._format)[2]
        _native.ensure_fits("e2m1", result.name)
        (codes, is_packed), length = self._codes, self._length
        quantizer = _quantizer(
            self._format, "floor", self._tensor_scale, "ties-to-even", None, is_packed
        )
        out = np.empty((*codes.shape[:-1], length), result)
        count = math.prod(out.shape[:-1])
        codes, scales, rows = (x.reshape(count, x.shape[-1]) for x in (codes, self._scales, out))
        # Whole rows, or parts of one.
        height, width = max(4 * CHUNK // max(length, 1), 1), 4 * CHUNK
        for top in range(0, count, height):
            for left in range(0, length, width):
                band, right = slice(top, top + height), left + width
                room = rows[band, left:right]
                ours = flattened(codes[band, left >> is_packed : right >> is_packed], BYTE)
                theirs = flattened(scales[band, left // block_len : right // block_len], BYTE)
                index = top * length + left
                quantizer.dequantize(index, room.shape[1], ours, theirs, room.reshape(-1))
        return np.moveaxis(out, -1, self._axis)

    def __repr__(self) -> str:
        shape = list(self._scales.shape[:-1])
        shape.insert(self._axis, self._length)
        return f"<ufp.Quantized: {self._format}, shape {tuple(shape)}, axis {self._axis}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Only the public constructor, which every later release has.
        return Quantized, (self._format, self.codes, self.scales, self.tensor_scale, self._axis)

    def _adopt(
        self,
        name: str,
        codes: Array,
        scales: Any,
        tensor_scale: Any,
        axis: int,
        length: int,
        is_packed: bool,
    ) -> Quantized:
        scales = as_codes(
            as_array(scales, "scales"), "e4m3" if name == "nvfp4" else "e8m0", "scales"
        )
        shape = list(codes.shape[:-1])
        shape.insert(axis, -(-length // _block_format(name)[2]))
        if scales.shape != tuple(shape):
            raise ValueError(
                f"these codes need scales of the shape {tuple(shape)}, not {scales.shape}"
            )
        scale = _tensor_scale(name, tensor_scale, np.empty(0))
        _quantizer(name, "floor", scale, "ties-to-even", None, is_packed)
        return self._hold(
            name, codes, np.moveaxis(scales, axis, -1), scale, axis, length, is_packed
        )

    def _hold(
        self,
        name: str,
        codes: Array,
        scales: Array,
        tensor_scale: float,
        axis: int,
        length: int,
        is_packed: bool,
    ) -> Quantized:
        """The codes and the scales have the blocks' axis last."""
        self._format, self._codes, self._scales = name, (codes, is_packed), scales
        self._tensor_scale, self._axis, self._length = tensor_scale, axis, length
        return self


def _rows(a: Array, axis: int) -> tuple[Array, int]:
    """With the blocks' axis last. A scalar is one row."""
    a = np.atleast_1d(a)
    axis = normalize_axis_index(axis, a.ndim)
    return a if axis == a.ndim - 1 else np.moveaxis(a, axis, -1), axis


def _packed(codes: Array) -> Array:
    pairs = codes[..., 0::2].copy()
    pairs[..., : codes.shape[-1] // 2] |= codes[..., 1::2] << 4
    return pairs


def _quantizer(
    name: str, rule: str, scale: float, mode: str, seed: int | None, packed: bool
) -> _native.Quantizer:
    if name == "nvfp4" and rule != "floor":
        raise ValueError("scale_rule is for the MX formats")
    return _native.Quantizer(name, rule, scale, mode, seed, packed)


def _tensor_scale(name: str, given: Any, a: Array) -> float:
    if given is not None:
        if name != "nvfp4":
            raise ValueError("tensor_scale is for nvfp4")
        return float(as_floats(taken_apart(given, "tensor_scale")).item())
    if name != "nvfp4":
        return 1.0
    pieces = chunks([a.transpose(in_memory_order(a, range(a.ndim)))], [source_type(a.dtype)])
    # The scale rises with the largest magnitude, so the array's is the largest of the chunks'.
    return max(filter(None, (_native.tensor_scale(piece) for (piece,) in pieces)), default=1.0)
