"""The structure as it stands between two events, and its answer to unbalanced forces.

Sections are solved one by one. What couples them, the moment at each continuous pier and the force
in each unbonded tendon, is found by the force method.
"""

import numpy as np

from twin.analysis.member import Event, Member
from twin.arrays import Floats


class Stage:
    """Body 0 is the girder and all that acts with it; body 1 is a deck that does not yet.

    Forces (N, M) and deformations (ε₀, κ) have the axes (sets, bodies, 2, sections).
    """

    def __init__(self, member: Member, event: Event, just_happening: bool = False) -> None:
        parts, steel, mesh = member.parts, member.steel, member.mesh
        sections = len(mesh.x)
        self.part_active = np.array([part.joins <= event < part.leaves for part in parts])
        self.part_body = np.array([int(part.joins <= event < part.composite) for part in parts])
        self.steel_active = np.array(
            [s.is_in_place(event) and event < parts[s.host].leaves for s in steel], bool
        )
        self.steel_body = self.part_body[[layer.host for layer in steel]]
        bodies = np.arange(self.part_body.max() + 1)[:, None]
        in_body = (bodies == self.part_body) & self.part_active
        self._part_moments = in_body[:, :, None, None, None] * member.section_moments

        self.levers = np.array([layer.lever for layer in steel]).reshape(-1, 2, sections)
        self.steel_area = np.array([s.area * s.remaining(event) for s in steel]).reshape(
            -1, sections
        )
        self.steel_area *= self.steel_active[:, None]
        self.bonded_modulus = self.steel_active * [s.modulus * (s.bonds <= event) for s in steel]
        in_body = bodies == self.steel_body
        self._steel_forces = in_body[:, :, None, None] * self.steel_area[:, None] * self.levers
        self._steel_stiffness = np.einsum(
            "bsix,s,sjx->bijx", self._steel_forces, self.bonded_modulus, self.levers
        )
        # A span that is not built yet carries nothing, but must not make the equations singular.
        unbuilt = self._part_moments[:, :, 0, 0].sum(axis=1) == 0
        self._steel_stiffness += np.eye(2)[:, :, None] * unbuilt[:, None, None]

        acting = (load.moment for load in member.loads if load.applied <= event < load.removed)
        self.load_moment: Floats = sum(acting, np.zeros(sections))
        self.pier_moments = np.array([mesh.pier_moment(pier) for pier in member.piers]).reshape(
            -1, sections
        )
        self.pier_count = len(member.piers) if member.continuity <= event else 0
        self._find_redundants(member, event, just_happening)

    def _find_redundants(self, member: Member, event: Event, just_happening: bool) -> None:
        """A unit of each redundant: its forces on the sections, and its own flexibility."""
        shape = (len(self._part_moments), 2, len(member.mesh.x))
        forces = [np.zeros(shape) for _ in range(self.pier_count)]
        for force, moment in zip(forces, self.pier_moments, strict=False):
            force[0, 1] = moment
        flexibility = [0.0] * self.pier_count
        self.unbonded: list[int] = []
        for index, layer in enumerate(member.steel):
            area = self.steel_area[index].max()
            share = layer.anchored_share if just_happening and layer.joins == event else 1.0
            if area * share > 0 and event < layer.bonds:
                within = layer.area > 0
                forces.append(np.zeros(shape))
                forces[-1][self.steel_body[index]] = -layer.lever * within
                flexibility.append(member.mesh.weight @ within / (share * layer.modulus * area))
                self.unbonded.append(index)
        self.unbonded_area = self.steel_area[self.unbonded].max(axis=1, initial=0)
        self._redundants = np.array(forces).reshape(-1, *shape)
        self._weighted = (self._redundants * member.mesh.weight).reshape(-1, np.prod(shape))
        self._own_flexibility = np.diag(flexibility)

    def internal_forces(self, part_stress: Floats, steel_stress: Floats) -> Floats:
        """From stresses with the axes (sets, parts, 2, sections) and (sets, layers, sections)."""
        in_parts = np.einsum("bpijx,epjx->ebix", self._part_moments, part_stress)
        return np.asarray(in_parts + np.einsum("bsix,esx->ebix", self._steel_forces, steel_stress))

    def solve(self, moduli: Floats, unbalanced: Floats) -> tuple[Floats, Floats]:
        """Deformations, and the changes in pier moments and then tendon forces (sets, redundants).

        `moduli` has the axes (sets, parts).
        """
        stiffness = np.einsum("ep,bpijx->ebijx", moduli, self._part_moments) + self._steel_stiffness
        axial, coupled, bending = (
            stiffness[:, :, 0, 0],
            stiffness[:, :, 0, 1],
            stiffness[:, :, 1, 1],
        )
        determinant = axial * bending - coupled * coupled
        flexibility = np.empty_like(stiffness)
        flexibility[:, :, 0, 0] = bending / determinant
        flexibility[:, :, 1, 1] = axial / determinant
        flexibility[:, :, 0, 1] = flexibility[:, :, 1, 0] = -coupled / determinant
        deformation = np.einsum("...bijx,...bjx->...bix", flexibility, unbalanced)
        sets, count = len(deformation), len(self._redundants)
        if not count:
            return deformation, np.zeros((sets, 0))
        per_unit = np.einsum("ebijx,rbjx->erbix", flexibility, self._redundants)
        per_unit = per_unit.reshape(len(per_unit), count, -1)
        gaps = deformation.reshape(sets, -1) @ self._weighted.T
        matrix = per_unit @ self._weighted.T + self._own_flexibility
        redundants = -np.linalg.solve(matrix, gaps[:, :, None])
        deformation += (redundants.transpose(0, 2, 1) @ per_unit).reshape(deformation.shape)
        return deformation, redundants[:, :, 0]
