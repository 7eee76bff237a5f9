"""`spanwatch init`."""

from importlib.resources import files
from pathlib import Path

import click

from flows.site import Site
from spanwatch.commands.common import with_site
from twin.errors import InputError

EXAMPLES = ("vt-mockup", "three-span", "old-bridge")


@click.command("init")
@click.argument("folder", required=False, type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--example",
    type=click.Choice(EXAMPLES),
    default=EXAMPLES[0],
    show_default=True,
    help="The bridge file to start from: one span, three continuous ones, or an old bridge.",
)
@click.option(
    "--new-store",
    is_flag=True,
    help="Only start an empty record, in a site whose store is lost or damaged.",
)
@with_site
def command(site: Site, folder: Path | None, example: str, new_store: bool) -> None:
    """Make a site, with commented settings and a bridge file to edit. Nothing is overwritten."""
    site = Site(folder) if folder else site
    if new_store:
        _start_afresh(site)
        return
    packaged = files("spanwatch") / "examples"
    contents = {
        "spanwatch.toml": (packaged / "settings.toml.template").read_bytes(),
        ".gitignore": b".spanwatch/\ninbox/\nreports/\n",
    }
    if not any((site.folder / "bridges").glob("*.toml")):  # an example must not join a real fleet
        contents[f"bridges/{example}.toml"] = (packaged / f"{example}.toml").read_bytes()
    try:
        for name in ("bridges", site.inbox_folder.name):
            (site.folder / name).mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            click.echo(f"{_write_new(site.folder / name, content)} {site.folder / name}")
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be created: {error.strerror}") from None
    there = "" if site.folder == Path.cwd().resolve() else f"In {site.folder}: "
    click.echo(f"\n{there}Describe your bridge in bridges/, then run `spanwatch check` and `up`.")


def _start_afresh(site: Site) -> None:
    from flows.record.store_care import start_afresh

    site.bridge_ids()  # so that no store is made in a folder that is not a site
    kept = start_afresh(site)
    click.echo("Started an empty store." + (f" The damaged one is in {kept}." if kept else ""))


def _write_new(path: Path, content: bytes) -> str:
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return "kept   "
    return "created"
