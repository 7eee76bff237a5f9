"""What is waiting to be sent, by destination. Delivery is in order and at least once.

Queue an item in the transaction that stores its cause. To send: `take` in one write, send outside
any transaction, then `done` or `retry_later` in another. A sender that may break the order holds a
lease instead, and chooses among the `items`.
"""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from connectors.store.tables import outbox
from connectors.store.text import storable

FIRST_RETRY_S, LONGEST_RETRY_S = 2.0, 300.0
HOLD_S = 120.0


@dataclass(frozen=True)
class Item:
    id: int
    bridge: str | None
    payload: bytes
    created: float
    attempts: int  # that have failed
    not_before: float = field(default=0.0, compare=False)  # each taking moves it
    last_error: str | None = None
    refused: bool = False  # a later item was accepted while this one failed

    def is_due(self, now: float, hold_s: float = HOLD_S) -> bool:
        return not now < self.not_before <= _furthest(now, hold_s)


@dataclass(frozen=True)
class Backlog:
    destination: str
    count: int
    oldest: float
    last_error: str | None


def queue(
    connection: Connection,
    destination: str,
    payload: bytes,
    *,
    bridge_id: str | None = None,
    now: float | None = None,
) -> None:
    row = {"destination": destination, "bridge": bridge_id, "payload": payload}
    connection.execute(insert(outbox), row | {"created": _or_now(now)})


def take(
    connection: Connection,
    destination: str,
    *,
    limit: int = 100,
    hold_s: float = HOLD_S,
    now: float | None = None,
) -> list[Item]:
    """The oldest items, up to the first that is not due: nothing overtakes one that failed.

    They are not due again for `hold_s`, which keeps other senders off while this one lives.
    """
    now = _or_now(now)
    oldest = select(outbox).where(outbox.c.destination == destination).order_by(outbox.c.id)
    taken = []
    for item in map(_item, connection.execute(oldest.limit(limit).with_for_update()).all()):
        if not item.is_due(now, hold_s):
            break
        taken.append(item)
    postpone(connection, taken, now + hold_s)
    return taken


def items(connection: Connection, destination: str) -> list[Item]:
    """Return all that waits for a destination, oldest first, whether it is due or not."""
    query = select(outbox).where(outbox.c.destination == destination).order_by(outbox.c.id)
    return [_item(row) for row in connection.execute(query)]


def any_due(connection: Connection, destination: str) -> bool:
    now = time.time()
    due = (outbox.c.not_before <= now) | (outbox.c.not_before > _furthest(now, HOLD_S))
    query = select(outbox.c.id).where(outbox.c.destination == destination, due)
    return connection.scalar(query.limit(1)) is not None


def postpone(connection: Connection, items: Sequence[Item], until: float) -> None:
    _change(connection, items, not_before=until)


def set_aside(connection: Connection, items: Sequence[Item]) -> None:
    """Mark items as refused, so that later ones no longer wait for them."""
    _change(connection, items, refused=True)


def done(connection: Connection, items: Iterable[Item]) -> None:
    if ids := [item.id for item in items]:
        connection.execute(delete(outbox).where(outbox.c.id.in_(ids)))


def retry_later(
    connection: Connection,
    items: Sequence[Item],
    error: str,
    *,
    longest_wait_s: float = LONGEST_RETRY_S,
    now: float | None = None,
) -> None:
    """The wait doubles with each failure. `error` is shown to users, so it holds no secret."""
    failures = max((item.attempts for item in items), default=0)
    wait = min(FIRST_RETRY_S * 2 ** min(failures, 20), longest_wait_s, LONGEST_RETRY_S)
    _change(
        connection,
        items,
        attempts=outbox.c.attempts + 1,
        not_before=_or_now(now) + wait,
        last_error=storable(error),
    )


def release(connection: Connection, items: Sequence[Item]) -> None:
    """Hand back items that were taken and not tried."""
    _change(connection, items, not_before=0)


def make_due(connection: Connection, destination: str) -> None:
    """End every wait, for a user who asks to send now."""
    query = update(outbox).where(outbox.c.destination == destination, outbox.c.not_before > 0)
    connection.execute(query.values(not_before=0))


def backlogs(connection: Connection) -> list[Backlog]:
    """One for each destination that has something waiting."""
    query = select(
        outbox.c.destination,
        func.count(),
        func.min(outbox.c.created),
        func.max(outbox.c.last_error),
    )
    rows = connection.execute(query.group_by(outbox.c.destination).order_by(outbox.c.destination))
    return [Backlog(*row) for row in rows]


def _item(row: Row[Any]) -> Item:
    sending = (row.attempts, row.not_before, row.last_error, row.refused)
    return Item(row.id, row.bridge, bytes(row.payload), row.created, *sending)


def _furthest(now: float, hold_s: float) -> float:
    """A longer wait than any that we set means that the clock has been put back."""
    return now + max(hold_s, HOLD_S, LONGEST_RETRY_S) + 60


def _change(connection: Connection, items: Sequence[Item], **values: object) -> None:
    if ids := [item.id for item in items]:
        connection.execute(update(outbox).where(outbox.c.id.in_(ids)).values(**values))


def _or_now(now: float | None) -> float:
    return time.time() if now is None else now
