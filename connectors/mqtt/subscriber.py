"""A persistent MQTT session that acknowledges messages only once they are committed.

One thread reads, commits and acknowledges in turn. While it commits it reads nothing, so a slow
store leaves the backlog with the broker and not in memory.
"""

import logging
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from connectors.mqtt.client import (
    KEEPALIVE_S,
    BrokerUnavailable,
    broker_address,
    hang_up_advice,
    new_client,
)
from connectors.mqtt.settings import MqttSettings
from connectors.mqtt.topics import filters

log = logging.getLogger(__name__)

BATCH_MESSAGES = 1000
BATCH_BYTES = 16 * 2**20
BATCH_AGE_S = 0.25
# A broker stops sending at its in-flight limit, by default 20 messages, so a lull ends a batch.
LULL_S = 0.003
IDLE_S = 0.2
HANDSHAKE_S = 15
# Some brokers that lack MQTT 5, such as amqtt, hang up on it or never answer.
VERSION_5_PATIENCE_S = 2
RETRY_S = (0.25, 5.0)  # the first wait, and the longest
SHORT_SESSION_S = 15
NEVER_EXPIRE = 0xFFFFFFFF
VERSIONS = {"auto": (True, False), "5": (True,), "3.1.1": (False,)}  # whether each try is MQTT 5


@dataclass(frozen=True)
class MqttMessage:
    topic: str
    content: bytes
    received: float
    retained: bool = False
    packet_id: int = 0
    redelivered: bool = False


# Returns True once the messages are safe, or False if it gave up because it was told to stop.
Commit = Callable[[Sequence[MqttMessage]], bool]


class Subscriber:
    def __init__(
        self,
        settings: MqttSettings,
        client_id: str,
        commit: Commit,
        on_ready: Callable[[], None],
    ) -> None:
        """`on_ready` is called once, when the broker first grants a subscription."""
        self._on_ready = on_ready
        self._settings = settings
        self._client_id = client_id
        self._commit = commit
        self._answered = False
        self._has_subscribed = False
        self._subscribed_at: float | None = None
        self._fault: str | None = None
        self._pending: list[tuple[MqttMessage, int]] = []  # with its QoS
        self._pending_bytes = 0

    def run(self, stop: threading.Event) -> None:
        """Reconnects for as long as it takes."""
        delay, short_sessions, reported = RETRY_S[0], 0, None
        while not stop.is_set():
            try:
                for version_5 in VERSIONS[self._settings.protocol]:
                    if self._session(stop, version_5):
                        break
            except BrokerUnavailable as error:
                if self._subscribed_at is not None:
                    is_short = time.monotonic() - self._subscribed_at < SHORT_SESSION_S
                    short_sessions = short_sessions + 1 if is_short else 0
                    delay, reported = (delay if short_sessions > 2 else RETRY_S[0]), None
                    if short_sessions > 2:
                        log.error(
                            "MQTT: the broker keeps dropping this client. Is another one using "
                            "the client id %s? Give each its own mqtt.client_id",
                            self._client_id,
                        )
                if str(error) != reported:
                    log.warning("MQTT: %s: %s; trying again", self._settings.url, error)
                    reported = str(error)
                stop.wait(delay)
                delay = min(2 * delay, RETRY_S[1])

    def _session(self, stop: threading.Event, version_5: bool) -> bool:
        """True when told to stop; False if MQTT 3.1.1 is to be tried instead."""
        self._subscribed_at, self._fault, self._answered = None, None, False
        settings = self._settings
        on_trial = version_5 and settings.protocol == "auto"
        client = self._connect(version_5)
        began = time.monotonic()
        try:
            while not stop.is_set():
                connected = self._gather(client)
                if self._pending and not self._commit_pending(client):
                    break
                waited = time.monotonic() - began
                given_up = not connected or waited > VERSION_5_PATIENCE_S
                if on_trial and not self._answered and given_up:
                    return False
                if self._fault or not connected:
                    lost = "the connection was lost" if self._answered else hang_up_advice(settings)
                    raise BrokerUnavailable(self._fault or lost)
                if self._subscribed_at is None and waited > HANDSHAKE_S:
                    raise BrokerUnavailable(f"no answer in {HANDSHAKE_S} s")
        finally:
            client.disconnect()
        return True

    def _connect(self, version_5: bool) -> Client:
        settings = self._settings
        client = new_client(settings, self._client_id, version_5=version_5, persistent=True)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message
        host, port = broker_address(settings)
        try:
            if version_5:
                wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
                wishes.SessionExpiryInterval = NEVER_EXPIRE
                wishes.ReceiveMaximum = BATCH_MESSAGES
                client.connect(host, port, KEEPALIVE_S, clean_start=False, properties=wishes)
            else:
                client.connect(host, port, KEEPALIVE_S)
        except (OSError, UnicodeError) as error:
            raise BrokerUnavailable(f"cannot connect: {error}") from None
        if isinstance(connection := client.socket(), socket.socket):
            # Acknowledgements are tiny, and the broker is waiting for them.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return client

    def _gather(self, client: Client) -> bool:
        """Read until a batch is due. False if the connection broke."""
        due = time.monotonic() + BATCH_AGE_S
        while True:
            before = len(self._pending)
            if client.loop(LULL_S if before else IDLE_S):
                return False
            if (
                len(self._pending) in (before, BATCH_MESSAGES)
                or self._pending_bytes > BATCH_BYTES
                or time.monotonic() > due
            ):
                return True

    def _commit_pending(self, client: Client) -> bool:
        pending, self._pending, self._pending_bytes = self._pending, [], 0
        if not self._commit([message for message, _ in pending]):
            return False
        # If the connection has gone, the broker sends them again and the store knows them.
        for message, qos in pending:
            client.ack(message.packet_id, qos)
        return True

    def _on_connect(
        self, client: Client, data: object, flags: ConnectFlags, reason: ReasonCode, _: object
    ) -> None:
        self._answered = reason != "Unsupported protocol version"
        if not reason.is_failure:
            if self._has_subscribed and not flags.session_present:
                log.warning(
                    "MQTT: the broker has forgotten the session; messages sent since the "
                    "connection broke are lost. Turn on the broker's persistence"
                )
            client.subscribe([(topic, 1) for topic in filters(self._settings.topics)])
        else:
            self._fault = f"the broker refused the connection: {reason}"

    def _on_subscribe(
        self, client: Client, data: object, mid: int, reasons: list[ReasonCode], _: object
    ) -> None:
        granted = []
        for topic, reason in zip(filters(self._settings.topics), reasons, strict=False):
            if reason.is_failure:
                log.error("MQTT: the broker refuses to send %s: %s", topic, reason)
                continue
            granted.append(topic)
            if reason.value == 0:
                log.warning("MQTT: the broker sends %s at QoS 0, which can lose messages", topic)
        if not granted:
            self._fault = "the broker refused every topic"
            return
        url, topics = self._settings.url, ", ".join(granted)
        log.info("MQTT: subscribed to %s at %s as %s", topics, url, self._client_id)
        if not self._has_subscribed:
            self._on_ready()
        self._has_subscribed, self._subscribed_at = True, time.monotonic()

    def _on_message(self, client: Client, data: object, packet: MQTTMessage) -> None:
        topic = "(not UTF-8)"
        with suppress(UnicodeDecodeError):
            topic = packet.topic
        content, retained = bytes(packet.payload), bool(packet.retain)
        message = MqttMessage(topic, content, time.time(), retained, packet.mid, bool(packet.dup))
        self._pending.append((message, packet.qos))
        self._pending_bytes += len(content)
