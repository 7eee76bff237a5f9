"""The mockup, calibrated on some of Sullivan's (2007) strain increments and tried on the rest.

The priors, the error model and the fit are those of monitoring. Nothing here is tuned.
"""

import tomllib
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from twin.analysis.member import Role
from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge, parse_bridge
from twin.calibration.fit import fit
from twin.calibration.observations import ErrorModel, Observations, observe
from twin.calibration.probes import Probe, ProbedModel
from twin.units import DAY, INCH, MICROSTRAIN
from validation import deck_panels
from validation.comparison import Case, Comparison

_GAIN = 0.025  # as a review takes for a vibrating wire
_STRAND_MODULUS = 28_500  # ksi, by which the report turned the strain at release into a loss
_PLACES: dict[str, tuple[Role, float]] = {
    "girder top": ("girder", 30),
    "girder bottom": ("girder", 8),
    "deck": ("deck", 42),
}
_SULLIVANS_ERRORS = {"girder top": 0.19, "girder bottom": 0.26, "deck": 0.15}  # section 5.1.1


class Increment(NamedTuple):
    """In µε. The deck's gauges are reported as one mean, which is listed with girder 1."""

    place: str
    stage: str
    start: float | None  # None: from the unstressed concrete
    end: float
    girder_1: float
    girder_2: float | None = None
    at_load_step: bool = True

    @property
    def name(self) -> str:
        return f"{self.place}, {self.stage} (µε)"


def _increments(bridge: Bridge) -> list[Increment]:
    assert bridge.deck
    placed, end = bridge.deck.placed, bridge.concrete["girder"].cast + 147 * DAY
    first, last = (tendon.stressed for tendon in bridge.tendons)
    one, two = (-loss / _STRAND_MODULUS / MICROSTRAIN for loss in (8.56, 9.31))
    return [
        Increment("girder bottom", "release", None, bridge.girder.first_loaded + 1, one, two),
        Increment("girder bottom", "panel placement", placed - 1, placed, 27, 32),
        Increment("girder top", "panel placement", placed - 1, placed, -62, -56),
        Increment("girder top", "day 93 to 147", placed, end, -107, -88, at_load_step=False),
        Increment("deck", "stressing", first - 1, last, -75),
        Increment("deck", "day 115 to 147", last, end, -40, at_load_step=False),
    ]


class _Mockup:
    def __init__(self) -> None:
        bridge = parse_bridge(tomllib.loads(deck_panels.MOCKUP.read_text(encoding="utf-8")))
        self.increments, self._parameters = _increments(bridge), Parameters.of(bridge)
        self._probes = {
            place: Probe(place, "G1", deck_panels.GAUGES, role, height * INCH)
            for place, (role, height) in _PLACES.items()
        }
        self._model = ProbedModel(bridge, self._probes.values())
        self._until = max(each.end for each in self.increments) + 30 * DAY
        self._prior = self._model.curves(self._until)

    def predicted(self, known: Collection[Increment]) -> Floats:
        """Every increment in µε, after a calibration on girder 1's readings of those `known`."""
        nothing_else = np.empty((0, len(self._parameters))), np.empty(0)
        observed = [self._observed(each) for each in known]
        point = fit(self._model, self._parameters, observed, nothing_else).point
        curves = self._model.curves(self._until, self._parameters.ensemble(point))
        changes = [
            curves[e.place].at(e.end) - (curves[e.place].at(e.start) if e.start else 0)
            for e in self.increments
        ]
        return np.ravel(changes) / MICROSTRAIN

    def _observed(self, increment: Increment) -> Observations:
        """Two readings of a gauge whose zero is unknown; at release, one from a known zero."""
        times, readings, zeros = [increment.end], [increment.girder_1 * MICROSTRAIN], []
        if increment.start:
            times, readings, zeros = [increment.start, *times], [0.0, *readings], [-np.inf]
        hours, place = np.array(times), increment.place
        found = observe(
            self._probes[place], hours, np.array(readings), np.full(len(hours), np.nan), hours,
            self._prior[place].trace(), ErrorModel(1.0, _GAIN, zeros),
        )  # fmt: skip
        assert found
        return found


def _mean_error(ours: Floats, measured: Floats) -> str:
    return f"{np.mean(np.abs(ours / measured - 1)):.0%}"


def _beside_sullivan(increments: list[Increment], *predictions: Floats) -> str:
    measured = np.array([each.girder_1 for each in increments])
    lines = [
        "| Error in strain | Uncalibrated | Calibrated, held out | Sullivan's model |",
        "|---|--:|--:|--:|",
    ]
    for place, his in _SULLIVANS_ERRORS.items():
        here = np.array([each.place == place for each in increments])
        errors = (f"{ours[here].sum() / measured[here].sum() - 1:+.0%}" for ours in predictions)
        lines.append(f"| {place}, increments summed | {' | '.join(errors)} | {his:+.0%} |")
    means = " | ".join(_mean_error(ours, measured) for ours in predictions)
    return "\n".join([*lines, f"| each increment, mean size of error | {means} | not given |"])


_LEAVE_ONE_OUT = """\
Each of six increments, from girder 1 and the deck, is predicted by a calibration on the other five,
with the priors, error model and fit of monitoring. This split and the two below were chosen before
any was run.

{table}

**Calibration does not help here: in all three splits it raises the mean error.** The deck's sum
improves only because its two errors cancel. The increments measure different things, so the rest
say little of the one left out, and the deck's two disagree about how soft it is. These are six
numbers from five months; calibration on a continuous record is tested only on simulated bridges.

Sullivan's errors (section 5.1.1) compare whole strain histories, from a model whose moduli he
raised to suit them and whose tendons had 11% more force. He does not say how he averaged, and only
the increments are printed as numbers. The sums are the nearest measure to his, not the same one."""
_MISSES = {
    "girder bottom, panel placement (µε)": "The report's own elastic sum is 40.",
    "deck, stressing (µε)": "No other increment measures the deck's modulus.",
    "deck, day 115 to 147 (µε)": "The strain at stressing is read as a deck that creeps more.",
}


def _rows(
    name: str,
    remark: str,
    tried: list[tuple[Increment, float, float, float]],
    misses: Mapping[str, str],
) -> Iterator[Comparison]:
    """`tried` holds each increment's measured, uncalibrated and calibrated strain."""
    measured, before, after = np.array([figures for _, *figures in tried]).T
    remark = remark.format(before=_mean_error(before, measured), after=_mean_error(after, measured))
    case = Case(deck_panels.SUBJECT, name, deck_panels.SULLIVAN + "section 4.2", 0.15, remark)
    for increment, reading, uncalibrated, calibrated in tried:
        note, why = f"Uncalibrated: {uncalibrated:.1f}.", misses.get(increment.name)
        miss = f"{why} {note}" if why else ""
        yield case.row(increment.name, round(reading, 1), round(calibrated, 1), note, miss=miss)


def comparisons() -> Iterator[Comparison]:
    mockup = _Mockup()
    increments, before = mockup.increments, mockup.predicted(())

    others = (increments[:i] + increments[i + 1 :] for i in range(len(increments)))
    after = np.diag([mockup.predicted(known) for known in others])
    remark = _LEAVE_ONE_OUT.format(table=_beside_sullivan(increments, before, after))
    tried = [(e, e.girder_1, before[i], after[i]) for i, e in enumerate(increments)]
    little = "The other five increments say little of this one."
    misses = {**_MISSES, "girder top, day 93 to 147 (µε)": little}
    yield from _rows("The mockup, calibrated with one increment left out", remark, tried, misses)

    errors = "The mean size of the error is {before} uncalibrated and {after} calibrated."
    after = mockup.predicted([each for each in increments if each.at_load_step])
    remark = f"The four increments at a load step predict the two that grow with time. {errors}"
    tried = [
        (e, e.girder_1, before[i], after[i]) for i, e in enumerate(increments) if not e.at_load_step
    ]
    yield from _rows("The mockup, calibrated on its load steps", remark, tried, _MISSES)

    after = mockup.predicted(increments)
    remark = f"All six increments of girder 1 and the deck predict girder 2's. {errors}"
    tried = [(e, e.girder_2, before[i], after[i]) for i, e in enumerate(increments) if e.girder_2]
    plates = "Girder 2 has steel plates in its top flange, which the file leaves out."
    misses = {"girder top, day 93 to 147 (µε)": plates}
    yield from _rows("The mockup, calibrated on the other girder", remark, tried, misses)
