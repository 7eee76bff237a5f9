"""One section of a girder line in its present state, and its resistance in each sense."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from twin.bridge.rating import Rating
from twin.bridge.steel import Stirrups
from twin.capacity.flexure import (
    Flexure,
    aashto_flexure,
    effective_stress,
    equations_apply,
    simplified_flexure,
    strain_compatibility,
    unbonded_stress,
)
from twin.capacity.mixed import resistance_factor
from twin.capacity.section import UltimateSection, Zone, of_kind
from twin.capacity.shear import ShearSection
from twin.capacity.sheet import Sheet
from twin.rating.permanent import Permanent

Sense = Literal[1, -1]  # sagging, hogging


@dataclass(frozen=True)
class Face:
    stress: float  # under prestress and permanent loads, tension positive
    section_modulus: float  # moment for a unit of stress, on the transformed section
    strength: float  # zero where joints leave it none in tension
    rupture: float  # zero there too


@dataclass
class Station:
    line: str
    x: float
    span: int
    from_bearing: float
    section: UltimateSection  # for sagging
    girder: Zone
    settings: Rating
    moment: Permanent
    shear: Permanent
    prestress_shear: float  # the part of a positive shear that sloping steel carries
    soffit: Face
    girder_top: Face
    top: Face
    centroid_stress: float
    slab_shear_flow: float  # Q/I of all that lies on the girder
    web: float
    stirrups: Stirrups | None
    density_factor: float
    cracked: bool
    post_tensioned: bool  # the girder itself
    bearing: "Station | None" = None  # where the steel is anchored, if this is an end's first
    _resistances: dict[Sense, "Resistance"] = field(default_factory=dict)

    def resistance(self, sense: Sense) -> "Resistance":
        if sense not in self._resistances:
            self._resistances[sense] = Resistance(self, sense)
        return self._resistances[sense]


class Resistance:
    def __init__(self, station: Station, sense: Sense) -> None:
        self.station, self.sense = station, sense
        self.section = station.section if sense > 0 else station.section.turned_over()
        self.face = station.soffit if sense > 0 else station.top

    @property
    def cracking_moment(self) -> float:
        """The whole moment (N·m), in this sense, that brings the tension face to rupture."""
        further = self.face.section_modulus * (self.face.rupture - self.face.stress)
        return self.sense * self.station.moment.total + further

    @cached_property
    def method(self) -> str:
        chosen = self.station.settings.flexure_method
        return chosen if equations_apply(self.section) else "strain-compatibility"

    @cached_property
    def flexure(self) -> Flexure:
        simplified = self.station.settings.flexure_method == "aashto-simplified"
        if self.method == "strain-compatibility":
            rule = effective_stress if simplified else unbonded_stress
            return strain_compatibility(self.section, rule)
        return simplified_flexure(self.section) if simplified else aashto_flexure(self.section)

    @cached_property
    def phi(self) -> Sheet:
        return resistance_factor(self.flexure, self.station.settings.resistance_factor_rule)

    @cached_property
    def shear_section(self) -> ShearSection | None:
        """fpo is the twin's stress at decompression, and no more than the code's 0.7·fpu.

        Unbonded tendons add their force but no stiffness, as they do not restrain a crack.
        """
        station, flexure, section = self.station, self.flexure, self.section
        if station.stirrups is None:
            return None
        steel, height = section.tension_side, section.height
        locked_in = sum(
            layer.area
            * layer.transferred
            * min(
                layer.modulus * layer.prestrain if layer.kind == "bonded" else layer.stress,
                0.7 * layer.strength,
            )
            for layer in of_kind(steel, "bonded", "unbonded")
        )
        return ShearSection(
            strength=station.girder.strength,
            web=station.web,
            height=height,
            effective_depth=flexure.effective_depth,
            shear_depth=flexure.shear_depth,
            lever_arm=max(flexure.effective_depth - flexure.compression_depth, 0),
            stirrup_area=station.stirrups.area,
            stirrup_spacing=station.stirrups.spacing,
            stirrup_strength=station.stirrups.strength,
            centroid_compression=-station.centroid_stress,
            face_compression=-self.face.stress,
            section_modulus=self.face.section_modulus,
            face_strength=0.0 if station.cracked else self.face.strength,
            locked_in_force=locked_in,
            steel_stiffness=sum(
                layer.area * layer.modulus * layer.anchored_stress / layer.nominal_strength
                for layer in of_kind(steel, "bars", "bonded")
            ),
            concrete_stiffness=sum(
                zone.modulus * (zone.area_above(height)[0] - zone.area_above(height / 2)[0])
                for zone in section.concrete
            ),
            density_factor=station.density_factor,
        )
