"""`spanwatch backtest`."""

import sys
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch import _operations
from spanwatch.commands.common import json_option, print_json, with_site

if TYPE_CHECKING:
    from flows.monitor.backtesting import Backtested
    from twin.bridge import MonitoredBridge
    from twin.monitoring.backtest import AlertHistory

_MOST_EVENTS = 8
_MOST_NAMED = 8


@click.command("backtest")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option(
    "--from", "start", metavar="TIME", help="The first run. Earlier readings still count."
)
@click.option("--until", metavar="TIME", help="The last run. Default: the last reading.")
@click.option(
    "--every", default="1 day", show_default=True, metavar="DURATION", help="Time between runs."
)
@json_option
@with_site
def command(
    site: Site, bridge_id: str, start: str | None, until: str | None, every: str, as_json: bool
) -> None:
    """List the alerts that the stored record would have raised. It changes nothing."""
    progress = _show_progress if sys.stderr.isatty() else None
    tested = _operations.backtest(site, bridge_id, start, until, every, progress)
    if as_json:
        print_json(tested.as_json())
        return
    _print_summary(tested)
    for history in tested.found.alerts:
        _print_alert(tested.bridge, history)


def _show_progress(done: int, runs: int) -> None:
    click.echo(f"\rRun {done} of {runs}" if done < runs else "\r\x1b[K", nl=False, err=True)


def _print_summary(tested: "Backtested") -> None:
    from twin.alerts.wording import when

    bridge, found = tested.bridge, tested.found
    first, last = (when(instant, bridge.zone) for instant in (found.times[0], found.times[-1]))
    structural = sum(history.alert.kind == "structure" for history in found.alerts)
    click.echo(f"{bridge.title}: {len(found.times):,} runs from {first} to {last}.")
    click.echo(
        f"Alerts that would have been raised: {structural} structural, "
        f"{len(found.alerts) - structural} of sensors and loggers."
    )
    if not found.judged:
        click.echo("No structural check applies to these sensors. Give them `limits`.")
    if never := [f"{c} at {at}" if at else c for (c, at), runs in found.judged.items() if not runs]:
        more = f" and {len(never) - _MOST_NAMED} more" if len(never) > _MOST_NAMED else ""
        click.echo(f"Unknown in every run, so untested: {', '.join(never[:_MOST_NAMED])}{more}.")


def _print_alert(bridge: "MonitoredBridge", history: "AlertHistory") -> None:
    from twin.alerts.wording import since_in_words
    from twin.times import local
    from twin.units import DAY, HOUR

    alert, events, lasted = history.alert, history.events, history.active_for
    severity = "CRITICAL" if history.was_critical else "WARNING"
    how_long = f"{lasted / DAY:.1f} days" if lasted >= 2 * DAY else f"{lasted / HOUR:.1f} hours"
    click.echo(f"\n{alert.id}. {severity} ({alert.kind}): {alert.subject}")
    click.echo(
        f"   Since {since_in_words(history.opened, bridge.zone)}; open for {how_long}"
        f"{', and still open at the end' if alert.active else ''}."
    )
    lines = [f"   {local(e.time, bridge.zone)}  {e.action:8}  {e.note}".rstrip() for e in events]
    if len(lines) > _MOST_EVENTS + 1:
        lines[_MOST_EVENTS - 1 : -1] = [
            f"   … {len(lines) - _MOST_EVENTS} more, which --json lists"
        ]
    click.echo("\n".join(lines))
