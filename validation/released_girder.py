"""An elastic, simply supported girder with straight strands, on which to try pre-release cracks."""

from dataclasses import dataclass, replace

import numpy as np

from twin.arrays import Floats
from twin.sections.elastic import Section


@dataclass(frozen=True)
class ReleasedGirder:
    section: Section
    span: float
    strand_stress: float  # before release
    load: float  # uniform, with its own weight

    @property
    def _prestress(self) -> tuple[float, float]:
        """Axial force and moment."""
        centroid, steel = self.section.transformed().centroid, self.section.steel
        force = -self.strand_stress * sum(layer.area for layer in steel)
        return force, self.strand_stress * sum(s.area * (s.height - centroid) for s in steel)

    @property
    def camber(self) -> float:
        section = self.section.transformed()
        sag = self._prestress[1] * self.span**2 / 8 + 5 * self.load * self.span**4 / 384
        return -sag / (section.modulus * section.inertia)

    def stress(self, x: Floats | float, height: float) -> Floats:
        axial, moment = self._prestress
        total = moment + self.load * np.asarray(x) * (self.span - x) / 2
        return self.section.transformed().stress(total, height, axial)

    def section_at(self, x: float) -> Section:
        girder = self.section.girder
        bottom, top = (float(self.stress(x, height)) for height in (0.0, girder.outline.top))
        return replace(
            self.section, concrete=(replace(girder, bottom_stress=bottom, top_stress=top),)
        )
