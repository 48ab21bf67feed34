"""Measures vfk_unwrap_phase beside scikit-image's unwrap_phase, for docs/unwrapping.md.

python unwrap.py LIBVFK
"""

import ctypes
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.cbook import get_sample_data
from matplotlib.figure import Figure
from numpy.typing import NDArray
from skimage.restoration import unwrap_phase

from pages import fill, number, row, save

Image = NDArray[np.float64]
Unwrapper = Callable[[Image], Image]

TURN = 2 * np.pi
PICTURED = "Hill, 1.07 rad"


def unwrap_exactly(library: ctypes.CDLL, is_weighted: bool, wrapped: Image) -> Image:
    unwrapped, weights = np.empty_like(wrapped), np.empty_like(wrapped).ctypes if is_weighted else None
    shape = (ctypes.c_size_t * 2)(*wrapped.shape), ctypes.c_size_t(2)
    status = is_weighted and library.vfk_phase_weights(wrapped.ctypes, *shape, weights)
    if status := status or library.vfk_unwrap_phase(wrapped.ctypes, weights, *shape, unwrapped.ctypes):
        raise SystemExit(f"vfk failed with status {status}")
    return unwrapped


def noisy_hill(side: int, noise: float) -> Image:
    y, x = np.indices((side, side)) / side - 0.5
    hill: Image = TURN * side / 24 * np.exp(-12 * y**2 - 24 * x**2)
    return hill + np.random.default_rng(1).normal(0, noise, hill.shape)


def terrain(metres_a_turn: float, throw: float, noise: float) -> Image:
    """The Jacksboro fault model among matplotlib's samples, with a winding cliff of so many radians added."""
    with np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as model:
        heights = model["elevation"].astype(float)
    y, x = np.indices(heights.shape)
    cliff = (x > 200 + 30 * np.sin(y / 40)) * np.clip((y - 60) / 80, 0, 1)
    truth: Image = TURN * heights / metres_a_turn + throw * cliff
    return truth + np.random.default_rng(1).normal(0, noise, truth.shape)


def cases() -> dict[str, Image]:
    hills = {f"Hill, {noise:g} rad": noisy_hill(256, noise) for noise in (0.5, 0.8, 1.07)}
    cliffs = {f"Terrain, cliff of {throw} rad": terrain(200, throw, 0.3) for throw in (8, 15, 25)}
    return hills | cliffs | {"Steep terrain, no cliff": terrain(80, 0, 0)}


def turns_off(unwrapped: Image, truth: Image) -> Image:
    """A common number of turns is no error, so the commonest is taken away."""
    turns: Image = np.round((unwrapped - truth) / TURN)
    values, counts = np.unique(turns, return_counts=True)
    return turns - float(values[counts.argmax()])


def race(unwrappers: dict[str, Unwrapper], wrapped: Image) -> dict[str, tuple[Image, float]]:
    """Each one's result, and its least time in milliseconds over five turns."""
    results = {name: (wrapped, float("inf")) for name in unwrappers}
    for name, unwrap in 5 * list(unwrappers.items()):
        start = time.perf_counter()
        results[name] = unwrap(wrapped), min(results[name][1], 1e3 * (time.perf_counter() - start))
    return results


def draw(wrapped: Image, truth: Image, results: dict[str, tuple[Image, float]]) -> None:
    figure = Figure(figsize=(9.6, 3.5), layout="constrained")
    panels = figure.subplots(1, 3, subplot_kw={"xticks": [], "yticks": []}, squeeze=False)[0]
    panels[0].imshow(wrapped, cmap="twilight")
    panels[0].set_title("wrapped")
    for panel, (name, (unwrapped, _)) in zip(panels[1:], results.items(), strict=False):
        aligned = truth + TURN * turns_off(unwrapped, truth)
        panel.imshow(aligned, vmin=truth.min() - TURN, vmax=truth.max())
        panel.set_title(name)
    save(figure, "unwrap.png")


def main(library: ctypes.CDLL) -> None:
    unwrappers: dict[str, Unwrapper] = {
        "scikit-image": unwrap_phase,
        "vfk": partial(unwrap_exactly, library, False),
        "weighted": partial(unwrap_exactly, library, True),
    }
    rows = []
    for name, truth in cases().items():
        wrapped = truth - TURN * np.round(truth / TURN)
        results = race(unwrappers, wrapped)
        errors = [f"{np.mean(turns_off(image, truth) != 0):.2%}" for image, _ in results.values()]
        rows.append(row(name, *errors, *(number(ms) for _, ms in results.values())))
        if name == PICTURED:
            draw(wrapped, truth, results)
    fill("unwrapping.md", "unwrap", rows)


if __name__ == "__main__":
    main(ctypes.CDLL(sys.argv[1]))
