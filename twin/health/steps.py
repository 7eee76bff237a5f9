"""Steps in strain: one gauge alone is the gauge; several, as mechanics predicts, the structure."""

from collections.abc import Iterable, Mapping
from math import isnan

import numpy as np

from twin.arrays import Floats
from twin.health.evidence import Evidence
from twin.health.findings import Fault, StructuralChange
from twin.health.jumps import Jump, Jumps, undone_by
from twin.health.plane_sections import stay_plane
from twin.health.thermometers import disagreements
from twin.sensing.statistics import daily_means
from twin.sensing.trace import Trace
from twin.units import DAY, MICROSTRAIN

_ALONE = (15 * MICROSTRAIN, 7.0)  # the least step, and in standard deviations
_TOGETHER = (4 * MICROSTRAIN, 6.0)
_THERMOMETER_STEP = (1.0, 5.0)


def screen_steps(
    evidence: Evidence,
    thermal: Mapping[str, Floats],
    expected: Mapping[str, Trace],
    stages: Iterable[float],
) -> None:
    """`thermal` is each vibrating-wire gauge's hourly response to temperature."""
    days, series, stages = evidence.record.day_starts, {}, list(stages)
    for name in thermal:
        model = expected[name].at(evidence.record.hours)
        residual = daily_means(evidence.hourly[name] - thermal[name] - model)
        changes = [change.at for change in evidence.bridge.sensor(name).changes]
        series[name] = Jumps(days, residual, stages + changes, daily_means(model))
    slight = {name: list(jumps.beyond(*_TOGETHER)) for name, jumps in series.items()}
    large = {name: list(jumps.beyond(*_ALONE)) for name, jumps in series.items()}

    handled = dict.fromkeys(series, -np.inf)  # up to when
    for jump, name in sorted(((j, n) for n in slight for j in slight[n]), key=lambda p: p[0].at):
        if jump.at <= handled[name]:
            continue
        moved = [
            other
            for other, jumps in slight.items()
            if jump.at > handled[other] and any(abs(j.at - jump.at) <= DAY for j in jumps)
        ]
        strains = {n: s.near(jump.at) for n, s in series.items() if jump.at > handled[n]}
        strains = {n: size for n, size in strains.items() if not isnan(size)}
        together = len(moved) > 1 and stay_plane(evidence.bridge, strains)
        together = together and not _a_thermometer_stepped(evidence, jump.at)
        if not together and not any(abs(j.at - jump.at) <= DAY for j in large[name]):
            continue
        until = _passing_until(jump, slight[name])
        for affected in moved if together else [name]:
            if until is not None:
                evidence.leave_out(affected, jump.at, until)
        if until is None and together:
            evidence.add_change(StructuralChange(jump.at, True, {n: strains[n] for n in moved}))
        elif until is None:
            reason = f"it stepped by {jump.size / MICROSTRAIN:+.0f} µε, unlike the gauges around it"
            evidence.add_fault(Fault(name, "stepped", jump.at, reason))
        for affected in series if together else [name]:
            replaced = (c.at for c in evidence.bridge.sensor(affected).changes if c.at > jump.at)
            handled[affected] = min(replaced, default=np.inf) if until is None else until


def _passing_until(jump: Jump, jumps: list[Jump]) -> float | None:
    """How long to leave out a step that went back, or is too new to judge. None if it stands."""
    if undone := undone_by(jump, jumps):
        return undone.at + 2 * DAY
    return None if jump.confirmed else np.inf


def _a_thermometer_stepped(evidence: Evidence, instant: float) -> bool:
    """Even slightly: every gauge that it corrects would move with it."""
    return any(
        abs(jump.at - instant) <= DAY
        for apart in disagreements(evidence).values()
        for jump in Jumps(evidence.record.day_starts, apart, ()).beyond(*_THERMOMETER_STEP)
    )
