from collections import Counter

import numpy as np
import pytest
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

from tests.twin.fatigue.tables import by_range
from twin.fatigue.rainflow import Rainflow, rainflow

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
RANDOM = np.random.default_rng(7)
STEPS = np.arange(40_000)
SIGNALS = {
    "noise": RANDOM.normal(size=len(STEPS)),
    "walk": RANDOM.normal(size=len(STEPS)).cumsum(),
    "ties and plateaus": RANDOM.integers(0, 4, len(STEPS)).astype(float),
    "constant amplitude": (-1.0) ** STEPS,
    "dies away and grows again": (-1.0) ** STEPS * np.abs(STEPS - 17_000.25),
    "beats": np.sin(STEPS * 0.9) + np.sin(STEPS * 0.901),
}


def three_point(values):
    """The steps of ASTM E1049-85 5.4.4.1."""
    points = []
    for value in values:
        if len(points) > 1 and (value - points[-1]) * (points[-1] - points[-2]) > 0:
            points.pop()
        if not points or value != points[-1]:
            points.append(value)
    counts, stack = Counter(), []
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            counts[abs(stack[-2] - stack[-3])] += 0.5 if len(stack) == 3 else 1
            del stack[slice(0, 1) if len(stack) == 3 else slice(-3, -1)]
    for size in np.abs(np.diff(stack)):
        counts[size] += 0.5
    return dict(counts)


def in_chunks(chunks):
    closed, residue = [], ()
    for chunk in chunks:
        ranges, residue = rainflow(chunk, residue)
        closed.append(ranges)
    return by_range(Rainflow(np.concatenate(closed), residue))


@pytest.mark.parametrize("repeats", [1, 2, 3])
def test_the_astm_example_with_and_without_plateaus(repeats):
    assert by_range(rainflow(np.repeat(ASTM_EXAMPLE, repeats))) == ASTM_COUNTS


@pytest.mark.parametrize(
    ("values", "expected"),
    [([1, 2, 3, 4, 5], {4: 0.5}), ([5, 5, 5], {}), ([5], {}), ([], {}), ([np.nan], {})],
)
def test_a_stretch_without_cycles(values, expected):
    assert by_range(rainflow(values)) == expected


def test_a_missing_value_beside_a_peak_loses_nothing():
    assert by_range(rainflow([0, 10, np.nan, 0, 10, 0])) == {10: 2}


@pytest.mark.parametrize("name", SIGNALS)
def test_against_the_steps_of_the_standard(name):
    signal = SIGNALS[name]
    expected = three_point(signal.tolist())
    assert by_range(rainflow(signal)) == expected
    assert in_chunks(np.array_split(signal, 13)) == expected


@pytest.mark.parametrize("name", SIGNALS)
def test_against_pylife(name):
    recorder = LoopValueRecorder()
    detector = FourPointDetector(recorder=recorder).process(SIGNALS[name])
    closed, residue = rainflow(SIGNALS[name])
    assert np.array_equal(np.sort(closed), np.sort(abs(recorder.values_to - recorder.values_from)))
    assert np.array_equal(residue, detector.residuals)


@pytest.mark.parametrize("name", SIGNALS)
def test_a_split_at_any_position_gives_the_same_count(name):
    signal = SIGNALS[name][:200]
    expected = three_point(signal.tolist())
    for cut in range(len(signal) + 1):
        assert in_chunks([signal[:cut], signal[cut:]]) == expected
        first, second = rainflow(signal[:cut]), rainflow(signal[cut:])
        joint = rainflow(second.residue, first.residue)
        closed = np.concatenate([first.closed, second.closed, joint.closed])
        assert by_range(Rainflow(closed, joint.residue)) == expected
    assert in_chunks(signal[:, None]) == expected


def test_the_signal_is_left_as_it_was():
    signal = SIGNALS["noise"].copy()
    rainflow(signal)
    assert np.array_equal(signal, SIGNALS["noise"])
