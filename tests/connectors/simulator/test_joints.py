"""Simulated joints crack and reopen by their stress."""

import numpy as np
import pytest

from benchmarks.population import bridge_document
from connectors.simulator import scenarios
from connectors.simulator.feed import Feed
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.units import DAY, HOUR, YEAR

DOCUMENT = bridge_document(1)  # on steel, which holds back the deck's shrinkage
DOCUMENT["sensors"][-1]["height"] = f"{parse_bridge(DOCUMENT).deck_bottom} m"
BRIDGE = parse_bridge(DOCUMENT)
AT = BRIDGE.completed + 5 * YEAR
TIMES = AT + np.arange(-60 * DAY, 300 * DAY, HOUR)


def joint_under(scenario):
    feed = Feed(BRIDGE, 1, scenario)
    return feed.structure.joints["OPEN"], feed.weather.at(TIMES)


def test_a_cracked_joint_stays_closed_while_it_is_compressed():
    joint, weather = joint_under(scenarios.cracked_joint(BRIDGE, AT, None, None))
    assert joint.cracked_by(TIMES[-1]) == AT
    stress = (joint.sustained_stress(TIMES) + joint.thermal_stress(weather))[0]
    assert (stress < -0.3e6).mean() > 0.5
    assert not joint.width(weather)[stress < -0.3e6].any()


def test_a_lost_tendon_cracks_a_joint_which_then_opens_under_any_tension():
    sound, weather = joint_under(None)
    assert not sound.width(weather).any()
    joint, weather = joint_under(scenarios.tendon_loss(BRIDGE, AT, 1.0, None))
    cracked, width = joint.cracked_by(TIMES[-1]), joint.width(weather)
    assert AT <= cracked < TIMES[-1]
    assert not width[cracked > TIMES].any()
    stress = (joint.sustained_stress(TIMES) + joint.thermal_stress(weather))[0]
    after = cracked <= TIMES
    assert (width[after & (stress < joint.bond)] > 0).any()
    without_a_truck = np.isclose(width, joint.compliance * np.maximum(stress, 0), atol=1e-12)
    assert without_a_truck[after].mean() > 0.99


def test_a_joint_cracks_at_the_same_time_whatever_was_asked_before():
    lost = scenarios.tendon_loss(BRIDGE, AT, 1.0, None)
    early, late = joint_under(lost)[0], joint_under(lost)[0]
    assert early.cracked_by(AT - DAY) == np.inf
    assert early.cracked_by(AT + YEAR) == late.cracked_by(AT + 20 * YEAR)


def test_a_cracked_joint_takes_no_severity():
    with pytest.raises(InputError, match="no severity"):
        scenarios.cracked_joint(BRIDGE, AT, 0.3, None)
