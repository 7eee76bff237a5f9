"""From the outbox to people. A message leaves the outbox only once its service has taken it."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import func, select

from connectors.notifications import fitting
from connectors.notifications.delivery import Refused, room_in, send
from connectors.notifications.message import Message
from connectors.store import alerts, outbox, tables
from connectors.store.leases import LeaseBusy, lease
from connectors.store.text import printable
from flows.alerts.alerting import DESTINATION_PREFIX
from flows.site import Site
from twin.alerts.alert import Event
from twin.errors import InputError, SpanwatchError
from twin.times import iso

log = logging.getLogger(__name__)

MOST_SEPARATE = 10  # people get more than this as digests
LONGEST_RETRY_S = 60.0
PATIENT_ATTEMPTS = 3  # after these, what looks like an outage may be the message's own fault
# A route that is down is not hammered, and does not keep `monitor` waiting.
MOST_FAILURES, MOST_FAILING_S = 30, 30.0
TEST_LENGTH = 4000  # characters, about as many as a message of eight alerts has


@dataclass(frozen=True)
class Delivery:
    route: str
    sent: int
    error: str | None = None  # why the rest is waiting
    shortened: bool = False  # the service refused a message, and took a shorter form


@dataclass(frozen=True)
class Waiting:
    route: str
    item: outbox.Item
    message: Message

    def supersedes(self, other: "Waiting") -> bool:
        """Return whether this is a later word on an alert of `other`."""
        ids = {alert["id"] for alert in self.message.alerts}
        return other.item.id < self.item.id and any(a["id"] in ids for a in other.message.alerts)


def deliver(site: Site) -> list[Delivery]:
    """Send what is due on every route. An outage raises nothing; a later call carries on."""
    return [deliver_route(site, name) for name in site.settings.routes]


def deliver_route(site: Site, name: str) -> Delivery:
    """Send what waits for one route, unless another process is doing so."""
    destination = DESTINATION_PREFIX + name
    with site.store.read() as connection:
        is_due = outbox.any_due(connection, destination)
    if is_due:
        with suppress(LeaseBusy), lease(site.store, destination, wait_s=0):
            return _Round(site, name).run()
    return Delivery(name, 0)


def send_test(site: Site, name: str) -> Delivery:
    """Send a long message at once, not through the outbox, so that the outcome is its own."""
    opening = f"Alerts of the site {site.folder.name} will arrive like this. Nothing is wrong.\n"
    filler = "\nThis line makes the test as long as a message of many alerts."
    message = Message(
        event="test",
        bridge=None,
        severity=None,
        time=iso(round(time.time())),
        title=f"Test from Spanwatch, route {name}",
        body=f"{opening}{filler * (TEST_LENGTH // len(filler))}\nThe test ends here.",
    )
    sender = _Sender(site, name)
    error = sender.send_in_any_form(message)
    if error:
        return Delivery(name, 0, printable(str(error)))
    return Delivery(name, 1, shortened=sender.shortened)


def read_waiting(site: Site, routes: Sequence[str] = ()) -> list[Waiting]:
    """Return the unsent messages of those routes, oldest first; by default, of any route."""
    with site.store.read() as connection:
        names = routes or [
            backlog.destination.removeprefix(DESTINATION_PREFIX)
            for backlog in outbox.backlogs(connection)
            if backlog.destination.startswith(DESTINATION_PREFIX)
        ]
        found = [
            Waiting(name, item, Message.decode(item.payload))
            for name in names
            for item in outbox.items(connection, DESTINATION_PREFIX + name)
        ]
    return sorted(found, key=lambda waiting: waiting.item.id)


def drop(site: Site, message_ids: Sequence[int], who: str) -> list[Waiting]:
    """Give up on messages, and say so in their alerts' histories. Returns those dropped."""
    by_id = {waiting.item.id: waiting for waiting in read_waiting(site)}
    for message_id in message_ids:
        if message_id not in by_id:
            raise InputError(
                f"no message {message_id} is waiting; `spanwatch notify --waiting` lists them"
            )
    dropped = [by_id[message_id] for message_id in dict.fromkeys(message_ids)]
    with site.store.write() as connection:
        outbox.done(connection, [waiting.item for waiting in dropped])
        for waiting in dropped:
            note = f"{waiting.message.event} to {waiting.route}, which never arrived"
            for alert in waiting.message.alerts:
                alerts.log(connection, alert["id"], Event(time.time(), "dropped", who, note))
    return dropped


def waiting_for(site: Site, destination: str) -> int:
    """Counted without the write lock, since it is asked several times a second."""
    query = select(func.count()).where(tables.outbox.c.destination == destination)
    with site.store.read() as connection:
        return connection.scalar(query) or 0


class _Sender:
    def __init__(self, site: Site, name: str) -> None:
        self.site, self.name, self.route = site, name, site.settings.routes[name]
        self.shortened = False

    def send(self, message: Message) -> SpanwatchError | None:
        try:
            send(message, self.name, self.route, self.site.settings.mqtt)
        except SpanwatchError as error:
            return error
        log.info("sent to %s: %s", self.name, printable(message.title))
        return None

    def send_in_any_form(self, message: Message, *, insist: bool = False) -> SpanwatchError | None:
        """Try shorter forms after a refusal, or after any failure if we `insist`."""
        error = self.send(message)
        for form in (fitting.fitted(message, fitting.MODEST_BODY), fitting.short_form(message)):
            if error and form is not message and (insist or isinstance(error, Refused)):
                error = self.send(form)
                self.shortened |= error is None
        return error


class _Round:
    """One pass over what waits for a route.

    Messages go in order while they are accepted. After a failure, later ones are tried, and one
    that is accepted shows that the route works: those that failed are then set aside as refused,
    and are retried after the rest.
    """

    def __init__(self, site: Site, name: str) -> None:
        self._site, self._name, self._sender = site, name, _Sender(site, name)
        self._sent, self._failures, self._failing_s = 0, 0, 0.0
        self._error: str | None = None
        self._seems_down = False  # the last failure looked like a passing outage

    def run(self) -> Delivery:
        while queue := [waiting for waiting in self._read() if not waiting.item.refused]:
            if not self._send_queue(queue):
                self._rest()
                break
        else:
            due = [waiting for waiting in self._read() if waiting.item.is_due(time.time())]
            for waiting in due:
                if waiting.item.refused and not self._is_spent:
                    self._send_alone(waiting)
        return Delivery(self._name, self._sent, self._error, self._sender.shortened)

    def _read(self) -> list[Waiting]:
        return read_waiting(self._site, [self._name])

    def _send_queue(self, queue: list[Waiting]) -> bool:
        """Returns whether the route still works."""
        gather = bool(self._sender.route.url) and len(queue) > MOST_SEPARATE
        while queue:
            count = self._send_digest(queue) if gather else None
            gather = gather and count != 0
            if count:
                del queue[:count]
            elif not self._send_alone(first := queue.pop(0)):
                return self._overtake(first, queue)
        return True

    def _send_digest(self, queue: list[Waiting]) -> int | None:
        """Returns how many went, which is 0 after a failure, or None if the first must go alone."""
        messages = []
        for waiting in queue[: fitting.MOST_IN_A_DIGEST]:
            if waiting.message.event == "report":  # whose title would not do for it
                break
            messages.append(waiting.message)
        if len(messages) < 2:
            return None
        try:
            room = room_in(self._name, self._sender.route)
        except InputError:  # which sending reports
            return 0
        for size in dict.fromkeys((room, min(room, fitting.MODEST_BODY))):
            together, count = fitting.digest(messages, size)
            if count < 2:
                return None
            error = self._sender.send(together)
            if error is None:
                self._done(queue[:count])
                return count
            if not isinstance(error, Refused):
                break
        return 0

    def _overtake(self, first: Waiting, later: list[Waiting]) -> bool:
        """Try later messages until one is accepted: the least tried first, and critical ones."""
        failed = [first]
        for waiting in self._worth_trying(later):
            if self._send_alone(waiting):
                overtaken = [*failed, *(each for each in later if waiting.supersedes(each))]
                with self._site.store.write() as connection:
                    outbox.set_aside(connection, [each.item for each in overtaken])
                self._failures, self._failing_s = 0, 0.0
                return True
            failed.append(waiting)
        return False

    def _worth_trying(self, later: list[Waiting]) -> Iterator[Waiting]:
        if self._seems_down:  # only a critical message is worth breaking the order for
            later = [waiting for waiting in later if waiting.message.is_critical]
        ranked = sorted(later, key=lambda w: (w.item.attempts, not w.message.is_critical))
        for place, waiting in enumerate(ranked):
            if place > 0 and (waiting.item.attempts > PATIENT_ATTEMPTS or self._is_spent):
                return
            yield waiting

    def _send_alone(self, waiting: Waiting) -> bool:
        item, began = waiting.item, time.monotonic()
        message = fitting.delayed(waiting.message) if item.refused else waiting.message
        insist = item.refused or item.attempts >= PATIENT_ATTEMPTS
        error = self._sender.send_in_any_form(message, insist=insist)
        if error is None:
            self._done([waiting])
            return True
        self._error = printable(str(error))
        self._seems_down = not (insist or isinstance(error, Refused))
        self._failures += 1
        self._failing_s += time.monotonic() - began
        longest = outbox.LONGEST_RETRY_S if item.refused else LONGEST_RETRY_S
        with self._site.store.write() as connection:
            outbox.retry_later(connection, [item], self._error, longest_wait_s=longest)
        if not item.attempts:
            log.warning("not sent to %s, and kept to try again: %s", self._name, self._error)
        return False

    @property
    def _is_spent(self) -> bool:
        return self._failures >= MOST_FAILURES or self._failing_s >= MOST_FAILING_S

    def _done(self, sent: Sequence[Waiting]) -> None:
        with self._site.store.write() as connection:
            outbox.done(connection, [waiting.item for waiting in sent])
        self._sent += len(sent)

    def _rest(self) -> None:
        """While the route is down, everything waits as long as the oldest message does."""
        items = [waiting.item for waiting in self._read()]
        if oldest := next((item for item in items if not item.refused), None):
            with self._site.store.write() as connection:
                outbox.postpone(connection, items, oldest.not_before)
