"""The rows of the tables of how things stand now, as text in a bridge's display units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, tzinfo

from connectors.store.derived.load_tests import Summary
from dashboards.figures import NO_TWIN, detectable, figures_of, place_of, rough
from dashboards.grafana import names
from dashboards.ratings import low_rating
from twin.alerts.alert import WHOLE_SITE, Alert
from twin.alerts.standing import Standing
from twin.alerts.wording import since_in_words
from twin.analysis.section_state import State
from twin.bridge import MonitoredBridge
from twin.calibration.calibration import Estimate
from twin.checks.assessment import Assessment
from twin.checks.registry import entry
from twin.checks.result import RANK, CheckResult
from twin.health.state import SensorHealth
from twin.times import local_date
from twin.units import DISPLAY_UNITS, DisplayUnit, Shown

NOTHING = "—"
Cells = Mapping[str, str | float]  # never None: a field that is left out keeps its old value


@dataclass(frozen=True)
class Row:
    cells: Cells
    when_stale: Cells = field(default_factory=dict)  # those that then change


Tables = Mapping[names.Table, Sequence[Row]]


def health_rank(sensor: SensorHealth) -> int:
    """Return 0 for a sound sensor, 1 for one whose health is unknown, and 2 for a faulty one."""
    return {"ok": 0, "unknown": 1}.get(sensor.health, 2)


@dataclass(frozen=True)
class CurrentTables:
    """`bridge` is None for one whose file is broken, and for the site's own alerts."""

    standing: Standing
    bridge: MonitoredBridge | None
    alerts: Sequence[Alert]
    tests: Sequence[Summary]
    estimates: Sequence[Estimate]

    def tables(self, whole: bool, stale: Standing) -> Tables:
        """Return the rows as they stand, each with the cells that differ once it is `stale`."""
        later = replace(self, standing=stale)._tables(whole)
        return {
            name: [_until_stale(row, then) for row, then in zip(rows, later[name], strict=True)]
            for name, rows in self._tables(whole).items()
        }

    def _tables(self, whole: bool) -> Tables:
        """An empty table says so in a row, which tells it from one that was never published."""
        alerts = [self._alert(alert) for alert in self.alerts]
        if self.standing.id == WHOLE_SITE:
            return {"alerts": alerts}
        run = self.standing.assessment or Assessment(self.standing.id, 0, (), (), ())
        checks = sorted(run.checks, key=lambda check: -RANK[check.status])
        design = sorted(run.design_checks, key=lambda check: -RANK[check.status])
        sensors = sorted(run.sensors, key=lambda sensor: -health_rank(sensor))
        none = "None" if self.standing.assessment else "No run yet"
        no_check = [_blank(_CHECK_CELLS, check=none, status="unknown")]
        tables: dict[names.Table, list[Row]] = {
            "bridge": [self._verdict(run, checks)],
            "alerts": alerts or [self._no_alert()],
            "checks": [self._check(check) for check in checks] or no_check,
            "sensors": [self._sensor(sensor) for sensor in sensors]
            or [
                _blank(
                    "logger reason place step trend", sensor=none, health="unknown", last_reading=0
                )
            ],
            "stresses": [self._stresses(state) for state in run.stresses]
            or [_blank(" ".join(_STATE_UNITS), section=none)],
            "load_tests": [self._test(test) for test in reversed(self.tests)]
            or [_blank(" ".join([*_TEST_UNITS, "date", "report"]), test="None analysed")],
        }
        if whole:
            no_property = [_blank("of value interval basis", property=none)]
            tables["design_checks"] = [self._check(check) for check in design] or no_check
            tables["properties"] = [self._property(each) for each in self.estimates] or no_property
        return tables

    @property
    def _name(self) -> str:
        return self.bridge.title if self.bridge else self.standing.id or "Spanwatch itself"

    @property
    def _zone(self) -> tzinfo:
        return self.bridge.zone if self.bridge else UTC

    @property
    def _units(self) -> dict[Shown, DisplayUnit]:
        return self.bridge.display if self.bridge else DISPLAY_UNITS["SI"]

    def _verdict(self, run: Assessment, checks: Sequence[CheckResult]) -> Row:
        standing, status = self.standing, self.standing.status
        if standing.lapse and status == "unknown":
            reason = f"{standing.reason[0].upper()}{standing.reason[1:].rstrip('.')}."
        elif not checks:
            reason = "No check applies yet."
        elif status == "ok":
            reason = "Every check passes."
        else:
            first = checks[0]
            reason = f"{entry(first.check).name}, {first.location}: {first.reason}"
            if standing.lapse:
                reason = f"{standing.reason.rstrip('.')}. Then: {reason}"
        notes = [low_rating(self.tests, self._zone), "" if run.has_twin else NO_TWIN]
        reason = " ".join(filter(None, [reason, *notes]))
        sound = sum(sensor.health == "ok" for sensor in run.sensors)
        return Row(
            {
                "name": self._name,
                "uid": names.dashboard_uid(standing.id),
                "alerts": len(self.alerts),
                "sensors": NOTHING if standing.lapse else f"{sound} of {len(run.sensors)}",
                "last_reading": 1000 * max((s.last_reading or 0 for s in run.sensors), default=0),
                "last_run": 1000 * (standing.ran_at or 0),
                "status": status,
                "priority": RANK[status] + len(self.alerts) / (len(self.alerts) + 1),
                "reason": reason,
            }
        )

    def _alert(self, alert: Alert) -> Row:
        return Row(
            {key: getattr(alert, key) or NOTHING for key in _ALERT_CELLS.split()}
            | {"id": str(alert.id), "since": since_in_words(alert, self._zone), "name": self._name}
            | {"priority": RANK[alert.severity] + (alert.kind == "structure") / 2}
        )

    def _no_alert(self) -> Row:
        return _blank(f"{_ALERT_CELLS} id since", name=self._name, subject="None", priority=0)

    def _check(self, check: CheckResult) -> Row:
        unit, value, low, high, limit = figures_of(self.bridge, check)

        def show(figure: float | None) -> str:
            return NOTHING if figure is None else unit(figure)

        bounded = low is not None and high is not None
        cells = {
            "status": check.status,
            "check": entry(check.check).name,
            "location": check.location or NOTHING,
            "value": show(value),
            "interval": f"{show(low)} to {show(high)}" if bounded else NOTHING,
            "limit": show(limit),
            "basis": check.basis,
            "reason": check.reason or NOTHING,
        }
        return Row(cells)

    def _sensor(self, sensor: SensorHealth) -> Row:
        cells: Cells = {
            **self._described(sensor),
            "sensor": sensor.id,
            "logger": sensor.logger or NOTHING,
            "health": sensor.health,
            "reason": sensor.reason or NOTHING,
            "last_reading": 1000 * (sensor.last_reading or 0),
        }
        return Row(cells)

    def _described(self, health: SensorHealth) -> Cells:
        """A sensor's place, and the smallest step and trend that it could detect."""
        bridge, cells = self.bridge, dict.fromkeys(("place", "step", "trend"), NOTHING)
        if bridge and (sensor := next((s for s in bridge.sensors if s.id == health.id), None)):
            unit, least = sensor.display(bridge.display_units), detectable(sensor, health)
            cells["place"] = place_of(bridge, sensor) or NOTHING
            cells |= {key: rough(unit, n)(n) for key, n in least._asdict().items() if n}
        return cells

    def _stresses(self, state: State) -> Row:
        cells = {key: self._figure(getattr(state, key), kind) for key, kind in _STATE_UNITS.items()}
        return Row(cells | {"section": f"{state.line} at {self._units['position'](state.x)}"})

    def _test(self, test: Summary) -> Row:
        cells = {key: self._figure(getattr(test, key), kind) for key, kind in _TEST_UNITS.items()}
        cells |= {"test": test.test, "report": test.report or NOTHING}
        return Row(cells | {"date": local_date(test.start, self._zone)})

    def _property(self, estimate: Estimate) -> Row:
        per_degree = estimate.property == "thermal expansion"
        value, low, high = (
            self._units["expansion"](number) if per_degree else f"× {self._units['factor'](number)}"
            for number in (estimate.value, estimate.low, estimate.high)
        )
        cells = {"property": estimate.property, "of": estimate.of or NOTHING, "value": value}
        basis = "the evidence" if estimate.determined else "mostly the prior"
        return Row(cells | {"interval": f"{low} to {high}", "basis": basis})

    def _figure(self, value: float | None, kind: Shown) -> str:
        return NOTHING if value is None else self._units[kind](value)


_CHECK_CELLS = "location value interval limit basis reason"
_ALERT_CELLS = "severity subject kind state evidence advice"
_STATE_UNITS: dict[str, Shown] = {
    "deck_top": "concrete_stress",
    "deck_bottom": "concrete_stress",
    "girder_top": "concrete_stress",
    "girder_bottom": "concrete_stress",
    "strand": "steel_stress",
    "tendon": "steel_stress",
    "deflection": "size",
}
_TEST_UNITS: dict[str, Shown] = {
    "stiffness_ratio": "factor",
    "decompression_load": "force",
    "effective_prestress": "steel_stress",
    **{f.name: "rating" for f in fields(Summary) if f.name.endswith(("_before", "_after"))},
}


def _until_stale(row: Row, stale: Row) -> Row:
    changed = {key: cell for key, cell in stale.cells.items() if cell != row.cells[key]}
    return Row(row.cells, changed)


def _blank(empty: str, **cells: str | float) -> Row:
    return Row({**dict.fromkeys(empty.split(), NOTHING), **cells})
