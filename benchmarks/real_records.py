"""Every real record, unedited, through import, a backtest, a monitoring run and a report."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import spanwatch
from benchmarks import real_detection
from benchmarks.real_bridges import (
    KNOWN_FAULTS,
    KnownFault,
    RealBridge,
    other_mappings,
    real_bridges,
)
from benchmarks.result import Row
from spanwatch._results import Backtest, BacktestAlert
from twin.units import YEAR


class Outcome(NamedTuple):
    bridge: RealBridge
    backtest: Backtest
    halfway: list[spanwatch.Alert]  # of a run then; a backtest keeps only first and last words
    status: spanwatch.Status
    report_bytes: int

    @property
    def years(self) -> float:
        start, end = _span(self.backtest)
        return (end - start).total_seconds() / YEAR

    def alerts(self, kind: str) -> list[BacktestAlert]:
        return [alert for alert in self.backtest["alerts"] if alert["kind"] == kind]


def _span(backtest: Backtest) -> tuple[datetime, datetime]:
    return datetime.fromisoformat(backtest["from"]), datetime.fromisoformat(backtest["until"])


def run() -> Iterator[Row]:
    bridges, others = list(real_bridges()), list(other_mappings())
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(monitored, [*bridges, *others]))
        yield from rows(outcomes[: len(bridges)], outcomes[len(bridges) :])
        yield from real_detection.rows(pool)


def monitored(bridge: RealBridge) -> Outcome:
    """As a user would, through the public interface, with a run each day."""
    with tempfile.TemporaryDirectory(prefix="spanwatch-benchmark-") as folder:
        (Path(folder) / "bridges").mkdir()
        (Path(folder) / "bridges" / "bridge.toml").write_text(bridge.text, encoding="utf-8")
        site = spanwatch.Site(folder)
        site.import_files(bridge.id, bridge.files)
        backtest = site.backtest(bridge.id, every="1 day")
        start, end = _span(backtest)
        site.monitor(bridge.id, as_of=start + (end - start) / 2)
        halfway, status = site.alerts(), site.monitor(bridge.id, as_of=end)
        return Outcome(bridge, backtest, halfway, status, site.report(bridge.id).stat().st_size)


def rows(outcomes: Sequence[Outcome], others: Sequence[Outcome]) -> Iterator[Row]:
    for label, group in (("", outcomes), (", mapped another way", others)):
        raised = [
            f"{outcome.bridge.id}: {alert['check']}"
            for outcome in group
            for alert in outcome.alerts("structure")
        ]
        years = sum(outcome.years for outcome in group)
        figure = "; ".join([f"{len(raised)} in {years:.1f} bridge-years", *raised])
        what = f"Structural alerts on {len(group)} healthy records{label}"
        yield Row(what, figure, "", None, "none", not raised)
    judged, runs = (
        sum(
            check["runs_judged"] if part else outcome.backtest["runs"]
            for outcome in outcomes
            for check in outcome.backtest["checks"]
            if check["check"].startswith("unexplained")
        )
        for part in (True, False)
    )
    yield Row("Runs in which unexplained change could be judged", f"{judged / runs:.0%}")

    cases = [(fault, o) for o in outcomes for fault in KNOWN_FAULTS if _has(o, fault)]
    missed = [f"{o.bridge.id}: {fault.what}" for fault, o in cases if not is_named(fault, o)]
    figure = "; ".join([f"{len(cases) - len(missed)} of {len(cases)}", *missed])
    yield Row("Known faults named", figure, "", None, "each", not missed)
    alerts = [(o, a) for o in outcomes for a in o.alerts("sensor") if a["check"] != "logger-silent"]
    unlisted = [(o, a) for o, a in alerts if not is_listed(a, o)]
    figure, met = f"{len(unlisted)} of {len(alerts)}", 10 * len(unlisted) <= len(alerts)
    yield Row("Sensor alerts that match no known fault", figure, "", None, "≤ 1 in 10", met)
    for outcome, alert in unlisted:
        where = f"Unlisted: {outcome.bridge.id}, {alert['location']}, {alert['opened_at'][:10]}"
        yield Row(where, alert["first_evidence"][:90])


def _has(outcome: Outcome, fault: KnownFault) -> bool:
    return outcome.bridge.record in fault.records


def _concerns(alert: spanwatch.Alert, words: str, fault: KnownFault) -> bool:
    during = alert["opened_at"][:10] <= fault.until and alert["seen_at"][:10] >= fault.start
    return during and bool(re.search(fault.sensors, f"{alert['location']} {words}"))


def _words(alert: BacktestAlert) -> str:
    return " ".join([alert["evidence"], *(event["note"] for event in alert["events"])])


def is_named(fault: KnownFault, outcome: Outcome) -> bool:
    """Whether an alert on its sensors, in its time, says what it is."""
    said = [(alert, alert["evidence"]) for alert in outcome.halfway]
    said += [(alert, _words(alert)) for alert in outcome.alerts("sensor")]
    return any(_concerns(a, words, fault) and re.search(fault.words, words) for a, words in said)


def is_listed(alert: BacktestAlert, outcome: Outcome) -> bool:
    faults = (fault for fault in KNOWN_FAULTS if fault.sensors and _has(outcome, fault))
    return any(_concerns(alert, _words(alert), fault) for fault in faults)
