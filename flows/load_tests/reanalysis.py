"""After a load test: reduce its record, update the twin, rate the bridge and write the report."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from connectors.load_test_files import read_load_test, read_record, record_path
from connectors.store import StoreUnavailable
from connectors.store.derived import load_tests
from connectors.store.derived.load_tests import Summary
from connectors.store.leases import LeaseBusy, lease
from connectors.toml_file import read_toml
from flows.load_tests.report_files import digest, mark_withdrawn_reports, write_report
from flows.monitor.calibrations import calibrated_ensemble
from flows.monitoring import monitor
from flows.site import Site
from twin.bridge import Bridge, require_twin
from twin.bridge.fields import choices
from twin.errors import InputError
from twin.loadtests.findings import Findings, examine
from twin.loadtests.summary import summary
from twin.loadtests.update import Update, compare

FOLDER = "load-tests"
_PATIENCE_S = 600.0  # with another test of the same bridge


@dataclass(frozen=True)
class Reanalysis:
    update: Update
    summary: Summary
    report: Path

    def as_json(self) -> dict[str, Any]:
        return summary(self.update.findings, self.update) | {"report": str(self.report)}


def reanalyze(site: Site, test_path: Path | str) -> Reanalysis:
    """A repeated run changes nothing. A run of a withdrawn test brings it back."""
    path = Path(test_path).resolve()
    site.bridge_ids()  # a folder that is no site gets no store
    version = _inputs(site, path).version
    try:
        result = _reanalyze(site, path)
    except (LeaseBusy, StoreUnavailable):
        raise  # no fault of the files, so they stay pending
    except Exception as error:
        _note(site, path, version, str(error) or type(error).__name__)
        raise
    _note(site, path, version, None)
    return result


def _reanalyze(site: Site, path: Path) -> Reanalysis:
    test, bridge = read_load_test(path, lambda id_: require_twin(site.bridge(id_)))
    if bridge is None:
        raise InputError(
            f"{path}: bridge: is missing; add it, or use `spanwatch reduce` for the record alone"
        )
    files = {"Bridge": site.bridge_file(bridge.id), "Test": path}
    files["Record"] = record_path(path, test.file)
    record = read_record(test, files["Record"], bridge)
    try:
        findings = examine(test, record, bridge)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    report = site.reports_folder / "load-tests" / bridge.id / f"{test.id}.html"
    entry = Summary(bridge.id, test.id, record.start, record.end, source=_key(site, path))
    with lease(site.store, f"load tests of {bridge.id}", _PATIENCE_S):
        update, changed = _update_twin(site, bridge, findings, entry)
        if changed:
            monitor(site, bridge.id)
        write_report(report, findings, update, files)
        entry = _with_figures(replace(entry, report=_key(site, report)), update)
        with site.store.write() as connection:
            load_tests.save(connection, entry, findings.evidence)
    return Reanalysis(update, entry, report)


def _update_twin(
    site: Site, bridge: Bridge, findings: Findings, entry: Summary
) -> tuple[Update, bool]:
    """Also whether monitoring has yet to see this evidence."""
    with site.store.read() as connection:
        stored = load_tests.evidence(connection, bridge.id)
        held = load_tests.summaries(connection, bridge.id)
    previous = next((each for each in held if each.test == entry.test), None)
    _refuse_a_shared_id(site, entry, previous)
    changed = findings.evidence not in stored or not (previous and previous.report)
    if changed:
        with site.store.write() as connection:
            load_tests.save(connection, entry, findings.evidence)
    # The twin as of the second before the record began knows nothing of this test.
    before = calibrated_ensemble(site, bridge, entry.start - 1.0)
    after = calibrated_ensemble(site, bridge, entry.end)
    earlier = [each for each in stored if each.test != entry.test and each.start < entry.start]
    return compare(findings, before, after, earlier), changed


def _refuse_a_shared_id(site: Site, entry: Summary, previous: Summary | None) -> None:
    """A file copied for the next test, its id unchanged, must not replace the first."""
    if not previous or previous.source in (None, entry.source) or previous.start == entry.start:
        return
    other = site.folder / str(previous.source)
    if _inputs(site, other).names == (entry.bridge, entry.test):
        raise InputError(
            f'{entry.source}: id: "{entry.test}" is also the id in {other}; change one of them'
        )


def _with_figures(entry: Summary, update: Update) -> Summary:
    ratio, opening = update.before.stiffness_ratio, update.findings.decompression
    prestress = update.findings.prestress
    return replace(
        entry,
        stiffness_ratio=ratio.value if ratio else None,
        decompression_load=opening.load.value if opening else None,
        effective_prestress=prestress.stress.value if prestress else None,
        inventory_before=update.before.rating.inventory,
        operating_before=update.before.rating.operating,
        inventory_after=update.after.rating.inventory,
        operating_after=update.after.rating.operating,
    )


def withdraw(site: Site, bridge_id: str, test_id: str) -> None:
    """Take a test's evidence out of the twin, and monitor again. Its report says so."""
    site.bridge(bridge_id)
    with lease(site.store, f"load tests of {bridge_id}", _PATIENCE_S):
        with site.store.write() as connection:
            if not load_tests.set_withdrawn(connection, bridge_id, test_id, True):
                known = [each.test for each in load_tests.summaries(connection, bridge_id)]
                advice = choices(test_id, known) if known else "it has none"
                raise InputError(f'{bridge_id} has no load test "{test_id}"; {advice}')
        try:
            mark_withdrawn_reports(site, bridge_id)
        finally:  # a report that cannot be written must not keep the evidence in the twin
            monitor(site, bridge_id)


def pending_tests(site: Site) -> list[Path]:
    """The files in the site's load-tests/ to run, once their records have arrived.

    A test runs again when its file, its record or its bridge's file changes, unless withdrawn.
    """
    paths = sorted((site.folder / FOLDER).glob("[!.]*.toml"))
    if not paths:
        return []
    with site.store.read() as connection:
        attempts = load_tests.attempts(connection)
        held = load_tests.summaries(connection, with_withdrawn=True)
    withdrawn = {(each.bridge, each.test) for each in held if each.withdrawn}
    due = []
    for path in filter(Path.is_file, paths):
        inputs, tried = _inputs(site, path.resolve()), attempts.get(_key(site, path.resolve()))
        fresh = tried is None or tried.version != inputs.version
        if fresh and not inputs.waiting and inputs.names not in withdrawn:
            due.append((inputs.performed, path))
    return [path for _, path in sorted(due)]


@dataclass(frozen=True)
class _Inputs:
    version: str
    names: tuple[object, object] = (None, None)  # of the bridge and the test
    performed: str = ""
    waiting: bool = False  # for its record


def _inputs(site: Site, path: Path) -> _Inputs:
    """What can be told of a test file that may be broken."""
    try:
        document = read_toml(path)
    except InputError:
        return _Inputs(digest(path))
    file, bridge = document.get("file"), str(document.get("bridge"))
    record = digest(record_path(path, file)) if isinstance(file, str) else None
    try:
        described = digest(site.bridge_file(bridge))
        if table := site.files()[bridge][0].table:
            described += digest(table)
    except InputError:
        described = ""
    names, performed = (bridge, str(document.get("id"))), str(document.get("performed"))
    return _Inputs(f"{digest(path)} {record} {described}", names, performed, record == "")


def _key(site: Site, path: Path) -> str:
    """Relative where it can be, so that a site may be moved."""
    return (path.relative_to(site.folder) if path.is_relative_to(site.folder) else path).as_posix()


def _note(site: Site, path: Path, version: str, error: str | None) -> None:
    with site.store.write() as connection:
        load_tests.note_attempt(connection, _key(site, path), version, error)
