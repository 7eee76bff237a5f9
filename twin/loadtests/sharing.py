"""The part of each load that a girder line carries."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.loadtests.description import Load, LoadTest
from twin.loadtests.record import Estimate
from twin.traffic.distribution import lever_reaction, rigid_reaction

Basis = Literal["only girder", "stated", "assumed", "measured"]

# Standard deviations, as shares of the load. They are judgements, not measurements.
_STATED = 0.03
_LEAST_ASSUMED = 0.08
_MEASURED = 0.015  # the lines may differ in stiffness, and their gauges in gain


@dataclass(frozen=True)
class Shares:
    """Arrays have the axes (lines, loads)."""

    basis: Basis
    values: Floats
    deviations: Floats


def expected_shares(bridge: Bridge, test: LoadTest) -> Shares:
    """Before any gauge is read."""
    count = len(bridge.girder.lines)
    if count == 1:
        values = np.array([[load.share or 1.0 for load in test.loads]])
        whole = bool(np.all(values == 1))
        return Shares("only girder" if whole else "stated", values, _STATED * (values != 1))
    columns = [_expected(bridge, test, load) for load in test.loads]
    basis: Basis = "stated" if all(load.share for load in test.loads) else "assumed"
    values, deviations = np.transpose(columns, (1, 2, 0))
    return Shares(basis, values, deviations)


def _expected(bridge: Bridge, test: LoadTest, load: Load) -> tuple[Floats, Floats]:
    """Between a deck hinged over each girder and one that turns as a rigid body."""
    lines, spacing = bridge.girder.lines, bridge.girder.spacing or 0.0
    centre = lines.index(load.line) * spacing if load.line else load.offset or 0.0
    wheels = centre + np.array([-0.5, 0.5]) * (load.wheel_spacing if load.axles else 0.0)
    lever, rigid = (
        np.array([rule(len(lines), each, wheels / spacing).mean() for each in range(len(lines))])
        for rule in (lever_reaction, rigid_reaction)
    )
    joined = bridge.deck is not None and bridge.deck.placed <= test.performed
    values = (lever + rigid) / 2 if joined else lever
    deviations = np.maximum(np.abs(lever - rigid) / 12**0.5, _LEAST_ASSUMED) * joined
    if load.share is not None and load.line is not None:
        own = lines.index(load.line)
        beside = np.abs(np.arange(len(lines)) - own) == 1
        values = (1 - load.share) * beside / beside.sum()
        values[own], deviations[own] = load.share, _STATED * load.share * joined
        deviations = deviations if len(lines) > 2 else np.full(2, deviations[own])
    return values, deviations


def measured_shares(responses: list[Estimate], loads: int) -> Shares | None:
    """From each line's response over what it would be if that line carried everything."""
    values, errors = np.array([(each.value, each.deviation) for each in responses]).T
    total = values.sum()
    if total <= 5 * np.linalg.norm(errors):
        return None
    deviations = np.hypot(errors / total, _MEASURED)
    return Shares("measured", *(np.tile(v[:, None], loads) for v in (values / total, deviations)))
