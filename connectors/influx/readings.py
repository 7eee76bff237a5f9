"""Converted readings as Grafana reads them: a point for each second that has any."""

from collections.abc import Iterator

import numpy as np

from connectors.influx.client import identifier, literal
from connectors.influx.lines import column_lines, stored_name
from twin.bridge.sensors import Sensor
from twin.sensing.samples import Samples
from twin.units import NANOSECONDS

READINGS_MEASUREMENT = "spanwatch_readings"


def whole_seconds(start: int, end: int) -> tuple[int, int]:
    """Widen a range, since a point needs all the samples of its second."""
    return start // NANOSECONDS * NANOSECONDS, -(-end // NANOSECONDS) * NANOSECONDS


def reading_lines(bridge_id: str, sensor: Sensor, samples: Samples) -> Iterator[str]:
    """`value` is the second's mean; `min` and `max` keep its peaks. `samples` are in SI."""
    if not len(samples):
        return
    unit = sensor.quantity
    values = samples.values / unit.size
    seconds, firsts, counts = np.unique(
        samples.times // NANOSECONDS, return_index=True, return_counts=True
    )
    fields = {
        "value": np.add.reduceat(values, firsts) / counts,
        "min": np.minimum.reduceat(values, firsts),
        "max": np.maximum.reduceat(values, firsts),
    }
    tags = {"bridge": bridge_id, "sensor": sensor.id, "quantity": unit.name}
    yield from column_lines(READINGS_MEASUREMENT, tags, seconds * NANOSECONDS, fields)


def deletion(bridge_id: str, sensor_id: str) -> str:
    """The statement that removes a sensor's points."""
    return (
        f"DELETE FROM {identifier(READINGS_MEASUREMENT)} "
        f'WHERE "bridge" = {literal(bridge_id)} AND "sensor" = {literal(stored_name(sensor_id))}'
    )
