"""A site, a running ingestion and a stand-in for servers that cannot be run here."""

import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from connectors import readings
from connectors.mqtt.publisher import Publisher
from connectors.mqtt.settings import MqttSettings
from connectors.store.raw import refusals
from flows.ingest.stream_process import run_ingestion
from flows.site import Site
from tests.servers import wait_until
from tests.support import make_site, mockup_document

BRIDGE = mockup_document()["id"]
TOPIC = f"spanwatch/{BRIDGE}/readings"
T0 = 1_146_484_800  # 2006-05-01T12:00:00Z
NANO = 10**9
THERMOMETER = "TG1_T_L"


def new_site(folder, settings="", bridge_text=None):
    make_site(folder, bridge_text)
    (folder / "spanwatch.toml").write_text(settings)
    return Site(folder)


def message(second, **values):
    return json.dumps({"time": T0 + second, "values": values}).encode()


def numbered(seconds):
    """Messages whose value says which they are."""
    return [message(second, **{THERMOMETER: second}) for second in seconds]


def send(url, messages, topic=TOPIC, **settings):
    with Publisher(MqttSettings(url=url, **settings)) as publisher:
        for content in messages:
            publisher.publish(topic, content)


def samples(site, sensor=THERMOMETER, bridge=None):
    bridge = bridge or site.bridge(BRIDGE)
    with site.store.read() as connection:
        return readings.raw_samples(connection, bridge, bridge.sensor(sensor))


def values(site, sensor=THERMOMETER):
    return samples(site, sensor).values.tolist()


def wait_for_values(site, expected, sensor=THERMOMETER):
    expected = list(expected)
    wait_until(lambda: len(samples(site, sensor)) >= len(expected), what="the readings")
    assert values(site, sensor) == expected


def refused(site):
    with site.store.read() as connection:
        return refusals.listed(connection)


@contextmanager
def ingesting(site, on_stored=None, wait=True):
    stop, ready, errors = threading.Event(), threading.Event(), []

    def run():
        try:
            run_ingestion(site, stop, on_stored, ready.set)
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        wait_until(lambda: not wait or ready.is_set() or errors, what="the subscription")
        yield ready
    finally:
        stop.set()
        thread.join()
        if errors:
            raise errors[0]


@contextmanager
def ingest_process(site):
    """`spanwatch ingest`, once it has subscribed. Its log is the site's `log`."""
    with (site.folder / "log").open("ab") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "spanwatch", "--site", site.folder, "ingest"],
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
        )
    with process:
        try:
            assert b"subscribed" in process.stdout.readline(), (site.folder / "log").read_text()
            yield process
        finally:
            process.kill()


@contextmanager
def mock_influx(answer):
    """Gives a URL. `answer(path, parameters, body, headers)` gives a status and a body, and
    perhaps the length to claim for it."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            parts = urlsplit(self.path)
            parameters = {key: found[0] for key, found in parse_qs(parts.query).items()}
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            status, reply, *claimed = answer(parts.path, parameters, body, self.headers)
            reply = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(claimed[0] if claimed else len(reply)))
            self.end_headers()
            self.wfile.write(reply)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
