"""The stress limits in service: AASHTO LRFD (2012) 5.9.4.2 and 6.10.4.2.2. Tension is positive."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from twin.analysis.member import Role
from twin.bridge import Bridge
from twin.bridge.girder import Girder
from twin.bridge.steel import Tendon
from twin.codes.aashto_lrfd_2012 import SERVICE_COMPRESSION, SUSTAINED_COMPRESSION
from twin.codes.aashto_lrfd_2017 import SERVICE_TENSION, service_tension_limit
from twin.units import KSI


@dataclass(frozen=True)
class Rule:
    check: str
    role: Role
    sense: int  # 1 where the limit is on tension, −1 on compression
    traffic: float  # the load factor; 0 for permanent loads alone
    limit: float
    source: str


JOINT_RULE = Rule("joint-stress", "deck", 1, 1.0, 0.0, "no tension across a joint")


def rules_of(bridge: Bridge, girder: Girder, instant: float) -> Iterator[Rule]:
    """Return the rules for a girder and its deck. Concrete not prestressed has no tension limit."""

    def stressed(tendons: tuple[Tendon, ...]) -> tuple[Tendon, ...]:
        return tuple(tendon for tendon in tendons if tendon.is_stressed(instant))

    if girder.concrete is None:
        limit, source = 0.95 * girder.steel.strength, "0.95 Fy, Service II"
        yield Rule("girder-tension", "girder", 1, 1.3, limit, source)
        yield Rule("girder-compression", "girder", -1, 1.3, -limit, source)
    else:
        yield from _concrete(
            bridge, "girder", girder.concrete, stressed(girder.tendons), bool(girder.strands)
        )
    if bridge.deck:
        yield from _concrete(
            bridge, "deck", bridge.deck.concrete, stressed(bridge.deck.tendons), False
        )


def _concrete(
    bridge: Bridge, role: Role, name: str, tendons: tuple[Tendon, ...], pretensioned: bool
) -> Iterator[Rule]:
    rating = bridge.rating
    strength = rating.strengths.get(name, bridge.concrete[name].strength)
    fc = "f'c" if name in rating.strengths else "fcm"
    tension = partial(Rule, f"{role}-tension", role, 1, rating.service_iii_factor)
    if pretensioned or any(tendon.grouted is not None for tendon in tendons):
        density = bridge.concrete[name].density_factor
        share, cap = SERVICE_TENSION[rating.exposure]
        limit = service_tension_limit(strength, density, rating.exposure)
        root = f"λ√{fc}" if density < 1 else f"√{fc}"
        formula = f"{share:g} {root} in ksi" if limit < cap * KSI else f"{cap:g} ksi"
        yield tension(limit, f"{formula}, Service III")
    elif tendons:
        yield tension(0.0, "none with unbonded tendons, Service III")
    limit, source = -SERVICE_COMPRESSION * strength, f"{SERVICE_COMPRESSION:.2f} {fc}, Service I"
    yield Rule(f"{role}-compression", role, -1, 1.0, limit, source)
    if role == "girder":
        limit, source = -SUSTAINED_COMPRESSION * strength, f"{SUSTAINED_COMPRESSION:.2f} {fc}"
        yield Rule("girder-sustained-compression", role, -1, 0.0, limit, source)
