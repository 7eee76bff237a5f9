"""Options and output that the commands share."""

import getpass
import json
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.site import Site, read_bridge
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.bridge import Bridge

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON: SI units and UTC times."
)
who_option = click.option("--by", "who", help="Your name, for the record. Default: your login.")
note_option = click.option("--note", default="", help="A remark, for the record.")
site_option = click.option(
    "--site",
    "site_folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The site's folder. Default: SPANWATCH_SITE, else the working directory.",
)


def with_site(command: Callable[..., None]) -> Callable[..., None]:
    """Pass `site`, from `--site` written before or after the command's name."""

    @wraps(command)
    def run(site_folder: Path | None, **arguments: Any) -> None:
        root = click.get_current_context().find_root()
        command(site=Site(site_folder or root.params.get("site_folder")), **arguments)

    return site_option(run)


def find_bridge(site: Site, reference: str) -> tuple["Bridge", bool]:
    """Return the bridge that an id or a path names, and whether it was found in the site."""
    from twin.bridge import require_twin

    path = Path(reference)
    if path.suffix == ".toml" or len(path.parts) > 1:
        return require_twin(read_bridge(path)), False
    try:
        found = site.bridge(reference)
    except InputError:
        if path.is_file():
            return require_twin(read_bridge(path)), False
        raise
    return require_twin(found), True


def name_of(given: str | None) -> str:
    """Return the name given with `--by`, or else the user's login."""
    try:
        return (given or "").strip() or getpass.getuser()
    except (KeyError, OSError):
        raise click.UsageError("this account has no name; give yours with --by") from None


def print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def say(message: str) -> None:
    """Progress and warnings go to standard error, which keeps standard output for results."""
    click.echo(message, err=True)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str = "") -> None:
    """`align` has "<" or ">" for each column; the default is left."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    sides = align.ljust(len(widths), "<")
    for row in (header, *rows):
        cells = zip(row, sides, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
