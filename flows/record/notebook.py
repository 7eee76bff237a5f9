"""Writing and reading the log of inspections and notes."""

import time
from collections.abc import Sequence

from connectors.store import alerts, notes
from connectors.store.notes import Note
from connectors.store.text import storable
from flows.site import Site
from twin.bridge import Bridge
from twin.bridge.fields import choices
from twin.errors import InputError
from twin.times import local, parse_instant

_LONGEST_TEXT, _LONGEST_NAME = 20_000, 200  # characters
_CLOCK_SLACK = 600  # s


def add_note(
    site: Site,
    bridge_id: str,
    text: str,
    who: str,
    *,
    at: str | None = None,
    inspection: bool = False,
    joint: str | None = None,
    tendon: str | None = None,
    alert: int | None = None,
) -> Note:
    """Store and return an entry, observed `at` a time in the bridge's zone, or else now."""
    bridge, now = site.bridge(bridge_id), float(round(time.time()))
    _require_one_subject(joint, tendon, alert)
    decks, tendons = (bridge.decks, bridge.every_tendon) if isinstance(bridge, Bridge) else ((), ())
    _require_known("joint", joint, [each.id for deck in decks for each in deck.joints])
    _require_known("tendon", tendon, [each.id for each in tendons])
    observed = now if at is None else parse_instant(at, bridge.zone)
    if observed > now + _CLOCK_SLACK:
        raise InputError(f"{local(observed, bridge.zone)} is still to come; give when it was seen")
    note = Note(
        id=0,
        bridge=bridge.id,
        kind="inspection" if inspection else "note",
        joint=joint,
        tendon=tendon,
        alert=alert,
        observed=observed,
        written=now,
        who=_whole("author's name", who, _LONGEST_NAME),
        text=_whole("text", text, _LONGEST_TEXT),
    )
    with site.store.write() as connection:
        if alert is not None and alerts.read_alert(connection, _number(alert)).bridge != bridge.id:
            raise InputError(f'alert {alert} is not about the bridge "{bridge.id}"')
        return notes.add(connection, note)


def read_notes(
    site: Site,
    bridge_id: str,
    *,
    joint: str | None = None,
    tendon: str | None = None,
    alert: int | None = None,
    withdrawn: bool = False,
) -> list[Note]:
    """Return a bridge's entries as they were observed, or those about the subject that is named."""
    _require_one_subject(joint, tendon, alert)
    site.bridge_ids()  # so that no store is created in a folder that is not a site
    with site.store.read() as connection:
        found = notes.read(connection, bridge_id, with_withdrawn=True)
    if not found:
        site.bridge_file(bridge_id)  # a misspelt id must not look like an empty log
    if (subject := (joint, tendon, alert)) != (None, None, None):
        found = [each for each in found if (each.joint, each.tendon, each.alert) == subject]
    return [each for each in found if withdrawn or each.withdrawn is None]


def withdraw_note(site: Site, note_id: int, who: str) -> Note:
    """Take an entry off the plots and pages, and return it. The store keeps it."""
    site.bridge_ids()
    name = _whole("author's name", who, _LONGEST_NAME)
    with site.store.write() as connection:
        return notes.withdraw(connection, _number(note_id), name, float(round(time.time())))


def _require_one_subject(*subjects: object) -> None:
    if len([each for each in subjects if each is not None]) > 1:
        raise InputError("a note is about one joint, tendon or alert; name only one")


def _require_known(kind: str, name: str | None, names: Sequence[str]) -> None:
    if name is not None and name not in names:
        hint = choices(str(name), names) if names else "its file describes none"
        raise InputError(f'the bridge has no {kind} "{name}"; {hint}')


def _number(given: object) -> int:
    if isinstance(given, bool) or not isinstance(given, int):
        raise InputError(f"{given!r} is not an id, which is a whole number")
    return given


def _whole(what: str, given: object, longest: int) -> str:
    """Text that is too long is refused, since cutting it would lose part of a record."""
    if not isinstance(given, str) or not (text := given.strip()):
        raise InputError(f"a note needs its {what}")
    if len(text) > longest:
        raise InputError(f"a note's {what} may have {longest:,} characters, not {len(text):,}")
    return storable(text, longest)
