"""Traffic, temperature and the service checks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spanwatch.listings.listing import Cell, Kind, Listing
from twin.analysis.member import Role
from twin.analysis.temperature import uniform_profile
from twin.bridge import Bridge
from twin.checks.service import service_checks
from twin.line.shares import carries_traffic
from twin.prediction.question import Question
from twin.traffic.loadings import FATIGUE, Loading, custom_loads, hl_93
from twin.units import MPA

NO_TRAFFIC = "The bridge has no roadway for traffic."


def loadings(bridge: Bridge) -> dict[str, Loading]:
    """Return HL-93, the fatigue truck and each of the file's vehicles, by the name shown."""
    own = {f"{each.name}, alone": replace(each, alone=True) for each in custom_loads(bridge)}
    return {"HL-93": hl_93(bridge), "fatigue truck": FATIGUE, **own}


def service(question: Question) -> Iterator[Listing]:
    """Return the service checks at each time in service."""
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
    """Return the line's live-load moments and its influence lines."""
    bridge, title = question.bridge, f"Live-load moments on {question.line}, with impact"
    if not carries_traffic(bridge, question.latest):
        yield Listing("traffic", title, notes=[NO_TRAFFIC])
        return
    line = question.line_at(question.latest)
    rows = [
        (x, name, *figures)
        for name, loading in loadings(bridge).items()
        for x, *figures in zip(
            line.x, *line.live_moments(loading), *line.lanes(loading), strict=True
        )
    ]
    columns: dict[str, Kind] = {"x": "position", "load": "text", "least": "moment"}
    columns |= {"greatest": "moment", "lanes_hogging": "ratio", "lanes_sagging": "ratio"}
    yield Listing("traffic", title, columns, rows)

    tenths = np.linspace(bridge.supports[:-1], bridge.supports[1:], 11)
    positions = np.unique(np.append(tenths, line.x).round(9))
    influence = line.elastic.under_point_loads(positions).moment.T
    yield Listing(
        "influence",
        "Influence lines: moment at x for a unit load",
        {"x": "position", "load_at": "position", "ordinate": "position"},
        [
            (x, position, ordinate)
            for x, ordinates in zip(line.x, influence, strict=True)
            for position, ordinate in zip(positions, ordinates, strict=True)
        ],
    )


def temperature(question: Question) -> Iterator[Listing]:
    """Return the stresses under the design gradient, and under any uniform warming."""
    bridge, line = question.bridge, question.line_at(question.latest)
    gradient = line.under_design_gradient
    cases = [("top warmer", gradient, 0), ("top cooler", gradient, 1)]
    if question.warming is not None:
        uniform = line.elastic.under_temperature(uniform_profile(question.warming))
        cases.append(("uniform", uniform, 0))
    roles: tuple[Role, Role] = ("deck", "girder")
    fibres = [(role, height) for role in roles for height in question.history.faces(role)[::-1]]
    rows = []
    for name, response, case in cases:
        moment, deflection = response.moment[case], response.deflection[case]
        total = np.array([response.stress(*fibre)[case] for fibre in fibres])
        continuity = np.array([line.per_moment.stress(*fibre)[0] for fibre in fibres]) * moment
        for index, x in enumerate(line.x):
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
