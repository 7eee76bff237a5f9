"""What the design loads would do to the calibrated twin. No such load need ever have come."""

from dataclasses import replace

import numpy as np

from twin.analysis.elastic import Profile
from twin.analysis.temperature import measured_profile
from twin.bridge import Bridge
from twin.bridge.sensors import SectionThermometer
from twin.calibration.calibration import Calibration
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
    checks = service_checks(bridge, instant, draws, basis)
    if bridge.joints and (profile := _steepest_profiles(bridge, recent)):
        measured = service_checks(bridge, instant, draws, basis, profile)
        checks += [
            replace(check, check="joint-stress-measured-gradient")
            for check in measured
            if check.check == "joint-stress"
        ]
    return tuple(checks)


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
