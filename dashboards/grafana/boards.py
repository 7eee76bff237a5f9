"""The dashboards: one for the fleet, and three for each bridge."""

from dashboards.grafana import names, plots, tables
from dashboards.grafana.panels import Board, Document
from twin.bridge import Bridge, MonitoredBridge


def fleet_dashboard() -> Document:
    """It names no bridge, so one that is added appears by itself."""
    board = Board(names.FLEET_UID, "Spanwatch fleet")
    return board.add(None, [tables.status_table(None), tables.alerts_table(None)]).document()


def bridge_dashboards(bridge: MonitoredBridge) -> list[Document]:
    if not isinstance(bridge, Bridge):
        return [_sensors(bridge).document()]
    return [board.document() for board in (_overview(bridge), _sensors(bridge), _tests(bridge))]


def _overview(bridge: Bridge) -> Board:
    verdict = (tables.status_table, tables.alerts_table, tables.checks_table)
    stresses = plots.concrete_stresses(bridge) | plots.steel_stresses(bridge)
    return (
        Board.of(bridge, "bridge")
        .add(None, (table(bridge.id) for table in verdict))
        .add("Joints", plots.joint_plots(bridge))
        .add("Stresses", [tables.stresses_table(bridge.id, stresses), *plots.stress_plots(bridge)])
        .add("Tendon force", plots.tendon_plots(bridge))
        .add("Strain", plots.strain_plots(bridge))
        .add("Movement", plots.movement_plots(bridge))
        .add("Temperature", plots.temperature_plots(bridge))
        .add("Fatigue", plots.fatigue_plots(bridge))
    )


def _sensors(bridge: MonitoredBridge) -> Board:
    panels = [tables.sensors_table(bridge.id), *plots.health_timeline(bridge)]
    return Board.of(bridge, "sensors").add(None, panels)


def _tests(bridge: Bridge) -> Board:
    makers = (
        tables.load_tests_table,
        tables.ratings_table,
        tables.properties_table,
        tables.design_checks_table,
    )
    return Board.of(bridge, "tests").add(None, (table(bridge.id) for table in makers))
