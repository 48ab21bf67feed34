"""Describes a batch of any shape as grids of three axes, with each array where it lies."""

import ctypes
import math
import re
from collections.abc import Iterator

import numpy as np

from ._arrays import Array, Shape
from ._library import TYPE_F32, TYPE_F64, TYPE_U8, Grid, Strided

TYPES = {"d": TYPE_F64, "D": TYPE_F64, "f": TYPE_F32, "F": TYPE_F32, "B": TYPE_U8}

# These have one axis of all the bits. To the library that is the second inner axis, and a stride of 0 on the first.
OF_BITS = ("priors", "bits", "llrs")


def readable(array: Array, as_complex: bool) -> Array:
    """The array itself if the library can read it, and otherwise a copy in the nearest type that it can."""
    is_narrow = array.dtype.char in "efF"
    dtype = ("F" if is_narrow else "D") if as_complex else ("f" if is_narrow else "d")
    return array.astype(dtype, copy=False)


def _merge_axes(batch: Shape, arrays: list[Array]) -> list[tuple[int, int]]:
    """The length and the last axis of each run of axes that every array steps through evenly."""
    runs: list[tuple[int, int]] = []
    for axis, length in enumerate(batch):
        if length == 1:
            continue
        if runs and all(array.strides[runs[-1][1]] == length * array.strides[axis] for array in arrays):
            length *= runs.pop()[0]
        runs.append((length, axis))
    return runs


def grids(batch: Shape, arrays: dict[str, Array]) -> Iterator[tuple[int, Grid]]:
    """Grids that cover the `batch`, each after the flat index of its first element. The `arrays` are the fields of a vfk_grid."""
    runs = _merge_axes(batch, list(arrays.values()))
    outer, inner = runs[:-3], runs[-3:]
    padding = 3 - len(inner)
    for number, place in enumerate(np.ndindex(*(length for length, _ in outer))):
        grid = Grid(ctypes.sizeof(Grid), (*[1] * padding, *(length for length, _ in inner)))
        for name, array in arrays.items():
            offset = sum(index * array.strides[axis] for index, (_, axis) in zip(place, outer, strict=True))
            strides = [0] * padding + [array.strides[axis] for _, axis in inner]
            strides += [0] * (name in OF_BITS) + list(array.strides[len(batch) :])
            setattr(
                grid, name, Strided(array.ctypes.data + offset, TYPES[array.dtype.char], 1, tuple(strides))
            )
        yield number * math.prod(grid.shape), grid


def with_batch_index(batch: Shape, first: int, message: str) -> str:
    """A message about the grid that starts at the flat index `first`, with the element's place given in the `batch`."""

    def in_batch(found: re.Match[str]) -> str:
        index = first + int(found[1])
        return f"element {index}, at {[int(k) for k in np.unravel_index(index, batch)]}"

    return re.sub(r"element (\d+), at \[[^]]*\]", in_batch, message)
