"""What the design loads would do to the calibrated twin. No such load need ever have come."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from twin.analysis.elastic import Profile
from twin.analysis.temperature import measured_profile
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionThermometer
from twin.calibration.calibration import Calibration
from twin.calibration.effects import ProbedEffects
from twin.calibration.probes import Probe
from twin.checks.result import Basis, CheckResult
from twin.checks.service import service_checks
from twin.health.evidence import Evidence
from twin.health.signal import screen_signals
from twin.health.thermometers import screen_thermometers
from twin.sensing.record import Record

_PAIRS = 12


def design_load_checks(
    bridge: Bridge, calibration: Calibration, recent: Record, instant: float, basis: Basis
) -> tuple[CheckResult, ...]:
    """The service checks, and the joints again under the steepest profiles lately measured."""
    concretes = {
        name: concrete.model_copy(update={"thermal_expansion": calibration.expansions[name][0]})
        for name, concrete in bridge.concrete.items()
    }
    bridge, draws = bridge.model_copy(update={"concrete": concretes}), calibration.draws(_PAIRS)
    added = partial(_of_effects, bridge, calibration, instant) if calibration.with_effects else None
    checks = service_checks(bridge, instant, draws, basis, added=added)
    if bridge.joints and (profile := _steepest_profiles(bridge, recent)):
        measured = service_checks(bridge, instant, draws, basis, profile, added)
        checks += [
            replace(check, check="joint-stress-measured-gradient")
            for check in measured
            if check.check == "joint-stress"
        ]
    return tuple(checks)


def _of_effects(
    bridge: Bridge, calibration: Calibration, instant: float, fibres: Sequence[Probe]
) -> Floats:
    probed, effects = ProbedEffects(bridge, fibres), calibration.likeliest.effects
    slopes = np.vstack([probed.slopes(effects, each.id, np.array([instant])) for each in fibres])
    return calibration.effect_draws(_PAIRS) @ slopes.T


def _steepest_profiles(bridge: Bridge, recent: Record) -> Profile | None:
    """The hours at which the top was warmest and coolest against the bottom."""
    evidence = Evidence(bridge, recent)
    screen_signals(evidence, ())
    screen_thermometers(evidence)
    read = bridge.sensors_of(SectionThermometer)
    sound = sorted(
        (s for s in read if np.isfinite(evidence.hourly[s.id]).any()), key=lambda s: s.height
    )
    if not sound or sound[0].height == sound[-1].height:
        return None
    hourly = np.array([evidence.hourly[s.id] for s in sound]).T
    rise = hourly[:, -1] - hourly[:, 0]
    if not np.isfinite(rise).any():
        return None
    extremes = hourly[[np.nanargmax(rise), np.nanargmin(rise)]]
    return measured_profile([s.height for s in sound], extremes)
