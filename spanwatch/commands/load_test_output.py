"""A load test's results, for a terminal."""

from collections.abc import Mapping
from typing import Any

import click

from spanwatch.commands.common import print_table, say
from twin.units import DISPLAY_UNITS, MPA, RATING, DisplayUnit, UnitSystem

_MOST_STEPS = 30


def print_record(result: Mapping[str, Any], system: UnitSystem) -> None:
    """`result` is the JSON document, so both forms say the same."""
    show = DISPLAY_UNITS[system]
    force, size, rate = show["force"], show["size"], show["stiffness"]
    steps = result["steps"]
    peak = force(result["peak_load_kn"] * 1e3)
    click.echo(f"Peak load: {peak}. Cycles: {result['cycles']}. Holds: {len(steps)}.")
    if steps:
        rows = [
            [f"{step['start_s']:,.0f}", f"{step['end_s']:,.0f}", force(step["load_kn"] * 1e3)]
            for step in steps[:_MOST_STEPS]
        ]
        click.echo()
        print_table(["From, s", "To, s", "Load"], rows, ">>>")
    if result["deflections"]:
        rows = [
            [
                _safe(gauge["gauge"]),
                rate(gauge["stiffness_kn_per_mm"]["value"] * 1e6),
                "-" if gauge["linearity"] is None else f"{gauge['linearity']:.2f}",
                size(gauge["peak_mm"] / 1e3),
                "no final rest"
                if gauge["residual_mm"] is None
                else size(gauge["residual_mm"] / 1e3),
            ]
            for gauge in result["deflections"]
        ]
        click.echo()
        print_table(["Gauge", "Stiffness", "Linearity", "Peak", "Residual"], rows, "<>>>>")
    for opening in result["openings"]:
        load = _interval(opening["load_kn"], force, 1e3)
        click.echo(f"\n{opening['kind'].capitalize()} load: {load}")
    if result["set_aside"]:
        rows = [[_safe(i["channel"]), i["fault"], f"{i['count']:,}"] for i in result["set_aside"]]
        click.echo()
        print_table(["Set aside", "As", "Readings"], rows, "<<>")


def print_reanalysis(result: Mapping[str, Any], system: UnitSystem) -> None:
    show = DISPLAY_UNITS[system]
    figures = {
        "stiffness_ratio": ("Stiffness over the twin's", show["ratio"], 1.0),
        "decompression_load_kn": ("Decompression load", show["force"], 1e3),
        "effective_prestress_mpa": ("Effective prestress", show["steel_stress"], MPA),
    }
    rows = [
        [name, _interval(found, unit, size) if found else f"none: {result['reasons'][key]}"]
        for key, (name, unit, size) in figures.items()
        for found in [result["intervals"][key]]
    ]
    for level, rating, before in zip(
        ("inventory", "operating"), result["rating"]["vehicles"],
        result["rating_before"]["vehicles"], strict=False,
    ):  # fmt: skip
        text = f"none: {rating['reason']}"
        if least := rating["governing"]:
            text = f"{_factor(least['factor'])}, from {_factor(before['factor'])} before; "
            text += f"{least['limit_state']}, {least['line']} at {show['position'](least['x_m'])}"
        rows.append([f"HL-93 {level}", text])
    print_table([f"Load test {result['test']}", f"of {result['bridge']}"], rows)
    click.echo(f"Report: {result['report']}")


def print_warnings(result: Mapping[str, Any]) -> None:
    for warning in result["warnings"]:
        say(f"Warning: {_safe(warning)}")


def _factor(value: float | None) -> str:
    return "none" if value is None else RATING(value)


def _interval(found: Mapping[str, float], unit: DisplayUnit, size: float) -> str:
    value, low, high = (found[key] * size for key in ("value", "low", "high"))
    return f"{unit(value)} (90%: {unit.number(low)} to {unit.number(high)})"


def _safe(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)
