"""Draining a Mosquitto backlog into a durable store, against a paho subscriber that stores nothing.

Messages are at QoS 1. The bare subscriber speaks MQTT 3.1.1, in which paho is quickest.
"""

import json
import logging
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from importlib import import_module, resources
from pathlib import Path

import numpy as np
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks.result import Row
from connectors.batch import Batch
from connectors.mqtt.client import broker_address
from connectors.mqtt.publisher import Publisher
from connectors.mqtt.topics import readings_topic
from flows.ingest.stream_process import run_ingestion
from flows.site import Site

MESSAGES, CHANNELS, BURST = 20_000, 20, 100
TOPIC = readings_topic("vt-mockup")

Document = dict[str, object]


def _rows() -> list[Document]:
    rows = np.random.default_rng(1).normal(850, 5, (MESSAGES, CHANNELS)).round(2).tolist()
    return [{"values": {f"channel{n}": value for n, value in enumerate(row)}} for row in rows]


def _bursts() -> list[Document]:
    bursts = np.random.default_rng(1).normal(0, 5, (MESSAGES // 2, BURST)).round(2).tolist()
    return [{"rate_hz": BURST, "values": {"channel": samples}} for samples in bursts]


def _ours(site: Site, messages: int, readings: int) -> None:
    stop, stored = threading.Event(), 0

    def count(_: str, batches: list[Batch]) -> None:
        nonlocal stored
        stored += sum(len(batch.stamps) * len(batch.values) for batch in batches)
        if stored >= readings:
            stop.set()

    run_ingestion(site, stop, count, None if messages else stop.set)


def _bare(site: Site, messages: int, readings: int) -> None:
    seen: list[object] = []
    client = Client(CallbackAPIVersion.VERSION2, "bare", clean_session=False)
    client.on_message = client.on_subscribe = lambda *_: seen.append(None)
    client.connect(*broker_address(site.settings.mqtt))
    client.subscribe(TOPIC, 1)
    while len(seen) <= messages:
        client.loop()
    client.disconnect()


def _rates(
    documents: list[Document], each: int, protocol: str, clock: Callable[[], float]
) -> list[float]:
    """Readings a second: ours, and the bare subscriber's. A message holds `each` readings."""
    mosquitto, readings = import_module("tests.servers").Mosquitto, len(documents) * each
    with tempfile.TemporaryDirectory() as name, mosquitto(Path(name, "broker")) as broker:
        folder = Path(name)
        (folder / "bridges").mkdir()
        shutil.copy(
            str(resources.files("spanwatch") / "examples/vt-mockup.toml"), folder / "bridges"
        )
        settings = f'mqtt.url = "{broker.url}"\nmqtt.protocol = "{protocol}"'
        (folder / "spanwatch.toml").write_text(settings)
        site = Site(folder)
        site.bridge("vt-mockup")
        for subscriber in (_ours, _bare):  # each opens its session
            subscriber(site, 0, 0)
        with Publisher(site.settings.mqtt) as publisher:
            for second, document in enumerate(documents, 1_146_484_800):
                publisher.publish(TOPIC, json.dumps({"time": second} | document).encode())
        rates = []
        for subscriber in (_ours, _bare):
            start = clock()
            subscriber(site, len(documents), readings)
            rates.append(readings / (clock() - start))
        site.store.close()
    return rates


def run(clock: Callable[[], float] = time.perf_counter) -> Iterator[Row]:
    logging.getLogger("flows.ingest.stream_writer").setLevel(
        logging.ERROR
    )  # no sensor reads these channels
    for what, documents, each, protocol, target in (
        ("20 readings a message", _rows(), CHANNELS, "auto", 50_000),
        ("the same by MQTT 3.1.1, 20 in flight", _rows()[:5000], CHANNELS, "3.1.1", 0),
        ("bursts of 100 samples", _bursts(), BURST, "auto", 0),
    ):
        ours, peer = _rates(documents, each, protocol, clock)
        figures = f"{ours:,.0f} readings/s", f"bare paho {peer:,.0f}"
        row = Row(f"MQTT to store, {what}", *figures, ours / peer)
        yield row._replace(target=f"≥ {target:,}/s", met=ours >= target) if target else row
