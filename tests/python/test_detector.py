import itertools
import pickle
import re
import tracemalloc

import numpy as np
import pytest
from layouts import gaussian, layouts

import vfk

DETECTOR = vfk.Detector([2, 1, 4], antennas=3)
WORDS = np.array(list(itertools.product(range(2), repeat=7)))


def exhaustive(y, h, covariance, priors=None):
    misses = y[..., None] - h @ DETECTOR.modulate(WORDS).T
    priors = np.zeros(7) if priors is None else priors
    costs = (misses.conj() * (np.linalg.inv(covariance) @ misses)).sum(-2).real + priors @ WORDS.T
    return (
        np.stack([costs[..., bit == 1].min(-1) - costs[..., bit == 0].min(-1) for bit in WORDS.T], -1)
        - priors
    )


def test_labels():
    np.testing.assert_allclose(
        DETECTOR.modulate([0, 1, 1, 1, 0, 1, 0]), [(1 - 1j) / 2**0.5, (-1 - 1j) / 2**0.5, (-3 + 1j) / 10**0.5]
    )


@pytest.mark.parametrize(
    ("samples", "channels", "variances"),
    [
        ((), (), ()),
        ((5, 4), (4,), (5, 1)),
        ((2, 3, 2, 3, 2), (3, 1, 3, 1), (2, 1, 2, 1, 1)),
        ((4,), (3, 1), ()),
        ((0,), (), ()),
    ],
)
def test_leading_axes_broadcast(samples, channels, variances):
    rng = np.random.default_rng(1)
    y, h, variance = (
        gaussian(rng, *samples, 3),
        gaussian(rng, *channels, 3, 3),
        rng.uniform(0.1, 1, variances),
    )
    expected = exhaustive(y, h, variance[..., None, None] * np.eye(3))
    found = DETECTOR.llrs(y, h, variance)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert np.array_equal(DETECTOR.bits(y, h, variance), expected < 0)


def test_any_layout_is_read_rightly():
    rng = np.random.default_rng(2)
    y, h, root, priors = (
        gaussian(rng, 4, 3),
        gaussian(rng, 4, 3, 3),
        gaussian(rng, 4, 3, 3),
        rng.normal(size=(4, 7)),
    )
    covariance = root @ root.conj().swapaxes(1, 2)
    expected = exhaustive(y, h, covariance, priors)
    for samples, channels, noise, given in zip(*map(layouts, (y, h, covariance, priors)), strict=True):
        np.testing.assert_allclose(
            DETECTOR.llrs(samples, channels, noise_covariance=noise, priors=given), expected, atol=1e-8
        )
    narrow = pickle.loads(pickle.dumps(DETECTOR)).llrs(y.real.astype(np.float32), h.real, 1)
    assert narrow.dtype == np.float32
    np.testing.assert_allclose(narrow, exhaustive(y.real, h.real, np.eye(3)), atol=1e-3)
    assert np.array_equal(DETECTOR.bits(h @ DETECTOR.modulate(WORDS[77]), h, fixed_time=True)[3], WORDS[77])


def test_a_masked_sample_is_left_out():
    rng = np.random.default_rng(3)
    y, h = gaussian(rng, 5, 3), gaussian(rng, 5, 3, 3)
    y[:, 2] = np.nan
    expected = exhaustive(y[:, :2], h[:, :2], np.eye(2))
    np.testing.assert_allclose(DETECTOR.llrs(np.ma.masked_invalid(y), h, 1), expected, atol=1e-9)
    assert np.array_equal(DETECTOR.bits(np.ma.masked_invalid(y), h), expected < 0)


def test_readable_arrays_are_not_copied():
    rng = np.random.default_rng(4)
    y = gaussian(rng, 16, 14, 1000).astype(np.complex64).transpose(2, 1, 0)
    h = gaussian(rng, 2, 16, 1, 2000).T[::-2]
    detector = vfk.Detector([1, 1], antennas=16)
    tracemalloc.start()
    llrs = detector.llrs(y, h, 0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert llrs.nbytes <= peak < llrs.nbytes + h.nbytes / 4


def test_errors_and_flawed_answers():
    rng = np.random.default_rng(5)
    y, h = gaussian(rng, 40, 3), gaussian(rng, 40, 3, 3)
    with pytest.raises(vfk.NotProved) as caught:
        vfk.Detector([8, 8, 8], 3, node_limit=1).llrs(y, h, 0.1)
    assert caught.value.answer.shape == (40, 24) and not caught.value.proved.all()
    expected = DETECTOR.llrs(y, h, 1)
    y[7, 1] = np.nan
    expected[7] = 0
    with pytest.raises(vfk.Erased, match="element 7") as caught:
        DETECTOR.llrs(y, h, 1)
    assert np.array_equal(caught.value.answer, expected) and np.flatnonzero(~caught.value.proved) == [7]
    for call, text in [
        (lambda: vfk.Detector([16], 1), "16 bits"),
        (lambda: DETECTOR.modulate([0, 0, 0, 0, 0, 0, 256]), "0 or 1"),
        (lambda: DETECTOR.llrs(y[0], h[0]), "noise"),
        (lambda: DETECTOR.bits(y, h[..., :2]), "h has the shape"),
        (lambda: DETECTOR.llrs(y, h, [1, 2, 3]), "broadcast"),
    ]:
        with pytest.raises(vfk.Error, match=text):
            call()


@pytest.mark.parametrize("bad", [(), (4, 2), (1, 0, 2, 1, 1)])
def test_an_erased_element_is_named_by_its_index_in_the_batch(bad):
    detector = vfk.Detector([2], antennas=1)
    # Reversed axes cannot be merged, so five of them take several grids.
    y = np.ones((1, *[5] * len(bad)), complex).T
    y[bad] = np.nan
    with pytest.raises(vfk.Erased, match=re.escape(f"at {list(bad)}")):
        detector.llrs(y, [[1]], 0.1)


def test_one_number_is_not_taken_for_the_streams():
    with pytest.raises(TypeError, match="an entry for each stream"):
        vfk.Detector(4, antennas=2)
