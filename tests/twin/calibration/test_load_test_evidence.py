"""A load test's figures move the calibration toward what was measured."""

import numpy as np
import pytest
from pytest import approx

from tests.support import mockup_document
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.parameters import Parameters
from twin.analysis.stepping import analyse
from twin.bridge import parse_bridge
from twin.calibration.review import review
from twin.loadtests.evidence import LoadTestEvidence, MeasuredPrestress, MeasuredStiffness
from twin.sensing.record import Record
from twin.units import DAY, FOOT, HOUR, INCH, KSI, PSI

BRIDGE = parse_bridge(mockup_document() | {"sensors": []})
WHEN, X = BRIDGE.completed + 100 * DAY, 15.5 * FOOT
MEMBER = build_member(BRIDGE, "G1", X)


def calibrated(**evidence):
    test = LoadTestEvidence("test", WHEN, WHEN + HOUR, **evidence)
    record = Record.of({}, int(WHEN // DAY), int(WHEN // DAY) + 2)
    return review(BRIDGE, record, [test], Parameters.of(BRIDGE, models=())).calibration


def concrete_stress(height, ensemble=None):
    history = analyse(MEMBER, WHEN, ensemble)
    return history.at(history.stress("girder", height), WHEN).item()


def strand_stress(ensemble=None):
    history = analyse(MEMBER, WHEN, ensemble)
    return history.at(history.mean_stress("strands"), WHEN).item()


def prestress(calibration):
    return calibration.ensemble.get("prestress", "strands").item()


@pytest.mark.parametrize(
    ("height", "change"), [(0, 100 * PSI), (0, -100 * PSI), (6 * INCH, 80 * PSI)]
)
def test_a_precise_concrete_stress_is_matched_at_its_height(height, change):
    measured = concrete_stress(height) + change
    # The strands' stress is derived from the same reading, so it must not count as well.
    found = MeasuredPrestress("G1", X, strand_stress(), 0.1 * KSI, height, measured, 5 * PSI)
    calibration = calibrated(prestress=(found,))
    assert concrete_stress(height, calibration.ensemble) == approx(measured, abs=5 * PSI)
    assert np.sign(prestress(calibration) - 1) == -np.sign(change)  # tension is positive
    assert calibration.informed


def test_a_vague_concrete_stress_changes_little():
    before = concrete_stress(0)
    found = MeasuredPrestress("G1", X, strand_stress(), KSI, 0, before + 100 * PSI, 1000 * PSI)
    calibration = calibrated(prestress=(found,))
    assert concrete_stress(0, calibration.ensemble) == approx(before, abs=5 * PSI)
    assert not calibration.informed


def test_without_a_concrete_stress_the_strands_stress_is_matched():
    measured = strand_stress() - 12 * KSI
    calibration = calibrated(prestress=(MeasuredPrestress("G1", X, measured, 0.5 * KSI),))
    assert strand_stress(calibration.ensemble) == approx(measured, abs=0.5 * KSI)


def test_a_test_that_the_twin_cannot_explain_is_doubted():
    found = MeasuredPrestress("G1", X, strand_stress() - 80 * KSI, 2 * KSI)
    assert "implausible" in calibrated(prestress=(found,)).doubt


@pytest.mark.parametrize("ratio", [0.88, 1.12])
def test_stiffness_moves_the_moduli_most_of_the_way(ratio):
    calibration = calibrated(stiffness=(MeasuredStiffness("G1", X, X, ratio, 0.01),))
    before, after = (
        ElasticMember(MEMBER, WHEN, ensemble).under_point_loads(X).deflection.item()
        for ensemble in (None, calibration.ensemble)
    )
    # The moduli's 10% scatter gives 7% to 10% in stiffness, against an error of 4.1%.
    assert 0.74 < np.log(before / after) / np.log(ratio) < 0.86
    assert prestress(calibration) == 1
