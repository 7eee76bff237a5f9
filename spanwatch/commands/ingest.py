"""`spanwatch ingest`."""

import logging
import signal
import threading

import click

from flows.site import Site
from spanwatch.commands.common import with_site


@click.command("ingest")
@with_site
def command(site: Site) -> None:
    """Take readings from MQTT and InfluxDB, until stopped."""
    from flows.ingest.stream_process import run_ingestion

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.INFO)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # A handler that set the event itself could interrupt the thread that holds its lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    url = site.settings.mqtt.url or site.settings.influx.url
    run_ingestion(site, stop, on_ready=lambda: click.echo(f"subscribed to {url}; Ctrl-C stops"))
