"""The narrowing that `what-next` predicts, against what taking the step then gives."""

from collections.abc import Iterator, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from benchmarks.in_service_decks import InServiceDeck, in_service_deck
from benchmarks.offline import Offline
from benchmarks.population import Document
from benchmarks.result import Row
from twin.bridge.guesses import value_at
from twin.bridge.measurements import BaseMeasurement
from twin.calibration.measurements import reduce_measurements
from twin.calibration.next_steps import Step, next_steps
from twin.calibration.outlook import look_ahead
from twin.calibration.probes import ProbedModel
from twin.units import PSI

SEEDS = range(15)  # the method was developed on seeds from 1000
_TOLERANCE = 0.2
_EVERY_KIND = 5  # the lesser steps are taken on one deck in so many
_WORTH_TAKING = 0.02  # of the interval's width
_SI_UNITS = {"camber": "m", "lift-off": "N"}


class Narrowing(NamedTuple):
    """Of the governing joint's 90% interval, in Pa."""

    kind: str
    predicted: float
    given: float

    @property
    def agrees(self) -> bool:
        return abs(self.predicted - self.given) <= _TOLERANCE * self.given


def rows(seeds: Sequence[int] = SEEDS) -> Iterator[Row]:
    """Yield the row of each deck's first-ranked step, and those of the best of each other kind."""
    trials = [trial(seed, None if seed % _EVERY_KIND == 0 else 1) for seed in seeds]
    first = [each[0] for each in trials]
    what = f"What next: the first-ranked step narrows as predicted ({len(first)} decks)"
    yield Row(what, _summary(first), "", None, "within 20%", all(each.agrees for each in first))
    others = [each for narrowings in trials for each in narrowings[1:]]
    for kind in sorted({each.kind for each in others}):
        summary = _summary([each for each in others if each.kind == kind])
        yield Row(f"The same for the best {kind}, where it is to narrow by 2% or more", summary)


def _summary(narrowings: Sequence[Narrowing]) -> str:
    predicted, given = np.mean([(each.predicted, each.given) for each in narrowings], axis=0) / PSI
    return (
        f"{sum(each.agrees for each in narrowings)} of {len(narrowings)} within 20%; "
        f"means of {predicted:.0f} psi predicted and {given:.0f} given"
    )


def trial(seed: int, most: int | None = None) -> list[Narrowing]:
    """Return the outcome of the best step of each kind, in their ranking, for the `most` kinds."""
    deck = in_service_deck(seed)
    monitored = deck.monitored()
    ranked = next_steps(deck.bridge, deck.review(monitored).calibration, deck.end)
    best: dict[str, Step] = {}
    for step in ranked.steps:
        if not best or ranked.width - step.width >= _WORTH_TAKING * ranked.width:
            best.setdefault(step.kind, step)
    found = []
    for step in list(best.values())[:most]:
        told, rerun = replace(deck, file=_file_after(step, deck, monitored)), copy(monitored)
        rerun.bridge = told.bridge
        joints = look_ahead(told.bridge, told.review(rerun).calibration).joints
        _, low, high = next(each for each in joints if each.joint == ranked.joint).at(deck.end)
        found.append(Narrowing(step.kind, ranked.width - step.width, ranked.width - (high - low)))
    return found


def _file_after(step: Step, deck: InServiceDeck, monitored: Offline) -> Document:
    if step.planned:
        return deck.file | {"measurements": [_measured(step.planned, deck, monitored)]}
    key = next(guess.key for guess in deck.bridge.guesses if guess.name == step.where)
    file = deepcopy(deck.file)
    value_at(file, key[:-1])[key[-1]] = value_at(deck.built, key)
    return file


def _measured(planned: BaseMeasurement, deck: InServiceDeck, monitored: Offline) -> Document:
    """The true value with the errors that were assumed: its own, and that of its place."""
    truth, generator = monitored.feed.truth, np.random.default_rng([deck.seed, 17])
    (reduced,) = reduce_measurements(deck.bridge.model_copy(update={"measurements": (planned,)}))
    (curve,) = (
        ProbedModel(truth.bridge, [reduced.probe]).curves(planned.at, truth.ensemble).values()
    )
    error = np.hypot(reduced.deviation, reduced.of_the_place)
    value = generator.normal(curve.at(planned.at).item(), error)
    place = {key: getattr(planned, key, None) for key in ("line", "tendon", "concrete")}
    lengths = {key: getattr(planned, key, None) for key in ("x", "height")}
    unit = _SI_UNITS.get(planned.kind, "Pa")
    return {
        "kind": planned.kind,
        "at": datetime.fromtimestamp(planned.at, UTC),
        "value": f"{value} {unit}",
        "deviation": f"{planned.deviation} {unit}",
        **{key: name for key, name in place.items() if name is not None},
        **{key: f"{length} m" for key, length in lengths.items() if length is not None},
    }
