"""The log of inspections and notes: its chapter, and its marks on the plots."""

from collections.abc import Sequence
from datetime import tzinfo

from markupsafe import Markup

from connectors.store.notes import Note
from dashboards.kit.markup import Chapter, folded, paragraph, table, tag
from dashboards.pages.chart import Mark
from dashboards.pages.view import BridgeView
from twin.bridge.sensors import Sensor
from twin.times import local, local_date

_MOST_SHOWN = 12
_LONGEST_MARK = 200  # characters


def notes_section(view: BridgeView) -> Chapter | None:
    """Return the log, latest first, or None if it is empty."""
    if not (latest := list(reversed(view.notes))):
        return None
    parts = [_table(latest[:_MOST_SHOWN], view.standing.zone)]
    if earlier := latest[_MOST_SHOWN:]:
        parts.append(
            folded(f"Earlier entries ({len(earlier)})", _table(earlier, view.standing.zone))
        )
    parts.append(
        paragraph("`spanwatch notes add` writes an entry. None changes a verdict.", "note")
    )
    return Chapter("notes", "Inspections and notes", parts)


def _table(notes: Sequence[Note], zone: tzinfo) -> Markup:
    rows = [
        (
            local(note.observed, zone),
            tag("b", f"{note.kind.capitalize()} {note.id}") + tag("small", note.subject),
            tag("span", note.text, kind="written")
            + tag("small", f"Written {local(note.written, zone)} by {note.who}."),
        )
        for note in notes
    ]
    return table(("Observed", "Entry", "Text"), rows, "<<~")


def marks(
    view: BridgeView,
    sensor: Sensor | None = None,
    joint: str | None = None,
) -> list[Mark]:
    """Return the entries on the whole bridge, and on a joint or on what a sensor watches.

    An entry on an alert goes where that alert is.
    """
    joint = joint or getattr(sensor, "joint", None)
    tendon = getattr(sensor, "tendon", None)
    places = {joint, tendon, sensor.id if sensor else None, ""}
    here = {alert.id for alert in view.alerts if alert.location in places}
    return [
        Mark(note.observed, _words(note, view.standing.zone))
        for note in view.notes
        if note.joint in (None, joint)
        and note.tendon in (None, tendon)
        and (note.alert is None or note.alert in here)
    ]


def _words(note: Note, zone: tzinfo) -> str:
    words = f"{local_date(note.observed, zone)}. {note.summary}"
    return words if len(words) <= _LONGEST_MARK else f"{words[:_LONGEST_MARK]}…"
