"""What the test changed in the twin, and the rating before and after."""

from collections.abc import Collection, Iterator, Sequence

from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    bullets,
    number,
    paragraph,
    prose,
    sentence,
    table,
    tag,
    titled,
)
from dashboards.load_test.parts import worked
from dashboards.load_test.units import Units
from twin.capacity.sheet import Sheet
from twin.loadtests.update import Update
from twin.rating import RatingResult, SideBySide
from twin.units import RATING


def twin_update(update: Update, units: Units) -> Chapter:
    evidence = update.findings.evidence
    rows = [
        [
            "Stiffness over the bridge file's",
            f"{s.line} at {units.position(s.x)}",
            f"{s.ratio:.3f}",
            f"{s.deviation:.3f}",
        ]
        for s in evidence.stiffness
    ]
    rows += [
        [
            "Effective prestress",
            f"{p.line} at {units.position(p.x)}",
            units.steel(p.stress),
            units.steel(p.deviation),
        ]
        for p in evidence.prestress
    ]
    rows += [
        ["Cracked, from now on", f"{crack.line} at {units.position(crack.x)}", NONE, NONE]
        for crack in evidence.cracks
    ]
    if not rows:
        return Chapter(
            "update", "Update of the twin", [paragraph("The test gave the twin no evidence.")]
        )
    text = (
        "These enter the calibration as dated evidence, weighed by their uncertainty against the "
        "gauges and the code models. The twin therefore moves towards them, not on to them."
    )
    listed = table(["Evidence", "Where", "Value", "Standard deviation"], rows, "<<>")
    return Chapter("update", "Update of the twin", [paragraph(text), listed])


def rating(update: Update, units: Units) -> Chapter:
    before, after = update.before.rating, update.after.rating
    blocks: list[Markup] = (
        [paragraph(f"No rating. {sentence(after.reason)}")] if after.reason else []
    )
    if any(each.limit_states for each in after.ratings):
        blocks += _factors(before, after, units)
    if first := after.first_failure:
        blocks.append(
            paragraph(
                f"The first failure would be in {first.mode}, on {first.line} at "
                f"{units.position(first.x)}, under {first.multiple:.2f} times HL-93 with impact, "
                "with no load or resistance factors."
            )
        )
    blocks += [_side_by_side(after.capacities, units)] if after.capacities else []
    if after.deck_checks:
        rows = [
            [
                check.check.capitalize(),
                check.line or NONE,
                NONE if check.x is None else units.position.number(check.x),
                number(RATING, check.ratio),
            ]
            for check in after.deck_checks
        ]
        header = ["Check", "Line", titled("x", units.position), "Ratio"]
        blocks.append(table(header, rows, "<<>", "The deck; a ratio below 1 fails"))
    for heading, items in (("Cautions", after.warnings), ("Assumed", after.assumptions)):
        blocks += [tag("h3", heading), bullets([*map(sentence, items)])] if items else []
    return Chapter("rating", "Capacity and load rating", blocks)


def _factors(before: RatingResult, after: RatingResult, units: Units) -> list[Markup]:
    pairs = list(zip(before.ratings, after.ratings, strict=True))
    vehicles = [
        [
            new.vehicle,
            new.level,
            number(RATING, old.factor),
            number(RATING, new.factor),
            f"{least.limit_state}, {least.line} at {units.position(least.x)}"
            if (least := new.governing)
            else prose(new.reason or NONE),
        ]
        for old, new in pairs
    ]
    states = [
        [
            state.limit_state[:1].upper() + state.limit_state[1:],
            new.level,
            number(RATING, was.value if (was := old.of(state.limit_state)) else None),
            number(RATING, state.value),
            _range(new.across_models(state.limit_state).values()),
            f"{state.line} at {units.position(state.x)}",
        ]
        for old, new in pairs[:2]
        for state in new.limit_states
    ]
    columns = ["Level", "Before", "After"]
    by_state = ["Limit state", *columns, "By creep model, uncalibrated", "Section"]
    caption = "LRFR rating factors on the day of the test, rounded down"
    return [
        table(["Vehicle", *columns, "Governed by"], vehicles, "<<>><", caption),
        table(by_state, states, "<<>>><", "HL-93, by limit state"),
    ]


def _range(factors: Collection[float]) -> str:
    return f"{RATING(min(factors))} to {RATING(max(factors))}" if factors else NONE


def _side_by_side(groups: Sequence[SideBySide], units: Units) -> Markup:
    rows = [
        [
            f"{group.title}, {group.line} at {units.position(group.x)}" * (index == 0),
            each.method + " (used)" * each.used,
            each.sheet.result.name if each.sheet else prose(sentence(each.reason or "none")),
            each.sheet.result.shown(units.system) if each.sheet else NONE,
        ]
        for group in groups
        for index, each in enumerate(group.capacities)
    ]
    return table(["Section", "Method", "Result", "Value"], rows, "<<<>", "Methods side by side")


def calculations(update: Update, units: Units) -> Chapter | None:
    """Each sheet once, under the first heading that uses it."""
    blocks: list[Markup] = []
    shown: list[Sheet] = []
    for heading, sheets in _sheets(update.after.rating, units):
        fresh = [sheet for sheet in sheets if sheet not in shown]
        blocks += [tag("h3", heading), *(worked(s, units.system) for s in fresh)] if fresh else []
        shown += fresh
    note = paragraph("For the twin after this test. A bare clause number is of AASHTO LRFD (2020).")
    return Chapter("sheets", "Calculation sheets", [note, *blocks]) if blocks else None


def _sheets(result: RatingResult, units: Units) -> Iterator[tuple[str, list[Sheet]]]:
    for index, each in enumerate(result.ratings):
        governing = (each.governing,) if each.governing else ()
        for state in each.limit_states if index == 0 else governing:
            place = f"{state.line} at {units.position(state.x)}"
            sheets = state.sheets if index < 2 else state.sheets[-1:]
            yield f"{each.vehicle}, {each.level}: {state.limit_state}, {place}", list(sheets)
    for group in result.capacities:
        place = f"{group.line} at {units.position(group.x)}"
        yield (
            f"{group.title} by each method, {place}",
            [c.sheet for c in group.capacities if c.sheet],
        )
    for kind in dict.fromkeys(check.check for check in result.deck_checks):
        worst = min((c for c in result.deck_checks if c.check == kind), key=lambda c: c.ratio)
        yield f"{kind.capitalize()}, where it is worst", [worst.sheet]
