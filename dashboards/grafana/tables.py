"""The tables of how things stand now."""

from grafana_foundation_sdk.models.dashboard import DashboardLink, DashboardLinkType

from dashboards.grafana.panels import (
    AGE,
    PROSE,
    STATUS_COLOURS,
    Panel,
    Style,
    current_table,
    status_cell,
)

_NOW = "As of now, whatever the time range."
_FIGURES = {"Value": "value", "90% interval": "interval", "Limit": "limit", "Basis": "basis"}
_CHECK = {"Check": "check", "Location": "location", **_FIGURES, "Evidence": "reason"}
_LINK = DashboardLink("Open the bridge", DashboardLinkType.LINK, url="/d/${__data.fields.uid}")
_HIDDEN: Style = {
    "custom.hidden": True,  # to Grafana 12.1
    "custom.hideFrom.viz": True,
}


def status_table(bridge_id: str | None) -> Panel:
    columns = {
        "Status": "status",
        "Why": "reason",
        "Open alerts": "alerts",
        "Sound sensors": "sensors",
        "Last reading": "last_reading",
        "Last run": "last_run",
    }
    narrow = {"custom.width": 130}
    styles = {"Status": status_cell(), "Why": PROSE, "Last reading": AGE, "Last run": AGE}
    styles |= {"Open alerts": narrow, "Sound sensors": narrow}
    about = f"{_NOW} When runs stop, ok turns to unknown."
    if bridge_id:
        return current_table("Status", about, "bridge", bridge_id, columns, styles, 5)
    columns = {"Bridge": "name", **columns, "uid": "uid"}
    styles |= {"Bridge": {"links": [_LINK], "custom.minWidth": 240}, "uid": _HIDDEN}
    return current_table("Bridges, worst first", about, "bridge", None, columns, styles, 14)


def alerts_table(bridge_id: str | None) -> Panel:
    columns = {} if bridge_id else {"Bridge": "name"}
    columns |= {"Severity": "severity", "Alert": "subject", "Kind": "kind", "State": "state"}
    columns |= {"Since": "since", "Evidence": "evidence", "Advice": "advice", "Id": "id"}
    styles = {"Severity": status_cell(), "Evidence": PROSE, "Advice": PROSE}
    about = f"{_NOW} Acknowledge one with `spanwatch alerts ack ID`."
    return current_table("Open alerts", about, "alerts", bridge_id, columns, styles, 7)


def checks_table(bridge_id: str) -> Panel:
    columns, styles = {"Status": "status", **_CHECK}, {"Status": status_cell(), "Evidence": PROSE}
    return current_table("Checks, worst first", _NOW, "checks", bridge_id, columns, styles, 10)


def design_checks_table(bridge_id: str) -> Panel:
    about = "What design loads would do. They set no status and raise no alert."
    columns, styles = {"Result": "status", **_CHECK}, {"Evidence": PROSE}
    return current_table("Design loads", about, "design_checks", bridge_id, columns, styles, 9)


def stresses_table(bridge_id: str, stresses: dict[str, str]) -> Panel:
    about = "At the last run: sustained, without temperature or traffic. Tension is positive."
    columns = {"Section": "section", **stresses, "Deflection": "deflection"}
    return current_table("Stresses", about, "stresses", bridge_id, columns, {}, 6)


def sensors_table(bridge_id: str) -> Panel:
    columns = {"Health": "health", "Sensor": "sensor", "Place": "place", "Logger": "logger"}
    columns |= {"Smallest step": "step", "Smallest trend in 30 days": "trend"}
    columns |= {"Last reading": "last_reading", "Evidence": "reason"}
    colours = {word: STATUS_COLOURS[word] for word in ("ok", "unknown")}
    faulty = {"color": {"mode": "fixed", "fixedColor": STATUS_COLOURS["warning"]}}
    styles = {"Health": {**status_cell(colours), **faulty}, "Last reading": AGE, "Evidence": PROSE}
    return current_table("Sensors, faulty first", _NOW, "sensors", bridge_id, columns, styles, 12)


def load_tests_table(bridge_id: str) -> Panel:
    about = "Stiffness is measured over modelled, before the test updates the model."
    columns = {"Test": "test", "Date": "date", "Stiffness ratio": "stiffness_ratio"}
    columns |= {"Decompression load": "decompression_load"}
    columns |= {"Effective prestress": "effective_prestress", "Report": "report"}
    return current_table("Load tests", about, "load_tests", bridge_id, columns, {}, 7)


def ratings_table(bridge_id: str) -> Panel:
    about = "The governing HL-93 rating factors, before and after each test, rounded down."
    columns = {"Test": "test", "Date": "date"} | {
        f"{level.capitalize()}, {when}": f"{level}_{when}"
        for level in ("inventory", "operating")
        for when in ("before", "after")
    }
    return current_table("Ratings", about, "load_tests", bridge_id, columns, {}, 7)


def properties_table(bridge_id: str) -> Panel:
    about = "From gauges and load tests. A factor multiplies the bridge file's value."
    columns = {"Property": "property", "Of": "of", "Estimate": "value"}
    columns |= {"90% interval": "interval", "Set by": "basis"}
    return current_table("Calibrated properties", about, "properties", bridge_id, columns, {}, 10)
