"""A joint's forecast and status, on a precompression that falls in a straight line."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests.support import mockup, mockup_document
from twin.analysis.assembly import build_member
from twin.analysis.parameters import Parameters
from twin.analysis.stepping import analyse
from twin.bridge import parse_bridge
from twin.calibration.calibration import Calibration
from twin.calibration.outlook import JointOutlook, look_ahead
from twin.checks.precompression import precompression_check
from twin.checks.registry import entry
from twin.units import MPA, PSI, YEAR

BRIDGE = parse_bridge(mockup_document() | {"service_life": "75 year"})


def year(count):
    return BRIDGE.completed + count * YEAR


def falling(start=200, per_year=2.5, deviation=5):
    """In psi, against a limit of 100."""
    years = np.arange(0, 151, 3.0)
    value = start - per_year * years
    low, high = (PSI * norm(value, deviation).ppf(share) for share in (0.05, 0.95))
    below = norm(value, deviation).cdf(100)
    return JointOutlook("J1", 100 * PSI, year(years), value * PSI, low, high, below)


def check(joint, years, basis="calibrated", lacking=None):
    return precompression_check(BRIDGE, joint, year(years), basis, lacking)


def test_the_date_is_where_the_line_meets_the_limit():
    joint = falling()
    assert joint.reaches_limit(year(1), year(75)) == approx(year(40), abs=1)
    assert joint.reaches_limit(year(1), year(39.9)) is None
    assert joint.reaches_limit(year(50), year(75)) == year(50)
    earliest = year((100 - 5 * norm.ppf(0.95)) / 2.5)
    assert joint.reaches_limit(year(1), year(75), joint.low) == approx(earliest, abs=1)


def test_the_reason_gives_the_date_and_the_chance():
    # The mockup was completed in April 2006.
    assert datetime.fromtimestamp(year(40), UTC).strftime("%Y-%m") == "2046-04"
    assert "limit in 2046-04 (chance by 2081: over 99%)" in check(falling(), 1).reason
    one_deviation_clear = falling(per_year=1, deviation=25)
    reason = check(one_deviation_clear, 1).reason
    assert "above the limit to 2081 (chance of reaching it: 16%)" in reason


@pytest.mark.parametrize(
    ("years", "status"), [(29.9, "ok"), (30.1, "warning"), (39.9, "warning"), (40.1, "critical")]
)
def test_a_warning_comes_ten_years_before_the_limit(years, status):
    result = check(falling(), years)
    assert result.status == status
    assert entry(result.check).advice
    assert result.value == approx((200 - 2.5 * years) * PSI / MPA)
    assert result.since == (approx(year(40), abs=1) if status == "critical" else None)


@pytest.mark.parametrize(
    ("level", "basis", "lacking", "status"),
    [
        (130, "calibrated", None, "ok"),
        (130, "calibrated", "no gauge", "unknown"),
        (130, "model", "no gauge", "unknown"),
        (105, "calibrated", None, "warning"),  # the interval is past the limit
        (105, "calibrated", "no gauge", "warning"),
        (105, "model", "no gauge", "unknown"),  # the prior's width alone raises nothing
        (95, "calibrated", None, "critical"),
        (95, "model", "no gauge", "critical"),
    ],
)
def test_status_from_the_estimate_the_interval_and_the_evidence(level, basis, lacking, status):
    result = check(falling(level, per_year=0), 5, basis, lacking)
    assert result.status == status
    assert ("not confirmed: no gauge" in result.reason) == bool(lacking)


def test_an_alert_ends_only_with_a_margin():
    thin, clear = (check(falling(level, per_year=0), 5) for level in (112, 125))
    assert (thin.status, thin.settled) == ("ok", False)
    assert (clear.status, clear.settled) == ("ok", True)


def test_a_date_beyond_the_analysis_is_unknown():
    result = check(falling(per_year=0), 200)
    assert (result.status, result.value) == ("unknown", None)


def test_the_interval_and_the_probability_agree_with_sampling_the_posterior():
    bridge = mockup()
    parameters = Parameters.of(bridge, models=())
    size = len(parameters)
    calibration = Calibration(parameters, np.zeros(size), 0.5**2 * np.eye(size), {}, ())
    joint = look_ahead(bridge, calibration).joints[1]

    member = build_member(bridge, "G1", bridge.joints[1].x)
    history = analyse(member, year(30), calibration.draws(400), 4)
    faces = [-history.stress("deck", height) for height in history.faces("deck")]
    first, last = np.min([history.at(face, [year(0), year(30)]) for face in faces], axis=0).T[0]
    value, low, high = joint.at(year(30))
    assert value == approx(np.median(last), abs=0.25 * last.std())
    # The model's own error is added to the sample's: 4 psi, and 7% and 10% of the loss.
    loss = np.median(first - last)
    spread = np.ptp(np.percentile(last, [5, 95])) / (2 * norm.ppf(0.95))
    deviation = np.sqrt(spread**2 + (4 * PSI) ** 2 + (0.07**2 + 0.10**2) * loss**2)
    assert high - low == approx(2 * norm.ppf(0.95) * deviation, rel=0.15)
    below = norm(value, (value - low) / norm.ppf(0.95)).cdf(joint.limit)
    assert joint.probability_by(year(0), year(30)) == approx(below, abs=0.005)
