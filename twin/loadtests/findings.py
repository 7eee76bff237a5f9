"""Everything that one test shows, and what of it may update the twin."""

from dataclasses import dataclass, field

from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.line.losses import bonded_strands, code_losses
from twin.loadtests import openings, stiffness
from twin.loadtests.cases import Case, load_cases
from twin.loadtests.description import LoadTest
from twin.loadtests.evidence import LoadTestEvidence, MeasuredPrestress, MeasuredStiffness
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.neutral_axis import NeutralAxis, neutral_axes
from twin.loadtests.openings import Opening
from twin.loadtests.prestress import Prestress, effective_prestress
from twin.loadtests.record import Estimate, LoadTestRecord
from twin.loadtests.reduction import Reduction, reduce_record
from twin.loadtests.stiffness import GaugeStiffness
from twin.loadtests.tendons import TendonRise, tendon_rises

BELIEVABLE_RATIOS = (0.5, 2.0)  # beyond these, a unit or a position is more likely wrong


@dataclass
class Findings:
    test: LoadTest
    twin: BridgeUnderTest | None  # the bridge file's own
    reduction: Reduction
    cases: list[Case]
    stiffnesses: list[GaugeStiffness]
    axes: list[NeutralAxis]
    tendons: list[TendonRise]
    decompressions: list[Opening]
    cracking: Opening | None
    ratio_to_file: Estimate | None = None  # measured stiffness over the bridge file's
    prestresses: list[Prestress] = field(default_factory=list)  # the one that governs first
    code_estimates: dict[str, float] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)  # why a figure is missing

    @property
    def bridge(self) -> Bridge | None:
        return self.twin.bridge if self.twin else None

    @property
    def openings(self) -> list[Opening]:
        """The decompressions, and then any first crack."""
        return self.decompressions + ([self.cracking] if self.cracking else [])

    @property
    def decompression(self) -> Opening | None:
        """That of the governing prestress, else the lowest."""
        behind = [p.opening for p in self.prestresses if p.opening.kind == "decompression"]
        ordered = behind + sorted(self.decompressions, key=lambda opening: opening.load.value)
        return ordered[0] if ordered else None

    @property
    def prestress(self) -> Prestress | None:
        return self.prestresses[0] if self.prestresses else None

    @property
    def leading(self) -> GaugeStiffness | None:
        """The gauge that says most about stiffness."""
        rated = [each for each in self.stiffnesses if each.ratio] or self.stiffnesses
        return max(rated, key=lambda each: abs(each.slope.value), default=None)

    @property
    def believable(self) -> bool:
        low, high = BELIEVABLE_RATIOS
        return self.ratio_to_file is None or low <= self.ratio_to_file.value <= high

    def counts(self, prestress: Prestress) -> bool:
        """A doubtful figure may lower the twin's prestress, but never raise it."""
        lowers = 0 < prestress.stress.value < prestress.modelled
        return self.believable and (lowers or not prestress.doubts)

    @property
    def evidence(self) -> LoadTestEvidence:
        record = self.reduction.record
        return LoadTestEvidence(
            self.test.id, record.start, record.end, self._stiffness_evidence(),
            self._prestress_evidence(), self._cracks(),
        )  # fmt: skip

    def _stiffness_evidence(self) -> tuple[MeasuredStiffness, ...]:
        """One entry, as the gauges share their errors and would otherwise count many times."""
        best, ratio = self.leading, self.ratio_to_file
        if not (best and ratio and self.believable and best.gauge.line and best.gauge.x):
            return ()
        row = best.case.effects[best.gauge.id].worst
        x, on_own_bearings = best.gauge.x, not self.test.supports
        acting = [float(p.x[row]) for p in self.reduction.points if p.force[row] > 0]
        load_x = min(acting, key=lambda at: abs(at - x)) if on_own_bearings else x
        return (MeasuredStiffness(best.gauge.line, x, load_x, ratio.value, ratio.deviation),)

    def _prestress_evidence(self) -> tuple[MeasuredPrestress, ...]:
        """One entry for each line, for the same reason."""
        by_line: dict[str, MeasuredPrestress] = {}
        for each in filter(self.counts, self.prestresses):
            line, x = each.opening.line or "", each.opening.x or 0.0
            widened, concrete = 2 if each.doubts else 1, each.concrete_stress
            if line not in by_line:
                by_line[line] = MeasuredPrestress(
                    line, x, each.stress.value, widened * each.stress.deviation,
                    each.opening.height, concrete.value, widened * concrete.deviation,
                )  # fmt: skip
        return tuple(by_line.values())

    def _cracks(self) -> tuple[Crack, ...]:
        if self.twin is None:
            return ()
        test, bridge = self.test, self.twin.bridge
        places = [
            (gauge.line, gauge.x)
            for gauge in test.gauges
            if gauge.type == "crack-strain" and (gauge.height or 0.0) < bridge.girder_depth
        ]
        places += [(crack.line, crack.x) for crack in (test.cracking, self.cracking) if crack]
        found = self.reduction.record.start
        return tuple(
            Crack.model_construct(line=line, x=x, found=found)
            for line, x in dict.fromkeys(places)
            if line and x is not None and bridge.girder.material == "concrete"
        )


def examine(test: LoadTest, record: LoadTestRecord, bridge: Bridge | None = None) -> Findings:
    """Against the bridge file alone, so that no other evidence is counted twice."""
    reduction = reduce_record(test, record, test.support_positions(bridge))
    twin = BridgeUnderTest(bridge, test) if bridge else None
    cases = load_cases(test, reduction, twin)
    findings = Findings(
        test, twin, reduction, cases, stiffness.gauge_stiffnesses(cases, twin),
        neutral_axes(cases, twin), tendon_rises(cases, twin), openings.decompressions(cases),
        openings.first_cracking(cases, twin),
    )  # fmt: skip
    if not findings.decompressions:
        findings.reasons["decompression"] = _why_no_decompression(findings)
    if twin is None:
        findings.reasons |= dict.fromkeys(("stiffness", "prestress"), "no bridge model was used")
        return findings
    findings.ratio_to_file = stiffness.against(twin, findings.stiffnesses)
    if findings.ratio_to_file is None:
        findings.reasons["stiffness"] = _why_no_stiffness(findings)
    _find_prestress(findings, twin)
    return findings


def _find_prestress(findings: Findings, twin: BridgeUnderTest) -> None:
    """Decompression needs no tensile strength, so it outranks cracking. Then the lowest governs."""
    results = [effective_prestress(opening, twin) for opening in findings.openings]
    findings.prestresses = sorted(
        (result for result in results if isinstance(result, Prestress)),
        key=lambda p: (p.opening.kind == "cracking", bool(p.doubts), p.stress.value / p.modelled),
    )
    if findings.prestress:
        line = twin.line(findings.prestress.opening.line)
        station = line.station(findings.prestress.opening.x)
        if strands := bonded_strands(line, station):
            losses = code_losses(line, station).items()
            findings.code_estimates = {name: strands.stress - loss.net for name, loss in losses}
    elif results:
        findings.reasons["prestress"] = str(results[0])
    else:
        why = findings.reasons["decompression"]
        findings.reasons["prestress"] = f"there is no decompression or cracking load, as {why}"


def _why_no_stiffness(findings: Findings) -> str:
    reduction = findings.reduction
    gauges = [
        gauge
        for gauge in findings.test.gauges
        if gauge.type in ("deflection", "strain") and gauge.id not in reduction.bearing_gauges
    ]
    if not gauges:
        return "the test has no deflection or strain gauge away from the bearings"
    for each in findings.stiffnesses:
        if each.case.effects[each.gauge.id].per_load * each.slope.value < 0:
            return (
                f"{each.gauge.id} moves against the load; deflection is positive downward and "
                "strain in tension, so it may need `factor = -1`"
            )
    if findings.stiffnesses:
        return "the gauged girders' share of the load is too uncertain; gauge every line"
    return "no deflection or strain gauge gave readings that follow the load"


def _why_no_decompression(findings: Findings) -> str:
    names = [gauge.id for gauge in findings.test.gauges if gauge.type == "crack-strain"]
    responses = [r for case in findings.cases for n, r in case.responses.items() if n in names]
    if not names:
        return "no crack-strain gauge bridges a crack"
    if not responses:
        return f"{', '.join(names)} gave no usable readings under load"
    run = responses[0].highest
    if len(run.load) < 9:
        return f"{responses[0].gauge} was read at only {len(run.load)} levels of load; 9 are needed"
    if run.reading[-1] < run.reading[0]:
        return f"{responses[0].gauge} shortens under load; if it is reversed, set `factor = -1`"
    if any(run.knee for response in responses for run in response.runs):
        return "the crack formed in this test, and no later cycle reopened it"
    peak = findings.test.display(findings.bridge)["force"](float(run.load[-1]))
    return (
        f"{responses[0].gauge} shows no clear change of slope up to {peak}: the crack did not "
        "reopen, or was never shut"
    )
