"""What the twin knows of decks that were first gauged 10 to 30 years after they were built."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from benchmarks import in_service_next, in_service_nights, in_service_slow_loss
from benchmarks.in_service_decks import InServiceDeck, in_service_deck
from benchmarks.offline import Offline
from benchmarks.population import KINDS, Document, Kind, kind_of
from benchmarks.result import Row
from twin.calibration.outlook import JointOutlook, look_ahead
from twin.line.states import predict
from twin.units import DAY, FOOT, PSI

SEEDS = range(50)  # the method was developed on seeds from 1000
_RELIEF_ERROR = 40 * PSI
_BESIDE_THE_JOINT = 2 * FOOT


class Estimate(NamedTuple):
    """In Pa, at the joint that is truly nearest its limit after the year of readings."""

    truth: float
    value: float
    low: float
    high: float


class Trial(NamedTuple):
    kind: Kind
    gauges_alone: Estimate
    with_stress_relief: Estimate
    flagged: int  # of its measurements, which are all sound


def run() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        yield from estimate_rows(list(pool.map(trial, SEEDS)))
    for part in (in_service_nights, in_service_slow_loss, in_service_next):
        yield from part.rows()


def estimate_rows(trials: Sequence[Trial]) -> Iterator[Row]:
    """Yield the rows of gauges alone, and of gauges with four measurements of stress."""
    alone = [each.gauges_alone for each in trials]
    what = f"Old decks, gauges alone: truth inside the 90% interval ({len(trials)} decks)"
    yield Row(what, f"{_inside(alone):.0%}", "", None, "80-97%", 0.8 <= _inside(alone) <= 0.97)
    yield Row("The same: RMS error; median half-width", f"{_rms(alone):.1f}; {_reach(alone)} psi")
    relieved = [each.with_stress_relief for each in trials]
    error, before = _rms(relieved), f"{_rms(alone):.1f} psi by gauges alone"
    what = f"With four stress-relief measurements good to 40 psi: RMS error ({len(trials)} decks)"
    yield Row(what, f"{error:.1f} psi", before, error / _rms(alone), "≤ 30 psi", error <= 30)
    for kind in dict.fromkeys(KINDS):
        if group := [each.with_stress_relief for each in trials if each.kind == kind]:
            yield Row(f"The same, {kind} ({len(group)} decks)", f"{_rms(group):.1f} psi")
    what = "The same: truth inside the 90% interval; median half-width"
    yield Row(what, f"{_inside(relieved):.0%}; {_reach(relieved)} psi")
    flagged = sum(each.flagged for each in trials)
    yield Row("Sound measurements called contradictions", f"{flagged} of {4 * len(trials)}")


def trial(seed: int) -> Trial:
    """Return one deck's estimates. It is measured where its gauges alone put it nearest a limit."""
    deck = in_service_deck(seed).changed(_without_a_joint_gauge)
    monitored = deck.monitored()
    index, truth = deck.governing(monitored)
    before = look_ahead(deck.bridge, deck.review(monitored).calibration).joints
    suspect = int(np.argmin([joint.at(deck.end)[0] - joint.limit for joint in before]))
    measured = stress_relief(deck, monitored, deck.bridge.joints[suspect].x)
    calibration = deck.review(monitored, measured).calibration
    after = look_ahead(deck.bridge, calibration).joints

    def estimate(joints: Sequence[JointOutlook]) -> Estimate:
        return Estimate(truth, *joints[index].at(deck.end))

    flagged = sum(each.contradicts for each in calibration.measurements)
    return Trial(kind_of(seed), estimate(before), estimate(after), flagged)


def _without_a_joint_gauge(document: Document) -> Document:
    """What a joint's own gauge adds is measured apart."""
    return document | {"sensors": [s for s in document["sensors"] if s["type"] != "joint-gauge"]}


def stress_relief(deck: InServiceDeck, monitored: Offline, x: float) -> list[Document]:
    """Return four simulated measurements: both faces of the deck, either side of `x` (m)."""
    truth, at = monitored.feed.truth, deck.end - DAY
    generator = np.random.default_rng([deck.seed, 15])
    stations = [x - _BESIDE_THE_JOINT, x + _BESIDE_THE_JOINT]
    return [
        {
            "kind": "concrete-stress",
            "at": datetime.fromtimestamp(at, UTC),
            "line": state.line,
            "x": f"{state.x} m",
            "height": f"{height} m",
            "value": f"{generator.normal(stress, _RELIEF_ERROR)} Pa",
            "deviation": f"{_RELIEF_ERROR} Pa",
        }
        for state in predict(truth.bridge, at, stations, "G2", truth.ensemble)
        for height, stress in (
            (truth.bridge.depth, state.deck_top),
            (truth.bridge.deck_bottom, state.deck_bottom),
        )
        if stress is not None
    ]


def _rms(estimates: Sequence[Estimate]) -> float:
    return float(np.sqrt(np.mean([(each.value - each.truth) ** 2 for each in estimates])) / PSI)


def _inside(estimates: Sequence[Estimate]) -> float:
    return float(np.mean([each.low <= each.truth <= each.high for each in estimates]))


def _reach(estimates: Sequence[Estimate]) -> int:
    return round(float(np.median([each.high - each.low for each in estimates])) / 2 / PSI)
