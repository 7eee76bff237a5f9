"""`spanwatch simulate`."""

from __future__ import annotations

import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch.commands.common import say, with_site
from twin.errors import InputError

if TYPE_CHECKING:
    from connectors.batch import Batch
    from connectors.simulator.outputs import FileFormat
    from twin.bridge import MonitoredBridge

SCENARIO_NAMES = (
    "healthy",
    "tendon-loss",
    "joint-opening",
    "cracked-joint",
    "heavy-trucks",
    "gauge-faults",
    "step",
    "ramp",
)
POSITIVE = click.FloatRange(0, 1e9, min_open=True)


@click.command("simulate")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option("--to", "destination", type=click.Choice(["mqtt", "influx", "toa5", "csv"]),
              help="Default: toa5 with --output, else mqtt.")  # fmt: skip
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path),
              help="The folder for files. Default: the bridge's inbox.")  # fmt: skip
@click.option("--from", "start", metavar="TIME", help='Or "now". Default: the earliest zero.')
@click.option("--until", metavar="TIME", help='Or "now". Default: after --days.')
@click.option("--days", type=POSITIVE, default=365.0, show_default=True)
@click.option("--every", default="1 hour", show_default=True, help="Between slow readings.")
@click.option("--trucks", type=click.FloatRange(0, 2000), default=4.0, show_default=True,
              help="Recorded each day.")  # fmt: skip
@click.option("--speed", type=POSITIVE,
              help='Times real time. Default: 1 from "now", else flat out.')  # fmt: skip
@click.option("--seed", type=int, default=0, show_default=True, help="Chooses the true concrete.")
@click.option("--scenario", type=click.Choice(SCENARIO_NAMES), default="healthy", show_default=True)
@click.option("--at", "onset", metavar="TIME", help="Of the scenario. Default: 80% of the way.")
@click.option("--severity", type=float,
              help="Share of tendon lost, size of a movement, or else a factor.")  # fmt: skip
@click.option("--target", help="A tendon, a joint, SENSOR:FAULT, or sensors with commas.")
@click.option("--quiet-gauges", is_flag=True, help="Leave out the wander that real gauges have.")
@click.option("--no-outages", is_flag=True, help="Leave out the outages of a day or more.")
@click.option("--load-test", "test_file", type=click.Path(dir_okay=False, path_type=Path),
              help="Write the record that this test file names, in place of a feed.")  # fmt: skip
@with_site
def command(
    site: Site,
    bridge_id: str,
    destination: str | None,
    output: Path | None,
    start: str | None,
    until: str | None,
    days: float,
    every: str,
    trucks: float,
    speed: float | None,
    seed: int,
    scenario: str,
    onset: str | None,
    severity: float | None,
    target: str | None,
    quiet_gauges: bool,
    no_outages: bool,
    test_file: Path | None,
) -> None:
    """Make simulated readings of every sensor. A twin's true concrete differs from its file."""
    from connectors.simulator.feed import Feed, first_reading
    from connectors.simulator.load_test import write_simulated_test
    from connectors.simulator.outputs import paced
    from connectors.simulator.scenarios import SCENARIOS
    from connectors.simulator.truth import Truth
    from twin.bridge import require_twin
    from twin.times import local, parse_instant
    from twin.units import DAY, DURATION, parse_quantity

    bridge, now = site.bridge(bridge_id), time.time()
    if test_file:
        truth = Truth.drawn(require_twin(bridge), seed)
        record = write_simulated_test(truth.bridge, test_file, seed, truth.ensemble)
        say(f"Wrote the simulated record {record}")
        return

    def instant(written: str) -> float:
        return now if written == "now" else parse_instant(written, bridge.zone)

    whole, bridge = bridge, bridge.as_at(instant(start or until or "now"))
    undated = (instant(until) if until else now) - days * DAY
    first = instant(start) if start else first_reading(bridge, undated)
    speed = speed or (1.0 if start == "now" else None)
    last = instant(until) if until else first + days * DAY
    if not until and speed != 1 and first < now:
        last = min(last, now)  # readings from the future would be refused
    if last <= first:
        raise InputError("--until must come after --from")
    if whole.as_at(last - 1) is not bridge:
        raise InputError("the deck is replaced in that time; simulate one deck's at a time")
    if (step := parse_quantity(every, DURATION)) < 0.001:
        raise InputError("--every must be a millisecond or more")
    if not bridge.sensors:
        raise InputError(f"{bridge.id} has no [[sensors]] to simulate")
    at = instant(onset) if onset else first + 0.8 * (last - first)
    chosen = SCENARIOS[scenario](bridge, at, severity, target)
    # A live feed that began in an outage would send nothing for days.
    feed = Feed(bridge, seed, chosen, quiet=quiet_gauges, outages=not no_outages and speed != 1)
    source = partial(feed.batches, step=step, trucks_per_day=trucks)
    what = scenario if scenario == "healthy" else f"{scenario} at {local(at, bridge.zone)}"
    say(f"Simulating {local(first, bridge.zone)} to {local(last, bridge.zone)}: {what}.")
    for since, back in feed.outages.long_ones(first, last):
        say(f"Nothing is logged from {local(since, bridge.zone)} to {local(back, bridge.zone)}.")
    batches = paced(source, first, last, speed) if speed else source(first, last)
    _send(site, bridge, batches, destination or ("toa5" if output else "mqtt"), output)


def _send(
    site: Site,
    bridge: MonitoredBridge,
    batches: Iterable[Batch],
    destination: str,
    folder: Path | None,
) -> None:
    from connectors.influx.client import Influx
    from connectors.influx.raw import write_raw
    from connectors.simulator.outputs import to_files, to_mqtt

    if destination == "mqtt":
        if not site.settings.mqtt.url:
            raise InputError(
                "there is no broker: start `spanwatch up`, set SPANWATCH_MQTT__URL, or write "
                "files with --output"
            )
        to_mqtt(site.settings.mqtt, bridge, batches)
        say(f"Sent to {site.settings.mqtt.url}")
    elif destination == "influx":
        if not site.settings.influx.url:
            raise InputError("there is no InfluxDB: set SPANWATCH_INFLUX__URL to http://host:port")
        with Influx(site.settings.influx) as influx:
            for batch in batches:
                write_raw(influx, bridge.id, batch, batch.station)
        say(f"Written to {site.settings.influx.url}")
    else:
        file_format: FileFormat = "csv" if destination == "csv" else "toa5"
        for path in to_files(folder or site.inbox_folder / bridge.id, file_format, bridge, batches):
            say(f"Wrote {path}")
