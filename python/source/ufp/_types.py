"""Names for the types of arguments and results."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]
Dtype: TypeAlias = np.dtype[Any]
Shape: TypeAlias = tuple[int, ...]
#: A part of an array: a range of each axis.
Box: TypeAlias = tuple[range, ...]
Axis: TypeAlias = int | tuple[int, ...] | None
#: A name, a dtype of NumPy or PyTorch, or (precision, emin, emax).
Format: TypeAlias = str | tuple[int, int, int] | DTypeLike | object
Mode: TypeAlias = Literal[
    "ties-to-even", "ties-to-away", "toward-zero", "toward-positive", "toward-negative"
]
AnyMode: TypeAlias = Mode | Literal["stochastic"]
ScaleRule: TypeAlias = Literal["floor", "fit", "even"]

Float: TypeAlias = np.floating[Any]
FloatArray: TypeAlias = NDArray[Float]
#: As from NumPy, a result with no dimension is a scalar.
Floats: TypeAlias = Float | FloatArray
