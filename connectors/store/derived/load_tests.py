"""Load tests: the evidence that each gave, its headline figures, and the files already tried."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from sqlalchemy import Boolean, Column, Connection, Double, Table, Text, select, update

from connectors.store.statements import upsert
from connectors.store.tables import metadata
from connectors.store.text import storable

if TYPE_CHECKING:
    from twin.loadtests.evidence import LoadTestEvidence

load_tests = Table(
    "load_tests",
    metadata,
    Column("bridge", Text, primary_key=True),
    Column("test", Text, primary_key=True),
    Column("start", Double, nullable=False),
    Column("end", Double, nullable=False),
    Column("evidence", Text, nullable=False),  # JSON, in SI units
    Column("withdrawn", Boolean, nullable=False),
    Column("stiffness_ratio", Double),
    Column("decompression_load", Double),
    Column("effective_prestress", Double),
    Column("inventory_before", Double),
    Column("operating_before", Double),
    Column("inventory_after", Double),
    Column("operating_after", Double),
    Column("report", Text),
    Column("source", Text),
)

# The last attempt at each test file. `version` changes with the file and with its record.
load_test_files = Table(
    "load_test_files",
    metadata,
    Column("path", Text, primary_key=True),
    Column("version", Text, nullable=False),
    Column("error", Text),
)


@dataclass(frozen=True)
class Summary:
    """SI units. A figure that the test cannot support is None."""

    bridge: str
    test: str
    start: float
    end: float
    withdrawn: bool = False
    stiffness_ratio: float | None = None
    decompression_load: float | None = None
    effective_prestress: float | None = None
    inventory_before: float | None = None  # the governing HL-93 rating factors
    operating_before: float | None = None
    inventory_after: float | None = None
    operating_after: float | None = None
    report: str | None = None  # relative to the site's folder
    source: str | None = None  # the test file; relative too, if it is inside the site


@dataclass(frozen=True)
class Attempt:
    version: str
    error: str | None


def evidence(connection: Connection, bridge_id: str) -> list[LoadTestEvidence]:
    """Return the evidence of the tests that are not withdrawn, oldest first."""
    query = select(load_tests).where(load_tests.c.bridge == bridge_id, ~load_tests.c.withdrawn)
    rows = connection.execute(query.order_by(load_tests.c.start, load_tests.c.test))
    return [_decoded(row.test, row.start, row.end, json.loads(row.evidence)) for row in rows]


def summaries(
    connection: Connection, bridge_id: str | None = None, *, with_withdrawn: bool = False
) -> list[Summary]:
    """Return the headline figures of one bridge's tests, or of every bridge's, oldest first."""
    query = select(*(load_tests.c[field.name] for field in fields(Summary)))
    if bridge_id is not None:
        query = query.where(load_tests.c.bridge == bridge_id)
    if not with_withdrawn:
        query = query.where(~load_tests.c.withdrawn)
    rows = connection.execute(query.order_by(load_tests.c.start, load_tests.c.test))
    return [Summary(*row) for row in rows]


def ratings(connection: Connection, bridge_id: str, until: float = math.inf) -> dict[str, float]:
    """Return, by level, the HL-93 factor of the latest test that gave one and is not withdrawn."""
    return {
        level: factor
        for test in summaries(connection, bridge_id)
        for level, factor in (
            ("inventory", test.inventory_after),
            ("operating", test.operating_after),
        )
        if factor is not None and test.end <= until
    }


def save(connection: Connection, summary: Summary, found: LoadTestEvidence) -> None:
    """Store a test's results in place of whatever the same test gave before."""
    upsert(connection, load_tests, asdict(summary) | {"evidence": _encoded(found)})


def set_withdrawn(connection: Connection, bridge_id: str, test: str, withdrawn: bool) -> bool:
    """Withdraw a test or bring it back. Return False if there is no such test."""
    same = (load_tests.c.bridge == bridge_id) & (load_tests.c.test == test)
    return bool(
        connection.execute(update(load_tests).where(same).values(withdrawn=withdrawn)).rowcount
    )


def attempts(connection: Connection) -> dict[str, Attempt]:
    """Return the last attempt to run each test file, by its path."""
    rows = connection.execute(select(load_test_files))
    return {row.path: Attempt(row.version, row.error) for row in rows}


def note_attempt(connection: Connection, path: str, version: str, error: str | None) -> None:
    row = {"path": storable(path), "version": version, "error": error and storable(error)}
    upsert(connection, load_test_files, row)


def _encoded(found: LoadTestEvidence) -> str:
    document = {
        "stiffness": [asdict(item) for item in found.stiffness],
        "prestress": [asdict(item) for item in found.prestress],
        "cracks": [crack.model_dump() for crack in found.cracks],
    }
    return json.dumps(document, allow_nan=False)


def _decoded(test: str, start: float, end: float, document: dict[str, Any]) -> LoadTestEvidence:
    # `status` reads this table, and must start without numpy and pydantic.
    from twin.bridge.cracks import Crack
    from twin.loadtests.evidence import LoadTestEvidence, MeasuredPrestress, MeasuredStiffness

    return LoadTestEvidence(
        test,
        start,
        end,
        tuple(MeasuredStiffness(**item) for item in document["stiffness"]),
        tuple(MeasuredPrestress(**item) for item in document["prestress"]),
        tuple(Crack.model_construct(**item) for item in document["cracks"]),
    )
