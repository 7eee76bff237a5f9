"""What each vibrating wire and load cell gives to a calibration, and with what errors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.calibration import load_cells
from twin.calibration.observations import ErrorModel, Observations, away_from, bin_edges, observe
from twin.calibration.probes import Probe, gauges_of
from twin.calibration.temperature import ThermalResponse, joining_time
from twin.calibration.wandering import SharedWander, Wandering
from twin.health.evidence import Evidence
from twin.health.state import LeftOut
from twin.normal.normals import Normals
from twin.sensing.statistics import daily_means
from twin.sensing.trace import Trace
from twin.units import HOUR

_WIRE_GAIN = 0.025
_CELL_GAIN = 0.035  # mostly that one strand is stressed, and seats, unlike the next
_CELL_NOISE = 4.0  # times the assumed errors of a strain, as strain in the strand


def gauge_observations(
    bridge: Bridge,
    evidence: Evidence,
    normals: Normals,
    prior: Mapping[str, Trace],
    thermal: Mapping[str, ThermalResponse],
    stages: Floats,
    breaks: Sequence[float],
) -> Iterator[Observations]:
    """Yield each gauge's screened readings in bins. A wire takes a new zero at the `breaks`."""
    record, hours = evidence.record, evidence.record.hours
    calm, joined = away_from(stages, hours), joining_time(bridge)
    wires = {
        name: Wandering.learnt(normals.wander(name), _days_read(evidence.hourly[name]))
        for name in thermal
    }
    common = np.append(bin_edges(stages, breaks, record.end), [-np.inf, np.inf])
    shared = SharedWander(
        np.unique(np.clip(common, record.day_starts[0], record.end)), wires.values()
    )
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
            per_degree = response.uniform_deviation
            errors = ErrorModel(1.0, _WIRE_GAIN, zeros, per_degree, joined, wires[gauge.id])
        for instant in (*changes, *breaks):  # a break is known only to a day
            readings[np.abs(hours - instant) < (HOUR if instant in changes else 30 * HOUR)] = np.nan
        edges = bin_edges(stages, [*changes, *breaks], record.end)
        probe = Probe.of(bridge, gauge)
        found = observe(probe, hours, readings, temperature, edges, prior[gauge.id], errors)
        if found and errors.wandering:
            yield replace(found, shared=found.whitener @ shared.on(errors.wandering, found.times))
        elif found:
            yield found


def grouted_cells(bridge: Bridge, evidence: Evidence) -> Iterator[LeftOut]:
    """Yield the readings of load cells that calibration does not use, though they are sound."""
    for cell in bridge.sensors_of(TendonCell):
        grouted, latest = bridge.tendon(cell.tendon).grouted, evidence.record.latest(cell.id)
        if grouted is not None and latest and latest[0] >= grouted:
            yield LeftOut(
                cell.id, grouted, None, "its tendon is grouted, so it feels no more creep"
            )


def _days_read(hourly: Floats) -> int:
    return int(np.count_nonzero(np.isfinite(daily_means(hourly))))
