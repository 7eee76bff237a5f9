"""What a repair would buy, from a bridge's calibrated twin. It only reads the store."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flows.monitor.backtesting import unchanging_archive
from flows.site import Site
from twin.bridge import Bridge
from twin.bridge.plans import with_plan, with_restressing
from twin.calibration.damage import with_losses
from twin.calibration.probes import horizon
from twin.calibration.what_if import Course, JointFate, LeastRestressing, WhatIf, greatest_force
from twin.checks.precompression import forecast_end
from twin.checks.situation import TwinState
from twin.errors import InputError
from twin.monitoring.measuring import measure
from twin.times import iso, local_date
from twin.units import MPA
from twin.wording import chance_in_words

_NONE_TO_RESTRESS = (
    "the deck has no ungrouted tendon to restress on that date; try new tendons in a plan"
)


@dataclass(frozen=True)
class Proposal:
    """A plan and its name, or else whatever is settled of a restressing. `force` is in N."""

    plan: tuple[Mapping[str, Any], str] | None = None
    at: float | None = None
    force: float | None = None
    tendons: Sequence[str] = ()


@dataclass(frozen=True)
class Comparison:
    bridge: Bridge
    as_of: float
    until: float
    basis: str
    warnings: list[str]
    unrepaired: Course
    latest_date: float | None  # for any repair; None if none is needed
    repaired: Course | None = None
    least: LeastRestressing | None = None

    @property
    def is_overdue(self) -> bool:
        """Whether a joint's interval reaches its limit already."""
        return self.unrepaired.holds_until == self.as_of

    def summary(self) -> list[str]:
        """Return the answer in sentences, in the bridge's own units."""
        said = [f"Doing nothing, {self._outcome(self.unrepaired)}"]
        if self.latest_date is not None and not self.is_overdue:
            said.append(f"The latest date for a repair is {self._date(self.latest_date)}.")
        if self.least:
            said += self._about_least(self.least)
        elif self.repaired:
            said.append(f"With the repair, {self._outcome(self.repaired)}")
        elif not self.unrepaired.holds:
            said.append(f"No restressing will do: {_NONE_TO_RESTRESS}.")
        return said

    def as_json(self) -> dict[str, object]:
        """Return what `what-if --json` prints."""
        least = self.least
        return {
            "bridge": self.bridge.id,
            "as_of": iso(self.as_of),
            "until": iso(self.until),
            "basis": self.basis,
            "summary": self.summary(),
            "warnings": self.warnings,
            "latest_date": None if self.is_overdue else _time(self.latest_date),
            "overdue": self.is_overdue,
            "do_nothing": _course_document(self.unrepaired),
            "repair": self.repaired and _course_document(self.repaired),
            "least_restressing": least
            and {
                "tendons": list(least.tendons),
                "at": iso(least.at),
                "force_kn": least.force and least.force / 1e3,
                "greatest_force_kn": least.greatest_force / 1e3,
            },
        }

    def _date(self, instant: float) -> str:
        return local_date(instant, self.bridge.zone)

    def _outcome(self, course: Course) -> str:
        year, until = self._date(self.until)[:4], course.holds_until
        if until is None:
            return f"every joint stays above its limit to {year} with 90% confidence."
        first = min(course.joints, key=lambda j: (j.may_reach_limit != until, j.margin))
        when = "already" if until == self.as_of else f"from {self._date(until)[:7]}"
        return (
            f"joint {first.joint} may be at its limit {when} "
            f"(chance by {year}: {chance_in_words(first.probability)})."
        )

    def _about_least(self, least: LeastRestressing) -> Iterator[str]:
        work = f"{', '.join(least.tendons)} on {self._date(least.at)}"
        greatest, worst = _force(self.bridge, least.greatest_force), least.afterwards.governing
        if least.force is None:
            short = self.bridge.display["concrete_stress"](-worst.margin)
            yield (
                f"No force that the strand can take will do: restressing {work} to the greatest, "
                f"{greatest} a strand, leaves joint {worst.joint} short by {short}. Try new "
                "tendons in a plan."
            )
            return
        yield (
            f"Restressing {work} to at least {_force(self.bridge, least.force)} a strand, once "
            f"seated, keeps every joint above its limit from then to {self._date(self.until)[:4]} "
            f"with 90% confidence. The strand can take {greatest}."
        )
        if not least.course.holds and not self.is_overdue:
            yield "That date is too late: a joint may reach its limit before it."


def compare(site: Site, bridge: Bridge, proposal: Proposal, as_of: float | None) -> Comparison:
    """Return doing nothing beside the proposal, or beside the least restressing that will do.

    `as_of` is by default the time of the latest monitoring run, or now.
    """
    if proposal.plan and (proposal.at or proposal.force or proposal.tendons):
        raise InputError("give a plan, or the date, force and tendons of a restressing; not both")
    archive = unchanging_archive(site, bridge, as_of)
    bridge = bridge.as_at(archive.as_of)
    if not bridge.joints:
        raise InputError(f"{bridge.id} has no joints, whose precompression this would compare")
    start, end = archive.as_of, forecast_end(bridge, archive.as_of)
    if not bridge.completed <= start < end < horizon(bridge):
        completed = local_date(bridge.completed, bridge.zone)
        raise InputError(f"ask as of a time in the life of the deck, complete on {completed}")
    planned = with_plan(bridge, *proposal.plan, start) if proposal.plan else None
    twin = measure(archive).twin
    assert twin is not None
    asked = WhatIf(with_losses(bridge, twin.losses), twin.review.calibration, start, end)
    unrepaired = asked.course(asked.bridge)
    latest = asked.latest_date(unrepaired)
    found = Comparison(bridge, start, end, twin.basis, [*_doubts(twin)], unrepaired, latest)
    if planned:
        return _with_repair(found, asked, with_losses(planned, twin.losses))
    at = latest if proposal.at is None else proposal.at
    if at is None and proposal.force is not None:
        raise InputError("no repair is due, so give the date of the restressing too")
    tendons = asked.restressable(proposal.tendons, start if at is None else at)
    if at is not None and proposal.force is not None:
        if not tendons:
            raise InputError(_NONE_TO_RESTRESS)
        names = [tendon.id for tendon in tendons]
        return _with_repair(found, asked, with_restressing(asked.bridge, names, at, proposal.force))
    if at is None or unrepaired.holds or not tendons:
        return found
    least = asked.least_restressing(tendons, at)
    return replace(found, repaired=least.course, least=least)


def _with_repair(found: Comparison, asked: WhatIf, repaired: Bridge) -> Comparison:
    overstressed = [
        f"{_force(repaired, each.force)} is more than a strand of {tendon.id} may keep, "
        f"{_force(repaired, greatest_force(repaired, tendon))}"
        for tendon in repaired.tendons
        for each in tendon.restressed
        if each.at >= asked.start and each.force > greatest_force(repaired, tendon)
    ]
    return replace(found, repaired=asked.course(repaired), warnings=found.warnings + overstressed)


def _doubts(twin: TwinState) -> Iterator[str]:
    if twin.basis == "model":
        yield "no evidence has narrowed the twin, so this is the bridge file alone"
    elif twin.lacking:
        yield f"this is not confirmed: {twin.lacking}"
    for name, loss in twin.losses:
        yield (
            f"the {loss.share:.0%} that {name} has lost, by its load cell, is taken as broken "
            "strands, which restressing does not restore"
        )


def _force(bridge: Bridge, force: float) -> str:
    unit = bridge.display["force"]
    return f"{force / unit.size:.1f} {unit.symbol}"


def _time(instant: float | None) -> str | None:
    return None if instant is None else iso(round(instant))


def _course_document(course: Course) -> dict[str, object]:
    return {"holds": course.holds, "joints": list(map(_joint_document, course.joints))}


def _joint_document(joint: JointFate) -> dict[str, object]:
    value, low, high = joint.at_end
    return {
        "joint": joint.joint,
        "limit_mpa": joint.limit / MPA,
        "at_end_mpa": value / MPA,
        "low_mpa": low / MPA,
        "high_mpa": high / MPA,
        "margin_mpa": joint.margin / MPA,
        "reaches_limit": _time(joint.reaches_limit),
        "may_reach_limit": _time(joint.may_reach_limit),
        "probability": joint.probability,
    }
