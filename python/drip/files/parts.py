# SPDX-License-Identifier: GPL-3.0-or-later
"""Complex arrays from real ones that hold both parts."""

import numpy as np

from .containers import join_parts
from .layout import PARTS


def joined(array: np.ndarray, words: frozenset[str]) -> np.ndarray:
    """The array with its parts joined, if the layout says where they lie."""
    word = next((word for word in PARTS if word in words), None)
    if word is None or np.iscomplexobj(array):
        return array
    if word == "planes":
        if array.ndim < 3 or 2 not in array.shape[:-2]:
            raise ValueError("has no leading axis of 2, so not real and imaginary planes")
        return join_parts(*np.moveaxis(array, array.shape.index(2), 0))
    axis, name = (-2, "rows") if word.startswith("row_") else (-1, "columns")
    if array.ndim < -axis or array.shape[axis] % 2:
        raise ValueError(f"has an odd number of {name}, so not real and imaginary parts")
    if word.endswith("pairs"):
        along = np.moveaxis(array, axis, 0)
        result = np.moveaxis(join_parts(along[0::2], along[1::2]), 0, axis)
    else:
        result = join_parts(*np.split(array, 2, axis=axis))
    is_last_axis_spent = axis == -1 and result.ndim > 2 and result.shape[-1] == 1
    return result[..., 0] if is_last_axis_spent else result
