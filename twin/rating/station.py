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
from twin.capacity.section import Layer, UltimateSection, Zone, of_kind
from twin.capacity.shear import ShearSection
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2020 import (
    STRONGEST_STIRRUPS,
    USUAL_LOCKED_IN,
    prestressed_cracking_moment,
    reinforced_cracking_moment,
)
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
    simple_span_moment: float  # of the permanent loads, were no pier continuous
    prestress_shear: float  # the part of a positive shear that sloping steel carries
    soffit: Face
    girder_top: Face
    top: Face
    centroid_stress: float
    slab_shear_flow: float  # Q/I of all that lies on the girder
    web: float
    duct_factor: float  # λduct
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
    def factored_cracking_moment(self) -> float:
        """Mcr (N·m) for the minimum of steel. fcpe is from the steel in the face's own concrete."""
        face, section = self.face, self.section
        outline = max((zone.outline for zone in section.concrete), key=lambda one: one.top)
        prestress = of_kind(section.steel, "bonded", "unbonded")
        within = [layer for layer in prestress if layer.depth >= outline.bottom]
        if not within and not self.station.post_tensioned:
            bars = of_kind(section.tension_side, "bars")
            grade = max((layer.yield_strength for layer in bars), default=0.0)
            tensile = self.station.settings.bar_tensile_strength
            return reinforced_cracking_moment(face.section_modulus, face.rupture, grade, tensile)
        centroid = outline.centroid
        per_eccentricity = (outline.top - centroid) / outline.inertia
        precompression = sum(
            (layer.area * layer.transferred * layer.stress)
            * (1 / outline.area + (layer.depth - centroid) * per_eccentricity)
            for layer in within
        )
        bonded = bool(of_kind(within, "bonded"))
        return prestressed_cracking_moment(
            self.cracking_moment, face.section_modulus, face.rupture, precompression, bonded
        )

    def _locked_in(self, layer: Layer) -> float:
        """Return fpo (Pa). Steel that holds under half of its strength is at no usual level."""
        usual = USUAL_LOCKED_IN * layer.strength
        if layer.kind == "unbonded":
            return min(layer.stress, usual)
        if self.station.settings.locked_in_stress == "code" and layer.stress >= layer.strength / 2:
            return usual
        return min(layer.modulus * layer.prestrain, usual)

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
        """By default fpo is the twin's stress at decompression, within the code's 0.7·fpu.

        Unbonded tendons add their force but no stiffness, as they do not restrain a crack.
        """
        station, flexure, section = self.station, self.flexure, self.section
        if station.stirrups is None:
            return None
        steel, height = section.tension_side, section.height
        locked_in = sum(
            layer.area * layer.transferred * self._locked_in(layer)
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
            stirrup_strength=min(station.stirrups.strength, STRONGEST_STIRRUPS),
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
            duct_factor=station.duct_factor,
        )
