"""`spanwatch demo`."""

import os
from pathlib import Path

import click

from spanwatch.commands.common import site_option
from spanwatch.commands.up import progress, require_posix, stop_on_signals


@click.command("demo")
@click.option("--exit", "then_exit", is_flag=True, help="Stop once the report is written.")
@site_option
def command(then_exit: bool, site_folder: Path | None) -> None:
    """Build a site with a simulated bridge in ./spanwatch-demo, or in --site, and run it."""
    require_posix()
    stop = stop_on_signals()
    folder = site_folder or click.get_current_context().find_root().params.get("site_folder")
    folder = folder or Path(os.environ.get("SPANWATCH_SITE") or "spanwatch-demo")
    progress(f"Building a demonstration site in {folder.resolve()}")
    from flows.alerts.alerting import read_alerts
    from flows.service.demo import BRIDGE, Demo, build_site
    from flows.service.running import Service

    site = build_site(folder, Path(__file__).parent.parent / "examples")
    with Service(site, progress, paused=True) as service:
        demo = Demo(service, progress, stop)
        demo.replay()
        if not stop.is_set():
            for alert in read_alerts(service.site, BRIDGE):
                subject = f"{alert.kind}, {alert.check} at {alert.location}"
                progress(f"ALERT, {alert.severity} ({subject}): {alert.evidence}")
            for report in sorted(site.reports_folder.rglob("*.html")):
                progress(f"Report: {report}")
        if not (then_exit or stop.is_set()):
            progress(f"Open {service.addresses.pages}; the feed goes on, and Ctrl-C stops it")
            demo.go_on()
        progress("Stopping")
    progress("Stopped")
