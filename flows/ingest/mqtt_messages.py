"""From MQTT messages to the store. What cannot be stored is set aside in the same transaction."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

from sqlalchemy import Connection

from connectors.batch import Batch, Refusal
from connectors.mqtt.subscriber import MqttMessage
from connectors.mqtt.topics import find_route
from connectors.payloads.formats import decode, decode_together
from connectors.payloads.parsing import NANO, brief, to_nanoseconds
from connectors.store import watermarks
from connectors.store.raw import refusals
from connectors.store.raw.tally import Tally
from connectors.store.readings import add_batches, check_batch
from flows.ingest.stream_writer import Intake, Stopped
from twin.bridge import MonitoredBridge
from twin.errors import InputError

log = logging.getLogger(__name__)

ARRIVALS = "mqtt/arrival/"
ARRIVALS_KEPT = 600 * NANO
REASONS_SHOWN = 3


class Stream(NamedTuple):
    bridge: str
    logger: str
    topic: str


@dataclass
class Parcel:
    """A message, opened."""

    message: MqttMessage
    bridge_id: str | None = None
    batches: list[tuple[Stream, Batch]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    timed_by_arrival: bool = False
    followers: Sequence[MqttMessage] = ()  # further rows of its one batch, which share its fate

    @property
    def reason(self) -> str:
        more = len(self.problems) - REASONS_SHOWN
        return "; ".join(self.problems[:REASONS_SHOWN]) + (f"; and {more} more" if more > 0 else "")


Stored = list[tuple[Stream, list[Batch], Tally]]


class MessageWriter:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._route = lru_cache(4096)(partial(find_route, intake.site.settings.mqtt.topics))

    def commit(self, messages: Sequence[MqttMessage]) -> bool:
        """True once all are on disk; False if told to stop before they could be."""
        try:
            self._commit(self._with_first_arrivals(messages))
        except Stopped:
            return False
        return True

    def _commit(self, messages: Sequence[MqttMessage]) -> None:
        try:
            stored = self._intake.commit(partial(self._write, messages))
        except Stopped:
            raise
        except Exception as error:
            # A message that meets a fault of ours would otherwise come back for ever.
            if len(messages) > 1:
                self._commit(messages[: len(messages) // 2])
                self._commit(messages[len(messages) // 2 :])
            else:
                log.exception("MQTT: a message on %r met a fault in Spanwatch", messages[0].topic)
                parcel = Parcel(messages[0], problems=[f"it met a fault in Spanwatch: {error!r}"])
                self._intake.commit(partial(self._set_aside, parcel))
            return
        for stream, batches, tally in stored:
            self._intake.announce(stream.bridge, stream.topic, batches, tally)

    def _write(self, messages: Sequence[MqttMessage], connection: Connection) -> Stored:
        parcels, stored = self.store(connection, messages)
        for parcel in parcels:
            for message in (parcel.message, *parcel.followers) if parcel.problems else ():
                self._set_aside(replace(parcel, message=message), connection)
        untimed = [parcel.message for parcel in parcels if parcel.timed_by_arrival]
        if arrivals := {_arrival_name(each): to_nanoseconds(_arrival(each)) for each in untimed}:
            oldest = min(arrivals.values()) - ARRIVALS_KEPT
            watermarks.forget_before(connection, ARRIVALS, oldest)
            watermarks.put(connection, arrivals)
        return stored

    def store(
        self, connection: Connection, messages: Sequence[MqttMessage]
    ) -> tuple[list[Parcel], Stored]:
        """Store what can be. Each parcel's `problems` say what could not."""
        site, bridge_of = self._intake.site, cache(self._intake.bridge)
        bridge_ids = cache(lambda: site.bridge_ids() or site.listed_ids(connection))
        by_topic: dict[str, list[MqttMessage]] = defaultdict(list)
        for message in messages:
            by_topic[message.topic].append(message)
        parcels = [p for alike in by_topic.values() for p in self._open_all(alike, bridge_ids)]
        streams: dict[Stream, list[tuple[Parcel, Batch]]] = defaultdict(list)
        for parcel in parcels:
            for stream, batch in parcel.batches:
                streams[stream].append((parcel, batch))
        stored = []
        for stream in sorted(streams):  # all writers lock bridges in one order
            try:
                bridge = bridge_of(stream.bridge)
            except InputError as error:
                for parcel, _ in streams[stream]:
                    parcel.problems = [str(error)]
                continue
            added = _add(connection, bridge, stream, streams[stream])
            stored.append((stream._replace(bridge=bridge.id), *added))
        return parcels, stored

    def _open_all(
        self, messages: list[MqttMessage], bridge_ids: Callable[[], list[str]]
    ) -> list[Parcel]:
        """The messages of one topic, as one parcel if they are plain rows of one table."""
        first, *followers = messages
        with suppress(InputError):  # which each message then meets for itself
            route, contents = self._route(first.topic), (each.content for each in messages)
            if not route.ignore and (
                rows := decode_together(contents, route.format, route.channel)
            ):
                bridge_id = route.bridge or _only(bridge_ids(), first.topic)
                stream = Stream(bridge_id, route.logger or "", first.topic)
                batches = [(stream, batch) for _, batch in rows.batches]
                return [Parcel(first, bridge_id, batches, followers=followers)]
        return [self._open(message, bridge_ids) for message in messages]

    def _open(self, message: MqttMessage, bridge_ids: Callable[[], list[str]]) -> Parcel:
        parcel = Parcel(message)
        try:
            route = self._route(message.topic)
            # An empty message is how a retained one is cleared.
            if route.ignore or not message.content:
                return parcel
            parcel.bridge_id = route.bridge
            received = None if message.retained else _arrival(message)
            decoded = decode(message.content, received, route.format, route.channel)
            parcel.problems, parcel.timed_by_arrival = decoded.problems, decoded.timed_by_arrival
            for origin, batch in decoded.batches:
                bridge_id = route.bridge or origin.bridge or _only(bridge_ids(), message.topic)
                parcel.bridge_id = bridge_id
                stream = Stream(bridge_id, route.logger or origin.logger or "", message.topic)
                parcel.batches.append((stream, batch))
        except InputError as error:
            parcel.problems.append(str(error))
        return parcel

    def _set_aside(self, parcel: Parcel, connection: Connection) -> None:
        message = parcel.message
        refusals.set_aside(
            connection,
            Refusal(parcel.reason, message.content),
            bridge_id=parcel.bridge_id,
            source=message.topic,
            kind="message",
            received=message.received,
            settings={"retained": "yes"} if message.retained else None,
        )
        self._intake.warn(f"MQTT: set aside a message on {message.topic}: {parcel.reason}")

    def _with_first_arrivals(self, messages: Sequence[MqttMessage]) -> Sequence[MqttMessage]:
        """A message with no time of its own keeps its first, or a redelivery would double it."""
        if not any(message.redelivered for message in messages):
            return messages
        arrivals = self._intake.commit(partial(watermarks.starting_with, prefix=ARRIVALS))
        return [
            replace(message, received=first / NANO)
            if message.redelivered and (first := arrivals.get(_arrival_name(message)))
            else message
            for message in messages
        ]


def _arrival(message: MqttMessage) -> float:
    """To the microsecond, which survives the way to nanoseconds and back."""
    return round(message.received, 6)


def _arrival_name(message: MqttMessage) -> str:
    label = f"{message.packet_id} {message.topic} ".encode()
    return ARRIVALS + hashlib.sha256(label + message.content).hexdigest()[:32]


def _only(bridge_ids: list[str], topic: str) -> str:
    if len(bridge_ids) != 1:
        raise InputError(
            f"nothing says which bridge {brief(topic)} belongs to; give its [[mqtt.topics]] entry "
            "a `bridge`, or put {bridge} in its topic"
        )
    return bridge_ids[0]


def _add(
    connection: Connection,
    bridge: MonitoredBridge,
    stream: Stream,
    offered: list[tuple[Parcel, Batch]],
) -> tuple[list[Batch], Tally]:
    logger = stream.logger or None
    add = partial(add_batches, connection, bridge, logger=logger, source=stream.topic)
    batches = [batch for _, batch in offered]
    try:
        return batches, add(batches)
    except InputError:  # which comes before anything is written
        batches = []
    for parcel, batch in offered:
        try:
            check_batch(bridge, batch, logger=logger)
            batches.append(batch)
        except InputError as error:
            parcel.problems.append(str(error))
    return batches, add(batches)
