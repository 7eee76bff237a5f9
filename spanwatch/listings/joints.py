"""Joints through time, and the post-tensioning that keeps them closed."""

from collections.abc import Iterator

import numpy as np

from spanwatch.listings.listing import Cell, Kind, Listing
from twin.bridge.joint_levels import joint_limit, recommended_levels
from twin.prediction.joint_history import StrandSearch, Trial, joint_history
from twin.prediction.question import Question
from twin.times import local_date
from twin.units import YEAR

_NO_JOINTS = "The deck has no joints; list them in `deck.joints`."


def joints(question: Question) -> Iterator[Listing]:
    """Return each joint's precompression at the times asked for, and its lowest."""
    bridge, title = question.bridge, "Sustained precompression at the least compressed face"
    if not bridge.joints:
        yield Listing("joints", title, notes=[_NO_JOINTS])
        return
    history = joint_history(bridge, question.lines, list(question.times), question.ensemble)
    rows: list[list[Cell]] = []
    summary: list[list[Cell]] = []
    for index, joint in enumerate(bridge.joints):
        limit, levels = joint_limit(bridge, joint), recommended_levels(bridge, joint)
        for at in question.in_service:
            faces = history.faces[:, :, np.searchsorted(history.times, at), index]
            line, face = np.unravel_index(faces.argmin(), faces.shape)
            place = [question.lines[line], ("bottom", "top")[face]]
            rows.append([joint.id, joint.x, at, *place, faces.min(), limit])
        least, average = history.least[:, index], history.average[:, index]
        reached = history.reaches(index, limit)
        information = [average[0], levels.initial, average.min(), levels.average]
        summary.append([joint.id, least.min(), limit, reached, *information])

    columns: dict[str, Kind] = {"joint": "text", "x": "position", "at": "time"}
    columns |= {"line": "text", "face": "text"}
    columns |= dict.fromkeys(("precompression", "limit"), "concrete_stress")
    yield Listing("joints", title, columns, rows, question.early_notes)
    columns = {"joint": "text", "lowest": "concrete_stress", "limit": "concrete_stress"}
    columns["reaches_limit"] = "time"
    means = ("initial", "recommended_initial", "average", "recommended_average")
    yield Listing(
        "joint_levels",
        f"Joints from completion to {local_date(history.times[-1], bridge.zone)}",
        columns | dict.fromkeys(means, "concrete_stress"),
        summary,
        [
            "Initial and average are means over the deck's depth: at completion, and at their "
            "lowest. The recommended levels are information, not limits."
        ],
    )


def post_tensioning(question: Question) -> Iterator[Listing]:
    """Return the fewest strands that keep the joints closed, by each criterion."""
    bridge = question.bridge
    until = question.latest
    years = (until - bridge.completed) / YEAR
    title = f"Post-tensioning that keeps the joints closed for {years:.3g} years"
    if not (
        bridge.joints and bridge.deck and any(t.stressed <= until for t in bridge.deck.tendons)
    ):
        advice = "Give one trial tendon in `deck.tendons`; only its count of strands is changed."
        yield Listing("post_tensioning", title, notes=[advice if bridge.joints else _NO_JOINTS])
        return
    search = StrandSearch(bridge, question.lines, until, question.ensemble)

    def row(name: str, trial: Trial | None, criterion: int | None) -> list[Cell]:
        if trial is None:
            return [name, *[None] * 7]
        margins = trial.margins.min(axis=0) if criterion is None else trial.margins[criterion]
        return [
            name,
            sum(tendon.count for tendon in trial.tendons),
            ", ".join(f"{tendon.id}: {tendon.count}" for tendon in trial.tendons),
            sum(tendon.count * tendon.jacking_force for tendon in trial.tendons),
            trial.history.average[0].min(),
            trial.history.least.min(),
            bridge.joints[margins.argmin()].id,
            margins.min(),
        ]

    rows = [
        row("sustained limit", search.fewest(0), 0),
        row("no tension under traffic and gradient", search.fewest(1), 1),
        row("as in the file, against both", search.trial(search.given), None),
    ]
    notes = [
        "The fewest strands for each criterion; the larger number meets both. It has no allowance "
        "for the scatter of creep and shrinkage."
    ]
    if any(found[1] is None for found in rows):
        notes.append(
            "A row without figures cannot be met before the deck reaches 0.45 of its strength. "
            "Check that a tendon crosses every joint."
        )
    columns: dict[str, Kind] = {"criterion": "text", "strands": "count", "by_tendon": "text"}
    columns |= {"jacking_force": "force", "initial": "concrete_stress", "lowest": "concrete_stress"}
    columns |= {"governing_joint": "text", "margin": "concrete_stress"}
    yield Listing("post_tensioning", title, columns, rows, notes)
