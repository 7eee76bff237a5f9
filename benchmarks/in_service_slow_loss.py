"""A tendon without a load cell that slowly loses force: is it noticed, or inside the interval?"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.in_service_decks import in_service_deck
from benchmarks.offline import Offline
from benchmarks.population import bridge_document
from benchmarks.result import Row
from benchmarks.trials import without_the_truth
from connectors.simulator.feed import Feed, first_reading
from twin.bridge import Bridge, parse_bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.units import DAY, PSI

SEEDS = range(20)  # the method was developed on seeds from 1000
_SHARES, _DURATIONS = (0.10, 0.30), (90 * DAY, 180 * DAY)
_STEPS = 15  # each too small to be seen as a step
_NEW_RECORD = 730 * DAY
_ONSET_AFTER, _JUDGED_AFTER = 90 * DAY, 30 * DAY  # at the least


class Outcome(NamedTuple):
    """Stresses are in Pa, at the joint that is truly nearest its limit."""

    share: float
    noticed: bool  # by an alarm of unexplained strain
    truth: float
    value: float
    low: float
    high: float

    @property
    def inside(self) -> bool:
        return self.low <= self.truth <= self.high


def rows(seeds: Sequence[int] = SEEDS) -> Iterator[Row]:
    """Yield the rows of decks gauged in service, and of decks gauged from new, which are harder."""
    for name, outcomes in (
        ("old decks", [on_an_old_deck(seed) for seed in seeds]),
        ("new decks", [on_a_new_deck(seed) for seed in seeds]),
    ):
        caught = float(np.mean([each.noticed or each.inside for each in outcomes]))
        what = f"Slow loss of 10 to 30%, no load cell, {len(seeds)} {name}: noticed or inside"
        noticed = f"{sum(each.noticed for each in outcomes)} noticed"
        yield Row(what, f"{caught:.0%} ({noticed})", "", None, "≥ 90%", caught >= 0.9)
    sound = [on_a_new_deck(seed, share=0.0) for seed in seeds[::4]]
    below, above = np.median([(o.value - o.low, o.high - o.value) for o in sound], axis=0) / PSI
    yield Row(
        f"{len(sound)} of those new decks with no loss: inside; median reach below and above",
        f"{np.mean([each.inside for each in sound]):.0%}; {below:.0f} and {above:.0f} psi",
    )


def on_an_old_deck(seed: int) -> Outcome:
    """Return the outcome after a year of readings, with ranges in the file."""
    deck = in_service_deck(seed)
    return _outcome(seed, deck.true_bridge, deck.bridge, (deck.start, deck.end), None)


def on_a_new_deck(seed: int, share: float | None = None) -> Outcome:
    """Return the outcome after two years of readings. The `share` lost is by default drawn."""
    document = bridge_document(seed)
    sensors = [sensor for sensor in document["sensors"] if sensor["type"] != "load-cell"]
    bridge = parse_bridge(document | {"sensors": sensors})
    start = first_reading(bridge)
    return _outcome(seed, bridge, bridge, (start, start + _NEW_RECORD), share)


def _outcome(
    seed: int, built: Bridge, file: Bridge, record: tuple[float, float], share: float | None
) -> Outcome:
    generator, (start, end) = np.random.default_rng([seed, 16]), record
    share = generator.uniform(*_SHARES) if share is None else share
    duration = generator.uniform(*_DURATIONS)
    onset = generator.uniform(start + _ONSET_AFTER, end - _JUDGED_AFTER - duration)
    each = 1 - (1 - share) ** (1 / _STEPS)
    instants = np.linspace(onset, onset + duration, _STEPS if share else 0).tolist()
    losses = [("T1", TendonLoss.model_construct(at=at, share=each)) for at in instants]
    monitored = Offline(Feed(with_losses(built, losses), seed), start, end, file=file)
    assessment, situation = monitored.run(end, without_the_truth(monitored.feed))
    assert situation.twin is not None
    noticed = any(
        check.check == "unexplained-strain" and check.status in ("warning", "critical")
        for check in assessment.checks
    )
    truth = monitored.true_precompression([end])[0]
    joint = int(np.argmin(truth - [joint_limit(file, joint) for joint in file.joints]))
    estimate = situation.twin.outlook().joints[joint].at(end)
    return Outcome(share, noticed, float(truth[joint]), *estimate)
