"""MIMO detection."""

import ctypes
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, batch_shape, numbers, packed, stretched
from ._errors import Error, Outcome, outcome_of
from ._grids import grids, readable, with_batch_index
from ._library import FIXED_TIME, INVALID_ARGUMENT, DetectorHandle, call, count


class Detector:
    """Exact detection of QAM on 1 to 16 streams. It is immutable, and threads may share it.

    `bits_per_symbol` has 1, 2, 4, 6, 8 or 10 for each stream. Symbols have unit mean energy, and the labels of
    3GPP TS 38.211. Clipping LLRs to `llr_limit` saves time. `node_limit` bounds each search; 0 is 10^8.
    """

    def __init__(
        self,
        bits_per_symbol: Sequence[int],
        antennas: int,
        *,
        llr_limit: float = math.inf,
        node_limit: int = 0,
    ) -> None:
        if np.ndim(bits_per_symbol) != 1:
            raise TypeError("bits_per_symbol must be a list, with an entry for each stream")
        self.__setstate__((tuple(bits_per_symbol), antennas, float(llr_limit), node_limit))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._definition

    def __setstate__(self, definition: tuple[Any, ...]) -> None:
        widths, antennas, llr_limit, node_limit = self._definition = definition
        self.bits_per_symbol = tuple(count(width, "bits_per_symbol", 32) for width in widths)
        self.antennas = count(antennas, "antennas", 32)
        self._handle = DetectorHandle()
        sizes = len(widths), self.antennas, np.array(self.bits_per_symbol, np.uint32)
        limits = llr_limit, ctypes.c_uint64(count(node_limit, "node_limit"))
        outcome_of("detector_create", *sizes, *limits, ctypes.byref(self._handle))
        self._streams = len(widths)
        self._antennas = self.antennas
        self._bits = sum(self.bits_per_symbol)

    def __repr__(self) -> str:
        return f"vfk.Detector({list(self.bits_per_symbol)}, antennas={self.antennas})"

    def modulate(self, bits: ArrayLike) -> Array:
        """The symbols, [..., streams], that carry the `bits`, [..., all bits]."""
        given = numbers(bits, "bits", self._bits, may_be_complex=False)
        if np.any((given != 0) & (given != 1)):
            raise Error("each of the bits must be 0 or 1", INVALID_ARGUMENT)
        symbols = np.empty((*given.shape[:-1], self._streams), np.complex128)
        outcome_of("modulate", self._handle, packed(given, np.uint8), given.size // self._bits, symbols)
        return symbols

    def llrs(
        self,
        y: ArrayLike,
        h: ArrayLike,
        noise_variance: ArrayLike | None = None,
        *,
        noise_covariance: ArrayLike | None = None,
        priors: ArrayLike | None = None,
        fixed_time: bool = False,
        threads: int = 0,
    ) -> Array:
        """The max-log LLRs, [..., all bits], in the precision of `y`. A positive one favours 0.

        `y` is [..., antennas] and `h` is [..., antennas, streams]. A channel that is broadcast is factored once. If `y`
        is a masked array, its masked samples are left out.

        Give `noise_variance`, [...], which is that of a complex sample; or `noise_covariance`, [..., antennas, antennas].
        With the channel decoder's `priors`, [..., all bits], the LLRs are extrinsic. `fixed_time` is near-ML, in a time that
        does not depend on the data. `threads` is the most to use; 0 is one for each core.
        """
        return self._detect("llrs", y, h, noise_variance, noise_covariance, priors, fixed_time, threads)

    def bits(
        self,
        y: ArrayLike,
        h: ArrayLike,
        noise_variance: ArrayLike | None = None,
        *,
        noise_covariance: ArrayLike | None = None,
        priors: ArrayLike | None = None,
        fixed_time: bool = False,
        threads: int = 0,
    ) -> Array:
        """The most likely bits, [..., all bits]. The arguments are those of `llrs`, but white noise need not be given."""
        return self._detect("bits", y, h, noise_variance, noise_covariance, priors, fixed_time, threads)

    def _detect(
        self,
        output: str,
        y: ArrayLike,
        h: ArrayLike,
        variance: ArrayLike | None,
        covariance: ArrayLike | None,
        priors: ArrayLike | None,
        fixed_time: bool,
        threads: int,
    ) -> Array:
        if variance is None and covariance is None and (output == "llrs" or priors is not None):
            raise Error("LLRs and priors need a noise_variance or a noise_covariance", INVALID_ARGUMENT)
        antennas = self._antennas
        mask = np.ma.getmask(y) if np.ma.is_masked(y) else None
        received = readable(numbers(y if mask is None else np.ma.filled(y, 0), "y", antennas), True)
        channels = readable(numbers(h, "h", antennas, self._streams), True).swapaxes(-1, -2)
        inputs = {"received": (received, 1), "channels": (channels, 2)}
        if variance is not None:
            variances = readable(numbers(variance, "noise_variance", may_be_complex=False), False)
            inputs["noise_variances"] = variances[..., np.newaxis], 1
        if covariance is not None:
            covariances = numbers(covariance, "noise_covariance", antennas, antennas)
            inputs["noise_covariances"] = readable(covariances, True), 2
        if priors is not None:
            inputs["priors"] = readable(numbers(priors, "priors", self._bits, may_be_complex=False), False), 1
        batch = batch_shape(**inputs)
        arrays = {name: stretched(array, batch, own) for name, (array, own) in inputs.items()}
        if "noise_variances" in arrays:
            arrays["noise_variances"] = np.broadcast_to(arrays["noise_variances"], (*batch, antennas))
        if mask is not None:
            if covariance is not None:
                raise Error("a masked y needs a noise_variance, and no noise_covariance", INVALID_ARGUMENT)
            arrays["noise_variances"] = stretched(
                np.where(mask, np.inf, arrays.get("noise_variances", 1.0)), batch, 1
            )

        arrays[output] = np.empty((*batch, self._bits), received.real.dtype if output == "llrs" else np.uint8)
        arrays["proved"] = np.empty(batch, np.uint8)
        outcome = Outcome()
        for first, grid in grids(batch, arrays) if math.prod(batch) else ():
            grid.flags = FIXED_TIME * bool(fixed_time)
            grid.threads = count(threads, "threads")
            outcome.add(
                call("detect_grid", self._handle, grid), reword=partial(with_batch_index, batch, first)
            )
        return outcome.deliver(arrays[output], arrays["proved"].view(np.bool_))
