"""Stresses in girders, deck and joints under permanent loads, HL-93 and a temperature gradient."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import Profile
from twin.analysis.factors import Ensemble
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.probes import Probe, Subject
from twin.checks.result import Basis, CheckResult, Status
from twin.checks.service_limits import JOINT_RULE, Rule, rules_of
from twin.line.girder_line import GirderLine, envelope_of
from twin.line.shares import carries_traffic, lines_to_check
from twin.line.stations import clear_of_bearings, service_stations
from twin.units import MPA

_FACES = ("bottom", "top")
_ADVICE = {
    "joint-stress": "Look for opening and leakage at the joint, on that face.",
    "girder-tension": "Look for flexural cracks there, and review the rating.",
    "deck-tension": "Look for transverse cracks in the deck there.",
}
# From fibres, to what each set of an ensemble adds to their sustained stress (Pa): (sets, fibres).
AddedStress = Callable[[Sequence[Probe]], Floats]


@dataclass(frozen=True)
class _Finding:
    """The worst fibre for one rule at one location."""

    rule: Rule
    location: str
    line: str
    x: float
    face: int
    height: float
    sustained: float
    traffic: float  # factored, as is the temperature
    temperature: float
    whole_gradient: float  # unfactored

    @property
    def stress(self) -> float:
        return self.sustained + self.traffic + self.temperature

    @property
    def probe(self) -> Probe:
        subject: Subject = "deck stress" if self.rule.role == "deck" else "girder stress"
        return Probe(f"{self.rule.check} {self.location}", self.line, self.x, subject, self.height)

    @property
    def excess(self) -> float:
        return self.rule.sense * (self.stress - self.rule.limit)


def service_checks(
    bridge: Bridge,
    instant: float,
    ensemble: Ensemble | None = None,
    basis: Basis = "model",
    profile: Profile | None = None,
    added: AddedStress | None = None,
) -> list[CheckResult]:
    """In MPa, tension positive, for each span and joint on its worst line. None before completion.

    The median parameter set finds each worst fibre; the whole ensemble then gives the spread of
    the sustained stress there. A measured `profile` acts in full, in place of the design gradient.
    """
    if instant < bridge.completed:
        return []
    median = ensemble.median() if ensemble else None
    worst: dict[tuple[str, str], _Finding] = {}
    for name in lines_to_check(bridge):
        line = GirderLine(bridge, name, service_stations(bridge, name), instant, median)
        for found in _findings(line, profile):
            key = (found.rule.check, found.location)
            if key not in worst or found.excess > worst[key].excess + 1e-3:
                worst[key] = found
    findings = list(worst.values())
    scatter: dict[_Finding, Floats] = {}
    if added and findings:
        by_set = added([found.probe for found in findings]).T
        scatter = {
            replace(found, sustained=found.sustained + float(sets.mean())): sets - sets.mean()
            for found, sets in zip(findings, by_set, strict=True)
        }
        findings = list(scatter)
    spreads = _spreads(bridge, instant, findings, ensemble, scatter)
    return [_result(bridge, f, spreads.get(f), basis, profile is not None) for f in findings]


def _findings(line: GirderLine, profile: Profile | None) -> Iterator[_Finding]:
    in_use = carries_traffic(line.bridge, line.instant)
    heated = line.elastic.under_temperature(profile) if profile else line.under_design_gradient
    gradient_factor = 1.0 if profile else line.bridge.service.gradient_factor

    fibres = {}  # by role: heights, sustained stress, and the envelopes of traffic and temperature
    for role in {part.role for part in line.member.parts} & {"girder", "deck"}:
        heights = np.array(line.history.faces(role))
        sustained = np.array([line.sustained_stress(role, y) for y in heights])
        thermal = np.stack([envelope_of(heated.stress(role, y)) for y in heights], axis=1)
        traffic = np.zeros_like(thermal)
        if in_use:
            traffic = np.stack([line.traffic_stress(role, y) for y in heights], axis=1)
        fibres[role] = (heights, sustained, traffic, thermal)

    for rule, location, stations in _subjects(line):
        if rule.traffic and not in_use:
            continue
        heights, sustained, traffic, thermal = fibres[rule.role]
        side = int(rule.sense > 0)
        gradient = thermal[side] * bool(rule.traffic)
        parts = np.array([sustained, rule.traffic * traffic[side], gradient_factor * gradient])
        total = rule.sense * parts.sum(axis=0)[:, stations]
        face, index = np.unravel_index(total.argmax(), total.shape)
        at = stations[index]
        figures = map(float, (heights[face, at], *parts[:, face, at], gradient[face, at]))
        yield _Finding(rule, location, line.name, float(line.x[at]), int(face), *figures)


def _subjects(line: GirderLine) -> Iterator[tuple[Rule, str, list[int]]]:
    """Each rule, with a location and its stations."""
    bridge, x = line.bridge, line.x
    for span, (left, right) in enumerate(pairwise(bridge.supports)):
        girder = bridge.girder.at(line.name, span, (left + right) / 2)
        inside = (x > left) & (x <= right)
        clear = inside & clear_of_bearings(bridge, x)
        for rule in rules_of(bridge, girder, line.instant):
            where = clear if rule.role == "girder" and girder.concrete else inside
            yield rule, f"span {span + 1}", np.flatnonzero(where).tolist()
    for joint in bridge.joints:
        yield JOINT_RULE, joint.id, [line.station(joint.x)]


def _spreads(
    bridge: Bridge,
    instant: float,
    findings: list[_Finding],
    ensemble: Ensemble | None,
    scatter: dict[_Finding, Floats],
) -> dict[_Finding, Floats]:
    """The 5th and 95th percentile of each finding's stress.

    A coarse analysis gives their distances from the median, in which its error cancels. The stress
    itself stays that of the median set, so it does not depend on which sets were drawn.
    """
    spreads: dict[_Finding, Floats] = {}
    if ensemble is None or ensemble.size == 1:
        return spreads
    for line in {found.line for found in findings}:
        here = [found for found in findings if found.line == line]
        x, station = np.unique([found.x for found in here], return_inverse=True)
        member = build_member(bridge, line, x, segments_per_span=2, follow_kinks=False)
        history = analyse(member, instant, ensemble, steps_per_decade=2)
        faces = {
            role: [history.at(history.stress(role, y), instant)[:, 0] for y in history.faces(role)]
            for role in {found.rule.role for found in here}
        }
        for found, at in zip(here, station, strict=True):
            stress = faces[found.rule.role][found.face][:, at] + scatter.get(found, 0.0)
            spreads[found] = found.stress + np.percentile(stress, [5, 95]) - np.median(stress)
    return spreads


def _result(
    bridge: Bridge, found: _Finding, spread: Floats | None, basis: Basis, measured: bool
) -> CheckResult:
    rule = found.rule
    status: Status = "ok"
    if found.excess > 0:
        status = "critical"
    elif spread is not None and (rule.sense * (spread - rule.limit)).max() > 0:
        status = "warning"
    return CheckResult(
        check=rule.check,
        location=found.location,
        status=status,
        value=found.stress / MPA,
        low=None if spread is None else float(spread[0]) / MPA,
        high=None if spread is None else float(spread[1]) / MPA,
        limit=rule.limit / MPA,
        unit="MPa",
        basis=basis,
        reason=_reason(bridge, found, measured),
        advice="" if status == "ok" else _ADVICE.get(rule.check, "Review the rating."),
    )


def _reason(bridge: Bridge, found: _Finding, measured: bool) -> str:
    rule, show = found.rule, bridge.display["concrete_stress"]
    text = (
        f"At the {_FACES[found.face]} of the {rule.role} on {found.line}, "
        f"x = {bridge.display['position'](found.x)}: {show(found.sustained)} sustained"
    )
    if rule.traffic:
        design = f"{bridge.service.gradient_factor:g} of the design gradient"
        text += f", {show(found.traffic)} from {rule.traffic:g} of HL-93 and "
        text += f"{show(found.temperature)} from {'measured temperatures' if measured else design}"
    text += f". The limit is {show(rule.limit)} ({rule.source})."
    alone = found.sustained + found.whole_gradient
    if found.excess <= 0 < rule.sense * (alone - rule.limit):
        text += f" The whole design gradient, without traffic, would give {show(alone)}."
    return text
