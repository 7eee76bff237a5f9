"""`spanwatch reanalyze`."""

from pathlib import Path

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, with_site
from spanwatch.commands.load_test_output import print_reanalysis, print_warnings


@click.command("reanalyze")
@click.argument("test", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--withdraw",
    is_flag=True,
    help="Take the test's evidence out of the twin. If its file is gone, give TEST as BRIDGE/ID.",
)
@json_option
@with_site
def command(site: Site, test: Path, withdraw: bool, as_json: bool) -> None:
    """Update the twin from a load test, and rate the bridge.

    TEST is a load-test file. The report is written under the site's reports/load-tests/.
    """
    if withdraw:
        _withdraw(site, test, as_json)
        return
    from flows.orchestration.launch import run_reanalysis

    result = run_reanalysis(site, test)
    document, findings = result.as_json(), result.update.findings
    if as_json:
        print_json(document)
    else:
        print_reanalysis(document, findings.test.unit_system(findings.bridge))
        print_warnings(document)


def _withdraw(site: Site, test: Path, as_json: bool) -> None:
    from connectors.toml_file import read_toml
    from flows.load_tests.reanalysis import withdraw

    if not test.exists() and len(test.parts) == 2 and test.suffix != ".toml":
        bridge_id, test_id = test.parts
    else:
        document = read_toml(test)
        bridge_id, test_id = str(document.get("bridge", "")), str(document.get("id", ""))
    withdraw(site, bridge_id, test_id)
    if as_json:
        print_json({"bridge": bridge_id, "test": test_id, "withdrawn": True})
    else:
        click.echo(f"Withdrew {test_id} from {bridge_id}. Reanalyse it to bring it back.")
