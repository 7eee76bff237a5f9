"""Direct measurements as the fit takes them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from twin.analysis.temperature import measured_profile
from twin.bridge import Bridge
from twin.bridge.measurement_consistency import cored_concrete, lines_with
from twin.bridge.measurements import (
    BaseMeasurement,
    ConcreteStress,
    Core,
    CoreModulus,
    InTheWeather,
    LiftOff,
)
from twin.calibration.observations import Observations
from twin.calibration.probes import STRENGTH_ON_MODULUS, STRENGTH_SCATTER, Probe, Subject
from twin.line.girder_line import GirderLine

# Assumed standard deviations, which repeating a measurement at one place does not lessen.
_AT_THE_ANCHOR = 0.02  # of a tendon's force: seating and friction, which the file takes as exact
_AS_CAST = 1 / 2000  # of the span: how far from straight a girder left its form
_CORE_TO_MEMBER = 0.05  # of a modulus
_OF_THERMAL = 0.25  # of the correction for temperatures, which is each measurement's own
_MUTED = 1e3  # times its deviation: it then weighs nothing, but is still compared


def made_by(bridge: Bridge, as_of: float) -> Bridge:
    """Return the bridge with only those measurements that had been made by `as_of`."""
    made = tuple(each for each in bridge.measurements if each.at <= as_of)
    return (
        bridge if made == bridge.measurements else bridge.model_copy(update={"measurements": made})
    )


@dataclass(frozen=True)
class Reduced:
    """A measurement as its probe would read it, in SI."""

    source: BaseMeasurement
    probe: Probe
    unmodelled: float  # what temperatures and local damage add, which no probe reads
    deviation: float  # of its own error
    of_the_place: float  # the deviation of the error that it shares with others of its probe
    muted: bool = False

    @property
    def deviation_in_fit(self) -> float:
        return _MUTED * max(self.deviation, self.of_the_place) if self.muted else self.deviation


def reduce_measurements(bridge: Bridge) -> list[Reduced]:
    """Return each of the file's measurements, in its order."""
    return [_reduced(bridge, each) for each in bridge.measurements]


def by_probe(measurements: Sequence[Reduced]) -> dict[Probe, list[int]]:
    """Return the positions in `measurements` of those at each probe, from early to late."""
    found = defaultdict(list)
    for index, each in sorted(enumerate(measurements), key=lambda pair: pair[1].source.at):
        found[each.probe].append(index)
    return dict(found)


def observations_of(measurements: Sequence[Reduced]) -> list[Observations]:
    """Return one series for each probe, in the order of `by_probe`."""
    found = []
    for probe, indices in by_probe(measurements).items():
        here = [measurements[index] for index in indices]
        times = np.array([each.source.at for each in here])
        values = np.array([each.source.value - each.unmodelled for each in here])
        shared = np.array([each.of_the_place for each in here])
        covariance = np.diag([each.deviation_in_fit**2 for each in here]) + np.outer(shared, shared)
        whitener = solve_triangular(np.linalg.cholesky(covariance), np.eye(len(here)), lower=True)
        found.append(Observations(probe, times, values, whitener))
    return found


def _reduced(bridge: Bridge, measured: BaseMeasurement) -> Reduced:
    if isinstance(measured, InTheWeather):
        return _in_the_weather(bridge, measured)
    if isinstance(measured, LiftOff):
        tendon = bridge.tendon(measured.tendon)
        start, end = tendon.extent(bridge.length)
        live_end = end if tendon.stressing_end == "end" else start
        x = live_end if measured.x is None else measured.x
        probe = _named(Probe.on_tendon(bridge, "", tendon.id, measured.line, x))
        return Reduced(measured, probe, 0.0, measured.deviation, _AT_THE_ANCHOR * measured.value)
    assert isinstance(measured, Core)
    concrete = cored_concrete(bridge, measured)
    assert concrete is not None
    probe = Probe("", lines_with(bridge, concrete)[0], 0.0, "modulus", concrete=concrete)
    share = _CORE_TO_MEMBER
    if not isinstance(measured, CoreModulus):
        probe, share = replace(probe, subject="strength"), STRENGTH_SCATTER
        if bridge.concrete[concrete].modulus is None:  # less what the modulus accounts for
            share *= (1 - STRENGTH_ON_MODULUS / 2) ** 0.5
    return Reduced(measured, _named(probe), 0.0, measured.deviation, share * measured.value)


def _in_the_weather(bridge: Bridge, measured: InTheWeather) -> Reduced:
    line = GirderLine(bridge, bridge.line(measured.line), measured.x, measured.at)
    response = None
    if profile := measured.temperatures:
        heights, values = [t.height for t in profile], [t.value for t in profile]
        response = line.elastic.under_temperature(measured_profile(heights, values))
    if isinstance(measured, ConcreteStress):
        part, height = bridge.part_at(measured.height), measured.height
        subject: Subject = "deck stress" if part == "deck" else "girder stress"
        probe, of_the_place = Probe("", line.name, measured.x, subject, height), 0.0
        thermal = response.stress(part, height).item() if response else 0.0
        damage = line.local_stress(part, height).item()
    else:
        probe = Probe("", line.name, measured.x, "camber")
        of_the_place = _AS_CAST * bridge.spans[bridge.span_at(measured.x)]
        thermal = -response.deflection.item() if response else 0.0
        damage = -line.crack_deflection(measured.x)
    deviation = float(np.hypot(measured.deviation, _OF_THERMAL * thermal))
    return Reduced(measured, _named(probe), thermal + damage, deviation, of_the_place)


def _named(probe: Probe) -> Probe:
    """Measurements at one place share a probe, whose id differs from every other's."""
    place = (probe.concrete or probe.tendon or "", probe.line, probe.x, probe.height)
    return replace(probe, id=f"measured {probe.subject} {place}")
