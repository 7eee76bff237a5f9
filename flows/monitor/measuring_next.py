"""What to measure next on a bridge, from its calibrated twin. It only reads the store."""

from dataclasses import dataclass

from flows.monitor.backtesting import unchanging_archive
from flows.site import Site
from twin.bridge import Bridge
from twin.calibration.damage import with_losses
from twin.calibration.measurements import made_by
from twin.calibration.next_steps import NextSteps, Step, next_steps
from twin.monitoring.measuring import measure
from twin.times import iso
from twin.units import MPA


@dataclass(frozen=True)
class Advice:
    bridge: Bridge
    ranked: NextSteps
    basis: str
    warnings: list[str]

    def accuracy(self, step: Step) -> str | None:
        """Return the standard deviation that a measurement is assumed to have, with its unit."""
        planned = step.planned
        return self.bridge.display[planned.shown_as](planned.deviation) if planned else None

    def as_json(self) -> dict[str, object]:
        """Return what `what-next --json` prints."""
        ranked = self.ranked
        return {
            "bridge": self.bridge.id,
            "as_of": iso(ranked.as_of),
            "basis": self.basis,
            "warnings": self.warnings,
            "joint": ranked.joint,
            "limit_mpa": ranked.limit / MPA,
            "value_mpa": ranked.value / MPA,
            "low_mpa": ranked.low / MPA,
            "high_mpa": ranked.high / MPA,
            "steps": [self._step_document(step) for step in ranked.steps],
        }

    def _step_document(self, step: Step) -> dict[str, object]:
        keys = {"line": "line", "x_m": "x", "height_m": "height"}
        keys |= {"tendon": "tendon", "concrete": "concrete"}
        return {
            "kind": step.kind,
            "where": step.where,
            **{key: getattr(step.planned, name, None) for key, name in keys.items()},
            "good_to": self.accuracy(step),
            "width_mpa": step.width / MPA,
            "narrowing_mpa": (self.ranked.width - step.width) / MPA,
        }


def advise(site: Site, bridge: Bridge, as_of: float | None) -> Advice:
    """Return the ranked steps as of a time; by default that of the latest run, or now."""
    archive = unchanging_archive(site, bridge, as_of)
    twin = measure(archive).twin
    assert twin is not None
    bridge = twin.bridge  # with the deck of that time
    known = made_by(with_losses(bridge, twin.losses), archive.as_of)
    ranked = next_steps(known, twin.review.calibration, archive.as_of)
    warnings = [f"the present interval is not confirmed: {twin.lacking}"] if twin.lacking else []
    return Advice(bridge, ranked, twin.basis, warnings)
