"""The few figures that stand under the verdict."""

from collections.abc import Iterator
from dataclasses import dataclass

from dashboards.figures import figures_of
from dashboards.kit.markup import between, quantity
from dashboards.pages.detection import reaches
from dashboards.pages.joints import checked_joints, reaching
from dashboards.pages.verdict import sensor_status, worst_first
from dashboards.pages.view import BridgeRun, TwinRun
from twin.checks.precompression import forecast_end
from twin.checks.result import Status, worst
from twin.times import local_date
from twin.wording import chance_in_words, counted

_FORECAST = "A joint at its limit"
_FIGURES = (
    ("Joint precompression", ("joint-precompression",)),
    ("Tendon load cell", ("tendon-force",)),
    ("Strand stress range", ("strand-stress-range", "governing-strand-stress-range")),
)


@dataclass(frozen=True)
class Tile:
    name: str
    anchor: str
    status: Status | None
    value: str
    detail: str


def tiles(run: BridgeRun) -> Iterator[Tile]:
    for name, checks in _FIGURES:
        if results := worst_first(r for r in run.assessment.checks if r.check in checks):
            result = results[0]
            unit, value, low, high, limit = figures_of(run.bridge, result)
            anchor = f"check-{result.check}"
            if result.value is None:
                yield Tile(name, anchor, result.status, "No figure", "The evidence is missing")
                continue
            detail = f"{result.location}, limit {quantity(unit, limit)}\n"
            detail += f"90%: {between(unit, low, high)}"
            yield Tile(name, anchor, result.status, quantity(unit, value), detail)
            if result.check == "joint-precompression" and isinstance(run, TwinRun):
                yield from _forecast(run)
    if sensors := run.assessment.sensors:
        sound = f"{sum(sensor.health == 'ok' for sensor in sensors)} of {len(sensors)}"
        last = max(sensor.last_reading or 0 for sensor in sensors)
        read = f"Last read on {local_date(last, run.bridge.zone)}" if last else "Never read"
        yield Tile("Sound sensors", "sensors", worst(map(sensor_status, sensors)), sound, read)
    active = [alert for alert in run.view.alerts if alert.active]
    waiting = sum(alert.state == "open" for alert in active)
    status = worst(alert.severity for alert in active) if active else None
    detail = f"{waiting} not acknowledged" if active else ""
    yield Tile("Active alerts", "alerts", status, str(len(active) or "None"), detail)
    for reach in () if run.view.structure else reaches(run):
        name = f"{reach.title}: smallest step"
        if reach.judged:
            yield Tile(
                name,
                "detection",
                None,
                reach.step,
                f"could be detected, or a trend of {reach.trend} in 30 days",
            )
        else:
            yield Tile(name, "detection", "unknown", "No figure", "Still learning, or not sound")


def _forecast(run: TwinRun) -> Iterator[Tile]:
    """It has no state of its own, unless the joints' checks cannot vouch for it."""
    if not (pairs := checked_joints(run)):
        return
    joints = [joint for _, joint in pairs]
    now, zone = run.assessment.as_of, run.bridge.zone
    end = forecast_end(run.bridge, now)
    year = local_date(end, zone)[:4]
    reached = [(at, joint.joint) for joint in joints if (at := reaching(run, joint)) is not None]
    if not reached:
        chance = max(joint.probability_by(now, end) for joint in joints)
        value = f"Not by {year}"
        detail = f"Chance at the worst joint: {chance_in_words(chance)}"
    else:
        first, name = min(reached)
        value = "Already" if first == now else local_date(first, zone)[:7]
        detail = f"{len(reached)} of {counted(len(joints), 'joint')} by {year}"
        detail += "" if first == now else f"; {name} first"
    if any(result.status == "unknown" for result, _ in pairs):
        yield Tile(_FORECAST, "joints", "unknown", value, "The readings do not confirm this")
    else:
        yield Tile(_FORECAST, "joints", None, value, detail)
