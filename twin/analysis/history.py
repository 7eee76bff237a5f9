"""What an analysis found, at the member's stations."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.member import Member, Role
from twin.analysis.stage import Stage
from twin.analysis.timeline import Timeline
from twin.arrays import Floats


class History:
    """Series have the axes (sets, steps, stations), and are NaN where their subject is absent.

    `at(series, instants)` turns the steps into chosen times.
    """

    def __init__(self, member: Member, timeline: Timeline, sets: int) -> None:
        self.member, self.timeline = member, timeline
        self._stations = member.mesh.stations
        self.x = member.mesh.x[self._stations]
        steps, stations = len(timeline.ends), len(self.x)
        self._part_stress = np.empty((sets, steps, len(member.parts), 2, stations))
        self._part_strain = np.empty_like(self._part_stress)
        self._part_active = np.empty((steps, len(member.parts)), bool)
        self._steel_stress = np.empty((sets, steps, len(member.steel), stations))
        self._steel_area = np.empty((steps, len(member.steel), stations))
        self._steel_active = np.empty((steps, len(member.steel)), bool)
        self._curvature = np.empty((sets, steps, stations))
        self._deflection = np.empty_like(self._curvature)
        self._deflection_weights = member.mesh.deflection_weights()
        self.pier_moments = np.empty((sets, steps, len(member.piers)))  # sagging positive
        self._load_moment = np.empty((steps, stations))

    def record(
        self,
        step: int,
        stage: Stage,
        part_stress: Floats,
        part_strain: Floats,
        steel_stress: Floats,
        curvature: Floats,
        pier_moments: Floats,
    ) -> None:
        stations = self._stations
        self._part_stress[:, step] = part_stress[..., stations]
        self._part_strain[:, step] = part_strain[..., stations]
        self._part_active[step] = stage.part_active
        self._steel_stress[:, step] = steel_stress[..., stations]
        self._steel_area[step] = stage.steel_area[:, stations]
        self._steel_active[step] = stage.steel_active
        self._curvature[:, step] = curvature[:, stations]
        self._deflection[:, step] = curvature @ self._deflection_weights
        self.pier_moments[:, step] = pier_moments
        self._load_moment[step] = stage.load_moment[stations]

    def at(self, series: Floats, instants: ArrayLike) -> Floats:
        return self.timeline.interpolate(series, instants)

    def stress(self, role: Role, height: ArrayLike) -> Floats:
        """At one height above the soffit, or one for each station."""
        return self._in_part(self._part_stress, role, height)

    def strain(self, role: Role, height: ArrayLike) -> Floats:
        """The change of length since the part was first loaded, creep and shrinkage included."""
        return self._in_part(self._part_strain, role, height)

    def faces(self, role: Role) -> tuple[Floats, Floats]:
        """The heights of a part's bottom and top at each station."""
        faces = np.full((2, len(self.x)), np.nan)
        for part in self.member.parts:
            for where, outline in part.outlines if part.role == role else ():
                faces[:, where[self._stations]] = [[outline.bottom], [outline.top]]
        return faces[0], faces[1]

    def layer_stress(self, index: int) -> Floats:
        """In what is left of `member.steel[index]`."""
        return np.where(self._steel_area[:, index] > 0, self._steel_stress[:, :, index], np.nan)

    def layer_force(self, index: int) -> Floats:
        return np.asarray(self._steel_stress[:, :, index] * self._steel_area[:, index])

    def mean_stress(self, kind: Literal["strands", "tendon"], name: str | None = None) -> Floats:
        """Force over the full area, so it falls within a transfer length or at a break."""
        force, area = np.zeros_like(self._curvature), np.zeros(self._curvature.shape[1:])
        for index, layer in enumerate(self.member.steel):
            if layer.kind == kind and name in (None, layer.name):
                force += self.layer_force(index)
                area += self._steel_active[:, index, None] * layer.full_area[self._stations]
        return np.asarray(force / np.where(area > 0, area, np.nan))

    def share_restressed(self, name: str) -> Floats:
        """Return, by step, the share of a tendon's steel that was whole when last stressed."""
        layers = [(i, s) for i, s in enumerate(self.member.steel) if s.kind == "tendon"]
        areas = {index: layer.full_area.max() for index, layer in layers if layer.name == name}
        in_place = self._steel_active[:, list(areas)] @ list(areas.values())
        return np.asarray(in_place / max(areas.values()))

    @property
    def moment(self) -> Floats:
        """On the whole section, from permanent loads and the restraint at piers."""
        mesh = self.member.mesh
        shapes = np.array([mesh.pier_moment(pier)[self._stations] for pier in self.member.piers])
        return np.asarray(self._load_moment + self.pier_moments @ shapes.reshape(-1, len(self.x)))

    @property
    def grown_pier_moments(self) -> Floats:
        """The part of each pier's moment (N·m) that grew between events, rather than at one."""
        lasting = self.timeline.ends > self.timeline.starts
        return np.cumsum(np.diff(self.pier_moments, axis=1, prepend=0) * lasting[:, None], axis=1)

    @property
    def curvature(self) -> Floats:
        return self._once_built(self._curvature)

    @property
    def deflection(self) -> Floats:
        return self._once_built(self._deflection)

    def _once_built(self, series: Floats) -> Floats:
        return np.where(np.isnan(self.stress("girder", 0.0)), np.nan, series)

    def _in_part(self, coefficients: Floats, role: Role, height: ArrayLike) -> Floats:
        series = np.full(self._curvature.shape, np.nan)
        for index, part in enumerate(self.member.parts):
            if part.role == role:
                there = self._part_active[:, index, None] & part.present[self._stations]
                value = coefficients[:, :, index, 0] - coefficients[:, :, index, 1] * np.asarray(
                    height
                )
                series = np.where(there, value, series)
        return series
