"""Traffic, temperature and the service checks."""

from collections.abc import Iterator

import numpy as np

from twin.analysis.member import Role
from twin.analysis.temperature import uniform_profile
from twin.arrays import Floats
from twin.checks.service import carries_traffic, service_checks
from twin.line.transient import Transients
from twin.prediction.listing import Cell, Kind, Listing
from twin.prediction.question import Question
from twin.traffic.vehicles import AxleTrain
from twin.units import MPA

NO_TRAFFIC = "The bridge has no roadway for traffic."


def transients_at(question: Question, instant: float) -> Transients:
    member = question.history.member
    return Transients(question.bridge, question.line, member, instant, question.ensemble)


def live_moments(actions: Transients) -> dict[str, Floats]:
    """The envelope of each load, with impact, on the line."""
    moments = {"HL-93": actions.design_moments, "fatigue truck": actions.fatigue_moments}
    for vehicle in actions.bridge.rating.vehicles:
        train = AxleTrain(vehicle.name, vehicle.axles, vehicle.spacings)
        moments[f"{vehicle.name}, alone"] = actions.truck_moments(train, vehicle.impact)
    return moments


def service(question: Question) -> Iterator[Listing]:
    rows: list[list[Cell]] = []
    for at in question.in_service:
        for found in service_checks(question.bridge, at, question.ensemble):
            stresses = [np.nan if v is None else v * MPA for v in (found.value, found.limit)]
            rows.append([at, found.check, found.location, found.status, *stresses, found.reason])
    columns: dict[str, Kind] = {"at": "time", "check": "text", "location": "text", "status": "text"}
    columns |= {"value": "concrete_stress", "limit": "concrete_stress", "reason": "text"}
    title = "Service checks, on the worst girder line; tension is positive"
    yield Listing("service", title, columns, rows, question.early_notes)


def traffic(question: Question) -> Iterator[Listing]:
    bridge, title = question.bridge, f"Live-load moments on {question.line}, with impact"
    if not carries_traffic(bridge):
        yield Listing("traffic", title, notes=[NO_TRAFFIC])
        return
    actions = transients_at(question, max(*question.times, bridge.completed))
    rows = [
        (x, name, *moments[:, index], *actions.shares[name != "HL-93"][:, index])
        for name, moments in live_moments(actions).items()
        for index, x in enumerate(actions.x)
    ]
    columns: dict[str, Kind] = {"x": "position", "load": "text", "least": "moment"}
    columns |= {"greatest": "moment", "lanes_hogging": "ratio", "lanes_sagging": "ratio"}
    yield Listing("traffic", title, columns, rows)

    tenths = np.linspace(bridge.supports[:-1], bridge.supports[1:], 11)
    positions = np.unique(np.append(tenths, actions.x).round(9))
    lines = actions.elastic.under_point_loads(positions).moment.T
    yield Listing(
        "influence",
        "Influence lines: moment at x for a unit load",
        {"x": "position", "load_at": "position", "ordinate": "position"},
        [
            (x, position, ordinate)
            for x, line in zip(actions.x, lines, strict=True)
            for position, ordinate in zip(positions, line, strict=True)
        ],
    )


def temperature(question: Question) -> Iterator[Listing]:
    bridge, history = question.bridge, question.history
    actions = transients_at(question, max(*question.times, bridge.completed))
    cases = [("top warmer", actions.thermal, 0), ("top cooler", actions.thermal, 1)]
    if question.warming is not None:
        uniform = actions.elastic.under_temperature(uniform_profile(question.warming))
        cases.append(("uniform", uniform, 0))
    roles: tuple[Role, Role] = ("deck", "girder")
    fibres = [(role, height) for role in roles for height in history.faces(role)[::-1]]
    rows = []
    for name, response, case in cases:
        moment, deflection = response.moment[case], response.deflection[case]
        total = np.array([response.stress(*fibre)[case] for fibre in fibres])
        continuity = np.array([actions.per_moment.stress(*fibre)[0] for fibre in fibres]) * moment
        for index, x in enumerate(actions.x):
            rows.append((x, name, "total", *total[:, index], moment[index], deflection[index]))
            if bridge.continuity:
                own = (total - continuity)[:, index]
                rows.append((x, name, "self-equilibrating", *own, None, None))
                rows.append((x, name, "continuity", *continuity[:, index], moment[index], None))
    columns: dict[str, Kind] = {"x": "position", "case": "text", "part": "text"}
    faces = ("deck_top", "deck_bottom", "girder_top", "girder_bottom")
    columns |= dict.fromkeys(faces, "concrete_stress")
    columns |= {"moment": "moment", "deflection": "size"}
    note = f"The gradient is the whole design gradient of zone {bridge.service.gradient_zone}."
    yield Listing("temperature", f"Temperature on {question.line}", columns, rows, [note])
