"""A load test's record reduced by itself, with no site and no model of the structure."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from connectors.load_test_files import (
    assemble_record,
    read_columns,
    read_load_test,
    read_record,
    record_path,
)
from twin.bridge.loggers import Logger
from twin.errors import InputError
from twin.loadtests.description import READING_UNITS, parse_load_test
from twin.loadtests.findings import Findings, examine
from twin.reading_units import canonical_unit
from twin.times import iso
from twin.units import NANOSECONDS


def reduce_test_file(path: Path) -> tuple[Findings, dict[str, Path]]:
    """Return what a test's record shows, and the files that were read, by their roles."""
    test, _ = read_load_test(path, None)
    record = record_path(path, test.file)
    return examine(test, read_record(test, record, None)), {"Test": path, "Record": record}


def reduce_logger_file(
    path: Path, loads: Sequence[str], gauges: Sequence[str], options: Mapping[str, Any]
) -> Findings:
    """Each channel is a name, or "name:unit". The loads are summed.

    `gauges` are deflections; by default, every channel that the file gives in a unit of length.
    """
    columns = read_columns(path, Logger(id="record", **options))
    lengths = READING_UNITS["deflection"]
    gauges = gauges or [n for n, unit in columns.units.items() if canonical_unit(unit) in lengths]
    if not gauges:
        raise InputError(
            f"{path}: has no channel in a unit of length; name one, as --gauge NAME:mm"
        )

    def entry(written: str, key: str) -> dict[str, str]:
        name, colon, unit = written.rpartition(":")
        return {key: name, "reading": unit} if colon and canonical_unit(unit) else {key: written}

    first = next(iter(columns.pieces.values()))[0][0][:1]
    began = 0 if columns.clock == "relative" or not len(first) else int(first[0]) / NANOSECONDS
    document = {
        "format": 1,
        "id": "record",
        "name": path.name,
        "performed": iso(began),
        "file": path.name,
        "loads": [entry(name, "channel") for name in loads],
        "gauges": [entry(name, "id") | {"type": "deflection"} for name in dict.fromkeys(gauges)],
    }
    test = parse_load_test(document, None, "the options")
    try:
        return examine(test, assemble_record(test, columns, None))
    except InputError as error:
        advice = str(error).replace("add `reading`", "write it as NAME:unit")
        raise InputError(f"{path}: {advice}") from None
