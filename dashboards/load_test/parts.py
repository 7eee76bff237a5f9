"""The parts of the report that the HTML kit lacks: numbered plots and calculation sheets."""

from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup

from dashboards.kit.markup import NONE, between, joined, paragraph, table, tag
from twin.capacity.sheet import Sheet
from twin.loadtests.record import Estimate
from twin.units import DisplayUnit, UnitSystem


class Plot(NamedTuple):
    svg: Markup
    caption: str


def gallery(plots: Iterable[Plot]) -> Markup:
    """Return the plots side by side. The style sheet numbers their captions."""
    figures = (tag("figure", plot.svg + tag("figcaption", plot.caption)) for plot in plots)
    return tag("div", joined(figures), kind="plots")


def worked(sheet: Sheet, system: UnitSystem) -> Markup:
    """Return a calculation sheet as a table in the units of `system`, followed by its notes."""
    rows = [
        (
            step.name,
            tag("i", step.symbol) + (f" = {step.formula}" if step.formula else ""),
            step.shown(system),
            tag("span", step.clause, kind="clause"),
        )
        for step in sheet.steps
    ]
    steps = table(("Quantity", "Formula", "Value", "Clause"), rows, "<<><", sheet.title, "sheet")
    return steps + joined(paragraph(note, "note") for note in sheet.notes)


def with_interval(unit: DisplayUnit, estimate: Estimate | None) -> str:
    """Return an estimate and its 90% interval in `unit`, as "1.02 (0.98 to 1.06)"."""
    if estimate is None:
        return NONE
    return f"{unit.number(estimate.value)} ({between(unit, estimate.low, estimate.high)})"
