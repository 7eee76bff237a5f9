"""Run the benchmarks and print one Markdown table."""

import os
import platform
import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import click

from benchmarks.result import Row, Unavailable

BENCHMARKS = (
    "beam",
    "rainflow",
    "mqtt_to_store",
    "file_import",
    "start_up",
    "routine",
    "recalibration",
    "fleet",
    "soak",
    "realism",
    "real_records",
    "accuracy",
)
PARTS = ("in_service",)  # of `accuracy`, which can also be run alone


def _hardware() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", described.read_text() if described.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB; "
        f"{platform.system()}, Python {platform.python_version()}; "
        f"load average {os.getloadavg()[0]:.1f} at the start"
    )


def _line(row: Row) -> str:
    ratio = "" if row.ratio is None else f"{row.ratio:,.{0 if row.ratio >= 100 else 2}f}×"
    met = "" if row.met is None else "yes" if row.met else "**no**"
    return f"| {' | '.join((row.what, row.ours, row.peer, ratio, row.target, met))} |"


@click.command()
@click.argument("names", nargs=-1, type=click.Choice((*BENCHMARKS, *PARTS)))
def main(names: tuple[str, ...]) -> None:
    """Run the named benchmarks, or all. Exits 1 if a target is missed."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # before numpy loads: one core each
    click.echo(f"{_hardware()}\n")
    click.echo("| Work | Spanwatch | Peer or baseline | Ratio | Target | Met |")
    click.echo("|---|--:|--:|--:|---|---|")
    missed = False
    for name in names or BENCHMARKS:
        try:
            if find_spec(f"benchmarks.{name}") is None:
                raise Unavailable(f"benchmarks/{name}.py is absent")
            for row in import_module(f"benchmarks.{name}").run():
                click.echo(_line(row))
                missed |= row.met is not None and not row.met
        except Unavailable as reason:
            click.echo(_line(Row(name, f"skipped: {reason}")))
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
