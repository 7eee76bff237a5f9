"""A simulated tendon that loses its strands one after another, which resembles less shrinkage."""

from functools import cache

import pytest

from benchmarks.in_service_slow_loss import on_an_old_deck
from benchmarks.offline import Offline
from benchmarks.population import bridge_document
from connectors.simulator.feed import Feed, first_reading
from twin.bridge import parse_bridge
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.calibration.outlook import look_ahead
from twin.units import DAY, HOUR

SEED, ONSET = 2000, 250

document = cache(lambda: bridge_document(SEED))


def judged(share, until=430, load_cell=False):
    """`share` goes in 15 steps, ten days apart, each too small to be seen as a step."""
    sensors = [sensor for sensor in document()["sensors"] if load_cell or sensor["id"] != "CELL"]
    bridge = parse_bridge(document() | {"sensors": sensors})
    start, each = first_reading(bridge) // DAY * DAY, 1 - (1 - share) ** (1 / 15)
    days = range(ONSET, ONSET + 150, 10) if share else ()
    losses = [("T1", TendonLoss.model_construct(at=start + n * DAY, share=each)) for n in days]
    now = start + until * DAY
    offline = Offline(Feed(with_losses(bridge, losses), SEED, quiet=True), start, now, 3 * HOUR)
    offline.bridge = bridge
    review = offline.review(now)
    measured = offline.measure(review, now)
    estimate = look_ahead(with_losses(bridge, measured.losses), review.calibration).joints[1]
    return measured, start, estimate.at(now), offline.true_precompression([now])[0, 1]


def test_a_sound_tendon_without_a_load_cell_raises_nothing():
    measured, _, (_, low, high), truth = judged(0)
    assert {check.status for check in measured.checks} == {"ok"}
    assert measured.lacking is None
    assert low < truth < high


@pytest.mark.parametrize(("share", "until"), [(0.5, 730), (0.4, 730)])
def test_without_a_load_cell_a_large_loss_is_structural(share, until):
    """Near the limit of detection: 50% is still missed on day 430, and 30% on day 730."""
    measured, start, _, _ = judged(share, until)
    (check,) = (check for check in measured.checks if check.status != "ok")
    assert (check.check, check.status) == ("unexplained-strain", "warning")
    assert check.since == pytest.approx(start + ONSET * DAY, abs=45 * DAY)
    assert "does not describe" in measured.lacking
    assert {sensor.health for sensor in measured.sensors} == {"ok"}


def test_with_a_load_cell_the_strains_are_not_taken_for_less_shrinkage():
    measured, _, (_, low, high), truth = judged(0.3, load_cell=True)
    assert [check.check for check in measured.checks if check.status != "ok"] == ["tendon-force"]
    assert low < truth < high


def test_a_loss_is_not_fitted_as_a_shrinkage_beyond_all_reason():
    """Without the loss among its unknowns, this deck's fit puts its joints thousands of psi out."""
    assert on_an_old_deck(3).inside
