"""Marks on a bridge's plots: its stages, alerts, load tests and notes."""

from collections.abc import Iterator
from html import escape
from typing import Literal, NamedTuple

from connectors.store.derived.load_tests import Summary
from connectors.store.notes import Note
from twin.alerts.alert import Alert
from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import Exclusion

Kind = Literal["alert", "stage", "test", "note"]
COLOURS: dict[Kind, str] = {"alert": "red", "stage": "blue", "test": "purple", "note": "green"}
OWNER_TAG = "spanwatch"


class Annotation(NamedTuple):
    """Times are in milliseconds, and the text is HTML."""

    start: int
    end: int
    text: str


def _annotation(text: str, start: float, end: float | None = None) -> Annotation:
    return Annotation(round(start * 1000), round(max(start, end or start) * 1000), escape(text))


def of_alert(alert: Alert) -> Annotation:
    """Without the evidence, which changes at every run."""
    text = f"Alert {alert.id}, {alert.severity}, {alert.state}: {alert.subject}"
    return _annotation(text, alert.since, alert.resolved_at)


def of_test(test: Summary) -> Annotation:
    return _annotation(f"Load test {test.test}", test.start, test.end)


def of_note(note: Note) -> Annotation:
    """Return the mark of an inspection or note, at the time when it was observed."""
    return _annotation(note.summary, note.observed)


def of_stages(bridge: MonitoredBridge) -> list[Annotation]:
    """Return a mark for each stage and event, and each change or exclusion of a sensor."""
    stages = [*_stages(bridge)] if isinstance(bridge, Bridge) else []
    stages += [(bridge.opened, "Opened to traffic"), *_sensor_changes(bridge)]
    stages += [(event.at, event.note or "Event") for event in bridge.events]
    # Grafana takes a time of zero for now, and its ranges begin in 1970.
    marks = [_annotation(text, at) for at, text in stages if at is not None and at > 0]
    return [*marks, *_exclusions(bridge)]


def _stages(bridge: Bridge) -> Iterator[tuple[float | None, str]]:
    yield bridge.girder.first_loaded, "Girders first loaded"
    for slab in bridge.decks:
        name = "Deck" if slab is bridge.deck else "Former deck"
        yield slab.placed, f"{name} placed"
        yield slab.composite, f"{name} made composite"
    yield from ((former.removed, "Former deck removed") for former in bridge.former_deck)
    if bridge.continuity:
        yield bridge.continuity.made, "Spans made continuous"
    for tendon in bridge.every_tendon:
        yield tendon.stressed, f"Tendon {tendon.id} stressed"
        yield tendon.grouted, f"Tendon {tendon.id} grouted"
        yield from ((each.at, f"Tendon {tendon.id} restressed") for each in tendon.restressed)
        yield tendon.removed, f"Tendon {tendon.id} removed"
        for loss in tendon.losses:
            yield loss.at, f"Tendon {tendon.id} lost {loss.share:.0%}"
    for load in bridge.loads:
        yield load.applied, f"Load applied: {load.name}"
        yield load.removed, f"Load removed: {load.name}"


def _sensor_changes(bridge: MonitoredBridge) -> Iterator[tuple[float, str]]:
    for sensor in bridge.sensors:
        for change in sensor.changes:
            yield change.at, f"Sensor {sensor.id}: {change.note or 'replaced or zeroed'}"


def _exclusions(bridge: MonitoredBridge) -> Iterator[Annotation]:
    """They explain the gaps in the plots, since excluded readings are not published."""
    shared: dict[Exclusion, list[str]] = {}
    for sensor in bridge.sensors:
        for exclusion in sensor.exclude:
            shared.setdefault(exclusion, []).append(sensor.id)
    for exclusion, ids in shared.items():
        text = f"Readings of {', '.join(ids)} excluded"
        text += " until here" if exclusion.start is None else " from here"
        if (start := exclusion.start or exclusion.until) and start > 0:
            yield _annotation(f"{text}: {exclusion.note or 'no note'}", start, exclusion.until)
