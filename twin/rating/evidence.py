"""How far a calibration or a load test may raise a rating. Either may lower it freely."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isfinite

from twin.capacity.sheet import Sheet
from twin.codes.aashto_mbe_2013 import benefit_of_test
from twin.errors import InputError
from twin.rating.result import RatingFactor, RatingResult, VehicleRating
from twin.units import RATING

_Raise = Callable[[RatingFactor, RatingFactor], RatingFactor]


@dataclass(frozen=True)
class DiagnosticTest:
    """What the Manual asks of the test behind a measured distribution factor."""

    load_ratio: float  # T/W: the test load's effect over that of HL-93, with no factors
    extrapolates: bool = False  # its behaviour is shown to hold up to 1.33 times that load

    def __post_init__(self) -> None:
        if not (isfinite(self.load_ratio) and self.load_ratio >= 0):
            raise InputError("a test's `load_ratio` must be a number, and not negative")


def held_to_the_file(calibrated: RatingResult, from_file: RatingResult) -> RatingResult:
    """Return the lesser of each factor: the Manual has no rule by which a calibration raises it."""
    return _limited(calibrated, from_file, lambda _, base: base, "the calibrated twin")


def held_to_the_test(
    measured: RatingResult, by_code: RatingResult, test: DiagnosticTest | None
) -> RatingResult:
    """Return the factors with the share Kb of each gain that a measured distribution brings."""
    benefit = benefit_of_test(test.load_ratio, test.extrapolates) if test else 0.0

    def raised(found: RatingFactor, base: RatingFactor) -> RatingFactor:
        if not benefit or not base.value:
            return base
        sheet, clause = Sheet("Rating factor after a diagnostic test"), "MBE 8.8.2.3"
        sheet.given("With the code's distribution", "RFc", base.value, "ratio")
        sheet.given("With the measured distribution", "RFm", found.value, "ratio")
        gain = sheet.add("Gain", "Ka", "RFm/RFc − 1", found.value / base.value - 1, "ratio")
        sheet.given("Share that the test supports", "Kb", benefit, "ratio", clause)
        value = base.value * (1 + gain * benefit)
        sheet.add("Rating factor", "RF", "RFc·(1 + Ka·Kb)", value, "ratio", clause)
        return replace(base, value=value, sheets=(*base.sheets, sheet))

    return _limited(measured, by_code, raised, "the measured distribution")


def _limited(found: RatingResult, base: RatingResult, raised: _Raise, source: str) -> RatingResult:
    pairs = zip(found.ratings, base.ratings, strict=True)
    ratings = tuple(_vehicle(one, other, raised) for one, other in pairs)
    held = [
        f"{state.limit_state} ({RATING(free.value)}, held to {RATING(state.value)})"
        for state in ratings[0].limit_states
        if (free := found.ratings[0].of(state.limit_state))
        and RATING(free.value) != RATING(state.value)
    ]
    warnings = [*found.warnings, *(base.warnings if held else ())]
    if held:
        warnings.append(
            f"{source} would raise the HL-93 inventory factors by more than the Manual allows: "
            + ", ".join(held)
        )
    return replace(found, ratings=ratings, warnings=tuple(dict.fromkeys(warnings)))


def _vehicle(found: VehicleRating, base: VehicleRating, raised: _Raise) -> VehicleRating:
    lines = {}
    for name, factors in found.lines.items():
        limited = {factor.limit_state: factor for factor in base.lines[name]}
        for factor in factors:
            other = limited.get(factor.limit_state, factor)
            higher = factor.value > other.value
            limited[factor.limit_state] = raised(factor, other) if higher else factor
        lines[name] = tuple(limited.values())
    return replace(found, lines=lines, reason=found.reason or base.reason)
