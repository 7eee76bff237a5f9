"""What monitoring concluded: the latest of each kind of result, and one assessment for each day."""

import logging
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from sqlalchemy import Column, Connection, Double, Integer, LargeBinary, Table, Text, select, update

from connectors.store import alerts
from connectors.store.derived.documents import UnreadableDocument, decode, encode
from connectors.store.statements import upsert
from connectors.store.tables import metadata
from twin.alerts.live_runs import is_behind
from twin.checks.assessment import Assessment

log = logging.getLogger(__name__)

Kind = Literal["assessment", "review", "outlook", "design", "lines"]

results = Table(
    "results",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("key", Text, nullable=False),  # of its inputs; empty once they have changed
    Column("until", Double, nullable=False),  # the end of the readings that it rests on
    Column("made", Double, nullable=False),  # by the wall clock
    Column("document", LargeBinary, nullable=False),
)

daily_assessments = Table(
    "daily_assessments",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("day", Integer, primary_key=True, autoincrement=False),
    Column("document", LargeBinary, nullable=False),
)


class Kept(NamedTuple):
    result: Any
    made: float


def latest(
    connection: Connection, bridge_id: str, kind: Kind, key: str | None = None
) -> Kept | None:
    """Return the latest result of a kind; with `key`, only if it was made from those inputs.

    One that can no longer be read counts as none, so the next run makes it again.
    """
    query = select(results.c.document, results.c.made)
    query = query.where(results.c.bridge == bridge_id, results.c.kind == kind)
    row = connection.execute(query if key is None else query.where(results.c.key == key)).first()
    try:
        return Kept(decode(row.document), row.made) if row else None
    except UnreadableDocument as error:
        log.warning("%s: %s; the next run makes its %s again", bridge_id, error, kind)
        return None


def keep(
    connection: Connection, bridge_id: str, kind: Kind, key: str, until: float, kept: Kept
) -> None:
    """Store the latest result of a kind, made from the inputs `key` and readings up to `until`."""
    row = {"bridge": bridge_id, "kind": kind, "key": key, "until": until, "made": kept.made}
    upsert(connection, results, row | {"document": encode(kept.result)})


def keep_assessment(
    connection: Connection, assessment: Assessment, made: float, live: bool
) -> None:
    """Store a run's assessment. `live` is false for a run that stood in for another time.

    A live run whose clock is behind leaves the history of that past day as it was.
    """
    bridge_id, as_of = assessment.bridge, assessment.as_of
    row = {"bridge": bridge_id, "document": encode(assessment)}
    latest = {"kind": "assessment", "key": "live" * live, "until": as_of, "made": made}
    is_misdated = live and is_behind(as_of, alerts.lock(connection, bridge_id).newest_reading)
    upsert(connection, results, row | latest)
    if not is_misdated:
        upsert(connection, daily_assessments, row | {"day": int(as_of // 86400)})


def outdate(connection: Connection, bridge_id: str, since: float) -> None:
    """Readings from `since` on have changed. What rests on them may be shown, but not reused."""
    resting = (results.c.kind != "assessment", results.c.until > since, results.c.key != "")
    connection.execute(
        update(results).where(results.c.bridge == bridge_id, *resting).values(key="")
    )


def run_times(connection: Connection) -> dict[str, float]:
    """By bridge, the wall-clock time of the latest run, unless that stood in for another time."""
    live = (results.c.kind == "assessment", results.c.key == "live")
    return dict(connection.execute(select(results.c.bridge, results.c.made).where(*live)).all())


def history(connection: Connection, bridge_id: str, since: float = 0.0) -> Iterator[Assessment]:
    """Yield the last assessment of each UTC day that had a run, oldest first."""
    days = daily_assessments.c
    query = select(days.document).where(days.bridge == bridge_id, days.day >= int(since // 86400))
    for document in connection.scalars(query.order_by(days.day)):
        try:
            yield decode(document)
        except UnreadableDocument as error:
            log.warning("%s: %s; that day is left out of its history", bridge_id, error)
