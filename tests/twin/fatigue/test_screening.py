import numpy as np
import pytest

from twin.fatigue.count import join
from twin.fatigue.counting import count_hour
from twin.fatigue.screening import REACH_NS, screen
from twin.sensing.samples import Samples

SECOND = 10**9


def screened(microstrain, rate=100, times=None):
    times = np.arange(len(microstrain)) * (SECOND // rate) if times is None else times
    return screen(Samples(times + 10**18, np.asarray(microstrain) * 1e-6), 0.02)


def crossing(random, rate, peak):
    """Three axles over a triangular influence line, with ringing and noise."""
    span, speed = random.uniform(8, 40), random.uniform(10, 35)
    seconds = np.arange(-1, (span + 13) / speed + 1, 1 / rate) + random.uniform(0, 1 / rate)
    along = speed * seconds[:, None] - [0, 4, 13]
    strain = np.interp(along, [0, span / 2, span], [0, 1, 0]) @ [0.25, 1, 1]
    strain *= 1 + 0.15 * np.sin(2 * np.pi * random.uniform(3, 15) * seconds)
    return peak * strain / strain.max() + random.normal(0, 1, len(seconds))


@pytest.mark.parametrize("rate", [10, 20, 50, 100, 200])
def test_no_truck_is_taken_for_a_fault(rate):
    random = np.random.default_rng(rate)
    for _ in range(100):
        values = crossing(random, rate, random.uniform(20, 1500))
        assert len(screened(values, rate).strain) == len(values)


@pytest.mark.parametrize("rate", [50, 100])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_spike_anywhere_on_a_truck_adds_nothing(rate, width):
    random = np.random.default_rng(width)
    for _ in range(60):
        values = crossing(random, rate, 100)
        spiked, at = values.copy(), random.integers(1, len(values) - width)
        spiked[at : at + width] += random.choice([-1, 1]) * random.uniform(200, 3000)
        assert np.ptp(screened(spiked, rate).strain.values) * 1e6 == pytest.approx(
            np.ptp(np.delete(values, np.s_[at : at + width]))
        )


def test_a_lone_spike_at_ten_hertz():
    values = np.random.default_rng(0).normal(0, 1, 100)
    values[50] = 400
    assert len(screened(values, 10).spikes) == 1


@pytest.mark.parametrize("shape", [[50, 100, 50], [100] * 20, [100, 0] * 10])
def test_angular_signals_are_not_spikes(shape):
    assert count_hour(screened([0] * 30 + shape + [0] * 30)).greatest == pytest.approx(100e-6)


@pytest.mark.parametrize(("gap", "expected"), [(9, {1000: 2}), (11, {500: 1, 1000: 1})])
def test_a_gap_of_over_ten_seconds_ends_a_record(gap, expected):
    times = np.array([0, 1, 100 * gap, 100 * gap + 1]) * SECOND // 100
    histogram = count_hour(screened([0, 100, 50, 0], times=times)).histogram
    assert dict(zip(*histogram, strict=True)) == expected


def test_a_day_of_thermal_strain_is_not_added_to_a_truck():
    seconds = np.arange(0, 86400, 0.2)
    values = 100 * np.sin(2 * np.pi * seconds / 86400)
    values[100_000:100_011] += 80 * np.sin(np.linspace(0, np.pi, 11))
    # The level is held over the last 7.5 minutes at most, which leaves their drift.
    left = 100 * 2 * np.pi * 450 / 86400
    assert count_hour(screened(values, 5)).greatest * 1e6 == pytest.approx(80, abs=left)


def test_stretches_screened_apart_join_to_the_count_of_the_whole():
    random = np.random.default_rng(2)
    steps = random.choice([1, 30, 200], 40_000, p=[0.9989, 0.001, 0.0001])
    times = 10**18 + np.cumsum(steps) * SECOND // 10
    values = random.normal(0, 2, len(times)).cumsum() * 1e-6
    values[random.integers(0, len(times), 40)] += 500e-6
    values[20_000:20_030] = 0.05
    samples = Samples(times, values)
    whole = count_hour(screen(samples, 0.02))
    for cut in times[[3, 9_000, 19_995, 20_015, 31_234]]:
        first = screen(samples[times < cut + REACH_NS], 0.02).between(0, cut)
        second = screen(samples[times >= cut - REACH_NS], 0.02).between(cut, times[-1] + 1)
        both = join([count_hour(first), count_hour(second)])
        assert np.array_equal(both.histogram, whole.histogram)
        assert (both.greatest, both.spikes) == (whole.greatest, whole.spikes)
