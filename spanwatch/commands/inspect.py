"""`spanwatch inspect`."""

from dataclasses import asdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spanwatch.commands.common import json_option, print_json, print_table, say, site_option
from spanwatch.commands.read_options import with_read_options
from twin.errors import InputError

if TYPE_CHECKING:
    from connectors.files import LoggerFile
    from connectors.files.summary import Summary

_CLOCKS = {
    "utc": "UTC",
    "local": "the logger's own, in its `timezone` or else the bridge's",
    "relative": "seconds from the start; `import` needs --start",
}


@click.command("inspect")
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--table", is_flag=True, help="Print only the proposed table of sensors, as CSV.")
@with_read_options
@json_option
@site_option
def command(
    path: Path, table: bool, options: dict[str, Any], as_json: bool, site_folder: Path | None
) -> None:
    """Describe a logger file, and propose sensors for it. Needs no site."""
    from connectors.files import ReadOptions, open_logger_file
    from connectors.files.summary import summarise

    if table and as_json:
        raise InputError("choose one of --table and --json")
    file = open_logger_file(path, ReadOptions(**options))
    summary = summarise(file)
    refusals = [f"line {r.line}: {r.reason}" if r.line else r.reason for r in summary.refusals]
    if refusals and not file.rows:
        raise InputError(f"{path}: none of its rows can be read; {refusals[0]}")
    warnings = [*file.notes, *_findings(file, summary), *refusals]
    if as_json:
        print_json(_document(file, summary, warnings))
    elif table:
        _print_sensor_table(summary)
    else:
        _print_summary(file, summary)
        _print_proposals(file, summary, path, options)
    for warning in warnings:
        say(f"Warning: {_printable(warning)}")


def _findings(file: "LoggerFile", summary: "Summary") -> list[str]:
    findings = [] if file.rows else ["it has a header, but no rows"]
    if summary.steps_back:
        findings.append(f"rows that are no later than the row before: {summary.steps_back:,}")
    if summary.refused:
        findings.append(f"rows that would be set aside: {summary.refused:,}")
    return findings


def _time(stamp: int | None, summary: "Summary") -> str | float | None:
    if stamp is None or summary.clock == "relative":
        return None if stamp is None else stamp / 1e9
    seconds, fraction = divmod(stamp, 10**9)
    text = (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat()
    return text + f".{fraction:09}".rstrip("0").rstrip(".") + "Z" * (summary.clock == "utc")


def _document(file: "LoggerFile", summary: "Summary", warnings: list[str]) -> dict[str, object]:
    return {
        "format": file.format,
        "rows": file.rows,
        "channels": [asdict(channel) for channel in summary.channels.values()],
        "station": file.station,
        "clock": summary.clock,
        "first": _time(summary.first, summary),
        "last": _time(summary.last, summary),
        "refused": summary.refused,
        "warnings": warnings,
    }


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _print_summary(file: "LoggerFile", summary: "Summary") -> None:
    facts = {"format": file.format, "station": file.station, **file.understood}
    facts["rows"] = f"{file.rows:,}"
    if summary.clock:
        every = f", every {summary.step / 1e9:g} s" if summary.step else ""
        facts["from"] = f"{_time(summary.first, summary)} to {_time(summary.last, summary)}{every}"
        facts["clock"] = _CLOCKS[summary.clock]
    for name, fact in facts.items():
        if fact:
            click.echo(f"{name.replace('_', ' ').capitalize():14}{_printable(fact)}")
    rows = [
        [
            *map(_printable, (each.name, each.unit or "")),
            *(f"{count:,}" for count in (each.count, each.missing)),
            *("" if value is None else f"{value:.7g}" for value in (each.min, each.max, each.mean)),
        ]
        for each in summary.channels.values()
    ]
    if rows:
        click.echo()
        print_table(("Channel", "Unit", "Count", "Missing", "Min", "Max", "Mean"), rows, "<<>>>>>")


def _print_proposals(
    file: "LoggerFile", summary: "Summary", path: Path, options: dict[str, Any]
) -> None:
    from connectors.files.proposals import logger_entry

    if not summary.channels:
        return
    click.echo('\n# For the bridge file:\n\nsensor_table = "sensors.csv"')
    if file.station or options:
        entry = logger_entry(file.station, path.name, options)
        click.echo("\n" + "\n".join(map(_printable, entry.split("\n"))))
    click.echo(
        "\n# For sensors.csv beside it; --table prints this alone. Check each type, and do what "
        "each note asks.\n"
    )
    _print_sensor_table(summary)


def _print_sensor_table(summary: "Summary") -> None:
    from connectors.files.proposals import sensor_table

    for line in sensor_table(summary.channels.values()).rstrip("\n").split("\n"):
        click.echo(_printable(line))
