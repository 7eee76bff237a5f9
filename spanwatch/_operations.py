"""What the commands and the API both do. They differ only in arguments and in presentation."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from flows.site import Site
from twin.errors import InputError

if TYPE_CHECKING:
    from connectors.store.raw.tally import Tally
    from flows.ingest.logger_files import Imported
    from flows.monitor.backtesting import Backtested
    from flows.monitor.measuring_next import Advice
    from flows.monitor.planning import Comparison
    from flows.orchestration.batches import Outcome
    from twin.analysis.section_state import State
    from twin.bridge import Bridge, MonitoredBridge
    from twin.calibration.calibration import Calibration
    from twin.prediction.question import Question
    from twin.rating import RatingResult, VehicleRating

_SHOW_DAMAGE = ("tendon-force", "unexplained-strain")


def plain(document: object) -> Any:
    """Just what a script that parsed `--json` would hold."""
    return json.loads(json.dumps(document, allow_nan=False))


class Predicted(NamedTuple):
    question: Question
    basis: str
    states: Sequence[State]
    warnings: list[str]

    def as_json(self) -> dict[str, object]:
        return {
            "bridge": self.question.bridge.id,
            "basis": self.basis,
            "states": [state.as_json() for state in self.states],
            "warnings": self.warnings,
        }


def predict(
    bridge: Bridge,
    times: Sequence[str],
    stations: Sequence[str],
    line: str | None,
    calibrated_in: Site | None = None,
    warming: float | None = None,
) -> Predicted:
    from twin.checks.service_warnings import model_warnings
    from twin.line import states
    from twin.prediction.question import Question, read_stations, read_times

    instants, places = read_times(bridge, times), read_stations(bridge, stations)
    calibration, doubts = _calibrated(calibrated_in, bridge) if calibrated_in else (None, [])
    ensemble = calibration.ensemble if calibration else None
    found = states.predict(bridge, instants, places, line, ensemble)
    if calibration and calibration.likeliest.effect_means.any():
        from twin.calibration.outlook import with_effects

        found = with_effects(bridge, calibration, found)
        doubts.append(
            "only the states hold what the evidence says of guesses, unseen loss and an offset of "
            "stress; further tables and plots have the calibrated materials alone"
        )
    elif bridge.guesses:
        names = ", ".join(guess.name for guess in bridge.guesses)
        doubts.append(f"this rests on guesses, each at the middle of its range: {names}")
    return Predicted(
        Question(bridge, instants, places, line, ensemble, warming),
        "calibrated" if ensemble and not ensemble.is_nominal else "model",
        found,
        [*model_warnings(bridge), *doubts],
    )


class Rated(NamedTuple):
    bridge: Bridge
    basis: str
    result: RatingResult
    vehicles: Sequence[VehicleRating]  # those that were asked for

    def as_json(self, sheets: bool) -> dict[str, object]:
        from twin.times import iso

        heading = {"bridge": self.bridge.id, "at": iso(self.result.instant), "basis": self.basis}
        vehicles = [vehicle.as_json(sheets) for vehicle in self.vehicles]
        return heading | self.result.as_json() | {"vehicles": vehicles}


def rate(bridge: Bridge, at: str | None, vehicle: str | None, calibrated_in: Site | None) -> Rated:
    """A site also knows the cracks that its load tests found."""
    from connectors.store.derived import load_tests
    from twin import rating
    from twin.bridge.fields import choices
    from twin.prediction.question import read_times

    (instant,) = [float(int(time.time()))] if at is None else read_times(bridge, [at])
    names = rating.vehicle_names(bridge)
    if vehicle is not None and vehicle not in names:
        raise InputError(
            f'{bridge.id} has no vehicle "{vehicle}"; {choices(vehicle, names)}. '
            "Others are given as [[rating.vehicles]]"
        )
    found, doubts = _calibrated(calibrated_in, bridge, "rating") if calibrated_in else (None, [])
    ensemble = found.ensemble if found else None
    if found and found.likeliest.effect_means.any():
        doubts.append(
            "this rating has the calibrated materials alone, without what the evidence says of "
            "guesses, unseen loss and an offset of stress"
        )
    cracks = []
    if calibrated_in:
        with calibrated_in.store.read() as connection:
            cracks = [c for test in load_tests.evidence(connection, bridge.id) for c in test.cracks]
    result = rating.rate(bridge, instant, ensemble, cracks, creep_models=True)
    return Rated(
        bridge.as_at(instant),
        "calibrated" if ensemble and not ensemble.is_nominal else "model",
        replace(result, warnings=(*doubts, *result.warnings)),
        [one for one in result.ratings if vehicle in (None, one.vehicle)],
    )


def _calibrated(
    site: Site, bridge: Bridge, what: str = "prediction"
) -> tuple[Calibration, list[str]]:
    """With warnings: calibration changes the materials, and knows of no damage."""
    from flows.alerts.status import current_assessment
    from flows.monitor.calibrations import calibration_of

    site.bridge_file(bridge.id)  # refuses a bridge that the site does not monitor
    calibration, latest = calibration_of(site, bridge), current_assessment(site.store, bridge.id)
    warnings = [
        f"{check.check} at {check.location} is {check.status}, and this {what} allows for "
        "no damage beyond what the bridge file records"
        for check in (latest.checks if latest else ())
        if check.check in _SHOW_DAMAGE and check.status in ("warning", "critical")
    ]
    if calibration.ensemble.is_nominal:
        warnings.append(
            "the site has no readings to calibrate on, so this is the bridge file alone"
        )
    return calibration, warnings


def monitor(
    site: Site, bridge_id: str | None, as_of: str | None, recalibrate: bool
) -> list[Outcome]:
    """Of one bridge, or all. A time without a zone is each bridge's own."""
    from datetime import UTC

    from flows.alerts.alerting import readable_bridge
    from flows.orchestration.launch import run_monitoring
    from twin.times import parse_instant

    listed = site.listed_ids()
    if bridge_id is not None and bridge_id not in listed:
        site.bridge_file(bridge_id)  # which says what bridges there are
    by_instant: dict[float | None, list[str]] = {}
    for each in listed if bridge_id is None else [bridge_id]:
        instant = None
        if as_of is not None:
            bridge = readable_bridge(site, each)
            instant = parse_instant(as_of, bridge.zone if bridge else UTC)
        by_instant.setdefault(instant, []).append(each)
    return [
        outcome
        for instant, bridge_ids in by_instant.items()
        for outcome in run_monitoring(site, bridge_ids, instant, recalibrate=recalibrate)
    ]


def backtest(
    site: Site,
    bridge_id: str,
    start: str | None,
    until: str | None,
    every: str,
    on_run: Callable[[int, int], None] | None = None,
) -> Backtested:
    """A time without a zone is the bridge's own."""
    from flows.monitor.backtesting import backtest_bridge
    from twin.times import parse_instant
    from twin.units import DURATION, parse_quantity

    bridge, seconds = site.bridge(bridge_id), parse_quantity(every, DURATION)
    if seconds < 1:
        raise InputError(f'"{every}" is too short a time between runs; give a second or more')
    first, last = (None if t is None else parse_instant(t, bridge.zone) for t in (start, until))
    return backtest_bridge(site, bridge, first, last, seconds, on_run)


def what_if(
    site: Site,
    bridge_id: str,
    plan: Path | None,
    at: str | None,
    force: str | None,
    tendons: Sequence[str],
    as_of: str | None,
) -> Comparison:
    """A time without a zone is the bridge's own."""
    from connectors.toml_file import read_toml
    from flows.monitor.planning import Proposal, compare
    from twin.bridge import require_twin
    from twin.times import parse_instant
    from twin.units import FORCE, parse_quantity

    bridge = require_twin(site.bridge(bridge_id))
    when, now = (None if t is None else parse_instant(t, bridge.zone) for t in (at, as_of))
    proposal = Proposal(
        plan=None if plan is None else (read_toml(plan), str(plan)),
        at=when,
        force=None if force is None else parse_quantity(force, FORCE),
        tendons=tendons,
    )
    return compare(site, bridge, proposal, now)


def what_next(site: Site, bridge_id: str, as_of: str | None) -> Advice:
    """A time without a zone is the bridge's own."""
    from flows.monitor.measuring_next import advise
    from twin.bridge import require_twin
    from twin.times import parse_instant

    bridge = require_twin(site.bridge(bridge_id))
    return advise(site, bridge, None if as_of is None else parse_instant(as_of, bridge.zone))


def import_document(results: Sequence[Imported]) -> dict[str, Any]:
    from connectors.store.raw.tally import Tally

    def counts(tally: Tally) -> dict[str, Any]:
        return asdict(tally) | {"unmapped": sorted(tally.unmapped)}

    files = [
        {"file": str(each.path), "error": each.error, "notes": each.notes} | counts(each.tally)
        for each in results
    ]
    return counts(sum((each.tally for each in results), Tally())) | {"files": files}


def stamp(bridge: MonitoredBridge, written: str | None) -> int | None:
    """Nanoseconds since 1970."""
    from twin.sensing.conversion import nanoseconds
    from twin.times import parse_instant

    return None if written is None else nanoseconds(parse_instant(written, bridge.zone))
