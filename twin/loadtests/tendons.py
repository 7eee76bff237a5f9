"""The rise of force in unbonded tendons, from load cells at their anchors."""

from dataclasses import dataclass

import numpy as np

from twin.loadtests.cases import Case
from twin.loadtests.description import Gauge
from twin.loadtests.model import BridgeUnderTest


@dataclass(frozen=True)
class TendonRise:
    gauge: Gauge
    before: float  # N in the cell, before loading
    rise: float  # at the greatest load that the cell saw
    load: float
    area: float | None = None  # of the strands in the cell
    uncracked: float | None = None  # the rise that the twin expects while nothing cracks
    grouted: bool = False


def tendon_rises(cases: list[Case], twin: BridgeUnderTest | None) -> list[TendonRise]:
    found = []
    for gauge in cases[0].test.gauges:
        seen = [case for case in cases if gauge.id in case.responses]
        if gauge.type != "tendon-force" or not seen:
            continue
        case = max(seen, key=lambda case: case.responses[gauge.id].highest.load[-1])
        run = case.responses[gauge.id].highest
        before, rise, load = case.reduction.zeros[gauge.id], run.reading[-1], run.load[-1]
        if twin is None:
            found.append(TendonRise(gauge, before, float(rise), float(load)))
            continue
        tendon = twin.bridge.tendon(gauge.tendon or "")
        model, expected = twin.line(gauge.line), None
        on_a_line = gauge.line is not None or len(twin.bridge.girder.lines) == 1
        if on_a_line and (effect := case.effect(model, model.gauge_influence(gauge))):
            reached = min(load / np.nanmax(case.reduction.load[case.rows]), 1.0)
            expected = float(effect.per_load * effect.load[effect.worst] * reached)
        found.append(
            TendonRise(
                gauge, before, float(rise), float(load), tendon.area * gauge.strands, expected,
                tendon.is_grouted(twin.test.performed),
            )
        )  # fmt: skip
    return found
