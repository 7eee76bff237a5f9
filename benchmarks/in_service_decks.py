"""Invented decks that get their gauges 10 to 30 years after they were built, each from a seed."""

from collections.abc import Callable
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from benchmarks.offline import Offline
from benchmarks.population import Document, bridge_document
from benchmarks.trials import without_the_truth
from connectors.simulator.feed import Feed
from connectors.simulator.scenarios import Scenario
from twin.analysis.parameters import Parameters
from twin.bridge import Bridge, parse_bridge
from twin.bridge.joint_levels import joint_limit
from twin.calibration.review import Review
from twin.units import DAY, YEAR

GAUGED_DAYS = 365
# How far each range of the owner's file reaches either side of its middle.
_STRENGTH, _JACKING, _HUMIDITY, _WEIGHT = 0.15, 0.08, 0.12, 0.25  # shares
_CASTING = timedelta(days=25)


@dataclass(frozen=True)
class InServiceDeck:
    """`built` describes the bridge as it was built, and `file` as its owner's records have it."""

    seed: int
    built: Document
    file: Document
    start: float  # of the readings

    @property
    def end(self) -> float:
        return self.start + GAUGED_DAYS * DAY

    @cached_property
    def true_bridge(self) -> Bridge:
        """Before the simulator changes its creep model and scatters its properties."""
        return parse_bridge(self.built)

    @cached_property
    def bridge(self) -> Bridge:
        """What the twin is told."""
        return parse_bridge(self.file)

    def changed(self, change: Callable[[Document], Document]) -> "InServiceDeck":
        """Return the deck with both of its documents changed alike, as to add a sensor."""
        return replace(self, built=change(deepcopy(self.built)), file=change(deepcopy(self.file)))

    def monitored(self, scenario: Scenario | None = None) -> Offline:
        """Return a year of the true bridge's readings, with real wander, under the owner's file."""
        feed = Feed(self.true_bridge, self.seed, scenario)
        return Offline(feed, self.start, self.end, file=self.bridge)

    def parameters(self, run: Offline) -> Parameters:
        """Return those of a blend from which the true creep model is withheld."""
        return without_the_truth(run.feed)

    def review(self, run: Offline, measurements: list[Document] | None = None) -> Review:
        """Return the review after the year, with any `measurements` added to the owner's file."""
        if measurements:
            run = copy(run)
            run.bridge = parse_bridge(self.file | {"measurements": measurements})
        return run.review(self.end, self.parameters(run))

    def governing(self, run: Offline) -> tuple[int, float]:
        """Return the joint that ends the year truly nearest its limit, and its stress in Pa."""
        truth = run.true_precompression([self.end])[0]
        limits = [joint_limit(self.bridge, joint) for joint in self.bridge.joints]
        joint = int(np.argmin(truth - limits))
        return joint, float(truth[joint])


def in_service_deck(seed: int, ranges: bool = True) -> InServiceDeck:
    """Return a deck without a load cell. Without `ranges`, its file states their middles as exact.

    The owner has no measured modulus. The true values are drawn evenly from the ranges.
    """
    generator, file = np.random.default_rng([seed, 14]), bridge_document(seed)
    start = (parse_bridge(file).completed + generator.uniform(10, 30) * YEAR) // DAY * DAY
    file["sensors"] = [sensor for sensor in file["sensors"] if sensor["type"] != "load-cell"]
    for sensor in file["sensors"]:
        if "zero" in sensor:
            sensor["zero"] = datetime.fromtimestamp(start, UTC)
    built = deepcopy(file)

    def guess(told: Document, true: Document, key: str, share: float) -> float:
        number, unit = told[key].split()
        low, high = (round(float(number) * (1 + sign * share), 3) for sign in (-1, 1))
        value = generator.uniform(low, high)
        true[key] = f"{value} {unit}"
        if ranges:
            told[key] = {"between": [f"{low} {unit}", f"{high} {unit}"]}
        return value

    for name in sorted(file["concrete"].keys() - {"grout"}):
        told, true = file["concrete"][name], built["concrete"][name]
        del told["modulus"]
        true["modulus"] = f"{60 * guess(told, true, 'strength', _STRENGTH) ** 0.5} ksi"
    guess(file["deck"]["tendons"][0], built["deck"]["tendons"][0], "jacking_force", _JACKING)
    guess(file, built, "relative_humidity", _HUMIDITY)
    guess(file["loads"][0], built["loads"][0], "weight", _WEIGHT)
    cast = file["concrete"]["panels"]["cast"]
    built["concrete"]["panels"]["cast"] = cast + generator.uniform(-1, 1) * _CASTING
    if ranges:
        file["concrete"]["panels"]["cast"] = {"between": [cast - _CASTING, cast + _CASTING]}
    return InServiceDeck(seed, built, file, start)
