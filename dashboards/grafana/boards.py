"""The dashboards: one for the fleet, and up to three for each bridge."""

from dashboards.grafana import names, plots, tables
from dashboards.grafana.panels import Board, Document
from dashboards.grafana.readings import readings_plots
from twin.bridge import Bridge, MonitoredBridge

_OF_TESTS = (
    tables.load_tests_table,
    tables.ratings_table,
    tables.properties_table,
    tables.design_checks_table,
)


def fleet_dashboard() -> Document:
    """It names no bridge, so one that is added appears by itself."""
    board = Board(names.FLEET_UID, "Spanwatch fleet")
    return board.add(None, [tables.status_table(None), tables.alerts_table(None)]).document()


def bridge_dashboards(bridge: MonitoredBridge) -> list[Document]:
    """Return a bridge's dashboards. One without a twin has none of load tests."""
    pages: list[names.Page] = ["bridge", "sensors"]
    if isinstance(bridge, Bridge):
        pages.append("tests")
    boards = {page: Board.of(bridge, page, pages) for page in pages}
    verdict = (tables.status_table, tables.alerts_table, tables.checks_table)
    overview = boards["bridge"].add(None, (table(bridge.id) for table in verdict))
    if isinstance(bridge, Bridge):
        _add_twin(overview, bridge)
        boards["tests"].add(None, (table(bridge.id) for table in _OF_TESTS))
    for title, panels in readings_plots(bridge).items():
        overview.add(f"Readings: {title[:1].lower()}{title[1:]}", panels)
    boards["sensors"].add(None, [tables.sensors_table(bridge.id), *plots.health_timeline(bridge)])
    return [board.document() for board in boards.values()]


def _add_twin(overview: Board, bridge: Bridge) -> None:
    stresses = plots.concrete_stresses(bridge) | plots.steel_stresses(bridge)
    overview.add("Joints", plots.joint_plots(bridge))
    overview.add(
        "Stresses", [tables.stresses_table(bridge.id, stresses), *plots.stress_plots(bridge)]
    )
    overview.add("Tendon force", plots.tendon_plots(bridge))
    overview.add("Strain", plots.strain_plots(bridge))
    overview.add("Fatigue", plots.fatigue_plots(bridge))
