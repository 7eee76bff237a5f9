"""`spanwatch reduce`."""

from pathlib import Path
from typing import Any

import click

from spanwatch.commands.common import json_option, print_json, say
from spanwatch.commands.load_test_output import print_record, print_warnings
from spanwatch.commands.read_options import with_read_options


@click.command("reduce")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--load", "loads", multiple=True, metavar="NAME[:UNIT]", help="A load's channel; repeat to sum."
)
@click.option(
    "--gauge",
    "gauges",
    multiple=True,
    metavar="NAME[:UNIT]",
    help="A deflection's channel; may be repeated. Default: all in a unit of length.",
)
@click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write an HTML report."
)
@json_option
@with_read_options
def command(
    file: Path,
    loads: tuple[str, ...],
    gauges: tuple[str, ...],
    output: Path | None,
    as_json: bool,
    options: dict[str, Any],
) -> None:
    """Reduce a load test's record, with no site or bridge file.

    Gives load steps, stiffness and residual deflection. FILE is a logger file, or a test file
    (*.toml), which can also place bearing, strain and crack gauges.
    """
    from flows.load_tests.reducing import reduce_logger_file, reduce_test_file
    from flows.load_tests.report_files import write_report
    from twin.loadtests.summary import summary

    if file.suffix.lower() == ".toml":
        if loads or gauges or options:
            raise click.UsageError("a test file names its own channels and how to read them")
        findings, files = reduce_test_file(file)
    elif loads:
        findings, files = reduce_logger_file(file, loads, gauges, options), {"Record": file}
    else:
        raise click.UsageError("name the load's channel with --load; `inspect` lists the channels")
    if output:
        if output.resolve() in [path.resolve() for path in files.values()]:
            raise click.UsageError(f"{output} is an input; choose another name for the report")
        write_report(output, findings, None, files)
        say(f"Wrote {output}")
    result = summary(findings)
    if as_json:
        print_json(result)
    else:
        print_record(result, findings.test.unit_system(None))
        print_warnings(result)
