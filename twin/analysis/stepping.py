"""The step-by-step analysis: creep, shrinkage, relaxation and every stage, in equilibrium."""

import numpy as np

from twin.analysis import creep_chain
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Member
from twin.analysis.stage import Stage
from twin.analysis.timeline import Timeline
from twin.arrays import Floats
from twin.materials.strand import relaxation_decades, relaxation_per_decade
from twin.units import DAY

STEPS_PER_DECADE = 8
_CACHED_FLOATS = 16_000


def analyse(
    member: Member,
    until: float,
    ensemble: Ensemble | None = None,
    steps_per_decade: int = STEPS_PER_DECADE,
) -> History:
    """Follow `member` to the instant `until`, for every parameter set at once."""
    ensemble = ensemble or Ensemble()
    timeline = Timeline.through(member.events(), until, steps_per_decade, member.repairs)
    state = _State(member, timeline, ensemble)
    history = History(member, timeline, ensemble.size)
    for index, event in enumerate(timeline.events):
        steps = np.flatnonzero(timeline.event_index == index)
        joining = [i for i, layer in enumerate(member.steel) if layer.joins == event]
        for order, step in enumerate(steps):
            if order == 0:
                stage = Stage(member, event, just_happening=True)
                state.stress_steel(joining)
            elif order == 1 and joining:  # a tendon is now anchored
                stage = Stage(member, event)
            if timeline.ends[step] < timeline.reaches[step]:
                state.advance_part_way(stage, int(step), timeline.share_taken(int(step)))
            else:
                state.advance(stage, int(step))
            history.record(int(step), stage, *state.totals)
    return history


class _State:
    """Stresses are linear over each part, so like strains they are held as two coefficients."""

    def __init__(self, member: Member, timeline: Timeline, ensemble: Ensemble) -> None:
        self.member, self.ensemble = member, ensemble
        sets, sections = ensemble.size, len(member.mesh.x)
        starts, ends = timeline.starts, timeline.reaches
        laws = [
            creep_chain.step_law(part.material, starts, ends, ensemble) for part in member.parts
        ]

        def by_step(arrays: list[Floats], *rest: int) -> Floats:
            full = [np.broadcast_to(array, (sets, len(ends), *rest)) for array in arrays]
            return np.ascontiguousarray(np.stack(full, axis=2).swapaxes(0, 1))

        units = len(creep_chain.RETARDATION_DAYS)
        self.moduli = by_step([law.modulus for law in laws])
        self.shrinkage = by_step([law.shrinkage for law in laws])
        self.pending_per_stress = by_step([law.pending for law in laws], units)
        self.decay = creep_chain.decay((ends - starts) / DAY)

        self.relaxing = [i for i, layer in enumerate(member.steel) if layer.relaxation]
        rules = [layer.relaxation for layer in member.steel if layer.relaxation]
        since = np.array([rule.since for rule in rules])
        self.decades = relaxation_decades(ends[:, None] - since) - relaxation_decades(
            starts[:, None] - since
        )
        self.yield_strength = np.array([rule.yield_strength for rule in rules])[:, None]
        self.divisor = np.array([rule.divisor for rule in rules])[:, None]

        self.part_stress = np.zeros((sets, len(laws), 2, sections))
        self.part_strain = np.zeros_like(self.part_stress)
        self.pending_creep = np.zeros((sets, len(laws), units, 2 * sections))
        self.steel_stress = np.zeros((sets, len(member.steel), sections))
        self.curvature = np.zeros((sets, sections))
        self.pier_moments = np.zeros((sets, len(member.piers)))

    @property
    def totals(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        return (
            self.part_stress,
            self.part_strain,
            self.steel_stress,
            self.curvature,
            self.pier_moments,
        )

    def stress_steel(self, layers: list[int]) -> None:
        for index in layers:
            layer = self.member.steel[index]
            factor = self.ensemble.get("prestress", layer.factor or layer.name)[:, None]
            self.steel_stress[:, index] = factor * layer.initial_stress

    def advance(self, stage: Stage, step: int) -> None:
        """Hold the strains while the materials flow, then release what is out of balance.

        The balance is of total forces, so a load, a new tendon or a removed deck needs no rule of
        its own, and no error builds up.
        """
        moduli = self.moduli[step] * stage.part_active
        free_strain = ((1 - self.decay[step]) @ self.pending_creep).reshape(self.part_stress.shape)
        free_strain[:, :, 0] += self.shrinkage[step][:, :, None]
        held = -moduli[:, :, None, None] * free_strain
        relaxing = self.steel_stress[:, self.relaxing]
        rate = relaxation_per_decade(relaxing, self.yield_strength, self.divisor)
        self.steel_stress[:, self.relaxing] = relaxing - rate * self.decades[step][:, None]

        unbalanced = -stage.internal_forces(self.part_stress + held, self.steel_stress)
        unbalanced[:, 0, 1] += stage.load_moment + self.pier_moments @ stage.pier_moments
        deformation, redundants = stage.solve(moduli, unbalanced)

        strain = deformation[:, stage.part_body] * stage.part_active[:, None, None]
        stress = held + moduli[:, :, None, None] * strain
        self.part_strain += strain
        self.part_stress += stress
        self.curvature += deformation[:, 0, 1]
        self._leave_creep_pending(step, stress.reshape(*moduli.shape, 1, -1))
        steel_strain = np.einsum("esix,six->esx", deformation[:, stage.steel_body], stage.levers)
        self.steel_stress += stage.bonded_modulus[:, None] * steel_strain
        self.pier_moments[:, : stage.pier_count] += redundants[:, : stage.pier_count]
        if stage.unbonded:
            change = redundants[:, stage.pier_count :] / stage.unbonded_area
            self.steel_stress[:, stage.unbonded] += change[:, :, None]

    def advance_part_way(self, stage: Stage, step: int, share: float) -> None:
        """Take the whole step and come back along it, so that a repair changes nothing before it.

        Equilibrium is linear in the state, so it holds between the step's two ends.
        """
        arrays = (*self.totals, self.pending_creep)
        before = [array.copy() for array in arrays]
        self.advance(stage, step)
        for array, start in zip(arrays, before, strict=True):
            array += (1 - share) * (start - array)

    def _leave_creep_pending(self, step: int, stress: Floats) -> None:
        """A few sets at a time, so that the largest array is worked on within the cache."""
        block = max(_CACHED_FLOATS // self.pending_creep[0].size, 1)
        for first in range(0, len(stress), block):
            sets = slice(first, first + block)
            pending = self.pending_creep[sets]
            pending *= self.decay[step][:, None]
            pending += self.pending_per_stress[step][sets, ..., None] * stress[sets]
