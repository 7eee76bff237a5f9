"""`spanwatch import`."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.site import Site
from spanwatch._operations import import_document
from spanwatch.commands.common import json_option, print_json, say, with_site
from spanwatch.commands.read_options import with_read_options
from twin.errors import InputError

if TYPE_CHECKING:
    from connectors.store.raw.tally import Tally

_MOST_NAMED = 20  # unmapped channels


@click.command("import")
@click.argument("bridge_id", metavar="BRIDGE")
@click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@click.option("--replace", is_flag=True, help="Accept values that differ from those stored.")
@click.option("--logger", help="The [[loggers]] entry that wrote the files.")
@with_read_options
@json_option
@with_site
def command(
    site: Site,
    bridge_id: str,
    files: tuple[Path, ...],
    replace: bool,
    logger: str | None,
    options: dict[str, Any],
    as_json: bool,
) -> None:
    """Store the readings in logger files. Importing a file again stores only what is new."""
    from connectors.store import StoreUnavailable
    from connectors.store.raw.tally import Tally
    from connectors.store.text import printable
    from flows.ingest.logger_files import import_files

    bridge, store = site.bridge(bridge_id), site.store
    progress = _Progress()
    results = []
    for path in files:
        try:
            (result,) = import_files(
                store,
                bridge,
                [path],
                replace=replace,
                logger=logger,
                options=options,
                on_progress=progress.show,
            )
        except StoreUnavailable as error:
            raise StoreUnavailable(
                f"{error}. The import stopped in {path}; import it again, which repeats nothing"
            ) from None
        finally:
            progress.clear()
        results.append(result)
        for note in result.notes:
            say(printable(f"Note: {path}: {note}"))
        for warning in result.tally.warnings:
            say(printable(f"Warning: {path}: {warning}"))
        if len(files) > 1 and not as_json and not result.error:
            click.echo(printable(f"{path}: {result.tally}"))

    total = sum((result.tally for result in results), Tally())
    errors = [printable(result.error) for result in results if result.error]
    if as_json:
        print_json(import_document(results))
    elif len(errors) < len(results) or total.stored:
        for line in _advice(total):
            say(printable(line))
        click.echo(total)
    if errors:
        raise InputError("\n".join(errors))


def _advice(tally: Tally) -> list[str]:
    lines = []
    if names := sorted(tally.unmapped):
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        lines.append(f"Kept, but read by no sensor: {', '.join(names[:_MOST_NAMED])}{more}.")
        lines.append("`spanwatch export --unmapped` writes them out.")
    if tally.conflicting:
        lines.append(
            "Some values conflict with those stored for the same time, which stand. "
            "`spanwatch conflicts` lists them; --replace accepts them."
        )
    if tally.refused:
        lines.append("`spanwatch refused` lists the rows that were set aside.")
    return lines


class _Progress:
    """One line that rewrites itself on a terminal; in a log, a line now and then."""

    def __init__(self) -> None:
        self.terminal = sys.stderr.isatty()
        self.due = time.monotonic() + 1

    def show(self, path: Path, share: float) -> None:
        if share < 1 and time.monotonic() >= self.due:
            self.due = time.monotonic() + (0.2 if self.terminal else 5)
            self.clear()
            name = click.format_filename(path.name)
            click.echo(f"{name}: {share:.0%}", err=True, nl=not self.terminal)

    def clear(self) -> None:
        if self.terminal:
            click.echo("\r\x1b[K", err=True, nl=False)
