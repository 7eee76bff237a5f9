"""What each vibrating wire and load cell gives to a calibration, and with what errors."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.calibration import load_cells
from twin.calibration.observations import ErrorModel, Observations, away_from, bin_edges, observe
from twin.calibration.probes import Probe, gauges_of
from twin.calibration.temperature import (
    ThermalResponse,
    joining_time,
)
from twin.health.evidence import Evidence
from twin.sensing.trace import Trace
from twin.units import HOUR

_WIRE_GAIN = 0.025
_CELL_GAIN = 0.035  # mostly that one strand is stressed, and seats, unlike the next
_CELL_NOISE = 4.0  # times a wire's, as strain in the strand


def gauge_observations(
    bridge: Bridge,
    evidence: Evidence,
    prior: Mapping[str, Trace],
    thermal: Mapping[str, ThermalResponse],
    stages: Floats,
    breaks: Sequence[float],
) -> Iterator[Observations]:
    hours = evidence.record.hours
    calm, joined = away_from(stages, hours), joining_time(bridge)
    for gauge in gauges_of(bridge):
        readings = np.where(calm, evidence.hourly[gauge.id], np.nan)
        changes = [change.at for change in gauge.changes]
        if isinstance(gauge, TendonCell):
            tendon, temperature = bridge.tendon(gauge.tendon), np.full(len(hours), np.nan)
            readings[hours >= (tendon.grouted or np.inf)] = np.nan
            unit = _CELL_NOISE * tendon.modulus * tendon.area * gauge.strands
            zeros = [-np.inf] if load_cells.is_relative(gauge) else []
            errors = ErrorModel(unit, _CELL_GAIN, zeros)
        else:
            response = thermal[gauge.id]
            # Before the parts act together, they restrain each other's expansion little.
            readings -= np.where(hours > joined, response.hourly, 0.0)
            zeros, temperature = [-np.inf, joined, *changes, *breaks], response.temperature
            errors = ErrorModel(1.0, _WIRE_GAIN, zeros, response.uniform_deviation, joined)
        for instant in (*changes, *breaks):  # a break is known only to a day
            readings[np.abs(hours - instant) < (HOUR if instant in changes else 30 * HOUR)] = np.nan
        edges = bin_edges(stages, [*changes, *breaks], evidence.record.end)
        probe = Probe.of(bridge, gauge)
        if found := observe(probe, hours, readings, temperature, edges, prior[gauge.id], errors):
            yield found
