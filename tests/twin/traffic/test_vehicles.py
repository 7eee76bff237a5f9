import numpy as np
import pytest

from twin.errors import InputError
from twin.traffic.influence import Influence, load_positions
from twin.traffic.loadings import Loading, Pattern, crossing_alone
from twin.traffic.vehicles import (
    DESIGN_TANDEM,
    DESIGN_TRUCKS,
    FATIGUE_TRUCK,
    TWO_TRUCK_LEAST_HEADWAY,
    AxleTrain,
    design_truck,
    two_trucks,
)
from twin.units import FOOT, KIP


def simple_span(feet, x):
    return Influence([0.0, feet * FOOT], np.array([x * FOOT]))


def tabulated(feet, ordinates):
    """Any influence line, as what continuity adds at a bearing."""
    supports = [0.0, feet[-1] * FOOT]
    line = np.interp(load_positions(supports), np.array(feet) * FOOT, ordinates)
    return Influence(supports, np.zeros(1), np.array([[line], [0 * line]]))


def midspan_moment(train, feet):
    return simple_span(feet, feet / 2).moments(crossing_alone(train)).max() / KIP / FOOT


def test_midspan_moments_by_statics():
    assert midspan_moment(design_truck(), 100) == pytest.approx(18 * 100 - 280)
    assert midspan_moment(DESIGN_TANDEM, 40) == pytest.approx(450)
    assert midspan_moment(FATIGUE_TRUCK, 100) == pytest.approx(32 * 25 + 8 * 18 + 32 * 10)


@pytest.mark.parametrize("x", [0, 100])
def test_end_shear_takes_the_worse_direction(x):
    shears = simple_span(100, x).envelope(crossing_alone(design_truck())).effects[:, 1]
    assert abs(shears).max() / KIP == pytest.approx(32 + 32 * 0.86 + 8 * 0.72)


def test_a_long_rear_spacing_reaches_two_peaks():
    influence = tabulated([0, 10, 20, 30, 40, 50], [0, -1, 0, 0, -1, 0])
    worst = min(DESIGN_TRUCKS, key=lambda truck: influence.moments(crossing_alone(truck)).min())
    assert worst.spacings[1] == pytest.approx(30 * FOOT)


@pytest.mark.parametrize(("notional", "expected"), [(False, 2), (True, 3)])
def test_relieving_axles_can_be_left_out(notional, expected):
    influence = tabulated([0, 1, 9, 10, 11, 19, 20], [0, -1, -1, 3, -1, -1, 0])
    pair = Pattern(AxleTrain("pair", (1.0, 1.0), (2 * FOOT,)), 1.0, notional=notional)
    assert influence.moments(Loading("pair", (pair,), 1.0)).max() == pytest.approx(expected)


def test_two_trucks_are_50_ft_apart():
    assert two_trucks(TWO_TRUCK_LEAST_HEADWAY).offsets / FOOT == pytest.approx(
        [0, 14, 28, 78, 92, 106]
    )


@pytest.mark.parametrize(("loads", "spacings"), [((), ()), ((1, 1), ()), ((1, -1), (2,))])
def test_a_malformed_train_is_refused(loads, spacings):
    with pytest.raises(InputError, match="permit"):
        AxleTrain("permit", loads, spacings)
