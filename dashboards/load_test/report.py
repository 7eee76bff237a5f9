"""Puts the report's sections into its page."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

from dashboards.kit.markup import between, number, quantity, sentence, table, tag
from dashboards.kit.page import render
from dashboards.load_test import plots, rating_sections, record_sections, result_sections
from dashboards.load_test.units import Units
from twin.loadtests.findings import Findings
from twin.loadtests.record import Estimate
from twin.loadtests.summary import all_cautions
from twin.loadtests.update import Update
from twin.times import local
from twin.units import RATING, DisplayUnit


@dataclass(frozen=True)
class InputFile:
    """A file that the report was made from."""

    role: str
    name: str
    sha256: str


@dataclass(frozen=True)
class Headline:
    name: str
    value: str | None
    lines: list[str]
    failing: bool = False


def render_report(findings: Findings, update: Update | None, files: Sequence[InputFile]) -> str:
    """Return the report's HTML, the same for the same inputs. Without `update` it has no twin."""
    units, test, bridge = Units(findings), findings.test, findings.bridge
    with plots.styled():
        sections = [
            record_sections.inputs(findings, units),
            record_sections.record(findings, units),
            result_sections.stiffness(findings, update, units),
            result_sections.distribution(findings),
            result_sections.neutral_axis(findings, units),
            result_sections.prestress(findings, update, units),
            result_sections.tendons(findings, units),
        ]
    if update:
        sections += [
            rating_sections.twin_update(update, units),
            rating_sections.rating(update, units),
            rating_sections.calculations(update, units),
        ]
    inputs = [(file.role, file.name, tag("code", file.sha256)) for file in files]
    made = f"Made by Spanwatch {version('spanwatch')} from"
    return render(
        "load_test/templates/report.html",
        title=test.name or test.id,
        subject=bridge.title if bridge else "Reduced without a model of the structure",
        when=f"{local(findings.reduction.record.start, units.zone)} ({units.zone})",
        headlines=_headlines(findings, update, units),
        warnings=all_cautions(findings, update),
        chapters=[section for section in sections if section],
        inputs=table(("File", "Name", "SHA-256"), inputs, caption=made),
    )


def _headlines(findings: Findings, update: Update | None, units: Units) -> list[Headline]:
    def estimated(name: str, unit: DisplayUnit, found: Estimate | None, subject: str) -> Headline:
        if found is None:
            return Headline(name, None, [sentence(findings.reasons[subject])])
        return Headline(
            name, quantity(unit, found.value), [f"90%: {between(unit, found.low, found.high)}"]
        )

    opening, prestress = findings.decompression, findings.prestress
    opening = opening or findings.cracking
    name = f"{opening.kind.capitalize() if opening else 'Decompression'} load"
    load = estimated(name, units.force, opening.load if opening else None, "decompression")
    if update is None:
        found = [Headline("Peak load", units.force(findings.reduction.peak_load), [])]
        if best := findings.leading:
            name, residual = best.gauge.id, findings.reduction.residual(best.gauge.id)
            left = None if residual is None else units.size(residual)
            note = name if left else "The record does not start and end unloaded."
            found.append(
                Headline("Elastic stiffness", units.stiffness(best.stiffness.value), [name])
            )
            found.append(Headline("Residual deflection", left, [note]))
        return [*found, load]
    found = [
        estimated("Stiffness ratio", units.ratio, update.before.stiffness_ratio, "stiffness"),
        load,
        estimated(
            "Effective prestress", units.steel, prestress.stress if prestress else None, "prestress"
        ),
    ]
    found[0].lines.extend(["Measured over the twin's"] if found[0].value else [])
    if prestress and (prestress.doubts or not findings.believable):
        found[-1].lines.append("Doubtful: see the warnings")
    for old, new in zip(
        update.before.rating.ratings[:2], update.after.rating.ratings, strict=False
    ):
        name, least = f"HL-93 {new.level}", new.governing
        if least is None:
            found.append(Headline(name, None, [sentence(new.reason or "not rated")]))
            continue
        lines = [f"{number(RATING, old.factor)} before the test"]
        lines += [f"{sentence(least.limit_state)[:-1]}, {least.line} at {units.position(least.x)}"]
        found.append(Headline(name, RATING(least.value), lines, least.value < 1))
    return found
