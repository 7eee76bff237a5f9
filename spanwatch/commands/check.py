"""`spanwatch check`."""

import sys

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, with_site


@click.command("check")
@click.option("--offline", is_flag=True, help="Check the files only.")
@json_option
@with_site
def command(site: Site, offline: bool, as_json: bool) -> None:
    """Validate the site's files, and try its connections. Exits 2 if anything is wrong."""
    from dataclasses import asdict

    from flows.service.site_checks import check_site

    remarks = []
    for remark in check_site(site, connections=not offline):
        remarks.append(remark)
        if remark.level == "error" or not as_json:
            line = f"{remark.level:<7}  {remark.subject}: {remark.message}"
            click.echo(line, err=remark.level == "error")
    if as_json:
        print_json([asdict(remark) for remark in remarks])
    if any(remark.level == "error" for remark in remarks):
        sys.exit(2)
