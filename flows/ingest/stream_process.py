"""The long-lived process that takes readings from MQTT and InfluxDB into the store."""

import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from sqlalchemy import Connection

from connectors.atomic import write_atomically
from connectors.influx.client import Influx
from connectors.mqtt.subscriber import MqttMessage, Subscriber
from connectors.store import watermarks
from connectors.store.raw import refusals
from connectors.store.raw.tally import Tally
from flows.ingest.influx_sources import Puller
from flows.ingest.mqtt_messages import MessageWriter
from flows.ingest.stream_writer import Intake, OnStored, Stopped
from flows.record.store_care import store_in_service
from flows.site import Site
from twin.errors import InputError

CLIENT_NUMBER = "mqtt/client"


def run_ingestion(
    site: Site,
    stop: threading.Event,
    on_stored: OnStored | None = None,
    on_ready: Callable[[], None] | None = None,
) -> None:
    """Run until `stop` is set, outwaiting any server or store that is away.

    `on_stored(bridge_id, batches)` follows each commit that added readings; the batches are raw
    and may include repeats. It runs on a source's own thread and holds that source up.
    `on_ready()` is called once: when the broker grants the subscription, or at once without one.
    """
    settings = site.settings
    site.bridge_ids()  # fails plainly in a folder that is not a site
    pulls = bool(settings.influx.url and settings.influx.sources)
    if not settings.mqtt.url and not pulls:
        raise InputError(
            "there is nothing to take readings from; set SPANWATCH_MQTT__URL to mqtt://host:port, "
            "or SPANWATCH_INFLUX__URL to http://host:port"
        )
    halt = threading.Event()  # also ends one source when the other fails
    ready = on_ready or (lambda: None)
    with store_in_service(site), ThreadPoolExecutor(2, "ingestion") as pool:
        with site.store.read():  # opened once, before the threads share it
            pass
        try:
            sources = [pool.submit(_pull, Intake(site, halt, on_stored))] if pulls else []
            if settings.mqtt.url:
                sources.append(pool.submit(_subscribe, Intake(site, halt, on_stored), ready))
            else:
                ready()
            while not stop.wait(0.1) and not any(source.done() for source in sources):
                pass
        finally:
            halt.set()
    for source in sources:
        source.result()


def _pull(intake: Intake) -> None:
    with Influx(intake.site.settings.influx) as influx:
        Puller(intake, influx).run()


def _subscribe(intake: Intake, on_ready: Callable[[], None]) -> None:
    settings = intake.site.settings.mqtt
    with suppress(Stopped):
        client_id = settings.client_id or intake.commit(partial(_client_id, intake.site))
        Subscriber(settings, client_id, MessageWriter(intake).commit, on_ready).run(intake.stop)


def _client_id(site: Site, connection: Connection) -> str:
    """Kept in the store, so the broker's session follows the record from machine to machine.

    A copy beside the store lets a restored or new one collect what the broker has kept meanwhile.
    """
    copy = site.state_folder / "mqtt-client"
    try:
        copied = int(copy.read_text(encoding="ascii"), 16) % 2**48
    except (OSError, ValueError):
        copied = None
    if (number := watermarks.get(connection, CLIENT_NUMBER)) is None:
        number = secrets.randbits(48) if copied is None else copied
        watermarks.put(connection, {CLIENT_NUMBER: number})
    if number != copied:
        with suppress(OSError):
            write_atomically(copy, f"{number:012x}".encode())
    return f"spanwatch-{number:012x}"


def replay_message(site: Site, refused: refusals.HeldRefusal) -> Tally:
    """Offer a refused message again, under today's settings and bridge files.

    It leaves the holding area if all of it is stored. Otherwise it stays there with its new
    reason, which is the tally's first warning, and `refused` counts it.
    """
    if refused.cut:
        return Tally(refused=1, warnings=("it was too long to keep whole; send it again",))
    retained = "retained" in refused.settings
    message = MqttMessage(refused.source, refused.content, refused.received, retained)
    with site.store.write() as connection:
        (parcel,), stored = MessageWriter(Intake(site)).store(connection, [message])
        if parcel.problems:
            refusals.give_reason(connection, refused.id, parcel.reason)
            outcome = Tally(refused=1, warnings=(parcel.reason,))
        else:
            refusals.discard(connection, refused.id)
            outcome = Tally()
    return sum((tally for _, _, tally in stored), outcome)
