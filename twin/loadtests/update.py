"""A test beside the twin as it stood before it and after it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import hypot, isclose

from twin.analysis.factors import Ensemble
from twin.bridge.cracks import Crack
from twin.loadtests import stiffness
from twin.loadtests.evidence import LoadTestEvidence
from twin.loadtests.findings import Findings
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.record import Estimate
from twin.rating import RatingResult, rate


@dataclass(frozen=True)
class StiffnessChange:
    """Stiffness now over that in an earlier test, each against the bridge file at its own date."""

    test: str
    start: float
    ratio: Estimate


@dataclass(frozen=True)
class TwinComparison:
    stiffness_ratio: Estimate | None  # measured over this twin's
    prestress: float | None  # where the test measured it
    rating: RatingResult


@dataclass(frozen=True)
class Update:
    findings: Findings
    before: TwinComparison  # calibrated on gauges and earlier tests
    after: TwinComparison
    changes: tuple[StiffnessChange, ...]

    @property
    def calibrated_prestress(self) -> float | None:
        """None if no gauge or earlier test had moved the twin from its file."""
        measured, value = self.findings.prestress, self.before.prestress
        return None if not (measured and value) or isclose(value, measured.modelled) else value

    def cautions(self) -> Iterator[str]:
        measured, after = self.findings.prestress, self.after.prestress
        if measured and after and after > measured.stress.high:
            yield (
                f"The updated twin's prestress is still {after / measured.stress.value - 1:.0%} "
                "above the test's, as the other evidence disagrees. The ratings use the twin's, so "
                "they may be too high. If strands are lost, give them under [rating]."
            )
        for change in self.changes:
            if change.ratio.high < 1:
                yield f"Stiffness has fallen by {1 - change.ratio.value:.0%} since {change.test}."


def compare(
    findings: Findings, before: Ensemble, after: Ensemble, earlier: Sequence[LoadTestEvidence]
) -> Update:
    """Both ratings are for the day of the test."""
    known = [crack for other in earlier for crack in other.cracks]
    return Update(
        findings,
        _state(findings, before, known),
        _state(findings, after, [*known, *findings.evidence.cracks], creep_models=True),
        tuple(_changes(findings.ratio_to_file, earlier)),
    )


def _state(
    findings: Findings, ensemble: Ensemble, cracks: Sequence[Crack], creep_models: bool = False
) -> TwinComparison:
    assert findings.bridge is not None
    twin, prestress = BridgeUnderTest(findings.bridge, findings.test, ensemble), None
    if findings.prestress:
        opening = findings.prestress.opening
        model = twin.line(opening.line)
        strands = model.now(model.history.mean_stress("strands"))
        prestress = float(strands[0, model.station(opening.x)])
    rating = rate(
        twin.bridge, findings.reduction.record.end, ensemble, cracks, creep_models=creep_models
    )
    return TwinComparison(stiffness.against(twin, findings.stiffnesses), prestress, rating)


def _changes(
    ratio: Estimate | None, earlier: Sequence[LoadTestEvidence]
) -> Iterator[StiffnessChange]:
    for other in earlier:
        if ratio and other.stiffness:
            then = other.stiffness[0]
            doubt = hypot(ratio.deviation / ratio.value, then.deviation / then.ratio)
            change = Estimate(1.0, doubt).times(ratio.value / then.ratio)
            yield StiffnessChange(other.test, other.start, change)
