"""The smallest step and trend that a bridge's sensors could now detect."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from dashboards.figures import detectable, quantity_title, rough
from dashboards.kit.markup import NONE, Chapter, paragraph, table
from dashboards.pages.view import BridgeRun
from twin.bridge.sensors import Sensor
from twin.units import DisplayUnit
from twin.wording import listed


class Reach(NamedTuple):
    """What the watched sensors of one quantity could detect, from the keenest to the dullest."""

    title: str
    step: str
    trend: str
    judged: int
    lacking: list[str]  # the sensors that have no figure


def reaches(run: BridgeRun) -> list[Reach]:
    """Return the reach of each quantity that is watched for unexplained change."""
    groups: dict[str, list[Sensor]] = defaultdict(list)
    for sensor in run.bridge.sensors:
        if sensor.watched_by:
            groups[quantity_title(sensor)].append(sensor)
    found = []
    for title, sensors in groups.items():
        unit = sensors[0].display(run.bridge.display_units)
        least = {sensor.id: detectable(sensor, run.health.get(sensor.id)) for sensor in sensors}
        step = _extent(unit, (each.step for each in least.values()))
        trend = _extent(unit, (each.trend for each in least.values()))
        lacking = [name for name, each in least.items() if each.step is None]
        found.append(Reach(title, step, trend, len(sensors) - len(lacking), lacking))
    return found


def _extent(unit: DisplayUnit, sizes: Iterable[float | None]) -> str:
    if not (known := [size for size in sizes if size is not None]):
        return NONE
    unit = rough(unit, min(known))
    least, most = min(known), max(known)
    return unit(most) if unit(least) == unit(most) else f"{unit.number(least)} to {unit(most)}"


def detection_section(run: BridgeRun) -> Chapter | None:
    """Return the table of what could be detected, or None if no sensor is watched."""
    if not (found := reaches(run)):
        return None
    lead = (
        "The smallest sudden step, and the smallest steady trend, that would now stand out from "
        "what the weather explains. Each range runs from the keenest sensor to the dullest. A "
        "smaller change, or one away from the sensors, could pass unnoticed."
    )
    rows = [
        (
            each.title,
            each.step,
            each.trend,
            f"{each.judged} of {each.judged + len(each.lacking)}",
            f"No figure for {listed(each.lacking, 6)}: still being learnt, or not sound."
            if each.lacking
            else "",
        )
        for each in found
    ]
    header = ("Quantity", "Smallest step", "Smallest trend in 30 days", "Sensors", "Notes")
    parts = [paragraph(lead), table(header, rows, "<>>>~")]
    return Chapter("detection", "What could be detected", parts)
