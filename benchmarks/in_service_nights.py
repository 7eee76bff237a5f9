"""Precompression of old decks from a year of a reopening joint's gauge."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.in_service_decks import InServiceDeck, in_service_deck
from benchmarks.population import Document
from benchmarks.result import Row
from connectors.simulator.scenarios import Scenario
from connectors.simulator.truth import Truth
from twin.arrays import Floats
from twin.bridge import parse_bridge
from twin.calibration.outlook import look_ahead
from twin.line.states import predict
from twin.units import PSI, YEAR

SEEDS = range(20)  # the method was developed on seeds from 1000
_TARGET = 25 * PSI
_LEFT = (0 * PSI, 40 * PSI)  # between which the worst joint's true precompression is drawn


class Outcome(NamedTuple):
    """Precompression in Pa at the gauged joint, when the year ends."""

    truth: float
    value: float
    low: float
    high: float
    without: float  # from the same readings, less the joint's gauge
    reopened: bool  # whether a kink was found


def reopening_deck(seed: int, ranges: bool = True) -> tuple[InServiceDeck, int]:
    """Return a deck with too little strand, and its worst joint, whose worst face has the gauge.

    The file states the number of strands, but not how little precompression they leave.
    """
    deck = in_service_deck(seed, ranges)
    left = np.random.default_rng([seed, 15]).uniform(*_LEFT)

    def with_strands(share: float, document: Document) -> Document:
        tendon = document["deck"]["tendons"][0]
        tendon["count"] = max(round(share * tendon["count"]), 1)
        return document

    full, half = (_faces(deck.changed(partial(with_strands, share))) for share in (1.0, 0.5))
    share = float(np.max(1 - 0.5 * (full - left) / (full - half)))
    deck = deck.changed(partial(with_strands, share))
    faces, bridge = _faces(deck), deck.true_bridge
    joint, face = np.unravel_index(np.argmin(faces), faces.shape)
    place = {"joint": bridge.joints[joint].id, "line": "G2"}
    place["height"] = f"{(bridge.deck_bottom, bridge.depth)[face]} m"

    def gauged(document: Document) -> Document:
        next(each for each in document["sensors"] if each["type"] == "joint-gauge").update(place)
        return document

    return deck.changed(gauged), int(joint)


def _faces(deck: InServiceDeck) -> Floats:
    """The true precompression (Pa) on the gauged line, as (joints, soffit and top)."""
    truth, x = Truth.drawn(deck.true_bridge, deck.seed), [j.x for j in deck.true_bridge.joints]
    states = predict(truth.bridge, deck.end, x, "G2", truth.ensemble)
    return -np.array([(state.deck_bottom, state.deck_top) for state in states], float)


def outcome(seed: int) -> Outcome:
    """Return what the twin makes of a deck whose worst joint cracked a year before its gauges."""
    deck, joint = reopening_deck(seed)
    run = deck.monitored(Scenario(deck.start - YEAR, cracked_joint=deck.bridge.joints[joint].id))
    calibration = deck.review(run).calibration
    estimate = look_ahead(deck.bridge, calibration).joints[joint].at(deck.end)
    truth = float(run.true_precompression([deck.end])[0, joint])
    others = [each for each in deck.file["sensors"] if each["type"] != "joint-gauge"]
    run.bridge = parse_bridge(deck.file | {"sensors": others})
    run.entries = {s.id: run.entries[s.id] for s in run.bridge.sensors if s.id in run.entries}
    without = look_ahead(run.bridge, deck.review(run).calibration).joints[joint].at(deck.end)[0]
    return Outcome(truth, *estimate, without, any(each.fitted for each in calibration.nights))


def rows(seeds: Sequence[int] = SEEDS) -> Iterator[Row]:
    """Yield the error over every deck, whether or not its kink was found."""
    truth, value, low, high, without, reopened = np.array([outcome(seed) for seed in seeds]).T
    error, before = (float(np.sqrt(np.mean((each - truth) ** 2))) for each in (value, without))
    yield Row(
        f"Precompression with a year of a reopening joint's gauge, on {len(seeds)} decks",
        f"{error / PSI:.0f} psi RMS",
        f"{before / PSI:.0f} psi without that gauge",
        target=f"≤ {_TARGET / PSI:.0f} psi",
        met=error <= _TARGET,
    )
    found = reopened > 0
    if found.any():
        error = float(np.sqrt(np.mean((value - truth)[found] ** 2)))
        yield Row(
            f"The same, on the {found.sum()} whose kink was found", f"{error / PSI:.0f} psi RMS"
        )
    inside = np.count_nonzero((low <= truth) & (truth <= high))
    yield Row("Truth inside the 90% interval, with that gauge", f"{inside} of {len(seeds)}")
