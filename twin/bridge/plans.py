"""A planned repair, written with the bridge file's own keys, and the bridge once it is made."""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import ValidationError

from twin.bridge.consistency import check_structure
from twin.bridge.description import Bridge
from twin.bridge.fields import Instant, KeyPath, KeyProblem, Name, Table, choices
from twin.bridge.loads import PermanentLoad
from twin.bridge.parsing import describe_problems
from twin.bridge.scope import check_scope
from twin.bridge.steel import Restressing, Tendon
from twin.errors import InputError
from twin.times import local


class _TendonRepair(Table):
    """What may be done to a tendon that the bridge has."""

    id: Name
    restressed: tuple[Restressing, ...] = ()
    removed: Instant | None = None
    grouted: Instant | None = None


class _Host(Table):
    tendons: tuple[dict[str, Any], ...] = ()


class _Plan(Table):
    girder: _Host = _Host()
    deck: _Host = _Host()
    loads: tuple[PermanentLoad, ...] = ()


def with_plan(bridge: Bridge, document: Mapping[str, Any], source: str, earliest: float) -> Bridge:
    """Return the bridge with a plan's stages, none of which may come before `earliest`.

    `source` names the plan in the message of an `InputError`.
    """
    key: KeyPath = ()
    context, planned = {"zone": bridge.zone}, bridge
    try:
        check_scope(document)
        plan = _Plan.model_validate(document, context=context)
        for host, entries in (("girder", plan.girder.tendons), ("deck", plan.deck.tendons)):
            for index, entry in enumerate(entries):
                key = (host, "tendons", index)
                planned = _with_tendon(planned, host, entry, earliest)
        for index, load in enumerate(plan.loads):
            key = ("loads", index)
            _require_future(bridge, "applied", load.applied, earliest)
    except (ValidationError, KeyProblem) as error:
        raise InputError(describe_problems(error, document, source, key)) from None
    planned = planned.model_copy(update={"loads": (*bridge.loads, *plan.loads)})
    if planned == bridge:
        raise InputError(
            f"{source}: plans nothing; give `deck.tendons`, `girder.tendons` or `loads`"
        )
    try:
        check_structure(planned)
    except KeyProblem as error:
        merged = planned.model_dump(mode="json", include={"girder", "deck"})
        raise InputError(describe_problems(error, merged, f"{bridge.id} with {source}")) from None
    return planned


def with_restressing(bridge: Bridge, names: Collection[str], at: float, force: float) -> Bridge:
    """Return the bridge with those tendons restressed at an instant, to `force` (N) a strand."""
    restressing = Restressing.model_construct(at=at, force=force)

    def restressed(tendon: Tendon) -> Tendon:
        if tendon.id not in names:
            return tendon
        try:
            return _repaired(
                tendon, _TendonRepair.model_construct(id=tendon.id, restressed=(restressing,))
            )
        except KeyProblem as problem:
            raise InputError(f'tendon "{tendon.id}": restressed: {problem}') from None

    return bridge.with_tendons(restressed)


def _with_tendon(bridge: Bridge, host: str, entry: dict[str, Any], earliest: float) -> Bridge:
    if (table := getattr(bridge, host)) is None:
        raise KeyProblem((), f"{bridge.id} has no {host}")
    context, name = {"zone": bridge.zone}, str(entry.get("id", ""))
    known = [tendon.id for tendon in table.tendons]
    if name not in known:
        if entry.keys() <= _TendonRepair.model_fields.keys():
            advice = f"{choices(name, known)}, or describe a new one in full"
            raise KeyProblem("id", f'the {host} has no tendon "{name}"; {advice}')
        added = Tendon.model_validate(entry, context=context)
        _require_future(bridge, "stressed", added.stressed, earliest)
        table = table.model_copy(update={"tendons": (*table.tendons, added)})
        return bridge.model_copy(update={host: table})
    if "stressed" in entry:
        raise KeyProblem("id", f'"{name}" is in the bridge file; give a new tendon a new id')
    repair = _TendonRepair.model_validate(entry, context=context)
    for index, restressing in enumerate(repair.restressed):
        _require_future(bridge, ("restressed", index, "at"), restressing.at, earliest)
    for stage in ("removed", "grouted"):
        if (instant := getattr(repair, stage)) is not None:
            _require_future(bridge, stage, instant, earliest)
            if getattr(bridge.tendon(name), stage) is not None:
                raise KeyProblem(
                    stage, "is already given in the bridge file; remove one of the two"
                )
    return bridge.with_tendons(lambda each: _repaired(each, repair) if each.id == name else each)


def _repaired(tendon: Tendon, repair: _TendonRepair) -> Tendon:
    restressed = sorted((*tendon.restressed, *repair.restressed), key=lambda each: each.at)
    stages = repair.model_dump(include={"removed", "grouted"}, exclude_none=True)
    repaired = tendon.model_copy(update={"restressed": tuple(restressed), **stages})
    repaired.check_stages()
    return repaired


def _require_future(bridge: Bridge, key: str | KeyPath, instant: float, earliest: float) -> None:
    if instant < earliest:
        raise KeyProblem(
            key,
            f"is before {local(earliest, bridge.zone)}; a repair that has been made belongs in the "
            "bridge file",
        )
