"""The assessment of one run. The service, backtests and benchmarks all make it here."""

from twin.bridge import Bridge
from twin.calibration.damage import with_losses
from twin.checks.assessment import Assessment
from twin.checks.design_loads import design_load_checks
from twin.checks.registry import CHECKS, run_checks
from twin.checks.result import CheckResult
from twin.checks.situation import Situation, TwinState
from twin.health.left_out import left_out
from twin.monitoring.archive import Archive, week_start
from twin.monitoring.measuring import RECENT_DAYS, measure
from twin.units import DAY


def assess(archive: Archive, with_design_loads: bool = True) -> tuple[Assessment, Situation]:
    """What the run concludes, and what it looked at. Design loads set no state, and are slow."""
    bridge, as_of, situation = archive.bridge, archive.as_of, measure(archive)
    twin = situation.twin
    assessment = Assessment(
        bridge=bridge.id,
        as_of=as_of,
        checks=run_checks(situation),
        sensors=tuple(situation.health.values()),
        stresses=tuple(section.at(as_of) for section in twin.outlook().sections) if twin else (),
        design_checks=_design_checks(archive, twin) if twin and with_design_loads else (),
        valid_for=bridge.monitoring.valid_for,
        has_twin=twin is not None,
        left_out=left_out(situation.evidence, archive.screening.left_out, archive.screening.end),
        ended=tuple(_ended_checks(twin.bridge, as_of)) if twin else (),
    )
    return assessment, situation


def _ended_checks(bridge: Bridge, as_of: float) -> list[tuple[str, str]]:
    """Return each check, and its location, whose tendon, joint or sensor has been taken away."""
    gone = [deck for deck in bridge.former_deck if deck.removed <= as_of]
    tendons = [tendon for tendon in bridge.tendons if tendon.is_removed(as_of)]
    places = {
        "tendon": [each.id for each in (*tendons, *(t for deck in gone for t in deck.tendons))],
        "joint": [joint.id for deck in gone for joint in deck.joints],
        "sensor": list(bridge.former_sensors),
    }
    return [
        (check, name) for check, entry in CHECKS.items() for name in places.get(entry.place, ())
    ]


def latest_stage(earliest: float, stages: list[float], as_of: float) -> float:
    return float(max([earliest, *(stage for stage in stages if stage <= as_of)]))


def _design_checks(archive: Archive, twin: TwinState) -> tuple[CheckResult, ...]:
    """They change slowly, so they are made for the start of each week and after each stage."""
    review, damaged = twin.review, with_losses(twin.bridge, twin.losses)
    stages = [*review.stages, *(loss.at for _, loss in twin.losses)]
    instant = latest_stage(week_start(damaged, archive.as_of), stages, archive.as_of)

    def make() -> tuple[CheckResult, ...]:
        recent = archive.record(int(review.end // DAY) - RECENT_DAYS, review.end - 1e-6)
        return design_load_checks(damaged, review.calibration, recent, instant, twin.basis)

    inputs = (instant, damaged.model_dump_json(exclude={"id", "name"}))
    return tuple(archive.result("design", inputs, make))
